"""The figures of phase space: whole portraits (1 to 4), and one saddle's manifolds (9 to 15)."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from billiard_tangles.manifolds.charts import SaddleManifolds
from billiard_tangles.plot.coordinates import phase_axes
from billiard_tangles.plot.periodic_orbits import orbits
from billiard_tangles.plot.portraits import frequency_bar, portrait
from billiard_tangles.plot.samples import extent
from billiard_tangles.plot.shapes import draw_chords, draw_outline
from billiard_tangles.plot.style import GUIDE_COLOUR, MANIFOLD_COLOURS, SERIES_COLOURS, title_panel
from billiard_tangles.plot.tangles import add_manifold_keys, manifolds
from billiard_tangles.storage.netcdf import stored_table

ORBIT_COLOURS = (SERIES_COLOURS[1], MANIFOLD_COLOURS["unstable"], SERIES_COLOURS[0])
CHORDS = (60, 90, 50)  # enough to show each caustic, and few enough to see through
ROUNDING = np.finfo(float).eps


def draw_examples(figure: Figure, rows: Mapping[str, tuple[xr.Dataset, xr.Dataset]]) -> None:
    """One row for each named table, from its example orbits and its portrait."""
    axes = figure.subplots(len(rows), 3)
    for row, (name, (examples, background)) in enumerate(rows.items()):
        plane, orbits, whole = axes[row]
        table = stored_table(examples)
        draw_outline(plane, table, color="black", zorder=3)
        phase_axes(orbits, "theta")
        for theta, r, colour, chords in zip(
            examples["theta"].values, examples["r"].values, ORBIT_COLOURS, CHORDS, strict=True
        ):
            draw_chords(plane, table, theta[: chords + 1], color=colour, linewidth=0.3)
            orbits.plot(theta, r, ".", color=colour, markersize=1, mew=0, rasterized=True)
        plane.set(xlim=(-1.2, 1.2), ylim=(-1.2, 1.2), xticks=[-1, 0, 1], yticks=[-1, 0, 1])
        portrait(background, colour_bar=False, ax=whole)
        for ax in (orbits, whole):
            ax.set(xticks=[0, 0.5, 1], yticks=[-1, 0, 1])
        titles = (f"{name}: trajectories", "The same orbits", "All orbits")
        for column, title in enumerate(titles):
            axes[row, column].set_box_aspect(1)
            title_panel(axes[row, column], 3 * row + column, title)
    frequency_bar(figure, axes, faded=False)


def draw_tangles(
    figure: Figure, panels: Mapping[str, tuple[xr.Dataset, Sequence[SaddleManifolds]]]
) -> None:
    """One panel for each named table, with all of its saddles over its portrait."""
    axes = figure.subplots(len(panels), 1, squeeze=False)[:, 0]
    for index, (name, (background, saddles)) in enumerate(panels.items()):
        ax = portrait(background, faded=True, colour_bar=False, ax=axes[index])
        for saddle in saddles:
            manifolds(saddle, linewidth=0.4, ax=ax)
        periods = sorted({saddle.orbit.period for saddle in saddles})
        shown = f"{len(saddles)} saddles, of periods {', '.join(map(str, periods))}"
        title = f"Table {name}: {shown if saddles else 'no row of the appendix gave a saddle'}"
        if len(panels) > 1:
            title_panel(ax, index, title)
        else:
            ax.set_title(title)
    add_manifold_keys(figure, axes)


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

    def draw(self, ax: Axes, linewidth: float) -> None:
        portrait(self.background, faded=True, colour_bar=False, ax=ax)
        manifolds(self.saddle, linewidth=linewidth, ax=ax)

    def draw_charts(self, ax: Axes) -> None:
        portrait(self.background, faded=True, colour_bar=False, ax=ax)
        for chart in self.saddle.local.values():
            manifolds(chart, linewidth=0.8, ax=ax)

    def draw_close_up(self, ax: Axes, close_up: xr.Dataset, linewidth: float) -> None:
        left, right, bottom, top = extent(close_up)
        ax.set(xlim=(left, right), ylim=(bottom, top))
        ax.locator_params(nbins=5)
        portrait(close_up, faded=True, colour_bar=False, ax=ax)
        orbits(self.saddle.orbit, ax=ax)
        for curve in self.saddle.curves.values():
            manifolds(_between(curve, left, right), linewidth=linewidth, ax=ax)


def draw_local_and_global(figure: Figure, scene: Scene) -> None:
    left, right = axes = figure.subplots(1, 2, sharey=True)
    scene.draw_charts(left)
    scene.draw(right, 0.5)
    right.set_ylabel("")
    title_panel(left, 0, f"{scene.name}: local, {scene.order}")
    title_panel(right, 1, f"Global, after {scene.bounces}")
    add_manifold_keys(figure, axes)


def draw_decay(figure: Figure, scene: Scene, close_up: xr.Dataset) -> None:
    left, *decays = figure.subplots(1, 3, width_ratios=[1.6, 1, 1])
    scene.draw_close_up(left, close_up, 0.8)
    title_panel(left, 0, f"{scene.name}: {scene.bounces}")
    decays[1].sharey(decays[0])
    for index, (ax, chart) in enumerate(zip(decays, scene.saddle.local.values(), strict=True)):
        sizes = np.abs(chart.coefficients).max(axis=(0, 1))
        ax.semilogy(sizes, "o", color=MANIFOLD_COLOURS[chart.kind], markersize=1.6)
        ax.axhline(ROUNDING, color=GUIDE_COLOUR, linewidth=0.6, linestyle="--")
        ax.text(0, 2 * ROUNDING, "rounding", size=8, va="bottom")
        ax.set(xlabel="$n$", ylabel=r"$\|a_n\|_\infty$")
        title_panel(ax, index + 1, f"{chart.kind.capitalize()}, {scene.order}")
    add_manifold_keys(figure, left)


def draw_orders(figure: Figure, scenes: Sequence[Scene], close_up: xr.Dataset | None) -> None:
    """A row for each order: the band of r that the local manifolds occupy, and any close-up."""
    widths = [1] if close_up is None else [2.4, 1]
    axes = figure.subplots(
        len(scenes), len(widths), width_ratios=widths, sharex="col", squeeze=False
    )
    r = np.concatenate([curve["r"] for scene in scenes for curve in scene.saddle.curves.values()])
    margin = 0.12 * np.ptp(r)
    for index, (row, scene) in enumerate(zip(axes, scenes, strict=True)):
        row[0].set_ylim(max(r.min() - margin, -1), min(r.max() + margin, 1))
        scene.draw_charts(row[0])
        unstable, stable = (chart.scale for chart in scene.saddle.local.values())
        scales = f"scale$_u$ = {unstable:g}, scale$_s$ = {stable:g}"
        title_panel(row[0], index, f"{scene.name}: {scene.order}, {scales}")
        if close_up is not None:
            scene.draw_close_up(row[1], close_up, 0.8)
            _frame(row[0], close_up)
            row[1].set(title="The boxed part", ylabel="")
    for ax in axes[:-1].flat:
        ax.set_xlabel("")
    add_manifold_keys(figure, axes)


def draw_tangle(figure: Figure, scene: Scene, close_up: xr.Dataset) -> None:
    whole, close = axes = figure.subplots(1, 2, width_ratios=[3, 2])
    scene.draw(whole, 0.1)
    scene.draw_close_up(close, close_up, 0.2)
    _frame(whole, close_up)
    title_panel(whole, 0, f"{scene.name}: {scene.order}, {scene.bounces}")
    title_panel(close, 1, "The boxed part")
    add_manifold_keys(figure, axes)


def _frame(ax: Axes, close_up: xr.Dataset) -> None:
    """Box the close-up's window, in black on white so that it shows over a dense tangle."""
    left, right, bottom, top = extent(close_up)
    for colour, width in (("white", 1.3), ("black", 0.5)):
        box = Rectangle((left, bottom), right - left, top - bottom, fill=False, zorder=3)
        box.set(edgecolor=colour, linewidth=width)
        ax.add_patch(box)


def _between(curve: xr.Dataset, left: float, right: float) -> xr.Dataset:
    """The pieces of a curve in a range of θ, each as its own segment."""
    theta, gap = curve["theta"].values, curve.attrs["max_gap"]
    near = (left - gap <= theta) & (theta <= right + gap)
    return curve.assign(segment=curve["segment"] + np.cumsum(~near)).isel(sample=near)
