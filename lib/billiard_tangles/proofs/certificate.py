"""Certificates as objects, and the parts of their text that several kinds share.

Each object is the bytes of a file that the checker has accepted, and what it shows comes from the
claim that was checked. The checker reads the text with code of its own.
"""

import json
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from billiard_tangles.errors import ComputationError
from billiard_tangles.family import Family
from billiard_tangles.proofs.check import checker
from billiard_tangles.proofs.check.chaos import NeighbourhoodClaim, TableClaim
from billiard_tangles.proofs.check.family import FamilyClaim
from billiard_tangles.proofs.check.form import FORMAT, VERSION, Series, Source
from billiard_tangles.proofs.check.horseshoe import Horseshoe, Whole, coefficients
from billiard_tangles.proofs.check.orbits import OrbitsClaim
from billiard_tangles.proofs.check.printing import entropy_bound, rounded_down
from billiard_tangles.proofs.linear_family import LinearFamily, linear_forms
from billiard_tangles.support.files import PathLike, atomic_path
from billiard_tangles.support.precision import ARB_LOCK, decimal_digits, precision
from billiard_tangles.support.progress import silenced, stop_if_cancelled
from billiard_tangles.table import Table, table_with
from billiard_tangles.version import __version__
from billiard_tangles.walls.description import FORMULA_KEYS
from billiard_tangles.walls.fourier import FourierWall
from billiard_tangles.walls.records import attributes_of
from billiard_tangles.walls.wall import Wall

if TYPE_CHECKING:
    import pandas as pd

# No other key of a record is used. Above all, a certificate must not choose a file to be read.
_KEYS = (*FORMULA_KEYS, "parameter", "constants", "tolerance")

_ORBIT_COLUMNS = {
    "id": "str",
    "period": "int64",
    "winding": "int64",
    "residue_low": "float64",
    "residue_high": "float64",
}


class Checked:
    """Made only if the checker accepts the bytes, so every instance is a proof."""

    _claim: Any

    def __init__(self, data: bytes) -> None:
        self._claim = checker.check(data, workprec)
        self._data = data

    def save(self, path: PathLike) -> None:
        """Write the JSON file that `billiard-tangles verify` checks and `load` reads."""
        with atomic_path(os.path.expanduser(path)) as temporary:  # noqa: PTH111
            temporary.write_bytes(self._data)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._claim == other._claim

    def __str__(self) -> str:
        with ARB_LOCK:
            return self._claim.statement()


class OfOneTable(Checked):
    """A certificate whose theorem is about the table of its header."""

    @cached_property
    def table(self) -> Table:
        """It has the coefficients that were checked, and shows a formula only if that gives them.
        Its `fit_error` is not proved."""
        return _recorded_table(self._claim.table, self._claim.source)


class Certificate(OfOneTable):
    """A transverse homoclinic orbit and a lower bound on the entropy, proved in ball arithmetic.

    It is made from the bytes of its file, and only if the checker accepts them, so every instance
    is a proof. Printing it gives the theorem. docs/proofs.md describes the format.
    """

    _claim: TableClaim | NeighbourhoodClaim

    @property
    def period(self) -> int:
        """The least period of the saddle."""
        return self._claim.horseshoe.period

    @property
    def radius(self) -> float:
        """The theorem holds for every C² wall this near, in the norm of `fit_error`."""
        return float_below(Fraction(getattr(self._claim, "radius", 0)))

    @property
    def _radius(self) -> Decimal:
        """Rounded down, as the theorem prints it."""
        with decimal_digits():
            return rounded_down(Fraction(getattr(self._claim, "radius", 0))).normalize()

    @property
    def entropy_lower_bound(self) -> float:
        """The topological entropy per bounce is at least this. It is rounded down to six digits."""
        return float(self._bound)

    @property
    def _bound(self) -> Decimal:
        return _entropy_of(self._claim.horseshoe.mu)

    def __repr__(self) -> str:
        with decimal_digits():
            boxes = len(self._claim.horseshoe.boxes)
            radius = f", radius {self._radius:g}" if self._radius else ""
            fit_error = Fraction((self._claim.source or {}).get("fit_error", 0))
            scope = ", for the fitted series alone" * (fit_error > self._radius)
            return (
                f"<certificate of chaos: period {self.period}, {boxes:,} boxes, "
                f"entropy at least {self._bound}{radius}{scope}>"
            )


class FamilyCertificate(Checked):
    """For every parameter of a closed interval: a transverse homoclinic orbit, and entropy.

    It is made from the bytes of its file, and only if the checker accepts them, so every instance
    is a proof. Printing it gives the theorem. docs/family_proofs.md describes the format.
    """

    _claim: FamilyClaim

    @property
    def interval(self) -> tuple[str, str]:
        """The two ends, exactly."""
        return self._claim.interval

    @property
    def family(self) -> Family:
        """As it was written, if that gives the coefficients that were checked, and else by them."""
        claim = self._claim
        with suppress(ValueError, TypeError, RecursionError):
            written = Family(**json.loads((claim.source or {}).get("form", "")))
            if LinearFamily(claim.table, claim.perturbation) in linear_forms(written):
                return written
        return Family(table=claim.table, perturbation=claim.perturbation)

    @property
    def entropy_lower_bound(self) -> float:
        """Every member's topological entropy per bounce is at least this. It is rounded down."""
        return float(self._bound)

    @property
    def _bound(self) -> Decimal:
        return _entropy_of(self._claim.mu)

    @property
    def frame(self) -> "pd.DataFrame":
        """For each piece: its ends as the nearest floats, its saddle's period, boxes and bound."""
        import pandas as pd

        rows = [
            (*map(float, piece.ends), shoe.period, len(shoe.boxes), float(_entropy_of(shoe.mu)))
            for piece in self._claim.pieces
            for shoe in [piece.horseshoe]
        ]
        return pd.DataFrame(rows, columns=["low", "high", "period", "boxes", "entropy_lower_bound"])

    def __reduce__(self) -> tuple[Any, ...]:
        """Flint's polynomials cannot be pickled."""
        return type(self), (self._data,)

    def __repr__(self) -> str:
        with decimal_digits():
            ends = " to ".join(self.interval)
            return f"<certificate of chaos from {ends}: entropy at least {self._bound}>"


class OrbitCertificate(OfOneTable):
    """Distinct periodic orbits, each with its least period, winding and bounds on its residue.

    It is made from the bytes of its file, and only if the checker accepts them, so every instance
    is a proof. Printing it gives the theorem. docs/orbit_proofs.md describes the format.
    """

    _claim: OrbitsClaim

    @property
    def frame(self) -> "pd.DataFrame":
        """One row for each orbit that is proved. The bounds are rounded outwards to doubles."""
        import pandas as pd

        rows = [
            (row.id, row.period, row.winding, float_below(low), -float_below(-high))
            for row in self._claim.rows
            for low, high in [row.bounds]
        ]
        return pd.DataFrame(rows, columns=list(_ORBIT_COLUMNS)).astype(_ORBIT_COLUMNS)

    @property
    def left_out(self) -> "pd.DataFrame":
        """The `id` of each orbit that is not proved, and the `reason` that the search recorded."""
        import pandas as pd

        rows = sorted(self._claim.left_out.items())
        return pd.DataFrame(rows, columns=["id", "reason"]).astype("str")

    def __repr__(self) -> str:
        proved, left_out = len(self._claim.rows), len(self._claim.left_out)
        return f"<certificate of periodic orbits: {proved:,} proved, {left_out:,} left out>"


# By the kind of a certificate, as in `checker.READERS`.
CLASS_OF: dict[str, type[Checked]] = {
    "table": Certificate,
    "neighbourhood": Certificate,
    "family": FamilyCertificate,
    "orbits": OrbitCertificate,
}


@contextmanager
def workprec(bits: int) -> Iterator[None]:
    """Lends Arb to the checker for one part of its work, unless that work is cancelled."""
    stop_if_cancelled()
    with precision(bits):
        yield


def float_below(value: Fraction) -> float:
    """The greatest double that is no greater."""
    largest = Fraction(sys.float_info.max)
    nearest = float(max(-largest, min(value, largest)))
    return nearest if Fraction(nearest) <= value else math.nextafter(nearest, -math.inf)


def _entropy_of(mu: Fraction) -> Decimal:
    """ln μ, rounded down as the theorem prints it."""
    with ARB_LOCK:
        return entropy_bound(mu)


def _recorded_table(table: Series, source: Source) -> Table:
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


def header(table: Series, source: Source, kind: str) -> dict[str, Any]:
    """The fields that open every certificate."""
    return {
        "format": FORMAT,
        "version": VERSION,
        "kind": kind,
        "written_by": f"billiard-tangles {__version__}",
        "table": table,
        "source": source,
    }


def source_of(wall: Wall) -> Source:
    """What a certificate records of a wall besides its coefficients."""
    form = attributes_of(wall, allow_nonconvex=False).get("form", "{}")
    return {"centre": list(wall.centre), "form": form, "fit_error": f"{wall.fit_error:g}"}


def horseshoe_fields(horseshoe: Horseshoe) -> dict[str, Any]:
    def written(entries: tuple[Whole, ...]) -> list[Any]:
        return [entry if type(entry) is int else coefficients(entry) for entry in entries]

    return {
        "precision": horseshoe.precision,
        "period": horseshoe.period,
        "mu": list(horseshoe.mu.as_integer_ratio()),
        "unit_bits": horseshoe.unit_bits,
        "edges": [list(edge) for edge in horseshoe.edges],
        "vertices": [
            {"weight": weight, "centre": written(box[:2]), "frame": written(box[2:])}
            for weight, box in zip(horseshoe.weights, horseshoe.boxes, strict=True)
        ],
    }


def encoded(document: dict[str, Any]) -> bytes:
    """JSON with a line for each key, and for each object in a list."""

    def is_listing(value: Any) -> bool:
        return isinstance(value, list) and bool(value) and isinstance(value[0], dict)

    def lines(fields: dict[str, Any]) -> str:
        return "{\n" + ",\n".join(f'"{key}": {text(item)}' for key, item in fields.items()) + "\n}"

    def text(value: Any) -> str:
        if is_listing(value):
            return "[\n" + ",\n".join(map(text, value)) + "\n]"
        if isinstance(value, dict) and any(map(is_listing, value.values())):
            return lines(value)
        return json.dumps(value, ensure_ascii=False)

    return f"{lines(document)}\n".encode()
