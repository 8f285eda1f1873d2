"""Proves as much as it can of one part of a sweep's interval."""

from pathlib import Path
from typing import Any

from billiard_tangles.family import Family
from billiard_tangles.proofs.search.family import cover
from billiard_tangles.storage.certificates import save_outcome


def run(*, result: Path, family: dict[str, Any], settings: dict[str, Any], part: int) -> None:
    save_outcome(result, cover(Family(**family), settings["interval"], part, settings["jobs"]))
