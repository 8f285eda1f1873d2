"""Measures a table's flux against rotation."""

from pathlib import Path
from typing import Any

from billiard_tangles.storage.transport import save_fluxes
from billiard_tangles.table import table_of
from billiard_tangles.transport.flux import flux_curve
from billiard_tangles.workflow.steps.failures import reason_stored


def run(*, fluxes: Path, table: dict[str, Any], max_period: int) -> None:
    billiard = table_of(table)
    with reason_stored(fluxes, billiard):
        save_fluxes(flux_curve(billiard, max_period), fluxes)
