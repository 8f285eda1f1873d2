"""The library's calls behind each thing that the explorer shows.

An exported script holds a copy of this file, so it uses public names alone.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr
from scipy.ndimage import maximum_filter1d

import billiard_tangles as bt

LONG_RUN = 100_000  # bounces, which is also how long measure_chaos follows an orbit
SHORT_RUN = 7_000  # its first three stages, in which most of a sea shows itself
# The seas are charted in boxes, by the first bounces of the orbits from a coarse grid.
CHART_GRID, CHART_BOUNCES, BOXES, SHARING_ROUNDS = (32, 32), 2_000, (600, 200), 20
# An orbit belongs to a charted sea if this share of so many bounces land in its boxes.
CHARTED_SHARE, PROBING_BOUNCES = 0.9, 64
LEAST_ERROR = 5e-14  # of a frequency, from rounding
# A cell's frequency moves to a fraction by its error, within these bounds. More would show.
MOVES, LARGEST_DENOMINATOR = (1e-9, 1e-3), 1_000


def theta_at(table: bt.Table, across: Any, coordinates: str) -> np.ndarray:
    """θ at those places on the x axis of phase space."""
    across = np.asarray(across, float)
    return across if coordinates == "theta" else table.theta_at(across * table.perimeter)


def across_at(table: bt.Table, theta: np.ndarray, coordinates: str) -> np.ndarray:
    """The inverse of `theta_at`. Neither wraps."""
    return theta if coordinates == "theta" else table.arclength(theta) / table.perimeter


def cell_centres(
    table: bt.Table, coordinates: str, window: Sequence[float], columns: int, rows: int
) -> tuple[np.ndarray, ...]:
    """θ and r as arrays (row, column), in a window (left, right, bottom, top)."""
    left, right, bottom, top = window
    across = left + (right - left) * (np.arange(columns) + 0.5) / columns
    r = bottom + (top - bottom) * (np.arange(rows) + 0.5) / rows
    return tuple(np.meshgrid(theta_at(table, across, coordinates), r))


def verdicts(table: bt.Table, theta: np.ndarray, r: np.ndarray) -> xr.Dataset:
    """The verdicts of `classify`. An orbit in a sea has the sea's exponent, so it stops early."""
    result = bt.classify(table, theta, r, max_bounces=SHORT_RUN)
    chaotic, exponents = result["chaotic"].values, result["lyapunov"].values
    exponents[chaotic] = sea_exponents(table, theta[chaotic], r[chaotic])
    goes_on = np.where(chaotic, np.isnan(exponents), result["bounces_run"] == SHORT_RUN)
    longer = bt.classify(table, theta[goes_on], r[goes_on], max_bounces=LONG_RUN)
    for name in result:
        result[name].values[goes_on] = longer[name].values
    # One that was slow to stretch was stuck at a sea's edge, unless it is far weaker than that sea.
    late = result["chaotic"].values & goes_on
    own, seas = exponents[late], sea_exponents(table, theta[late], r[late])
    exponents[late] = np.where(own > seas / 3, seas, own)
    result["lyapunov"].attrs["long_name"] += "; in a sea, the mean of the long runs that it meets"
    return result.assign_attrs(longer.attrs)


def sea_exponents(table: bt.Table, theta: np.ndarray, r: np.ndarray) -> np.ndarray:
    """The mean exponent of the long runs that each orbit meets, or NaN if it meets too few.

    A sea has one exponent, which a single long run often misses by a fifth.
    """
    exponents = np.full(len(theta), np.nan)
    for first in range(0, len(theta), 10_000):
        some = slice(first, first + 10_000)
        met = sea_chart(table)[boxes_visited(table, theta[some], r[some], PROBING_BOUNCES)]
        is_charted = np.isfinite(met).mean(axis=1) >= CHARTED_SHARE
        exponents[some][is_charted] = np.nanmean(met[is_charted], axis=1)
    return exponents


@lru_cache(2)
def sea_chart(table: bt.Table) -> np.ndarray:
    """For each box, the mean exponent of the chaotic orbits that visit it, or NaN."""
    # The grid is askew, so that no two starts are mirror images.
    theta, r = cell_centres(table, "theta", (0.004, 1, -0.99, 1), *CHART_GRID)
    runs = bt.classify(table, theta, r, max_bounces=LONG_RUN)
    chaotic = runs["chaotic"].values
    boxes = boxes_visited(table, theta[chaotic], r[chaotic], CHART_BOUNCES)
    exponents, visits = (
        runs["lyapunov"].values[chaotic],
        np.bincount(boxes.ravel(), None, math.prod(BOXES)),
    )
    # Runs that stuck to an island would leave its shore too low, so those that meet share again.
    for _ in range(SHARING_ROUNDS):
        sums = np.bincount(boxes.ravel(), exponents.repeat(boxes.shape[1]), visits.size)
        chart = sums / np.where(visits > 0, visits, np.nan)
        exponents = chart[boxes].mean(axis=1)
    return chart


def boxes_visited(table: bt.Table, theta: np.ndarray, r: np.ndarray, bounces: int) -> np.ndarray:
    """Indices (orbit, bounce) into a grid over θ and |r|, since a sea is its own time reverse."""
    thetas, rs = table.trajectory(theta, r, bounces=bounces)
    lines = (thetas % 1 * BOXES[0]).astype(int), (np.abs(rs) * BOXES[1]).astype(int)
    return np.ravel_multi_index(lines, BOXES, mode="clip")


def verdict_name(result: xr.Dataset) -> str:
    return next((flag for flag in ("chaotic", "undecided") if result[flag]), "regular")


def averages(table: bt.Table, theta: Any, r: Any) -> xr.Dataset:
    """From one whole long run, which settles a frequency further than a cell's."""
    return bt.classify(table, theta, r, bounces=LONG_RUN, max_bounces=LONG_RUN)


def frequency_error(result: xr.Dataset) -> np.ndarray:
    """Ten times the gap between the halves of a run, or of a neighbour's in its row.

    The halves of one run may agree by chance.
    """
    gaps = np.where(result["chaotic"], 0, 10 ** -result["digits"].values)
    gaps = maximum_filter1d(gaps, 3) if gaps.ndim else gaps
    return np.maximum(10 * gaps, LEAST_ERROR)


def shown_frequency(result: xr.Dataset) -> np.ndarray:
    """The first convergent within each frequency's error, if any, so that an island is flat."""
    frequency, reach = result["frequency"].values, np.clip(frequency_error(result), *MOVES)
    shown, rest = frequency.copy(), frequency
    is_open = ~result["chaotic"].values
    before, q = np.zeros_like(rest), np.ones_like(rest)
    while is_open.any():
        fraction = np.rint(q * frequency) / q
        is_near = is_open & (np.abs(fraction - frequency) <= reach)
        shown = np.where(is_near, fraction, shown)
        rest = 1 / np.maximum(rest % 1, 0.5 / LARGEST_DENOMINATOR)
        before, q = q, np.floor(rest) * q + before
        is_open = is_open & ~is_near & (q <= LARGEST_DENOMINATOR)
    return shown


def circle_through(table: bt.Table, theta: float, r: float) -> Any:
    """The invariant circle with the frequency of that state's orbit."""
    means = averages(table, theta, r)
    # The circle of a chaotic orbit's frequency may exist, but it is not that orbit's.
    if verdict_name(means) != "regular":
        raise bt.Unsuitable("this orbit has not shown itself regular, so it has no circle")
    frequency = float(means["frequency"])
    fraction = Fraction(frequency).limit_denominator(LARGEST_DENOMINATOR)
    if abs(frequency - fraction) <= min(
        float(frequency_error(means)), 0.01 / fraction.denominator**2
    ):
        raise bt.Unsuitable(
            f"this orbit's frequency is the rational {fraction}, as in an island, and a circle "
            "round phase space needs an irrational one. Try nearer the top or the bottom"
        )
    return bt.invariant_circle(table, frequency)


def periodic_orbit(table: bt.Table, theta: Sequence[float], r: Sequence[float]) -> Any:
    return bt.refine_orbit(table, theta, r, len(theta))


def manifolds(saddle: Any, bounces: int, max_points: int) -> list[xr.Dataset]:
    charts = [bt.local_manifold(saddle, kind) for kind in ("unstable", "stable")]
    return [bt.grow_manifold(each, bounces=bounces, max_points=max_points) for each in charts]
