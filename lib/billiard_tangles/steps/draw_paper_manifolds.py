"""Draws the paper's Figures 9 to 15."""

from functools import cache
from pathlib import Path

from billiard_tangles.paper.figures import manifolds
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import reason_shown
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.portraits import load_portrait


def run(*, panels: list[Path], portraits: list[Path], **figures: list[Path]) -> None:
    """`portraits` has the portrait of each panel's table, in the order of `panels`."""
    files = {panel.stem: (panel, path) for panel, path in zip(panels, portraits, strict=True)}
    background = cache(load_portrait)

    def scene(name: str) -> manifolds.Scene:
        panel, portrait = files[name]
        return manifolds.Scene(portrait.parent.name, background(portrait), load_manifolds(panel))

    for name, draw, height in (
        ("fig09", manifolds.draw_local_and_global, 3.4),
        ("fig10", manifolds.draw_local_and_global, 3.4),
        ("fig11", manifolds.draw_local_and_global, 3.4),
        ("fig12", manifolds.draw_decay, 2.8),
        ("fig15", manifolds.draw_close_up, 3.9),
    ):
        with saved_figure(*figures[name], height=height) as figure, reason_shown(figure):
            draw(figure, scene(name))
    for name in ("fig13", "fig14"):
        with saved_figure(*figures[name], height=6) as figure, reason_shown(figure):
            manifolds.draw_orders(figure, [scene(key) for key in files if key.startswith(name)])
