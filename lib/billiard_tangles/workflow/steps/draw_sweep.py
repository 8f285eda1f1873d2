"""Draws a sweep's measurements against its parameter."""

from pathlib import Path

from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.sweep import draw_panels, panel_rows
from billiard_tangles.storage.netcdf import read_dataset


def run(*, sweep: Path, picture: Path) -> None:
    data = read_dataset(sweep)
    with saved_figure(picture, height=2.5 * panel_rows(data)) as figure:
        draw_panels(figure, data)
