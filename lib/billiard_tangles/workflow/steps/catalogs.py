"""Steps on periodic orbits."""

from pathlib import Path
from typing import Any

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.birkhoff import longest_diameter
from billiard_tangles.orbits.search import find_orbits as catalog_of
from billiard_tangles.storage.catalogs import save_catalog
from billiard_tangles.table import Table
from billiard_tangles.workflow.steps.members import (
    FamilySpec,
    Measurement,
    measure_members,
    save_part,
)


def find_orbits(*, catalog: Path, frame: Path, table: Table, search: dict[str, Any]) -> None:
    save_catalog(catalog_of(table, **search), catalog, frame, **search)


def measure_multiplier(*, part: Path, family: FamilySpec, values: list[str]) -> None:
    save_part(measure_members(family, values, _multiplier), part)


def _multiplier(table: Table, value: str) -> Measurement:
    longest = longest_diameter(table)
    if longest.stability == "undecided":
        raise ComputationError(
            f"the fit_error of {table.fit_error:.2g} leaves its stability undecided"
        )
    # A longest orbit is never elliptic, so its multipliers are real.
    return {"multiplier": float(longest.multipliers[0].real)}
