"""A Poincaré section."""

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from billiard_tangles.plot.coordinates import (
    Coordinates,
    abscissa_of,
    check_coordinates,
    phase_axes,
)
from billiard_tangles.plot.portraits import usual_section
from billiard_tangles.plot.samples import has_variables
from billiard_tangles.support.arrays import Floats, ignoring_underflow
from billiard_tangles.support.limits import positive_number
from billiard_tangles.table import Table

# Steps of this share round the colour map never repeat, and keep successive orbits far apart.
GOLDEN_STEP = (5**0.5 - 1) / 2
# A dot is too small to see on white if its luminance is above this.
LIGHTEST = 0.5
# Beside a curve's dots. A sea has more of them, and would otherwise drown its islands.
CHAOTIC_DOT = 0.65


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
    data = usual_section(data) if isinstance(data, Table) else data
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
