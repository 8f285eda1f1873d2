"""Proves a table chaotic through its longest period-2 orbit."""

from pathlib import Path
from typing import Any

from billiard_tangles.manifolds.saddles import main_saddle
from billiard_tangles.proofs.search.chaos import prove_saddle
from billiard_tangles.proofs.search.goal import goal_of
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.proving import store_proof


def run(
    *, certificate: Path, table: dict[str, Any], max_boxes: int, radius: float | None = None
) -> None:
    billiard = table_of(table)
    goal = goal_of(billiard, max_boxes, radius)
    store_proof(certificate, billiard, lambda: prove_saddle(main_saddle(billiard), goal))
