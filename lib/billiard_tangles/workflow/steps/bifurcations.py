"""Follows the periodic orbits of a sweep's family through their bifurcations."""

from pathlib import Path
from typing import Any

from billiard_tangles.bifurcations.follow import follow_orbits
from billiard_tangles.family import Family
from billiard_tangles.storage.diagrams import save_diagram
from billiard_tangles.workflow.steps.failures import reason_stored


def run(*, result: Path, family: dict[str, Any], settings: dict[str, Any]) -> None:
    with reason_stored(result, None):
        save_diagram(follow_orbits(Family(**family), **settings), result, **settings)
