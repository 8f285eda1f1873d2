"""Computes a table's portrait, or one job's part of it."""

from pathlib import Path
from typing import Any

from billiard_tangles.chaos.portrait import portrait_part, sample_portrait
from billiard_tangles.storage.portraits import save_portrait
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored


def run(*, portrait: Path, table: dict[str, Any], sampling: dict[str, Any]) -> None:
    billiard, sample = table_of(table), portrait_part if "part" in sampling else sample_portrait
    with reason_stored(portrait, billiard):
        save_portrait(sample(billiard, **sampling), portrait, "phase_space")
