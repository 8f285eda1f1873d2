"""Figures 1 to 4: whole phase spaces."""

from collections.abc import Mapping, Sequence

import xarray as xr
from matplotlib.figure import Figure

from billiard_tangles.manifolds.saddle import SaddleManifolds
from billiard_tangles.plot.coordinates import phase_axes
from billiard_tangles.plot.phase_space import (
    add_manifold_keys,
    manifolds,
)
from billiard_tangles.plot.portraits import frequency_bar, portrait
from billiard_tangles.plot.shapes import draw_chords, draw_outline
from billiard_tangles.plot.style import MANIFOLD_COLOURS, SERIES_COLOURS, title_panel
from billiard_tangles.storage.netcdf import stored_table

ORBIT_COLOURS = (SERIES_COLOURS[1], MANIFOLD_COLOURS["unstable"], SERIES_COLOURS[0])
CHORDS = (60, 90, 50)  # enough to show each caustic, and few enough to see through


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
