"""Computes the portrait and the period-2 manifolds of a table with its perturbation enlarged."""

from pathlib import Path
from typing import Any

from billiard_tangles.manifolds.growth import saddle_manifolds
from billiard_tangles.orbits.refine import refine_orbit
from billiard_tangles.paper.datasets import save_data
from billiard_tangles.paper.flag import flag_portrait
from billiard_tangles.paper.tables import amplified_table
from billiard_tangles.storage.manifolds import save_manifolds
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored

PRINTED_GUESS = (0.25, 0.0)


def run(
    *,
    portrait: Path,
    manifolds: Path,
    table: dict[str, Any],
    sampling: dict[str, Any],
    growth: dict[str, Any],
) -> None:
    plain = table_of(table)
    with reason_stored(portrait, plain):
        amplified = amplified_table(plain)
        save_data(flag_portrait(amplified, **sampling), portrait, amplified, **sampling)
    with reason_stored(manifolds, plain):
        orbit = refine_orbit(amplified_table(plain), *PRINTED_GUESS, 2)
        save_manifolds(saddle_manifolds(orbit, **growth), manifolds)
