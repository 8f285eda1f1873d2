"""Maps of phase space, coloured by frequency, by Lyapunov exponent or by verdict."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, Normalize, to_rgb, to_rgba_array
from matplotlib.figure import Figure, SubFigure

from billiard_tangles.errors import ComputationError
from billiard_tangles.plot.coordinates import Coordinates, check_coordinates
from billiard_tangles.plot.samples import draw_samples, has_variables, is_set, samples_of
from billiard_tangles.plot.style import (
    CHAOS_COLOUR,
    EXPONENT_COLOUR_MAP,
    FREQUENCY_COLOUR_MAP,
    UNDECIDED_COLOUR,
    UNDECIDED_EXPONENT_COLOUR,
    VERDICT_COLOURS,
    label_once,
    title_panel,
    with_error,
)
from billiard_tangles.support.arrays import finite_array, ignoring_underflow
from billiard_tangles.support.limits import positive_number
from billiard_tangles.table import Table

# Of a bare table's portrait: about one cell for each pixel of Matplotlib's default axes.
COLUMNS, ROWS = 480, 360
FADED_STRENGTH = 0.38
# The top of the scale where no orbit is chaotic.
LEAST_VMAX = 0.01
# A sea has one exponent, which would be black at the very top of the scale.
HEADROOM = 1.2


@ignoring_underflow
def portrait(
    data: xr.Dataset | Table,
    *,
    vmin: float = 0,
    vmax: float = 1,
    faded: bool = False,
    colour_bar: bool = True,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Colour regular orbits by frequency, and chaotic ones pale grey. Return the axis.

    `data` is a stored `phase_space.nc` or `exponents.nc`, a result of `classify`, or any selection
    from them. It may also be a table, whose portrait is then computed.
    Undecided orbits are black. The colours span the frequencies from `vmin` to `vmax`, and any
    other frequency has the colour of the nearer end.

    Each sample is drawn at its `theta` and `r`: as a cell in an evenly spaced portrait or a grid of
    at least 32 × 32, and otherwise as a dot. `faded` makes it a background for manifolds and
    orbits. With `coordinates="birkhoff"`, the x axis is arclength as a share of the perimeter, in
    place of θ, to within 1e-10.
    """
    low, high = finite_array("vmin", vmin), finite_array("vmax", vmax)
    if low.ndim or high.ndim or not low < high:
        raise ValueError(f"vmin must be a number below vmax, not {vmin!r:.60} and {vmax!r:.60}")
    span = float(low), float(high)
    if has_variables(data, "paper_flag"):
        data = data.rename_vars(paper_flag="chaotic")
    refusal = "a portrait needs a table, a result of classify, or a loaded portrait"
    samples = _samples(data, coordinates, ("frequency", "chaotic"), refusal)

    def colouring(cells: xr.Dataset, as_bytes: bool) -> np.ndarray:
        frequency, chaotic = np.atleast_1d(cells["frequency"].values), is_set(cells, "chaotic")
        shares = np.clip((frequency - span[0]) / (span[1] - span[0]), 0, 1)
        values = np.where(chaotic, np.nan, np.where(is_set(cells, "undecided"), -1, shares))
        colours = _frequency_map(faded)(values, bytes=as_bytes)
        # A sample that `Dataset.where` has masked is absent, and not chaotic.
        colours[np.isnan(frequency) & ~chaotic, 3] = 0
        return colours

    ax = draw_samples(samples, colouring, coordinates, ax)
    if colour_bar:
        undecided = bool(is_set(samples, "undecided").any())
        frequency_bar(ax.figure, ax, faded=faded, undecided=undecided, span=span)
    return ax


def _frequency_map(faded: bool) -> Colormap:
    """NaN is a chaotic orbit, and a negative value an undecided one."""
    # With the pale grey that makes 256 colours, which a PDF stores in one byte a pixel.
    colours = matplotlib.colormaps[FREQUENCY_COLOUR_MAP](np.linspace(0, 1, 255))[:, :3]
    chaos, doubt = np.array([to_rgb(CHAOS_COLOUR), to_rgb(UNDECIDED_COLOUR)])
    if faded:
        colours, doubt = _paled(colours, True), _paled(doubt, True)[0]
        chaos = (1 + chaos) / 2
    return ListedColormap(colours).with_extremes(bad=tuple(chaos), under=tuple(doubt))


def frequency_bar(
    figure: Figure | SubFigure,
    axes: Any,
    *,
    faded: bool,
    undecided: bool = False,
    span: tuple[float, float] = (0, 1),
) -> None:
    """Add one colour bar beside one axis or several."""
    doubt = "darker" if faded else "black"
    key = f"grey: chaotic; {doubt}: undecided" if undecided else "pale grey: chaotic"
    scale = ScalarMappable(Normalize(*span), _frequency_map(faded))
    _bar(figure, axes, scale, f"frequency ({key})")


@ignoring_underflow
def exponents(
    data: xr.Dataset | Table,
    *,
    vmax: float | None = None,
    faded: bool = False,
    colour_bar: bool = True,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Colour each sample by its Lyapunov exponent per bounce, from 0 to `vmax`. Return the axis.

    `data` is as for `portrait`, and must have `lyapunov`. Regular orbits are white, and undecided
    ones pale blue. By default `vmax` is a fifth above nearly all the chaotic ones.
    """
    vmax = None if vmax is None else positive_number("vmax", vmax)
    refusal = (
        "a map of exponents needs a table, or a portrait or a result of classify that has the "
        "variable lyapunov"
    )
    samples = _samples(data, coordinates, ("lyapunov",), refusal)
    values = np.atleast_1d(samples["lyapunov"].values)
    shown = values[~_is_regular(samples) & (values > 0)]
    top = vmax or (HEADROOM * np.quantile(shown, 0.999) if shown.size else LEAST_VMAX)
    # The palest end of the map would pass for white.
    shades = matplotlib.colormaps[EXPONENT_COLOUR_MAP](np.linspace(0.08, 1, 254))
    colour_map = ListedColormap(_paled(shades, faded)).with_extremes(under="white")
    scale = ScalarMappable(Normalize(0, top), colour_map)

    def colouring(cells: xr.Dataset, as_bytes: bool) -> np.ndarray:
        rates = np.maximum(np.atleast_1d(cells["lyapunov"].values), 0)
        shares = scale.norm(np.where(_is_regular(cells), -1, rates))
        colours = np.asarray(colour_map(shares, bytes=as_bytes))
        undecided = np.broadcast_to(is_set(cells, "undecided"), rates.shape)
        colours[undecided] = _paled(UNDECIDED_EXPONENT_COLOUR, faded) * (255 if as_bytes else 1)
        return colours

    ax = draw_samples(samples, colouring, coordinates, ax)
    if colour_bar:
        kinds = {
            "white: regular": _is_regular(samples),
            "blue: undecided": is_set(samples, "undecided"),
        }
        key = "; ".join(kind for kind, chosen in kinds.items() if chosen.any())
        _bar(ax.figure, ax, scale, f"exponent ({key})" if key else "exponent per bounce")
    return ax


@ignoring_underflow
def verdicts(
    data: xr.Dataset | Table,
    *,
    faded: bool = False,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Colour regular orbits pale blue, chaotic ones orange, and undecided ones black.

    `data` is as for `portrait`, but not of the paper's flag. Each verdict that occurs is labelled
    for `ax.legend()`. Return the axis.
    """
    refusal = (
        "a map of verdicts needs a table, or a portrait or a result of classify by the "
        "verdict, and not by the paper's flag"
    )
    samples = _samples(data, coordinates, ("chaotic", "undecided"), refusal)
    palette = _paled(list(VERDICT_COLOURS.values()), faded)

    def colouring(cells: xr.Dataset, as_bytes: bool) -> np.ndarray:
        # A sample that `Dataset.where` has masked has no verdict, and stays clear.
        colours = np.stack(_verdicts(cells), axis=-1) @ palette
        return np.rint(255 * colours).astype(np.uint8) if as_bytes else colours

    ax = draw_samples(samples, colouring, coordinates, ax)
    for verdict, colour, chosen in zip(VERDICT_COLOURS, palette, _verdicts(samples), strict=True):
        if chosen.any():
            ax.plot([], [], "s", color=colour, markersize=6, label=label_once(ax, verdict))
    return ax


def _verdicts(samples: xr.Dataset) -> tuple[np.ndarray, ...]:
    """Where each of VERDICT_COLOURS holds."""
    return _is_regular(samples), is_set(samples, "chaotic"), is_set(samples, "undecided")


def _is_regular(samples: xr.Dataset) -> np.ndarray:
    """By the verdict. The paper's flag is not to be trusted with this."""
    if not has_variables(samples, "chaotic", "undecided"):
        return np.atleast_1d(False)
    return np.atleast_1d((samples["chaotic"].values == 0) & (samples["undecided"].values == 0))


def _paled(colours: Any, faded: bool) -> np.ndarray:
    """Rows of RGBA, mixed with white if they are to be faded."""
    rows = to_rgba_array(colours)
    return 1 - FADED_STRENGTH * (1 - rows) if faded else rows


def _bar(figure: Figure | SubFigure, axes: Any, scale: ScalarMappable, label: str) -> None:
    rows = len({ax.get_position().y0 for ax in np.ravel(axes)})
    figure.colorbar(scale, ax=axes, label=label, aspect=10 + 22 * rows, pad=0.015)


def _samples(
    data: xr.Dataset | Table, coordinates: Coordinates, needed: tuple[str, ...], refusal: str
) -> xr.Dataset:
    """Those of the first variable that is `needed`. A table's are computed."""
    check_coordinates(coordinates)
    data = _portrait_of(data, data.fit_error) if isinstance(data, Table) else data
    if not has_variables(data, "theta", "r", *needed):
        raise ValueError(refusal)
    return samples_of(data, needed[0])


# A portrait and a map of exponents often come as a pair. Equal tables may differ in `fit_error`,
# which decides whether a wall counts as an ellipse or as dented, so that is in the key.
@lru_cache(maxsize=1)
def _portrait_of(table: Table, fit_error: float) -> xr.Dataset:
    from billiard_tangles.chaos.portrait import sample_portrait

    return sample_portrait(table, columns=COLUMNS, rows=ROWS, seed=0)


def draw_chaos_panels(
    axes: tuple[Axes, Axes],
    first_index: int,
    samples: xr.Dataset,
    load_measure: Callable[[], xr.Dataset],
    coordinates: Coordinates,
) -> None:
    in_chaos = ""
    try:
        measure = load_measure()
        share, mean = (
            with_error(measure[name].item(), measure[f"{name}_error"].item())
            for name in ("share", "mean_lyapunov")
        )
        if measure["share"] > measure["share_error"]:
            ratio = measure["mean_lyapunov"].item() / measure["share"].item()
            in_chaos = f"; {ratio:.2g} over the chaotic"
    except ComputationError:
        share = mean = "not measured"
    left, right = axes
    portrait(samples, coordinates=coordinates, ax=left)
    title_panel(left, first_index, f"Chaotic share {share}\nof the area in (arclength, $r$)")
    exponents(samples, coordinates=coordinates, ax=right)
    title_panel(right, first_index + 1, f"Mean exponent {mean}\nover all orbits{in_chaos}")
