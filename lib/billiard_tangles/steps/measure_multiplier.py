"""Measures the multiplier of the longest period-2 orbit on some members of a sweep."""

from pathlib import Path

from billiard_tangles.orbits.birkhoff import birkhoff_orbits
from billiard_tangles.storage.sweep_parts import save_part
from billiard_tangles.sweeps.members import Family, Measurement, measure_members
from billiard_tangles.table import Table


def run(*, part: Path, family: Family, values: list[str]) -> None:
    save_part(measure_members(family, values, _measure), part)


def _measure(table: Table, value: str) -> Measurement:
    # A longest orbit is never elliptic, so its multipliers are real.
    longest, _ = birkhoff_orbits(table, 1, 2)
    return {"multiplier": float(longest.multipliers[0].real)}
