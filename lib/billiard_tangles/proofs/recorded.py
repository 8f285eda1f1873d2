"""A certificate's table: the coefficients that were checked, and a record that was not."""

import json
from contextlib import suppress

from billiard_tangles.cautions import silenced
from billiard_tangles.errors import ComputationError
from billiard_tangles.family import Family
from billiard_tangles.proofs.check.form import Series, Source
from billiard_tangles.table import Table, table_with
from billiard_tangles.walls.description import FORMULA_KEYS
from billiard_tangles.walls.fourier import FourierWall

# No other key of a record is used. Above all, a certificate must not choose a file to be read.
_KEYS = (*FORMULA_KEYS, "parameter", "constants", "tolerance")


def recorded_table(table: Series, source: Source) -> Table:
    """Anyone can edit the record, so its formula is converted afresh. It is kept only if it gives
    these coefficients, and no larger a `fit_error` than the theorem was printed with."""
    wall = FourierWall(table)
    if source is not None:
        with suppress(ValueError):
            wall = FourierWall(table, source["centre"])
        recorded, written = float(source["fit_error"]), _table_written_as(source["form"])
        if written and written.wall == wall and float(f"{written.fit_error:g}") <= recorded:
            return written
        wall.fit_error = min(recorded, wall.size)
        with suppress(ValueError, TypeError, LookupError, OverflowError, RecursionError):
            wall.form = {"residual": float(json.loads(source["form"])["residual"])}
    return table_with(wall, allow_nonconvex=False)


def _table_written_as(text: str) -> Table | None:
    with suppress(ValueError, TypeError, RecursionError, ComputationError), silenced():
        form = json.loads(text)
        arguments = {key: form[key] for key in _KEYS if key in form}
        return Family(**arguments)(form["value"]) if "value" in form else Table(**arguments)
    return None


_RecordedTable = Table  # the name by which old pickles know a certificate's table
