"""Measures a table's chaotic share and mean exponent."""

from pathlib import Path
from typing import Any

from billiard_tangles.chaos.measure import measure_chaos
from billiard_tangles.storage.portraits import save_measure
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored


def run(*, measure: Path, table: dict[str, Any], measuring: dict[str, Any]) -> None:
    billiard = table_of(table)
    with reason_stored(measure, billiard):
        save_measure(measure_chaos(billiard, **measuring), measure)
