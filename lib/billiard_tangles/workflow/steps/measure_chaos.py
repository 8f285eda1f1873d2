"""Measures the chaos of some members of a sweep."""

from pathlib import Path
from typing import Any

from billiard_tangles.chaos.measure import measure_chaos
from billiard_tangles.table import Table
from billiard_tangles.workflow.steps.members import (
    FamilySpec,
    Measurement,
    measure_members,
    save_part,
)


def run(*, part: Path, family: FamilySpec, values: list[str], measuring: dict[str, Any]) -> None:
    def measure(table: Table, value: str) -> Measurement:
        chaos = measure_chaos(table, **measuring)
        numbers = {str(name): each.item() for name, each in chaos.items()}
        return numbers | {"chaotic_share": numbers["share"]}

    save_part(measure_members(family, values, measure), part)
