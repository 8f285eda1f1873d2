"""One page on a table: its shape, its portrait, its periodic orbits and its main tangles."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from billiard_tangles.plot import phase_space, shapes
from billiard_tangles.plot.style import fit_remark, plain_text, reason_shown, title_panel
from billiard_tangles.storage.netcdf import stored_table

if TYPE_CHECKING:
    import xarray as xr

    from billiard_tangles.manifolds.saddle import SaddleManifolds
    from billiard_tangles.orbits.catalog import Catalog
    from billiard_tangles.plot.coordinates import Coordinates

MOST_CHORD_ORBITS = 4
LONGEST_MARKED_PERIOD = 12


def draw_overview(
    figure: Figure,
    name: str,
    portrait: xr.Dataset,
    load_catalog: Callable[[], Catalog],
    load_saddles: Callable[[], Sequence[SaddleManifolds]],
    coordinates: Coordinates,
) -> None:
    """Where a loader raises ComputationError, its panel shows the reason."""
    (plane, whole), (points, tangles) = figure.subplots(2, 2)
    table = stored_table(portrait)
    shapes.table(table, ax=plane).set_adjustable("datalim")
    shape = {"strict": "", "flat": " (has a flat point)", "dented": " (not convex)"}
    title_panel(
        plane, 0, f"Table {plain_text(name)}{shape[table.wall.convexity]}{fit_remark(table)}"
    )

    phase_space.portrait(portrait, colour_bar=False, coordinates=coordinates, ax=whole)
    title_panel(
        whole, 1, f"Phase space: {float(portrait['chaotic'].mean()):.1%} classed as chaotic"
    )
    phase_space.frequency_bar(figure, whole, faded=False)

    title_panel(points, 2, "Periodic orbits")
    with reason_shown(points):
        _draw_orbits(plane, points, portrait, load_catalog(), coordinates)

    title_panel(tangles, 3, "Manifolds")
    with reason_shown(tangles):
        saddles = load_saddles()
        phase_space.portrait(portrait, faded=True, coordinates=coordinates, ax=tangles)
        for saddle in saddles:
            phase_space.manifolds(saddle, linewidth=0.3, coordinates=coordinates, ax=tangles)
        periods = ", ".join(str(saddle.orbit.period) for saddle in saddles)
        title_panel(tangles, 3, f"Manifolds of period{'s' * (len(saddles) > 1)} {periods}")
        _legend_below(tangles, 3)


def _draw_orbits(
    plane: Axes, points: Axes, portrait: xr.Dataset, catalog: Catalog, coordinates: Coordinates
) -> None:
    one_way = [orbit for orbit in catalog.values() if 2 * orbit.winding <= orbit.period]
    shapes.table(catalog.table, orbits=one_way[:MOST_CHORD_ORBITS], ax=plane)
    _legend_below(plane, 2)

    marked = [orbit for orbit in catalog.values() if orbit.period <= LONGEST_MARKED_PERIOD]
    phase_space.portrait(portrait, faded=True, colour_bar=False, coordinates=coordinates, ax=points)
    phase_space.orbits(marked, coordinates=coordinates, ax=points)
    title_panel(points, 2, catalog._count(LONGEST_MARKED_PERIOD))
    _legend_below(points, 3)


def _legend_below(ax: Axes, columns: int) -> None:
    if ax.get_legend_handles_labels()[0]:
        legend = ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.12), ncols=columns)
        for line in legend.get_lines():
            line.set(linewidth=1, markersize=3.5)
