"""What a picture of phase space has across: θ, or Birkhoff's arclength as a share of the perimeter.

A plot passes every θ through `abscissa_of(result, coordinates)`, and draws on
`phase_axes(ax, coordinates)`. In that order, a refused call leaves no figure behind.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from billiard_tangles.plot.style import axis_or_new, label_once
from billiard_tangles.storage.netcdf import stored_table
from billiard_tangles.support.arrays import Floats
from billiard_tangles.table import Table

Coordinates = Literal["theta", "birkhoff"]
# From θ to the place on the x axis. It rises, fixes 0, gains 1 with each turn, and keeps NaN.
Abscissa = Callable[[Floats], Floats]

LABELS = {"theta": r"$\theta$", "birkhoff": "arclength $s$ / perimeter"}


class _Holds(Artist):
    """An unseen note of an axis's coordinates. It outlasts a new label, but not `ax.clear()`."""

    def __init__(self, coordinates: Coordinates) -> None:
        super().__init__()
        self.coordinates = coordinates
        self.set_visible(False)


def check_coordinates(coordinates: object) -> None:
    if not isinstance(coordinates, str) or coordinates not in LABELS:
        choices = " or ".join(map(repr, LABELS))
        raise ValueError(f"coordinates must be {choices}, not {coordinates!r:.60}")


def abscissa_of(result: Any, coordinates: Coordinates) -> Abscissa:
    """The conversion for a result that has a `.table`, or records one in its attributes."""
    check_coordinates(coordinates)
    return np.asarray if coordinates == "theta" else partial(_share_of_perimeter, _table_of(result))


def phase_axes(ax: Axes | None, coordinates: Coordinates) -> Axes:
    """Label the axis, and show the whole phase space unless its limits are already set."""
    ax = axis_or_new(ax)
    held = next((each.coordinates for each in ax.artists if isinstance(each, _Holds)), None)
    if held is None:
        ax.add_artist(_Holds(coordinates))
    elif held != coordinates:
        raise ValueError(
            f"this axis already holds a plot with coordinates={held!r}, so one with "
            f"coordinates={coordinates!r} would not line up: give both the same, or use a new axis"
        )
    ax.set(xlabel=LABELS[coordinates], ylabel="$r$")
    if ax.get_autoscalex_on():
        ax.set_xlim(0, 1)
    if ax.get_autoscaley_on():
        ax.set_ylim(-1, 1)
        ax.locator_params(axis="y", nbins=5, steps=[1, 2, 5, 10])
    return ax


def mark_states(ax: Axes, x: Floats, r: Floats, label: str = "", **style: Any) -> None:
    """The neighbouring turns complete a marker that lies on the seam."""
    across = np.add.outer((-1, 0, 1), x % 1).ravel()
    ax.plot(across, np.tile(r, 3), **style, label=label_once(ax, label))


def _table_of(result: Any) -> Table:
    # A Dataset's `.table` is only the text of its attribute.
    if isinstance(table := getattr(result, "table", None), Table):
        return table
    try:
        return stored_table(result)
    except KeyError:
        raise ValueError(
            f"coordinates='birkhoff' needs the table, and this {type(result).__name__} records "
            "none: pass the result as it was computed, or as loaded from its .nc file (for "
            "homoclinics.csv, that is tangles/period_02.nc), or use coordinates='theta'"
        ) from None


def _share_of_perimeter(table: Table, theta: Floats) -> Floats:
    turns, fraction = np.divmod(np.asarray(theta, float), 1)
    # A NaN lifts the pen. It stays in `turns`.
    return turns + table.arclength(np.nan_to_num(fraction)) / table.perimeter
