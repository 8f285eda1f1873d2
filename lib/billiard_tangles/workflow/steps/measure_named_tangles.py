"""Measures the tangles of the saddles that the config names."""

from pathlib import Path
from typing import Any

from billiard_tangles.manifolds.lobes import trace_tangle
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.tangles import save_tangle
from billiard_tangles.support.progress import progress
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored


def run(*, saddles: list[Path], tangles: list[Path], table: dict[str, Any]) -> None:
    billiard = table_of(table)
    for saddle, path in zip(progress(saddles, "tangles"), tangles, strict=True):
        with reason_stored(path, billiard):
            save_tangle(trace_tangle(load_manifolds(saddle).orbit), path)
