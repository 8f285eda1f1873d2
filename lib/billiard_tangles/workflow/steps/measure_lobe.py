"""Measures the largest lobe of the period-2 saddle on some members of a sweep."""

from pathlib import Path

from billiard_tangles.manifolds.homoclinics import find_homoclinics
from billiard_tangles.manifolds.saddles import main_saddle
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
    homoclinics = find_homoclinics(main_saddle(table))
    largest = homoclinics.loc[homoclinics["lobe_area"].idxmax()]
    numbers = {name: float(largest[name]) for name in ("lobe_area", "lobe_area_error")}
    return numbers | {"lobe_note": homoclinics.attrs.get("note", "")}
