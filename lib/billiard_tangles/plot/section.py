"""Single orbits as dots: a Poincaré section, and the frequency along a line of starts."""

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from billiard_tangles.plot.coordinates import (
    LABELS,
    Coordinates,
    abscissa_of,
    check_coordinates,
    phase_axes,
)
from billiard_tangles.plot.samples import has_variables, is_set, samples_of
from billiard_tangles.plot.style import SERIES_COLOURS, axis_or_new, label_once
from billiard_tangles.support.arrays import Floats, finite_array, ignoring_underflow
from billiard_tangles.support.limits import positive_number
from billiard_tangles.table import Table

# Steps of this share round the colour map never repeat, and keep successive orbits far apart.
GOLDEN_STEP = (5**0.5 - 1) / 2
# A dot is too small to see on white if its luminance is above this.
LIGHTEST = 0.5
# Beside a curve's dots. A sea has more of them, and would otherwise drown its islands.
CHAOTIC_DOT = 0.65

STARTS_ON_A_LINE = 4_000
KIND_COLOURS = {"regular": SERIES_COLOURS[0], "chaotic": "#b0b0b0", "undecided": SERIES_COLOURS[5]}


@ignoring_underflow
def section(
    data: xr.Dataset | Table,
    *,
    markersize: float | None = None,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Draw a dot for each state, with each orbit in its own colour. Return the axis.

    `data` is a table, a result of `poincare_section`, a stored `section.nc`, or a selection from
    those. The dots are sized to the axis unless `markersize` is given, in points, and are smaller
    on chaotic orbits. `coordinates` is "theta" or "birkhoff", as in `portrait`.
    """
    check_coordinates(coordinates)
    size = None if markersize is None else positive_number("markersize", markersize)
    if isinstance(data, Table):
        from billiard_tangles.chaos.section import poincare_section

        data = poincare_section(data)
    if not has_variables(data, "theta", "r", "chaotic", "bounce"):
        raise ValueError("a section needs a table, a result of poincare_section, or a section.nc")
    data = data.expand_dims([dim for dim in ("orbit", "bounce") if dim not in data.dims])
    theta, r = (data[name].transpose("orbit", "bounce").values for name in ("theta", "r"))
    chaotic = (data["chaotic"] == 1).broadcast_like(data["theta"]).any("bounce").values
    across = abscissa_of(data, coordinates)(theta)
    ax = phase_axes(ax, coordinates)
    size = size or _dot_size(ax, theta.size)
    for x, y, is_chaotic, colour in zip(across, r, chaotic, _colours(len(theta)), strict=True):
        ax.plot(
            x,
            y,
            "o",
            color=colour,
            markersize=size * (CHAOTIC_DOT if is_chaotic else 1),
            markeredgewidth=0,
            zorder=1.1 if is_chaotic else 1.2,
            rasterized=True,
        )
    return ax


def _dot_size(ax: Axes, dots: int) -> float:
    """About the spacing that so many dots would have, if they were spread over the axis."""
    square_points = ax.bbox.width * ax.bbox.height * (72 / ax.figure.dpi) ** 2
    return float(np.clip(1.3 * np.sqrt(square_points / max(dots, 1)), 0.3, 1.5))


def _colours(count: int) -> Floats:
    shades = matplotlib.colormaps["turbo"](np.linspace(0, 1, 256))[:, :3]
    places = (0.15 + GOLDEN_STEP * np.arange(count)) % 1
    colours = np.transpose([np.interp(places, np.linspace(0, 1, 256), each) for each in shades.T])
    luminance = colours @ [0.299, 0.587, 0.114]
    return colours * np.minimum(1, LIGHTEST / luminance)[:, None]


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
        from billiard_tangles.chaos.classify import classify

        if (place := finite_array("theta", 0 if theta is None else theta)).ndim:
            raise ValueError("theta must be one number: the place on the wall of the line")
        data = classify(data, float(place), np.linspace(-1, 1, STARTS_ON_A_LINE + 2)[1:-1])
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
    for kind, colour in KIND_COLOURS.items():
        if (chosen := kinds == kind).any():
            name = label_once(ax, kind)
            ax.plot(x[chosen], values[chosen], "o", color=colour, ms=size, mew=0, label=name)
    ax.set(xlabel=label, ylabel="frequency")
    return ax
