"""Measures the chaos of some members of a sweep: by stretching, and by the paper's flag."""

from pathlib import Path
from typing import Any

from billiard_tangles.phase_space.measure import measure_chaos
from billiard_tangles.phase_space.portrait import sample_portrait
from billiard_tangles.phase_space.share import chaotic_share
from billiard_tangles.storage.sweep_parts import save_part
from billiard_tangles.sweeps.members import FamilySpec, Measurement, measure_members
from billiard_tangles.table import Table


def run(
    *,
    part: Path,
    family: FamilySpec,
    values: list[str],
    sampling: dict[str, Any],
    measuring: dict[str, Any],
) -> None:
    def measure(table: Table, value: str) -> Measurement:
        numbers = {
            str(name): each.item() for name, each in measure_chaos(table, **measuring).items()
        }
        return numbers | {"chaotic_share": chaotic_share(table, sample_portrait(table, **sampling))}

    save_part(measure_members(family, values, measure), part)
