"""Proves a table chaotic through the saddle that the search chooses."""

from pathlib import Path
from typing import Any

from billiard_tangles.errors import ComputationError, NotProved
from billiard_tangles.proofs.search.chaos import Attempt, prove_table
from billiard_tangles.proofs.search.goal import goal_of
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.proving import store_proof


def run(
    *, main: Path, certificate: Path, table: dict[str, Any], max_boxes: int, radius: float | None
) -> None:
    billiard, known = table_of(table), _attempt(main)
    goal = goal_of(billiard, max_boxes, radius)
    store_proof(certificate, billiard, lambda: prove_table(billiard, goal, known))


def _attempt(path: Path) -> Attempt:
    try:
        return load_certificate(path)
    except ComputationError as error:
        return NotProved(str(error))
