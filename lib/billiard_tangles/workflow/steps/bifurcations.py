"""The step that follows a family's periodic orbits."""

from pathlib import Path
from typing import Any

from billiard_tangles.bifurcations.follow import follow_orbits as diagram_of
from billiard_tangles.family import Family
from billiard_tangles.storage.diagrams import save_diagram


def follow_orbits(*, result: Path, family: dict[str, Any], settings: dict[str, Any]) -> None:
    save_diagram(diagram_of(Family(**family), **settings), result, **settings)
