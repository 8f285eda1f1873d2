"""Finds where an invariant circle of a sweep's family breaks."""

from pathlib import Path
from typing import Any

from billiard_tangles.family import Family
from billiard_tangles.storage.transport import save_breakup
from billiard_tangles.transport.breakup import breakup
from billiard_tangles.workflow.steps.failures import reason_stored


def run(*, result: Path, family: dict[str, Any], settings: dict[str, Any]) -> None:
    with reason_stored(result, None):
        save_breakup(breakup(Family(**family), **settings), result, **settings)
