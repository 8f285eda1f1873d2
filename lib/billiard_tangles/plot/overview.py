"""One page on a table: its shape, section, chaos, periodic orbits and main tangles."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from billiard_tangles.plot import shapes
from billiard_tangles.plot.periodic_orbits import orbits
from billiard_tangles.plot.portraits import draw_chaos_panels, portrait
from billiard_tangles.plot.section import section
from billiard_tangles.plot.style import fit_remark, plain_text, reason_shown, title_panel
from billiard_tangles.plot.tangles import manifolds

if TYPE_CHECKING:
    from billiard_tangles.manifolds.charts import SaddleManifolds
    from billiard_tangles.orbits.catalog import Catalog
    from billiard_tangles.plot.coordinates import Coordinates
    from billiard_tangles.table import Table

MOST_CHORD_ORBITS = 4
LONGEST_MARKED_PERIOD = 12
SHAPE_REMARKS = {
    "strict": "",
    "flat": " (has a flat point)",
    "dented": " (not convex)",
    "uncertain": " (may not be convex)",
}


class Loaders(NamedTuple):
    """A table's results. Where one raises ComputationError, its panel shows the reason."""

    section: Callable[[], xr.Dataset]
    exponents: Callable[[], xr.Dataset]
    measure: Callable[[], xr.Dataset]
    catalog: Callable[[], Catalog]
    saddles: Callable[[], Sequence[SaddleManifolds]]


def draw_overview(
    figure: Figure, name: str, table: Table, load: Loaders, coordinates: Coordinates
) -> None:
    (plane, dots), (verdicts, rates), (points, tangles) = figure.subplots(3, 2)
    shapes.table(table, ax=plane).set_adjustable("datalim")
    remark = SHAPE_REMARKS[table.wall.convexity] + fit_remark(table)
    title_panel(plane, 0, f"Table {plain_text(name)}{remark}")

    title_panel(dots, 1, "Poincaré section")
    with reason_shown(dots):
        section(load.section(), coordinates=coordinates, ax=dots)

    samples = None
    with reason_shown(verdicts):
        samples = load.exponents()
        draw_chaos_panels((verdicts, rates), 2, samples, load.measure, coordinates)
    rates.set_visible(samples is not None)

    def draw_background(ax: Axes, *, colour_bar: bool) -> None:
        if samples is not None:
            portrait(samples, faded=True, colour_bar=colour_bar, coordinates=coordinates, ax=ax)

    title_panel(points, 4, "Periodic orbits")
    with reason_shown(points):
        catalog = load.catalog()
        draw_background(points, colour_bar=False)
        _draw_orbits(plane, points, catalog, coordinates)

    title_panel(tangles, 5, "Manifolds")
    with reason_shown(tangles):
        saddles = load.saddles()
        draw_background(tangles, colour_bar=True)
        for saddle in saddles:
            manifolds(saddle, linewidth=0.3, coordinates=coordinates, ax=tangles)
        periods = ", ".join(str(saddle.orbit.period) for saddle in saddles)
        title_panel(tangles, 5, f"Manifolds of period{'s' * (len(saddles) > 1)} {periods}")
        _legend_below(tangles, 3)


def _draw_orbits(plane: Axes, points: Axes, catalog: Catalog, coordinates: Coordinates) -> None:
    one_way = [orbit for orbit in catalog.values() if 2 * orbit.winding <= orbit.period]
    shapes.table(catalog.table, orbits=one_way[:MOST_CHORD_ORBITS], ax=plane)
    _legend_below(plane, 2)

    marked = [orbit for orbit in catalog.values() if orbit.period <= LONGEST_MARKED_PERIOD]
    orbits(marked, coordinates=coordinates, ax=points)
    title_panel(points, 4, catalog._count(LONGEST_MARKED_PERIOD, joint="\n"))
    _legend_below(points, 3)


def _legend_below(ax: Axes, columns: int) -> None:
    if ax.get_legend_handles_labels()[0]:
        legend = ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=columns)
        for line in legend.get_lines():
            line.set(linewidth=1, markersize=3.5)
