"""The members of a sweep, and the part files in which their measurements wait to be collected."""

import json
from collections.abc import Callable
from decimal import Decimal, localcontext
from pathlib import Path
from typing import Any

from billiard_tangles.errors import ComputationError
from billiard_tangles.files import atomic_path
from billiard_tangles.limits import MAX_COEFFICIENT_DIGITS
from billiard_tangles.progress import progress
from billiard_tangles.table import Table

# For each list of coefficients, each entry's value at 0 and its rate of change, as decimals.
Family = dict[str, list[list[str]]]
Measurement = dict[str, Any]


def member_coefficients(family: Family, value: str) -> dict[str, Any]:
    """Computed in decimal, so that a proof is about exactly the table that the config means."""
    with localcontext(prec=MAX_COEFFICIENT_DIGITS):
        return {
            name: [Decimal(base) + Decimal(value) * Decimal(rate) for base, rate in entries]
            for name, entries in family.items()
        }


def convex_member(family: Family, value: str) -> Table:
    """The member's table, or ValueError with the reason why it is not a convex table."""
    table = Table(**member_coefficients(family, value), allow_nonconvex=True)
    if not table.convex:
        curvature = table._boundary.least_curvature
        raise ValueError(f"the table is not convex: its least curvature is {curvature:.4g}")
    return table


def measure_members(
    part: Path, family: Family, values: list[str], measure: Callable[[Table, str], Measurement]
) -> None:
    """Store, by value, each member's measurement or the reason why there is none."""
    measurements = {}
    for value in progress(values, f"{part.parent.name}: {part.stem}"):
        try:
            measurements[value] = measure(convex_member(family, value), value)
        except (ComputationError, ValueError) as error:
            measurements[value] = {"reason": str(error)}
    with atomic_path(part) as draft:
        draft.write_text(json.dumps(measurements, allow_nan=False))
