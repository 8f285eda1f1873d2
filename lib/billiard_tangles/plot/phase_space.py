"""Pictures in the phase space: θ or arclength in [0, 1] across, and r in [−1, 1] up."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, Normalize, to_rgb
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D
from matplotlib.scale import FuncTransform
from matplotlib.transforms import IdentityTransform, blended_transform_factory

from billiard_tangles.plot.coordinates import Abscissa, Coordinates, abscissa_of, phase_axes
from billiard_tangles.plot.grids import as_image, as_mesh
from billiard_tangles.plot.style import (
    CHAOS_COLOUR,
    FREQUENCY_COLOUR_MAP,
    MANIFOLD_COLOURS,
    STABILITY_MARKERS,
)

if TYPE_CHECKING:
    from billiard_tangles.arrays import Floats
    from billiard_tangles.manifolds.chart import LocalManifold
    from billiard_tangles.manifolds.saddle import SaddleManifolds
    from billiard_tangles.orbits.catalog import Catalog
    from billiard_tangles.orbits.orbit import Orbit

FADED_STRENGTH = 0.38
CHART_SAMPLES = 1001
# Matplotlib's renderer is slow on longer lines, and fails on much longer ones.
POINTS_IN_A_LINE = 10_000
# A curve with more points is drawn as pixels, to keep a PDF small.
MOST_VECTOR_POINTS = 100_000


def portrait(
    data: xr.Dataset,
    *,
    faded: bool = False,
    colour_bar: bool = True,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Colour regular orbits by frequency, and chaotic ones grey. Return the axis.

    `data` is a stored `phase_space.nc`, a result of `classify`, or any selection from them. Each
    sample is drawn at its `theta` and `r`: as a cell if the samples form a grid, and otherwise as
    a dot. `faded` makes it a background for manifolds and orbits. With `coordinates="birkhoff"`,
    the x axis is arclength as a share of the perimeter, in place of θ.
    """
    samples = _samples(data)
    abscissa = abscissa_of(data, coordinates)
    ax = phase_axes(ax, coordinates)
    if (grid := as_image(samples)) is not None:
        _draw_image(ax, _sample_colours(grid, faded, as_bytes=True), extent(grid), abscissa)
    elif (grid := as_mesh(samples)) is not None:
        cells = _sample_colours(grid, faded, as_bytes=False)
        lines = abscissa(grid["theta"].values), grid["r"].values
        ax.pcolormesh(*lines, cells, shading="nearest", rasterized=True)
    else:
        theta, r = (samples[name].values.ravel() for name in ("theta", "r"))
        size = float(np.clip(1e5 / max(theta.size, 1), 0.3, 16))
        dots = _sample_colours(samples, faded, as_bytes=False).reshape(-1, 4)
        ax.scatter(abscissa(theta), r, s=size, c=dots, linewidths=0, rasterized=True)
    if colour_bar:
        frequency_bar(ax.figure, ax, faded=faded)
    return ax


def orbits(
    orbits: Orbit | Iterable[Orbit] | Catalog,
    *,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Mark every point of one orbit, several, or a whole catalog. Return the axis.

    Hyperbolic points are black dots, elliptic ones white dots, parabolic ones squares, and
    undecided ones triangles. Each kind is labelled for `ax.legend()`.
    `coordinates` is "theta" or "birkhoff", as in `portrait`.
    """
    chosen = as_orbits(orbits)
    places = [abscissa_of(orbit, coordinates)(orbit.theta) for orbit in chosen]
    ax = phase_axes(ax, coordinates)
    points = sum(orbit.period for orbit in chosen)
    size = float(np.clip(4.2 / max(points, 1) ** 0.22, 1.7, 3.5))
    for stability, marker in STABILITY_MARKERS.items():
        alike = [i for i, orbit in enumerate(chosen) if orbit.stability == stability]
        if alike:
            x = np.concatenate([places[i] for i in alike]) % 1
            r = np.concatenate([chosen[i].r for i in alike])
            # The neighbouring turns complete a marker that lies on the seam.
            x, r = np.concatenate([x - 1, x, x + 1]), np.tile(r, 3)
            ax.plot(x, r, **marker, markersize=size, label=_once(ax, stability), zorder=4)
    return ax


def manifolds(
    result: SaddleManifolds | LocalManifold | xr.Dataset,
    *,
    linewidth: float = 0.5,
    coordinates: Coordinates = "theta",
    ax: Axes | None = None,
) -> Axes:
    """Draw unstable manifolds in red and stable ones in blue. Return the axis.

    `result` is a loaded manifolds file, a result of `local_manifold`, or one of `grow_manifold`.
    `coordinates` is "theta" or "birkhoff", as in `portrait`.
    """
    # Told apart by their attributes, since importing their classes would load the compiler.
    shown: Any = result
    if hasattr(shown, "curves"):
        ax = orbits(shown.orbit, coordinates=coordinates, ax=ax)
        for kind, curve in shown.curves.items():
            draw_curve(ax, curve, kind, linewidth, abscissa_of(shown.orbit, coordinates))
    elif hasattr(shown, "coefficients"):
        ax = orbits(shown.orbit, coordinates=coordinates, ax=ax)
        draw_chart(ax, shown, linewidth, abscissa_of(shown.orbit, coordinates))
    elif isinstance(shown, xr.Dataset) and "segment" in shown:
        abscissa = abscissa_of(shown, coordinates)
        ax = phase_axes(ax, coordinates)
        draw_curve(ax, shown, shown.attrs["kind"], linewidth, abscissa)
    else:
        raise ValueError(f"expected a local or grown manifold, not {type(result).__name__}")
    return ax


def extent(grid: xr.Dataset) -> tuple[float, float, float, float]:
    """The least and greatest θ, then r, of a portrait or of any block of its cells."""
    theta, r = grid["theta"].values, grid["r"].values
    return theta.min(), theta.max(), r.min(), r.max()


def frequency_bar(figure: Figure | SubFigure, axes: Any, *, faded: bool) -> None:
    """Add one colour bar beside one axis or several."""
    colours = ScalarMappable(Normalize(0, 1), _colour_map(faded))
    rows = len({ax.get_position().y0 for ax in np.ravel(axes)})
    label = "frequency (pale grey: chaotic)"
    figure.colorbar(colours, ax=axes, label=label, aspect=10 + 22 * rows, pad=0.015)


def add_manifold_keys(figure: Figure, axes: Any) -> None:
    """Add the faded colour bar beside these axes, and the manifolds' colours below the figure."""
    frequency_bar(figure, axes, faded=True)
    lines = [
        Line2D([], [], color=c, label=f"{kind} manifold") for kind, c in MANIFOLD_COLOURS.items()
    ]
    dot = Line2D([], [], **STABILITY_MARKERS["hyperbolic"], label="periodic point")
    figure.legend(handles=[*lines, dot], loc="outside lower center", ncols=3)


def draw_curve(
    ax: Axes, curve: xr.Dataset, kind: str, linewidth: float, abscissa: Abscissa
) -> None:
    """Draw a grown manifold, lifting the pen between its segments."""
    starts = np.flatnonzero(np.diff(curve["segment"].values)) + 1
    theta, r = (np.insert(curve[name].values, starts, np.nan) for name in ("theta", "r"))
    for piece in _overlapping_slices(theta.size):
        ax.plot(
            abscissa(theta[piece]),
            r[piece],
            color=MANIFOLD_COLOURS[kind],
            linewidth=linewidth,
            rasterized=theta.size > MOST_VECTOR_POINTS,
            label=_once(ax, kind),
        )


def draw_chart(ax: Axes, chart: LocalManifold, linewidth: float, abscissa: Abscissa) -> None:
    """Draw P_j([−1, 1]) at every point j of the orbit."""
    sigma = np.linspace(-1, 1, CHART_SAMPLES)
    arcs = [arc for j in range(chart.orbit.period) for arc in _on_each_turn(*chart(sigma, point=j))]
    theta, r = np.concatenate(arcs, axis=1)
    ax.plot(
        abscissa(theta),
        r,
        color=MANIFOLD_COLOURS[chart.kind],
        linewidth=linewidth,
        label=_once(ax, chart.kind),
    )


def _draw_image(ax: Axes, pixels: np.ndarray, box: tuple[float, ...], abscissa: Abscissa) -> None:
    """Draw columns of one width in θ, each between the places of its own two edges."""
    left, right, bottom, top = box
    edges = abscissa(np.linspace(left, right, pixels.shape[1] + 1))
    even = np.linspace(edges[0], edges[-1], edges.size)
    image = ax.imshow(
        pixels, extent=(even[0], even[-1], bottom, top), origin="lower", aspect="auto"
    )
    if not np.array_equal(edges, even):
        # Matplotlib then resamples for each view. A mesh of so many cells is far slower.
        stretch = FuncTransform(
            partial(np.interp, xp=even, fp=edges), partial(np.interp, xp=edges, fp=even)
        )
        image.set_transform(blended_transform_factory(stretch, IdentityTransform()) + ax.transData)


def _samples(data: xr.Dataset) -> xr.Dataset:
    """The variables that a portrait shows, all along the same dimensions and with θ in [0, 1)."""
    names = ("theta", "r", "frequency", "chaotic")
    if not isinstance(data, xr.Dataset) or not set(names) <= set(data.variables):
        raise ValueError("a portrait needs a result of classify, or a loaded phase_space.nc")
    sizes = data["frequency"].sizes
    columns = {}
    for name in names:
        if not set(data[name].dims) <= set(sizes):
            raise ValueError(f"{name} must lie along the dimensions of frequency, {tuple(sizes)}")
        values = data[name].variable.set_dims(dict(sizes)).values
        # A dimension may itself be called theta or r, which a full array cannot be.
        dims = [f"along_{dim}" if dim in names else dim for dim in sizes]
        columns[name] = dims, values - np.floor(values) if name == "theta" else values
    return xr.Dataset(columns, attrs=data.attrs)


def _sample_colours(samples: xr.Dataset, faded: bool, *, as_bytes: bool) -> np.ndarray:
    frequency, chaotic = (np.atleast_1d(samples[name].values) for name in ("frequency", "chaotic"))
    colours = _colour_map(faded)(np.where(chaotic == 1, np.nan, frequency), bytes=as_bytes)
    # A sample that `Dataset.where` has masked is absent, and not chaotic.
    colours[np.isnan(frequency) & (chaotic != 1), 3] = 0
    return colours


def _once(ax: Axes, label: str) -> str | None:
    """The label, unless the axis's legend has it already."""
    return None if any(line.get_label() == label for line in ax.lines) else label


def _on_each_turn(theta: Floats, r: Floats) -> Iterator[Floats]:
    """Copies of an arc, moved by whole turns, that together cover θ in [0, 1]. Each ends in NaN."""
    lifted = np.unwrap(theta, period=1)
    for turn in np.unique(np.floor(lifted)):
        yield np.array([np.append(lifted - turn, np.nan), np.append(r, np.nan)])


def _overlapping_slices(count: int) -> list[slice]:
    starts = range(0, count - 1, POINTS_IN_A_LINE)
    return [slice(start, start + POINTS_IN_A_LINE + 1) for start in starts]


def as_orbits(source: Any) -> list[Orbit]:
    if isinstance(source, Mapping):
        source = source.values()
    chosen = list(source) if isinstance(source, Iterable) else [source]
    if not all(hasattr(orbit, "stability") for orbit in chosen):
        raise ValueError("expected an orbit, several orbits or a catalog")
    return chosen


def _colour_map(faded: bool) -> Colormap:
    # With the grey that makes 256 colours, which a PDF stores in one byte a pixel.
    colours = matplotlib.colormaps[FREQUENCY_COLOUR_MAP](np.linspace(0, 1, 255))[:, :3]
    chaos = np.array(to_rgb(CHAOS_COLOUR))
    if faded:
        colours = 1 - FADED_STRENGTH * (1 - colours)
        chaos = (1 + chaos) / 2
    return ListedColormap(colours).with_extremes(bad=tuple(chaos))
