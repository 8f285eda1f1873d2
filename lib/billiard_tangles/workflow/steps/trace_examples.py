"""Computes what Figure 1 needs beyond Table A's portrait."""

from pathlib import Path
from typing import Any

from billiard_tangles.paper.datasets import save_data
from billiard_tangles.paper.flag import example_orbits, flag_portrait
from billiard_tangles.table import table_of


def run(
    *,
    on_ellipse: Path,
    on_table: Path,
    portrait: Path,
    table: dict[str, Any],
    sampling: dict[str, Any],
) -> None:
    billiard = table_of(table)
    for shape, path in ((billiard.ellipse, on_ellipse), (billiard, on_table)):
        save_data(example_orbits(shape), path, shape)
    save_data(flag_portrait(billiard.ellipse, **sampling), portrait, billiard.ellipse, **sampling)
