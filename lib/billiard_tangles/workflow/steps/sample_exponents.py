"""Computes the portrait that a table's pictures show."""

from pathlib import Path
from typing import Any

from billiard_tangles.chaos.portrait import sample_portrait
from billiard_tangles.storage.portraits import save_portrait
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored


def run(*, exponents: Path, table: dict[str, Any], sampling: dict[str, Any]) -> None:
    billiard = table_of(table)
    with reason_stored(exponents, billiard):
        save_portrait(sample_portrait(billiard, **sampling), exponents, "exponents")
