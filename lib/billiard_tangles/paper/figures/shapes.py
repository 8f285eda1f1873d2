"""Figures 5 and 6: the shapes of Tables A–E and of the ε family."""

from collections.abc import Mapping

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from billiard_tangles.paper.tables import convexity_limit, eccentricity, family_table
from billiard_tangles.plot.shapes import draw_outline
from billiard_tangles.plot.style import GUIDE_COLOUR, SERIES_COLOURS, title_panel
from billiard_tangles.table import Table

LAST_EPSILON = 10
MARGIN = 1.08


def draw_tables(figure: Figure, tables: Mapping[str, Table]) -> None:
    groups = ("ABC", "DE")
    outlines = [
        np.concatenate([tables[name].position(np.linspace(0, 1, 65)) for name in names])
        for names in groups
    ]
    # Both panels have one scale, so each is as wide as its tables.
    widths = [MARGIN * np.abs(points[:, 0]).max() for points in outlines]
    height = MARGIN * max(np.abs(points[:, 1]).max() for points in outlines)
    axes = figure.subplots(1, 2, width_ratios=widths, sharey=True)
    for index, (ax, names) in enumerate(zip(axes, groups, strict=True)):
        ellipse = tables[names[0]].ellipse
        draw_outline(ax, ellipse, color="black", linestyle="--", linewidth=0.7, label="ellipse")
        for name, colour in zip(names, SERIES_COLOURS, strict=False):
            draw_outline(ax, tables[name], color=colour, linewidth=0.9, label=f"Table {name}")
        ax.set(xlim=(-widths[index], widths[index]), ylim=(-height, height))
        ax.legend(loc="center")
        ax.label_outer()
        title_panel(ax, index, f"Ellipse of eccentricity {eccentricity(ellipse):.4f}")


def draw_family(figure: Figure) -> None:
    left, right = figure.subplots(1, 2, width_ratios=[1.15, 1])
    colours = ScalarMappable(Normalize(0, LAST_EPSILON), matplotlib.colormaps["cividis"])
    for epsilon in range(LAST_EPSILON + 1):
        draw_outline(left, family_table(epsilon), color=colours.to_rgba(np.array(epsilon)), lw=0.8)
    bar = left.inset_axes((1.03, 0, 0.04, 1))
    figure.colorbar(colours, cax=bar, label=r"$\varepsilon$")
    title_panel(left, 0, r"The tables for $\varepsilon = 0, 1, \ldots, 10$")

    epsilons = np.linspace(0, LAST_EPSILON, 101)
    curvatures = [family_table(epsilon).wall.least_curvature for epsilon in epsilons]
    limit = convexity_limit()
    right.axhline(0, color=GUIDE_COLOUR, linewidth=0.6)
    right.plot(epsilons, curvatures)
    right.plot(limit, 0, "o", color="black")
    note = rf"convexity is lost at $\varepsilon = {limit:.4f}$"
    right.annotate(note, (limit, 0), (-4, -6), textcoords="offset points", ha="right", va="top")
    right.set(xlim=(0, LAST_EPSILON), xlabel=r"$\varepsilon$", ylabel="least signed curvature")
    title_panel(right, 1, "Their least curvature")
