"""Draws a family's bifurcation diagram."""

from pathlib import Path

from billiard_tangles.plot.bifurcations import draw_diagram_figure, figure_height
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import reason_shown
from billiard_tangles.storage.diagrams import read_diagram
from billiard_tangles.storage.netcdf import read_netcdf


def run(*, result: Path, pictures: list[Path]) -> None:
    with saved_figure(*pictures, height=2.5) as figure, reason_shown(figure):
        diagram = read_diagram(read_netcdf(result))
        figure.set_figheight(figure_height(diagram))
        draw_diagram_figure(figure, diagram)
