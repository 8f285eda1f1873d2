"""Measures how much of its chaotic sea each table's period-2 tangle fills."""

from pathlib import Path
from typing import Any

from billiard_tangles.paper.coverage import sea_coverage
from billiard_tangles.paper.datasets import described, save_data
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.netcdf import read_dataset
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored


def run(
    *,
    portraits: list[Path],
    saddles: list[Path],
    coverage: list[Path],
    tables: list[dict[str, Any]],
    limits: dict[str, int],
) -> None:
    for portrait, source, path, spec in zip(portraits, saddles, coverage, tables, strict=True):
        table = table_of(spec)
        with reason_stored(path, table):
            saddle = load_manifolds(source)
            data = sea_coverage(read_dataset(portrait), list(saddle.local.values()), **limits)
            drawn = min(limits["bounces"], *(c.attrs["bounces"] for c in saddle.curves.values()))
            data["drawn"] = described("bounces that the paper's figures show", drawn)
            save_data(data, path, table, **limits)
