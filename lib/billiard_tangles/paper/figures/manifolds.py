"""Figures 9 to 15: the manifolds of one saddle, over its table's portrait."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from billiard_tangles.manifolds.saddle import SaddleManifolds
from billiard_tangles.plot.phase_space import (
    draw_curve,
    frequency_bar,
    manifold_legend,
    manifolds,
    orbits,
    portrait,
)
from billiard_tangles.plot.style import GUIDE_COLOUR, MANIFOLD_COLOURS, title_panel

ZOOM = (0.01, 0.06)  # half the width and half the height of Figure 15's close-up


class Scene(NamedTuple):
    """A saddle's manifolds, with the name and the portrait of their table."""

    table: str
    background: xr.Dataset
    saddle: SaddleManifolds

    @property
    def name(self) -> str:
        return f"Table {self.table}, period {self.saddle.orbit.period}"

    @property
    def order(self) -> str:
        return f"$N = {self.saddle.local['unstable'].order}$"

    @property
    def bounces(self) -> str:
        return f"{min(curve.attrs['bounces'] for curve in self.saddle.curves.values())} bounces"

    def set_on(self, ax: Axes) -> Axes:
        return portrait(self.background, faded=True, colour_bar=False, ax=ax)


def draw_local_and_global(figure: Figure, scene: Scene) -> None:
    left, right = axes = figure.subplots(1, 2, sharey=True)
    _draw_charts(left, scene)
    manifolds(scene.saddle, linewidth=0.45, ax=scene.set_on(right))
    right.set_ylabel("")
    title_panel(left, 0, f"{scene.name}: local, {scene.order}")
    title_panel(right, 1, f"Global, after {scene.bounces}")
    add_keys(figure, axes)


def draw_decay(figure: Figure, scene: Scene) -> None:
    left, *decays = figure.subplots(1, 3, width_ratios=[1.7, 1, 1])
    arcs = {
        kind: curve.isel(sample=curve["point"].values == 0)
        for kind, curve in scene.saddle.curves.items()
    }
    orbits(scene.saddle.orbit, ax=scene.set_on(left))
    for kind, arc in arcs.items():
        draw_curve(left, arc, kind, 0.7)
    left.set(xlim=_span(arcs.values(), "theta", 0, 1), ylim=_span(arcs.values(), "r", -1, 1))
    title_panel(left, 0, f"{scene.name}: one point, {scene.bounces}")

    decays[1].sharey(decays[0])
    for index, (ax, chart) in enumerate(zip(decays, scene.saddle.local.values(), strict=True)):
        sizes = np.abs(chart.coefficients).max(axis=(0, 1))
        ax.axhline(np.finfo(float).eps, color=GUIDE_COLOUR, linewidth=0.6, linestyle="--")
        ax.semilogy(sizes, "o", color=MANIFOLD_COLOURS[chart.kind], markersize=1.6)
        ax.annotate(
            "rounding", (0, np.finfo(float).eps), (0, 2), textcoords="offset points", size=8
        )
        ax.set(xlabel="$n$", ylabel=r"$\|a_n\|_\infty$")
        title_panel(ax, index + 1, f"{chart.kind.capitalize()}, {scene.order}")
    add_keys(figure, left)


def draw_orders(figure: Figure, scenes: Sequence[Scene]) -> None:
    """The local manifolds at each order, one above the other, in the band of r that they occupy."""
    axes = figure.subplots(len(scenes), 1, sharex=True, sharey=True)
    curves = [curve for scene in scenes for curve in scene.saddle.curves.values()]
    for index, (ax, scene) in enumerate(zip(axes, scenes, strict=True)):
        _draw_charts(ax, scene)
        unstable, stable = (chart.scale for chart in scene.saddle.local.values())
        scales = f"scale$_u$ = {unstable:g}, scale$_s$ = {stable:g}"
        title_panel(ax, index, f"{scene.name}: {scene.order}, {scales}")
        ax.set_ylim(_span(curves, "r", -1, 1))
        ax.label_outer()
    add_keys(figure, axes)


def draw_close_up(figure: Figure, scene: Scene) -> None:
    whole, close = axes = figure.subplots(1, 2, width_ratios=[3, 2])
    orbit = scene.saddle.orbit
    theta, r = orbit.theta[0], orbit.r[0]
    manifolds(scene.saddle, linewidth=0.12, ax=scene.set_on(whole))
    orbits(orbit, ax=scene.set_on(close))
    for kind, curve in scene.saddle.curves.items():
        draw_curve(close, _near(curve, theta), kind, 0.2)
    close.set(xlim=(theta - ZOOM[0], theta + ZOOM[0]), ylim=(r - ZOOM[1], r + ZOOM[1]))
    close.locator_params(axis="x", nbins=4)
    corner = (theta - ZOOM[0], r - ZOOM[1])
    whole.add_patch(Rectangle(corner, 2 * ZOOM[0], 2 * ZOOM[1], fill=False, lw=0.8, zorder=5))
    title_panel(whole, 0, f"{scene.name}: {scene.order}, {scene.bounces}")
    title_panel(close, 1, "The boxed part of (a)")
    add_keys(figure, axes)


def add_keys(figure: Figure, axes: Axes | np.ndarray) -> None:
    frequency_bar(figure, axes, faded=True)
    manifold_legend(figure)


def _draw_charts(ax: Axes, scene: Scene) -> None:
    scene.set_on(ax)
    for chart in scene.saddle.local.values():
        manifolds(chart, linewidth=0.8, ax=ax)


def _span(curves: Iterable[xr.Dataset], name: str, low: float, high: float) -> tuple[float, float]:
    """The range of a coordinate over the curves, with a margin, within [low, high]."""
    values = np.concatenate([curve[name].values for curve in curves])
    margin = 0.08 * np.ptp(values)
    return max(low, values.min() - margin), min(high, values.max() + margin)


def _near(curve: xr.Dataset, theta: float) -> xr.Dataset:
    """The pieces of a curve that pass the close-up, each as its own segment."""
    near = np.abs(curve["theta"].values - theta) < ZOOM[0] + 2 * curve.attrs["max_gap"]
    return curve.assign(segment=curve["segment"] + np.cumsum(~near)).isel(sample=near)
