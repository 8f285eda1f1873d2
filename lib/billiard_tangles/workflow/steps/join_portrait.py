"""Joins the parts of a portrait that several jobs shared."""

from pathlib import Path
from typing import Any

from billiard_tangles.chaos.portrait import join_portrait
from billiard_tangles.storage.netcdf import read_dataset
from billiard_tangles.storage.portraits import save_portrait
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored


def run(*, parts: list[Path], portrait: Path, table: dict[str, Any], grid: dict[str, int]) -> None:
    billiard = table_of(table)
    with reason_stored(portrait, billiard):
        whole = join_portrait(billiard, [read_dataset(part) for part in parts], **grid)
        save_portrait(whole, portrait, "phase_space")
