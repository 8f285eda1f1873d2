"""Proves a table chaotic through its longest period-2 orbit."""

from pathlib import Path
from typing import Any

from billiard_tangles.steps.proving import store_proof
from billiard_tangles.table import table_of
from billiard_tangles.tangles.saddles import main_saddle


def run(*, certificate: Path, table: dict[str, Any], max_boxes: int) -> None:
    billiard = table_of(table)
    store_proof(certificate, billiard, lambda: main_saddle(billiard), max_boxes)
