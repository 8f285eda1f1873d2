"""Traces a table's Poincaré section."""

from pathlib import Path
from typing import Any

from billiard_tangles.phase_space.section import poincare_section
from billiard_tangles.steps.failures import reason_stored
from billiard_tangles.storage.portraits import save_section
from billiard_tangles.table import table_of


def run(*, section: Path, table: dict[str, Any], tracing: dict[str, Any]) -> None:
    billiard = table_of(table)
    with reason_stored(section, billiard):
        save_section(poincare_section(billiard, **tracing), section)
