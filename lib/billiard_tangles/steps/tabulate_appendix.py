"""Writes the paper's three tables."""

from pathlib import Path
from typing import Any

from billiard_tangles.errors import ComputationError
from billiard_tangles.paper.appendix import (
    appendix_row,
    printed_part,
    write_appendix,
    write_coefficients,
)
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.tabular import Row
from billiard_tangles.table import table_of


def run(
    *,
    saddles: list[Path],
    coefficients: list[Path],
    short_periods: list[Path],
    long_periods: list[Path],
    tables: dict[str, dict[str, Any]],
    printed: list[dict[str, Any]],
) -> None:
    write_coefficients({name: table_of(spec) for name, spec in tables.items()}, coefficients)
    rows = [_row(row, path) for row, path in zip(printed, saddles, strict=True)]
    write_appendix(rows, short_periods, long_periods)


def _row(printed: dict[str, Any], path: Path) -> Row:
    try:
        return appendix_row(printed, load_manifolds(path))
    except ComputationError as error:
        return {**printed_part(printed), "note": str(error)}
