"""Samples the phase space finely where Figures 12, 13 and 15 enlarge it."""

from pathlib import Path
from typing import Any

from billiard_tangles.paper.datasets import save_data
from billiard_tangles.paper.flag import TANGLE_WINDOW, arcs_window, close_up
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored


def run(
    *,
    panels: list[Path],
    close_ups: list[Path],
    tables: list[dict[str, Any]],
    sampling: dict[str, Any],
) -> None:
    for panel, path, spec in zip(panels, close_ups, tables, strict=True):
        table = table_of(spec)
        with reason_stored(path, table):
            saddle = load_manifolds(panel)
            window = TANGLE_WINDOW if panel.stem == "fig15" else arcs_window(saddle)
            save_data(close_up(saddle, window, **sampling), path, table, **sampling)
