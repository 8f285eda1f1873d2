"""Finds the invariant circle that bounds a table's central chaotic sea."""

from pathlib import Path
from typing import Any

from billiard_tangles.storage.transport import save_last_circle
from billiard_tangles.table import table_of
from billiard_tangles.transport.last_circle import last_circle
from billiard_tangles.workflow.steps.failures import reason_stored


def run(*, circle: Path, table: dict[str, Any], max_period: int) -> None:
    billiard = table_of(table)
    with reason_stored(circle, billiard, expected=billiard.wall.is_ellipse):
        found = last_circle(billiard, max_period=max_period)
        save_last_circle(found, circle, max_period=max_period)
