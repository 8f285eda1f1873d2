"""Steps on invariant circles and fluxes."""

from pathlib import Path
from typing import Any

from billiard_tangles.family import Family
from billiard_tangles.storage.transport import save_breakup, save_fluxes, save_last_circle
from billiard_tangles.table import Table
from billiard_tangles.transport.breakup import breakup
from billiard_tangles.transport.flux import flux_curve
from billiard_tangles.transport.last_circle import last_circle
from billiard_tangles.workflow.steps.failures import reason_stored


def find_last_circle(*, circle: Path, table: Table, max_period: int) -> None:
    with reason_stored(circle, table, expected=table.wall.is_ellipse):
        save_last_circle(last_circle(table, max_period=max_period), circle, max_period=max_period)


def measure_fluxes(*, fluxes: Path, table: Table, max_period: int) -> None:
    save_fluxes(flux_curve(table, max_period), fluxes)


def find_breakup(*, result: Path, family: dict[str, Any], settings: dict[str, Any]) -> None:
    save_breakup(breakup(Family(**family), **settings), result, **settings)
