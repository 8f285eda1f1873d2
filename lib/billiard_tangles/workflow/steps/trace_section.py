"""Traces a table's Poincaré section."""

from pathlib import Path
from typing import Any

from billiard_tangles.chaos.section import poincare_section
from billiard_tangles.storage.portraits import save_section
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored


def run(*, section: Path, table: dict[str, Any], tracing: dict[str, Any]) -> None:
    billiard = table_of(table)
    with reason_stored(section, billiard):
        save_section(poincare_section(billiard, **tracing), section)
