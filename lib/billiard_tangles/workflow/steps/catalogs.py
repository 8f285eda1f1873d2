"""Catalogs a table's periodic orbits."""

from pathlib import Path
from typing import Any

from billiard_tangles.errors import ANSWERS
from billiard_tangles.orbits.search import find_orbits
from billiard_tangles.storage.catalogs import save_catalog
from billiard_tangles.storage.frames import write_reason
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored


def run(*, catalog: Path, frame: Path, table: dict[str, Any], search: dict[str, Any]) -> None:
    billiard = table_of(table)
    with reason_stored(catalog, billiard):
        try:
            save_catalog(find_orbits(billiard, **search), catalog, frame, **search)
        except ANSWERS as error:
            write_reason(str(error), frame)
            raise
