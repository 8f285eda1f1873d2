"""Draws the paper's Figures 1 to 4."""

from contextlib import suppress
from pathlib import Path

import xarray as xr

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.growth import SaddleManifolds
from billiard_tangles.paper.figures.phase_space import draw_examples, draw_tangles
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import reason_shown
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.netcdf import read_dataset


def run(
    *,
    portraits: list[Path],
    saddles: list[Path],
    on_ellipse: Path,
    on_table: Path,
    ellipse_portrait: Path,
    fig01: list[Path],
    fig02: list[Path],
    fig03: list[Path],
    fig04: list[Path],
    names: list[str],
    owners: list[str],
) -> None:
    """`names` has the table of each portrait, and `owners` that of each saddle."""
    portrait_of = dict(zip(names, portraits, strict=True))

    def panel(name: str) -> tuple[xr.Dataset, list[SaddleManifolds]]:
        found = []
        for owner, path in zip(owners, saddles, strict=True):
            # The title counts the saddles that are drawn, and the appendix says why one is not.
            with suppress(ComputationError):
                if owner == name:
                    found.append(load_manifolds(path))
        return read_dataset(portrait_of[name]), found

    with saved_figure(*fig01, height=4.4) as figure, reason_shown(figure):
        ellipse = read_dataset(on_ellipse), read_dataset(ellipse_portrait)
        table = read_dataset(on_table), read_dataset(portrait_of["A"])
        draw_examples(figure, {"Ellipse": ellipse, "Table A": table})
    for paths, shown, height in ((fig02, "A", 5.2), (fig03, "BC", 9), (fig04, "DE", 9)):
        with saved_figure(*paths, height=height) as figure, reason_shown(figure):
            draw_tangles(figure, {name: panel(name) for name in shown})
