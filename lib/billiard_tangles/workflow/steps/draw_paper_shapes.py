"""Draws the paper's figures that need no dynamics: 5 to 8, and 16."""

from pathlib import Path
from typing import Any

from billiard_tangles.paper.figures import shapes
from billiard_tangles.paper.figures import shapes as diagrams
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.table import table_of


def run(
    *,
    fig05: list[Path],
    fig06: list[Path],
    fig07: list[Path],
    fig08: list[Path],
    fig16: list[Path],
    tables: dict[str, dict[str, Any]],
) -> None:
    with saved_figure(*fig05, height=2.65) as figure:
        shapes.draw_tables(figure, {name: table_of(spec) for name, spec in tables.items()})
    with saved_figure(*fig06, height=2.9) as figure:
        shapes.draw_family(figure)
    with saved_figure(*fig07, height=3.4) as figure:
        diagrams.draw_notation(figure)
    with saved_figure(*fig08, height=3.2, width=3.4) as figure:
        diagrams.draw_reflection(figure)
    with saved_figure(*fig16, height=2.9) as figure:
        diagrams.draw_modified_guess(figure)
