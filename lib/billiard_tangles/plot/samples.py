"""Coloured samples of phase space, drawn as an image, as cells or as dots."""

from collections.abc import Callable
from functools import partial
from typing import TypeGuard

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.scale import FuncTransform
from matplotlib.transforms import IdentityTransform, blended_transform_factory

from billiard_tangles.plot.coordinates import Abscissa, Coordinates, abscissa_of, phase_axes
from billiard_tangles.support.arrays import Floats

# From samples to their RGBA colours: as bytes if the flag is set, and otherwise as fractions.
Colouring = Callable[[xr.Dataset, bool], np.ndarray]
# With fewer lines than this each way, a grid is clearer as dots. With more, dots make stripes.
LEAST_LINES = 32
# A gap this many times as wide as those on both sides of it is a hole, and is left blank.
HOLE_RATIO = 4


def samples_of(data: xr.Dataset, quantity: str) -> xr.Dataset:
    """`quantity`, the states and any flags of the verdict, all along the same dimensions.

    θ is brought into [0, 1).
    """
    flags = (flag for flag in ("chaotic", "undecided") if flag in data.variables)
    names = ("theta", "r", quantity, *flags)
    sizes = data[quantity].sizes
    columns = {}
    for name in names:
        if not set(data[name].dims) <= set(sizes):
            raise ValueError(f"{name} must lie along the dimensions of {quantity}, {tuple(sizes)}")
        values = data[name].variable.set_dims(dict(sizes)).values
        # A dimension may itself be called theta or r, which a full array cannot be.
        dims = [f"along_{dim}" if dim in names else dim for dim in sizes]
        columns[name] = dims, values - np.floor(values) if name == "theta" else values
    return xr.Dataset(columns, attrs=data.attrs)


def has_variables(data: object, *names: str) -> TypeGuard[xr.Dataset]:
    return isinstance(data, xr.Dataset) and set(names) <= set(data.variables)


def is_set(samples: xr.Dataset, flag: str) -> np.ndarray:
    """Where the flag is true. One that is absent, or that `Dataset.where` has masked, is not."""
    return np.atleast_1d(samples[flag].values == 1 if flag in samples else False)


def draw_samples(
    samples: xr.Dataset, colours: Colouring, coordinates: Coordinates, ax: Axes | None
) -> Axes:
    """Draw each sample at its θ and r: as a cell if they form a grid, and otherwise as a dot."""
    abscissa = abscissa_of(samples, coordinates)
    ax = phase_axes(ax, coordinates)
    if (grid := _as_image(samples)) is not None:
        _draw_image(ax, colours(grid, True), extent(grid), abscissa)
    elif (grid := _as_mesh(samples)) is not None:
        lines = abscissa(grid["theta"].values), grid["r"].values
        ax.pcolormesh(*lines, colours(grid, False), shading="nearest", rasterized=True)
    else:
        theta, r = (samples[name].values.ravel() for name in ("theta", "r"))
        size = float(np.clip(1e5 / max(theta.size, 1), 0.3, 16))
        dots = colours(samples, False).reshape(-1, 4)
        ax.scatter(abscissa(theta), r, s=size, c=dots, linewidths=0, rasterized=True)
    return ax


def _as_image(samples: xr.Dataset) -> xr.Dataset | None:
    """The samples as (row, column) with r and θ rising, if an image shows each where it lies."""
    if set(samples.dims) != {"row", "column"} or not samples["theta"].size:
        return None
    grid = samples.transpose("row", "column")
    orders = {
        "row": np.argsort(grid["r"].values[:, 0]),
        "column": np.argsort(grid["theta"].values[0]),
    }
    grid = grid.isel({name: order for name, order in orders.items() if (np.diff(order) < 0).any()})
    theta, r = grid["theta"].values, grid["r"].values
    # However coarse it is, a seeded portrait has its own cells.
    if "seed" in grid.attrs and _one_in_each_cell(theta) and _one_in_each_cell((r.T + 1) / 2):
        return grid
    return grid if _evenly_spaced(theta) and _evenly_spaced(r.T) else None


def _one_in_each_cell(shares: Floats) -> bool:
    """Whether column j lies in the j-th of the equal parts of [0, 1]."""
    count = shares.shape[1]
    return bool((np.floor(shares * count) == np.arange(count)).all())


def _evenly_spaced(values: Floats) -> bool:
    """Whether column j lies in the j-th of the equal parts of the span of all the values."""
    count, low, span = values.shape[1], values.min(), np.ptp(values)
    if count < 2 or not span > 0:
        return False
    least, most = ((ends - low) * count / span for ends in (values.min(axis=0), values.max(axis=0)))
    # Random samples stop short of the edges of their block, which moves the pixels a little.
    slack = min(0.5, (most - least).max()) + 1e-6
    pixel = np.arange(count)
    return bool(((least >= pixel - slack) & (most <= pixel + 1 + slack)).all())


def extent(grid: xr.Dataset) -> tuple[float, float, float, float]:
    """The least and greatest θ, then r, of a portrait or of any block of its cells."""
    theta, r = grid["theta"].values, grid["r"].values
    return theta.min(), theta.max(), r.min(), r.max()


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


def _as_mesh(samples: xr.Dataset) -> xr.Dataset | None:
    """The samples along the coordinates (r, theta), if they lie on many lines at any spacing."""
    shape = samples["theta"].shape
    if len(shape) != 2 or min(shape) < LEAST_LINES:
        return None
    for grid in (samples, samples.transpose()):
        theta, r = grid["theta"].values, grid["r"].values
        if (theta == theta[0]).all() and (r == r[:, :1]).all():
            lines = {"r": r[:, 0], "theta": theta[0]}
            values = {name: (tuple(lines), grid[name].values) for name in grid if name not in lines}
            mesh = xr.Dataset(values, lines).drop_duplicates(...)
            if min(mesh.sizes.values()) >= LEAST_LINES:
                return mesh.reindex({name: _with_hole_edges(mesh[name].values) for name in lines})
    return None


def _with_hole_edges(lines: Floats) -> Floats:
    """The lines in order, with an empty one just inside each edge of a hole."""
    lines = np.sort(lines)
    gaps = np.diff(lines)
    padded = np.pad(gaps, 1, mode="reflect")
    before, after = padded[:-2], padded[2:]
    holes = gaps > HOLE_RATIO * np.maximum(before, after)
    return np.union1d(lines, np.stack([lines[:-1] + before, lines[1:] - after])[:, holes])
