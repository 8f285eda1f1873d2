"""Draws the paper's Figures 9 to 15."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from matplotlib.figure import Figure

from billiard_tangles.paper.figures import phase_space as manifolds
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import reason_shown
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.netcdf import read_dataset


def run(
    *,
    panels: list[Path],
    portraits: list[Path],
    close_ups: list[Path],
    names: list[str],
    **figures: list[Path],
) -> None:
    """`names` and `portraits` are those of each panel's table, in the order of `panels`."""
    files = {each[0].stem: each for each in zip(panels, names, portraits, strict=True)}
    background = cache(read_dataset)
    near12, near13, near15 = close_ups

    def scene(name: str) -> manifolds.Scene:
        panel, table, portrait = files[name]
        return manifolds.Scene(table, background(portrait), load_manifolds(panel))

    @contextmanager
    def page(name: str, height: float) -> Iterator[Figure]:
        with saved_figure(*figures[name], height=height) as figure, reason_shown(figure):
            yield figure

    for name in ("fig09", "fig10", "fig11"):
        with page(name, 3.4) as figure:
            manifolds.draw_local_and_global(figure, scene(name))
    with page("fig12", 2.8) as figure:
        manifolds.draw_decay(figure, scene("fig12"), read_dataset(near12))
    with page("fig13", 6.4) as figure:
        manifolds.draw_orders(
            figure, [scene(f"fig13{part}") for part in "abc"], read_dataset(near13)
        )
    with page("fig14", 6) as figure:
        manifolds.draw_orders(figure, [scene(f"fig14{part}") for part in "ab"], None)
    with page("fig15", 4.2) as figure:
        manifolds.draw_tangle(figure, scene("fig15"), read_dataset(near15))
