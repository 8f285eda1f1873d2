"""Draws how the convergents of a circle close in on its breakup."""

from pathlib import Path

from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import reason_shown
from billiard_tangles.plot.transport import draw_breakup_figure
from billiard_tangles.storage.netcdf import read_netcdf
from billiard_tangles.storage.transport import read_breakup


def run(*, result: Path, pictures: list[Path]) -> None:
    with saved_figure(*pictures, width=5, height=3.3) as figure, reason_shown(figure):
        draw_breakup_figure(figure, read_breakup(read_netcdf(result)))
