"""Whether the samples of a portrait can be drawn as the pixels of an image, or as cells."""

import numpy as np
import xarray as xr

from billiard_tangles.arrays import Floats

# With fewer lines than this each way, a grid is clearer as dots. With more, dots make stripes.
LEAST_LINES = 32

# A gap this many times as wide as those on both sides of it is a hole, and is left blank.
HOLE_RATIO = 4


def as_image(samples: xr.Dataset) -> xr.Dataset | None:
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


def as_mesh(samples: xr.Dataset) -> xr.Dataset | None:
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
                return mesh.reindex({name: _fenced(mesh[name].values) for name in lines})
    return None


def _fenced(lines: Floats) -> Floats:
    """The lines in order, with an empty one just inside each edge of a hole."""
    lines = np.sort(lines)
    gaps = np.diff(lines)
    padded = np.pad(gaps, 1, mode="reflect")
    before, after = padded[:-2], padded[2:]
    holes = gaps > HOLE_RATIO * np.maximum(before, after)
    return np.union1d(lines, np.stack([lines[:-1] + before, lines[1:] - after])[:, holes])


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
