"""The frequency along a line of starts."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from billiard_tangles.plot.coordinates import LABELS, Coordinates, abscissa_of, check_coordinates
from billiard_tangles.plot.samples import has_variables, is_set, samples_of
from billiard_tangles.plot.style import SERIES_COLOURS, axis_or_new, label_once
from billiard_tangles.plot.subjects import line_of_starts
from billiard_tangles.support.arrays import finite_array
from billiard_tangles.table import Table
from billiard_tangles.underflow import ignoring_underflow

COLOURS = {"regular": SERIES_COLOURS[0], "chaotic": "#b0b0b0", "undecided": SERIES_COLOURS[5]}


@ignoring_underflow
def frequency(
    data: xr.Dataset | Table,
    *,
    theta: float | None = None,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Plot the frequency along a line of starts. Return the axis.

    It changes smoothly across invariant circles, is level across an island, and scatters in a sea.
    `data` is a result of `classify` along one dimension, such as a row or column of a portrait.
    Or it is a table, whose line is then −1 < r < 1 at `theta`, by default 0.

    The x axis is r. If the line spans more of θ's range than of r's, it is θ, or arclength with
    `coordinates="birkhoff"`. Each kind of orbit is labelled for `ax.legend()`.
    """
    check_coordinates(coordinates)
    if isinstance(data, Table):
        if (place := finite_array("theta", 0 if theta is None else theta)).ndim:
            raise ValueError("theta must be one number: the place on the wall of the line")
        data = line_of_starts(data, float(place))
    elif theta is not None:
        raise ValueError("theta goes with a table: a result of classify has its own starts")
    if not has_variables(data, "theta", "r", "frequency", "chaotic"):
        raise ValueError("a plot of the frequency needs a table, or a result of classify")
    line = samples_of(data, "frequency")
    if sum(size > 1 for size in line.sizes.values()) != 1 or not line["r"].size:
        raise ValueError(f"expected a line of starts, not the shape {line['r'].shape}")
    thetas, r, values = (line[name].values.ravel() for name in ("theta", "r", "frequency"))
    if np.ptp(np.unwrap(thetas, period=1)) > np.ptp(r) / 2:
        x, label = abscissa_of(data, coordinates)(thetas), LABELS[coordinates]
    else:
        x, label = r, "$r$"

    ax = axis_or_new(ax)
    flags = [is_set(line, flag).ravel() for flag in ("chaotic", "undecided")]
    kinds = np.select(flags, ["chaotic", "undecided"], "regular")
    size = float(np.clip(60 / np.sqrt(len(x)), 1.2, 3.5))
    for kind, colour in COLOURS.items():
        if (chosen := kinds == kind).any():
            name = label_once(ax, kind)
            ax.plot(x[chosen], values[chosen], "o", color=colour, ms=size, mew=0, label=name)
    ax.set(xlabel=label, ylabel="frequency")
    return ax
