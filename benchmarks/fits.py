"""Whether the errors of walls that are fitted to points cover the walls that they came from."""

import warnings
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
from matplotlib.path import Path
from scipy import ndimage
from scipy.spatial import KDTree

import billiard_tangles as bt
from benchmarks.measuring import Figure
from billiard_tangles.support.arrays import Complexes, Floats

FILES, SAMPLES, SEED = 100, 1_000, 1
ROUNDING = 1e-12  # in a curvature
NUMBERS = ["share", "mean_lyapunov"]
WALLS = [
    *map(bt.paper_table, "ABCDE"),
    bt.Table([1.25], [0.75]),
    bt.Table(polar="1 + 0.08 cos 2φ + 0.02 cos 3φ"),
    bt.Table(polar="1 + 0.05 cos 2φ + 0.008 cos(5φ + 1)"),
    bt.Table(polar="1 + 0.23 cos 2φ", allow_nonconvex=True),
    bt.Table(polar="1 + 0.025 exp(2 cos φ) + 0.04 cos(2φ + 1)"),
    bt.Table(support="1 + 0.05 cos 3φ"),
    bt.Table(conformal="z + 0.05z^2"),
    bt.Table(conformal="z + 0.15z^2"),
    bt.Table(implicit="x^4 + y^4 = 1"),
    bt.Table(x="2 cos t", y="0.38 sin t + 0.06 cos 2t"),
]

# The points of a wall that is turned at random, and the factor that turned and scaled it.
Sample = tuple[Complexes, complex]


def _at(table: bt.Table, theta: Floats) -> Complexes:
    return table.position(theta) @ [1, 1j]


def _pairs(points: Complexes) -> Floats:
    return np.column_stack([points.real, points.imag])


def _some(table: bt.Table, count: float, scale: float, random: np.random.Generator) -> Sample:
    """Evenly spaced or not, as a coin falls."""
    steps = np.arange(int(count)) + random.integers(2) * random.uniform(-0.3, 0.3, int(count))
    factor = scale * np.exp(2j * np.pi * random.random())
    return factor * _at(table, steps / len(steps) + random.random()), factor


def sparse(table: bt.Table, random: np.random.Generator) -> Sample:
    """From 12 to 40 exact points."""
    return _some(table, random.uniform(12, 41), 1, random)


def noisy(table: bt.Table, random: np.random.Generator) -> Sample:
    """From 40 to 400, with noise from 10⁻⁴ to 5·10⁻³."""
    points, factor = _some(table, 40 * 10 ** random.random(), 1, random)
    noise = 1e-4 * 50 ** random.random()
    return points + random.normal(0, noise, 2 * len(points)).view(complex), factor


def clicked(table: bt.Table, random: np.random.Generator) -> Sample:
    """From 20 to 60 whole pixels, at a radius of 100 to 500."""
    points, factor = _some(table, random.uniform(20, 61), 100 * 5 ** random.random(), random)
    return points.round(), factor


def edge(table: bt.Table, random: np.random.Generator) -> Sample:
    """All the pixels on the inside of the edge, row by row, at a radius of 40 to 160."""
    outline, factor = _some(table, 500, 40 * 4 ** random.random(), random)
    side = np.arange(-(most := int(np.abs(outline).max()) + 2), most + 1)
    grid = side + 1j * side[:, None]
    inside = Path(_pairs(outline)).contains_points(_pairs(grid.ravel())).reshape(grid.shape)
    return grid[inside & ~ndimage.binary_erosion(inside)], factor


KINDS: list[Callable[[bt.Table, np.random.Generator], Sample]] = [sparse, noisy, clicked, edge]


@cache
def _truth(table: bt.Table) -> Floats:
    return bt.measure_chaos(table, seed=1, samples=4 * SAMPLES)[NUMBERS].to_array().values


def _bend_error(fitted: bt.Table, true: bt.Table, factor: complex) -> float:
    """The largest error of the curvature, times the squared speed, as `fit_error` counts it."""
    theta, dense = np.arange(400) / 400, np.arange(10_000) / 10_000
    points = _at(fitted, theta) / factor
    foot = dense[KDTree(true.position(dense)).query(_pairs(points))[1]]
    for _ in range(3):
        foot += ((points - _at(true, foot)) / (true.tangent(foot) @ [1, 1j])).real
    change = fitted.curvature(theta) - true.curvature(foot) / abs(factor)
    return float(np.abs(change * (fitted.tangent(theta) ** 2).sum(axis=1)).max() / (2 * np.pi) ** 2)


def trial(seed: int) -> list[float]:
    """Both misses, both error bars, and the error of the bend over `fit_error`. NaN if refused."""
    true, kind = WALLS[seed % len(WALLS)], KINDS[seed % len(KINDS)]
    points, factor = kind(true, np.random.default_rng([SEED, seed]))
    try:
        with warnings.catch_warnings(action="ignore"):
            fitted = bt.Table(points=_pairs(points), allow_nonconvex=True)
        chaos = bt.measure_chaos(fitted, samples=SAMPLES)
    except (bt.Unsuitable, bt.ComputationError):
        return [np.nan] * 5
    misses = np.abs(chaos[NUMBERS].to_array().values - _truth(true))
    bars = [chaos[f"{name}_error"].item() for name in NUMBERS]
    return [*misses, *bars, _bend_error(fitted, true, factor) / (fitted.fit_error + ROUNDING)]


def measure() -> Iterator[Figure]:
    trials = np.array([trial(seed) for seed in range(FILES)])
    kept = trials[~np.isnan(trials[:, 0])]
    misses, bars = kept[:, :2], kept[:, 2:4]
    one, three = ((misses <= times * bars).all(axis=1).sum() for times in (1, 3))
    yield Figure(
        f"{FILES} files of sparse, noisy or whole-pixel points: share and exponent",
        f"{FILES - len(kept)} refused. Three bars cover both in {three} of the rest, one in {one}",
        "95, with the refused",
    )
    yield Figure(
        "The same: `fit_error` covers the error of the curvature",
        f"in {(kept[:, 4] <= 1).sum()} of {len(kept)}",
    )
    for first, kind in enumerate(KINDS):
        of_kind = trials[first :: len(KINDS)]
        (miss, other_miss, bar, other_bar), widest = (
            np.nanmedian(of_kind, axis=0)[:4],
            of_kind[:, 2],
        )
        yield Figure(
            f"The same, {kind.__name__} points: median bar and miss",
            f"share {bar:.2g} and {miss:.2g} (bars up to {np.nanmax(widest):.2g}), "
            f"exponent {other_bar:.2g} and {other_miss:.2g}",
        )
