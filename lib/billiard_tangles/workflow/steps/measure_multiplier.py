"""Measures the multiplier of the longest period-2 orbit on some members of a sweep."""

from pathlib import Path

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.birkhoff import longest_diameter
from billiard_tangles.table import Table
from billiard_tangles.workflow.steps.members import (
    FamilySpec,
    Measurement,
    measure_members,
    save_part,
)


def run(*, part: Path, family: FamilySpec, values: list[str]) -> None:
    save_part(measure_members(family, values, _measure), part)


def _measure(table: Table, value: str) -> Measurement:
    longest = longest_diameter(table)
    if longest.stability == "undecided":
        raise ComputationError(
            f"the fit_error of {table.fit_error:.2g} leaves its stability undecided"
        )
    # A longest orbit is never elliptic, so its multipliers are real.
    return {"multiplier": float(longest.multipliers[0].real)}
