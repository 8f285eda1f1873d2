"""Samples the paper's flag over a table's phase space, for the paper's figures."""

from pathlib import Path
from typing import Any

from billiard_tangles.paper.datasets import save_data
from billiard_tangles.paper.flag import flag_portrait
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored


def run(*, portrait: Path, table: dict[str, Any], sampling: dict[str, Any]) -> None:
    billiard = table_of(table)
    with reason_stored(portrait, billiard):
        save_data(flag_portrait(billiard, **sampling), portrait, billiard, **sampling)
