"""Measures the members of a family in turn, and keeps the results until they are collected."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from billiard_tangles.errors import ANSWERS, Unsuitable
from billiard_tangles.family import Family, member_wall
from billiard_tangles.support.files import atomic_path
from billiard_tangles.support.progress import progress, warnings_about
from billiard_tangles.table import Table, table_with

FamilySpec = dict[str, Any]  # the arguments of `Family`
Measurement = dict[str, Any]


def member(family: Family, value: str) -> Table:
    """The member's table, or Unsuitable with the reason why the sweep passes it over."""
    wall = member_wall(family, value)
    if wall.dented and not family.allow_nonconvex:
        curvature = wall.least_curvature
        raise Unsuitable(f"the table is not convex: its least curvature is {curvature:.4g}")
    return table_with(wall, family.allow_nonconvex)


def measure_members(
    spec: FamilySpec, values: list[str], measure: Callable[[Table, str], Measurement]
) -> dict[str, Measurement]:
    """By value, each member's measurement or the reason why there is none."""
    family, measurements = Family(**spec), {}
    for value in progress(values, "members"):
        try:
            with warnings_about(f"The member at {value}"):
                measurements[value] = measure(member(family, value), value)
        except ANSWERS as error:
            measurements[value] = {"reason": str(error)}
    return measurements


def save_part(measurements: dict[str, Measurement], path: Path) -> None:
    with atomic_path(path) as draft:
        draft.write_text(json.dumps(measurements, allow_nan=False))


def load_parts(paths: Iterable[Path], stage: str) -> dict[str, Measurement]:
    """One stage's measurements by value, from those of the files that are named <stage>_<n>."""
    parts = (
        json.loads(path.read_text()) for path in paths if path.stem.rpartition("_")[0] == stage
    )
    return {value: measurement for part in parts for value, measurement in part.items()}
