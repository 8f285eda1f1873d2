"""Grows the manifolds of Figures 9 to 15, from the stored saddles that they vary."""

from pathlib import Path
from typing import Any

from billiard_tangles.manifolds.growth import saddle_manifolds
from billiard_tangles.storage.manifolds import load_manifolds, save_manifolds
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored


def run(
    *,
    saddles: list[Path],
    panels: list[Path],
    tables: list[dict[str, Any]],
    changes: list[dict[str, Any]],
    growth: dict[str, Any],
) -> None:
    for source, path, table, change in zip(saddles, panels, tables, changes, strict=True):
        with reason_stored(path, table_of(table)):
            saddle = load_manifolds(source)
            options = {
                "order": saddle.local["unstable"].order,
                "bounces": saddle.curves["unstable"].attrs["requested_bounces"],
                **{f"scale_{kind}": chart.scale for kind, chart in saddle.local.items()},
            }
            save_manifolds(saddle_manifolds(saddle.orbit, **(options | change), **growth), path)
