"""Measures the chaotic share of phase space on some members of a sweep."""

from pathlib import Path
from typing import Any

import numpy as np

from billiard_tangles.phase_space.portrait import sample_portrait
from billiard_tangles.steps.members import Family, Measurement, measure_members
from billiard_tangles.table import Table


def run(*, part: Path, family: Family, values: list[str], sampling: dict[str, Any]) -> None:
    def measure(table: Table, value: str) -> Measurement:
        portrait = sample_portrait(table, **sampling)
        # The invariant area is d(arclength) dr, and the samples are uniform in θ.
        speed = table._boundary.speed(portrait["theta"].values)
        return {"chaotic_share": float(np.average(portrait["chaotic"].values, weights=speed))}

    measure_members(part, family, values, measure)
