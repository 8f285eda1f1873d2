"""Maps of phase space, coloured by frequency or by Lyapunov exponent."""

from functools import partial
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, Normalize, to_rgb, to_rgba
from matplotlib.figure import Figure, SubFigure

from billiard_tangles.limits import positive_number
from billiard_tangles.plot.coordinates import (
    Coordinates,
    abscissa_of,
    check_coordinates,
    phase_axes,
)
from billiard_tangles.plot.samples import draw_samples, has_variables, is_set, samples_of
from billiard_tangles.plot.style import (
    CHAOS_COLOUR,
    EXPONENT_COLOUR_MAP,
    FREQUENCY_COLOUR_MAP,
    UNDECIDED_COLOUR,
    UNDECIDED_EXPONENT_COLOUR,
)
from billiard_tangles.plot.subjects import whole_phase_space
from billiard_tangles.table import Table

FADED_STRENGTH = 0.38
# The top of the scale where no orbit is chaotic.
LEAST_VMAX = 0.01


def portrait(
    data: xr.Dataset | Table,
    *,
    faded: bool = False,
    colour_bar: bool = True,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Colour regular orbits by frequency, and chaotic ones pale grey. Return the axis.

    `data` is a stored `phase_space.nc` or `exponents.nc`, a result of `classify`, or any selection
    from them. It may also be a table, which is then classified on a grid with `max_bounces`.
    Undecided orbits are black.

    Each sample is drawn at its `theta` and `r`: as a cell if the samples form a grid, and otherwise
    as a dot. `faded` makes it a background for manifolds and orbits. With `coordinates="birkhoff"`,
    the x axis is arclength as a share of the perimeter, in place of θ.
    """
    check_coordinates(coordinates)
    data = whole_phase_space(data) if isinstance(data, Table) else data
    if not has_variables(data, "theta", "r", "frequency", "chaotic"):
        raise ValueError("a portrait needs a table, a result of classify, or a loaded portrait")
    samples = samples_of(data, "frequency")
    abscissa = abscissa_of(data, coordinates)
    ax = phase_axes(ax, coordinates)
    draw_samples(ax, samples, partial(_by_frequency, faded), abscissa)
    if colour_bar:
        undecided = bool(is_set(samples, "undecided").any())
        frequency_bar(ax.figure, ax, faded=faded, undecided=undecided)
    return ax


def exponents(
    data: xr.Dataset | Table,
    *,
    vmax: float | None = None,
    colour_bar: bool = True,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Colour each sample by its Lyapunov exponent per bounce, from 0 to `vmax`. Return the axis.

    `data` is as for `portrait`, and must have `lyapunov`. If it was classified with `max_bounces`,
    regular orbits are white, since their ln N / N tells only how long they ran, and undecided ones
    are pale blue. By default `vmax` is exceeded by one in a thousand of the other samples.
    """
    check_coordinates(coordinates)
    vmax = None if vmax is None else positive_number("vmax", vmax)
    data = whole_phase_space(data) if isinstance(data, Table) else data
    if not has_variables(data, "theta", "r", "lyapunov"):
        raise ValueError(
            "a map of exponents needs a table, a loaded exponents.nc, or a result of classify with "
            "lyapunov=True or max_bounces"
        )
    samples = samples_of(data, "lyapunov")
    abscissa = abscissa_of(data, coordinates)
    ax = phase_axes(ax, coordinates)
    values = np.atleast_1d(samples["lyapunov"].values)
    shown = values[~_is_regular(samples) & (values > 0)]
    top = vmax or (np.quantile(shown, 0.999) if shown.size else LEAST_VMAX)
    # The palest end of the map would pass for white.
    shades = matplotlib.colormaps[EXPONENT_COLOUR_MAP](np.linspace(0.08, 1, 254))
    scale = ScalarMappable(Normalize(0, top), ListedColormap(shades).with_extremes(under="white"))
    draw_samples(ax, samples, partial(_by_exponent, scale), abscissa)
    if colour_bar:
        kinds = {
            "white: regular": _is_regular(samples),
            "blue: undecided": is_set(samples, "undecided"),
        }
        key = "; ".join(kind for kind, chosen in kinds.items() if chosen.any())
        _bar(ax.figure, ax, scale, f"exponent ({key})" if key else "exponent per bounce")
    return ax


def frequency_bar(
    figure: Figure | SubFigure, axes: Any, *, faded: bool, undecided: bool = False
) -> None:
    """Add one colour bar beside one axis or several."""
    doubt = "darker" if faded else "black"
    key = f"grey: chaotic; {doubt}: undecided" if undecided else "pale grey: chaotic"
    _bar(figure, axes, ScalarMappable(Normalize(0, 1), _frequency_map(faded)), f"frequency ({key})")


def _bar(figure: Figure | SubFigure, axes: Any, scale: ScalarMappable, label: str) -> None:
    rows = len({ax.get_position().y0 for ax in np.ravel(axes)})
    figure.colorbar(scale, ax=axes, label=label, aspect=10 + 22 * rows, pad=0.015)


def _by_frequency(faded: bool, samples: xr.Dataset, as_bytes: bool) -> np.ndarray:
    frequency, chaotic = np.atleast_1d(samples["frequency"].values), is_set(samples, "chaotic")
    values = np.where(chaotic, np.nan, np.where(is_set(samples, "undecided"), -1, frequency))
    colours = _frequency_map(faded)(values, bytes=as_bytes)
    # A sample that `Dataset.where` has masked is absent, and not chaotic.
    colours[np.isnan(frequency) & ~chaotic, 3] = 0
    return colours


def _by_exponent(scale: ScalarMappable, samples: xr.Dataset, as_bytes: bool) -> np.ndarray:
    values = np.maximum(np.atleast_1d(samples["lyapunov"].values), 0)
    shares = scale.norm(np.where(_is_regular(samples), -1, values))
    colours = np.asarray(scale.cmap(shares, bytes=as_bytes))
    undecided = np.broadcast_to(is_set(samples, "undecided"), values.shape)
    colours[undecided] = np.multiply(to_rgba(UNDECIDED_EXPONENT_COLOUR), 255 if as_bytes else 1)
    return colours


def _is_regular(samples: xr.Dataset) -> np.ndarray:
    """By the verdict of `max_bounces`. The paper's flag is not to be trusted with this."""
    if not has_variables(samples, "chaotic", "undecided"):
        return np.atleast_1d(False)
    return np.atleast_1d((samples["chaotic"].values == 0) & (samples["undecided"].values == 0))


def _frequency_map(faded: bool) -> Colormap:
    """NaN is a chaotic orbit, and a negative value an undecided one."""
    # With the pale grey that makes 256 colours, which a PDF stores in one byte a pixel.
    colours = matplotlib.colormaps[FREQUENCY_COLOUR_MAP](np.linspace(0, 1, 255))[:, :3]
    chaos, doubt = np.array([to_rgb(CHAOS_COLOUR), to_rgb(UNDECIDED_COLOUR)])
    if faded:
        colours, doubt = (1 - FADED_STRENGTH * (1 - each) for each in (colours, doubt))
        chaos = (1 + chaos) / 2
    return ListedColormap(colours).with_extremes(bad=tuple(chaos), under=tuple(doubt))
