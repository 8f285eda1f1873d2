"""A portrait of phase space: a state in each cell of a grid, with its orbit's verdict.

All the states of an orbit share its verdict and its exponent, and so do those of its time reverse.
So orbits start only in empty cells, and each fills the empty cells that it visits. A grid of n × n
cells then needs about 4n orbits. Which orbit fills which cell is settled before any is classified,
so no number depends on how that work is shared.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from billiard_tangles.bounce.blocks import WIDTH
from billiard_tangles.bounce.flight import Flight
from billiard_tangles.chaos.classify import classify
from billiard_tangles.chaos.defaults import FIRST_BOUNCES
from billiard_tangles.support.arrays import Floats, Integers, ignoring_underflow
from billiard_tangles.support.limits import MAX_SAMPLES, MAX_SEED, whole_number
from billiard_tangles.support.progress import chunks
from billiard_tangles.table import Table
from billiard_tangles.walls.wall import Wall

# On a coarse grid, runs are cut short so that there are about this many orbits. With fewer, the
# share and the exponents that it shows would rest on a handful of them.
LEAST_ORBITS = 1_000

# Chaotic orbits that meet in a box of this grid, within so many bounces, pool their exponents.
POOLING_GRID = (400, 600)
POOLING_BOUNCES = 2_000
POOLED_AT_ONCE = 128  # orbits, which bounds the memory


class Cover(NamedTuple):
    """Orbits that together visit every cell. All but `starts` are arrays (row, column)."""

    starts: Floats  # θ and r of each orbit
    theta: Floats
    r: Floats
    orbit: np.ndarray  # k for a state of the orbit k, and ~k for one of its time reverse


@ignoring_underflow
def sample_portrait(
    table: Table,
    *,
    columns: int,
    rows: int,
    seed: int,
    bounces: int = FIRST_BOUNCES,
    max_bounces: int | None = None,
) -> xr.Dataset:
    """The variables of `classify`, on a grid over 0 ≤ θ < 1 and −1 < r < 1. Row 0 is at r = −1."""
    cover = cover_grid(table.wall, columns, rows, seed)
    orbits = classify(table, *cover.starts, bounces=bounces, max_bounces=max_bounces)
    return _filled(table.wall, cover, orbits).assign_attrs(seed=seed)


def portrait_part(
    table: Table, *, part: int, parts: int, columns: int, rows: int, seed: int, **lengths: Any
) -> xr.Dataset:
    """One job's share of the orbits of that portrait, classified."""
    starts = cover_grid(table.wall, columns, rows, seed).starts
    theta, r = np.array_split(starts, parts, axis=1)[part]
    return classify(table, theta, r, **lengths).assign_attrs(seed=seed)


def join_portrait(
    table: Table, parts: Sequence[xr.Dataset], *, columns: int, rows: int, seed: int
) -> xr.Dataset:
    """The whole portrait, from its parts in order."""
    cover, orbits = cover_grid(table.wall, columns, rows, seed), xr.concat(parts, "orbit")
    if not np.array_equal(cover.starts, [orbits["theta"], orbits["r"]]):
        raise ValueError("the parts are those of another portrait")
    return _filled(table.wall, cover, orbits).assign_attrs(seed=seed)


def cover_grid(wall: Wall, columns: int, rows: int, seed: int) -> Cover:
    """Start orbits at random in empty cells, until none is left."""
    columns = whole_number("columns", columns, 1, MAX_SAMPLES)
    rows = whole_number("rows", rows, 1, MAX_SAMPLES // columns)
    random = np.random.default_rng(whole_number("seed", seed, 0, MAX_SEED))
    shape, side = (rows, columns), math.isqrt(rows * columns)
    # A longer run would give an orbit every cell that it grazes, and thicken the seas.
    run = min(side, 1 + rows * columns // LEAST_ORBITS)
    states, orbit = np.full((2, rows * columns), np.nan), np.empty(rows * columns, np.int32)
    empty, starts = np.arange(rows * columns, dtype=np.int32), np.empty((2, 0))
    while empty.size:
        # Orbits that start together cannot avoid each other, so a round starts few.
        count = min(empty.size, WIDTH * (1 + side // 256))
        row, column = np.unravel_index(random.choice(empty, count, replace=False), shape)
        # The margin keeps every start in its cell, and off r = ±1.
        across, up = random.uniform(1e-6, 1 - 1e-6, (2, count))
        new = np.array([(column + across) / columns, 2 * (row + up) / rows - 1])
        forward = np.dstack([new, Flight(wall, new[0], new[1]).record(run)])
        both_ways = np.stack([forward, forward * [[[1]], [[-1]]]], axis=2)
        visits = both_ways.reshape(2, -1)

        cells = cell_of(visits[0], visits[1], shape)
        fresh = np.flatnonzero(np.isnan(states[0, cells]))
        cells, first = np.unique(cells[fresh], return_index=True)
        visitor, is_reversed, _ = np.unravel_index(fresh[first], both_ways.shape[1:])
        useful, number = np.unique(visitor, return_inverse=True)
        number += starts.shape[1]
        states[:, cells] = visits[:, fresh[first]]
        orbit[cells] = np.where(is_reversed, ~number, number)
        starts, empty = np.hstack([starts, new[:, useful]]), empty[np.isnan(states[0, empty])]
    return Cover(starts, states[0].reshape(shape), states[1].reshape(shape), orbit.reshape(shape))


def cell_of(theta: Floats, r: Floats, shape: tuple[int, ...]) -> Integers:
    """The flat index of each state's cell, in a grid (rows, columns) over the whole phase space."""
    rows, columns = shape
    row = np.minimum((r + 1) / 2 * rows, rows - 1).astype(int)
    return row * columns + np.floor(theta * columns).astype(int) % columns


def _filled(wall: Wall, cover: Cover, orbits: xr.Dataset) -> xr.Dataset:
    """Each cell with the variables of its orbit."""
    is_reversed = cover.orbit < 0
    number = np.where(is_reversed, ~cover.orbit, cover.orbit)
    chaotic, exponents = orbits["chaotic"].values, orbits["lyapunov"].values.copy()
    areas = np.bincount(number.ravel())[chaotic]
    exponents[chaotic] = _pooled(wall, cover.starts[:, chaotic], exponents[chaotic], areas)

    columns = {name: orbits[name].values for name in orbits} | {"lyapunov": exponents}
    cells = {name: values[number] for name, values in columns.items()}
    np.subtract(1, cells["frequency"], out=cells["frequency"], where=is_reversed)
    portrait = xr.Dataset(
        {
            name: (("row", "column"), values, orbits[name].attrs)
            for name, values in (cells | {"theta": cover.theta, "r": cover.r}).items()
        },
        attrs=orbits.attrs,
    )
    portrait["lyapunov"].attrs["long_name"] = (
        "exponent per bounce; where chaotic, the mean over the orbits that meet this one"
    )
    return portrait.set_coords(["theta", "r"])


def _pooled(wall: Wall, starts: Floats, exponents: Floats, areas: Integers) -> Floats:
    """For each orbit, the mean exponent of those that it meets, weighted by the area they fill.

    A sea has one exponent, but 10⁵ bounces can miss it by a fifth: an orbit may spend much of them
    stuck to an island. Each orbit would paint its own error over the whole sea.
    """
    boxes = np.empty((len(exponents), POOLING_BOUNCES), np.int32)
    for some in chunks(len(exponents), POOLED_AT_ONCE):
        boxes[some] = pooling_boxes(*Flight(wall, *starts[:, some]).record(POOLING_BOUNCES))
    means = box_means(boxes, exponents, areas)
    return np.array([means[visited].mean() for visited in boxes])


def pooling_boxes(theta: Floats, r: Floats) -> Integers:
    """The box of each state. It ignores the sign of r, since a sea is its own time reverse."""
    return cell_of(theta, np.abs(r), POOLING_GRID)


def box_means(boxes: np.ndarray, exponents: Floats, weights: np.ndarray) -> Floats:
    """For each box, the weighted mean exponent of the orbits that visit it, or NaN if none does.

    `boxes` has a row for each orbit.
    """
    sums, totals = np.zeros((2, math.prod(POOLING_GRID)))
    for some in chunks(len(boxes), POOLED_AT_ONCE):
        visits, bounces = boxes[some].ravel(), boxes.shape[1]
        totals += np.bincount(visits, weights[some].repeat(bounces), totals.size)
        sums += np.bincount(visits, (weights[some] * exponents[some]).repeat(bounces), sums.size)
    return sums / np.where(totals > 0, totals, np.nan)
