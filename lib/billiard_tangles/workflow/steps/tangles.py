"""Measures the tangle of a table's longest period-2 orbit, and how fast its manifold grows."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from billiard_tangles.errors import ANSWERS, ComputationError
from billiard_tangles.manifolds.entropy import estimate_entropy
from billiard_tangles.manifolds.lobes import trace_tangle
from billiard_tangles.manifolds.saddles import main_saddle
from billiard_tangles.storage.frames import write_reason
from billiard_tangles.storage.tangles import save_homoclinics, save_tangle
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored


def run(*, tangle: Path, homoclinics: Path, table: dict[str, Any]) -> None:
    billiard = table_of(table)
    with reason_stored(tangle, billiard):
        try:
            traced = trace_tangle(main_saddle(billiard))
        except ANSWERS as error:
            write_reason(str(error), homoclinics)
            raise
        rate = None
        with suppress(ComputationError):
            rate = estimate_entropy(traced.saddle)
        save_tangle(traced, tangle, growth_rate=rate)
        save_homoclinics(traced.homoclinics, homoclinics)
