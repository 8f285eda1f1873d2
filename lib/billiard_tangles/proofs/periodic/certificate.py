"""A proof that some periodic orbits of one table exist."""

from collections import defaultdict
from functools import cached_property
from typing import Any

import pandas as pd

from billiard_tangles.proofs.check.form import MAX_BITS
from billiard_tangles.proofs.check.orbits import OrbitsClaim
from billiard_tangles.proofs.checked import Checked, float_below
from billiard_tangles.proofs.hypotheses.polygons import Row
from billiard_tangles.proofs.recorded import recorded_table
from billiard_tangles.proofs.writing import encoded, header
from billiard_tangles.table import Table

COLUMNS = {
    "id": "str",
    "period": "int64",
    "winding": "int64",
    "residue_low": "float64",
    "residue_high": "float64",
}


class OrbitCertificate(Checked):
    """Distinct periodic orbits, each with its least period, winding and bounds on its residue.

    It is made from the bytes of its file, and only if the checker accepts them, so every instance
    is a proof. Printing it gives the theorem. docs/orbit_proofs.md describes the format.
    """

    _claim: OrbitsClaim

    @cached_property
    def table(self) -> Table:
        """It has the coefficients that were checked, and shows a formula only if that gives them.
        Its `fit_error` is not proved."""
        return recorded_table(self._claim.table, self._claim.source)

    @property
    def frame(self) -> pd.DataFrame:
        """One row for each orbit that is proved. The bounds are rounded outwards to doubles."""
        rows = [
            (row.id, row.period, row.winding, float_below(low), -float_below(-high))
            for row in self._claim.rows
            for low, high in [row.bounds]
        ]
        return pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)

    @property
    def left_out(self) -> pd.DataFrame:
        """The `id` of each orbit that is not proved, and the `reason` that the search recorded."""
        rows = sorted(self._claim.left_out.items())
        return pd.DataFrame(rows, columns=["id", "reason"]).astype("str")

    def __repr__(self) -> str:
        proved, left_out = len(self._claim.rows), len(self._claim.left_out)
        return f"<certificate of periodic orbits: {proved:,} proved, {left_out:,} left out>"


def row_fields(row: Row) -> dict[str, Any]:
    """The row in the coarsest unit that holds it exactly."""
    shift = min((value & -value).bit_length() - 1 for value in (row.radius, *row.centre) if value)
    return {
        "id": row.id,
        "winding": row.winding,
        "residue": list(row.residue),
        "precision": row.precision,
        "unit_bits": MAX_BITS - shift,
        "radius": row.radius >> shift,
        "centre": [x >> shift for x in row.centre],
    }


def encode_orbits(claim: OrbitsClaim) -> bytes:
    ids = defaultdict(list)
    for label, reason in claim.left_out.items():
        ids[reason].append(label)
    body = {
        "orbits": [row_fields(row) for row in claim.rows],
        "left_out": [{"reason": reason, "ids": labels} for reason, labels in ids.items()],
    }
    return encoded(header(claim.table, claim.source, "orbits") | body)
