"""The files in which one job's measurements wait until their sweep is collected."""

import json
from collections.abc import Iterable
from pathlib import Path

from billiard_tangles.support.files import atomic_path
from billiard_tangles.workflow.steps.members import Measurement


def save_part(measurements: dict[str, Measurement], path: Path) -> None:
    with atomic_path(path) as draft:
        draft.write_text(json.dumps(measurements, allow_nan=False))


def load_parts(paths: Iterable[Path], stage: str) -> dict[str, Measurement]:
    """One stage's measurements by value, from those of the files that are named <stage>_<n>."""
    parts = (
        json.loads(path.read_text()) for path in paths if path.stem.rpartition("_")[0] == stage
    )
    return {value: measurement for part in parts for value, measurement in part.items()}
