"""Pictures in the plane of the table."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from billiard_tangles.plot.periodic_orbits import as_orbits
from billiard_tangles.plot.style import SERIES_COLOURS, axis_or_new
from billiard_tangles.support.arrays import Floats, checked_states, ignoring_underflow
from billiard_tangles.support.limits import whole_number
from billiard_tangles.table import Table, check_table

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from billiard_tangles.orbits.catalog import Catalog
    from billiard_tangles.orbits.orbit import Orbit

OUTLINE_POINTS = 2049
MOST_CHORDS = 200_000
MOST_VECTOR_CHORDS = 10_000
# With more chords than this, each is drawn thinner and paler.
FEW_CHORDS = 100


@ignoring_underflow
def table(
    table: Table, *, orbits: Orbit | Iterable[Orbit] | Catalog = (), ax: Axes | None = None
) -> Axes:
    """Draw the boundary, and the chords of any periodic orbits. Return the axis.

    A hyperbolic orbit is solid and any other is dashed. Each is labelled for `ax.legend()`.
    """
    if not hasattr(table, "position"):
        raise ValueError(f"expected a Table, not {type(table).__name__}")
    orbits = as_orbits(orbits)
    if any(orbit.table != table for orbit in orbits):
        raise ValueError("every orbit must belong to the table that is drawn")
    ax = table_axes(ax, table)
    for orbit, colour in zip(orbits, cycle(SERIES_COLOURS)):
        closed = np.append(orbit.theta, orbit.theta[0]) if orbit.period > 2 else orbit.theta
        dashes = "-" if orbit.stability == "hyperbolic" else "--"
        label = f"{orbit.winding}/{orbit.period} {orbit.stability}"
        draw_chords(ax, table, closed, color=colour, linewidth=0.9, linestyle=dashes, label=label)
    return ax


@ignoring_underflow
def trajectory(
    table: Table, theta: ArrayLike, r: ArrayLike, *, bounces: int = 100, ax: Axes | None = None
) -> Axes:
    """Draw the boundary, and the ball's path from the state (θ, r). Return the axis.

    A dot marks the start. With several states, each path has its own colour. Many chords are
    drawn faintly, so that a caustic stands out where they crowd.
    """
    check_table(table)
    bounces = whole_number("bounces", bounces, -MOST_CHORDS, MOST_CHORDS)
    theta, r = checked_states(theta, r)
    chords = whole_number("the number of chords", abs(bounces) * theta.size, 0, MOST_CHORDS)
    impacts = table.position(table.trajectory(theta, r, bounces=bounces)[0])
    ax = table_axes(ax, table)
    crowding = max(chords / FEW_CHORDS, 1)
    for path, colour in zip(impacts.reshape(-1, abs(bounces) + 1, 2), cycle(SERIES_COLOURS)):
        lines = LineCollection(
            list(np.stack([path[:-1], path[1:]], axis=1)),
            colors=colour,
            linewidths=0.7 / crowding**0.4,
            alpha=1 / crowding**0.3,
            rasterized=chords > MOST_VECTOR_CHORDS,
        )
        ax.add_collection(lines)
        ax.plot(*path[0], "o", color=colour, markersize=4, zorder=4)
    return ax


def table_axes(ax: Axes | None, table: Table) -> Axes:
    ax = axis_or_new(ax)
    draw_outline(ax, table, color="black", linewidth=1.2, zorder=3)
    return ax


def draw_outline(ax: Axes, table: Table, **line_style: Any) -> Line2D:
    """Draw the boundary on axes of equal scale."""
    ax.set(aspect="equal", xlabel="$x$", ylabel="$y$")
    return draw_chords(ax, table, np.linspace(0, 1, OUTLINE_POINTS), **line_style)


def draw_chords(ax: Axes, table: Table, theta: Floats, **line_style: Any) -> Line2D:
    """Join the boundary points at `theta`, in order."""
    return ax.plot(*table.position(theta).T, **line_style)[0]
