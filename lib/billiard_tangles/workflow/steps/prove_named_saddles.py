"""Proves that each saddle that the config names has a transverse homoclinic orbit."""

from functools import partial
from pathlib import Path
from typing import Any

from billiard_tangles.proofs.certificate import Certificate
from billiard_tangles.proofs.search.chaos import prove_saddle
from billiard_tangles.proofs.search.goal import Goal, goal_of
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.support.progress import progress
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.proving import store_proof

# These are wanted for their homoclinic orbits. The table's own proof gives the entropy.
BOXES_EACH = 300


def run(
    *,
    saddles: list[Path],
    certificates: list[Path],
    table: dict[str, Any],
    radius: float | None = None,
) -> None:
    billiard = table_of(table)
    goal = goal_of(billiard, BOXES_EACH, radius)
    for saddle, path in zip(progress(saddles, "proofs"), certificates, strict=True):
        store_proof(path, billiard, partial(_prove, saddle, goal))


def _prove(path: Path, goal: Goal) -> Certificate:
    return prove_saddle(load_manifolds(path).orbit, goal)
