"""How chaotic a table is: its chaotic share and its mean exponent, with their errors.

The sampling is stratified. The half r > 0 of (arclength, r) is tiled by cells of equal area, and
each gets two random states, whose difference gives the sampling error. Each state gets its verdict,
and those that are not regular their exponents from a second run. On a fitted wall, the same is done
on walls within the fit's error, unless a bound shows that the fit hardly matters.
"""

import math

import numpy as np
import xarray as xr

from billiard_tangles.bounce.flight import Flight, flight_seconds, in_batches
from billiard_tangles.chaos.classify import CHAOTIC_STRETCH, follow
from billiard_tangles.chaos.defaults import (
    FIRST_BOUNCES,
    LONGEST_BOUNCES,
    MEASURE_NAMES,
    MEASURE_SAMPLES,
)
from billiard_tangles.errors import ComputationError, Unsuitable
from billiard_tangles.support.arrays import Floats, ignoring_underflow
from billiard_tangles.support.limits import MAX_BOUNCES, MAX_MEASURE_SAMPLES, MAX_SEED, whole_number
from billiard_tangles.support.progress import forewarn, progress
from billiard_tangles.table import Table, check_table, table_attributes
from billiard_tangles.walls.fits import NEIGHBOURS, neighbours
from billiard_tangles.walls.plane import norm
from billiard_tangles.walls.wall import Wall

# What a sea that no sample found is taken to have, unless a larger exponent was seen. The seas of
# the paper's tables have 0.09 to 0.25.
USUAL_EXPONENT = 0.1

# The share moves by less than this, for each unit of relative error in the curvature. It moves
# most, by 30, where a separatrix opens into a layer. A bound within the sampling error is added.
MOST_SENSITIVITY = 100
# Otherwise nearby walls are measured, in this many cells at least. They have longer series.
FEWEST_CELLS, LOOSE_FIT_RUNS = 16, 3


@ignoring_underflow
def measure_chaos(
    table: Table,
    *,
    seed: int = 0,
    samples: int = MEASURE_SAMPLES,
    max_bounces: int = LONGEST_BOUNCES,
) -> xr.Dataset:
    """The chaotic share of phase space and the mean Lyapunov exponent, each with an error.

    Both are over the invariant area, in (arclength, r). `share` is that of the orbits that stretch
    by e⁴⁰ within `max_bounces`. `mean_lyapunov` is per bounce and over all of phase space, with 0
    for a regular orbit. By Pesin's formula it estimates the metric entropy, which is at most the
    topological entropy, but may lie on either side of a proved lower bound on that.

    `share_error` and `mean_lyapunov_error` are one standard deviation of the sampling, plus what
    the undecided orbits would add if all were chaotic. The first parts are `share_sampling_error`
    and `mean_lyapunov_sampling_error`, and those orbits' area is `undecided_share`. On a fitted
    wall they also hold how far the numbers move on walls within its `fit_error`.

    Chaos with an exponent below the attribute `least_exponent` is not seen.
    """
    check_table(table)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    cells = -(-whole_number("samples", samples, 4, MAX_MEASURE_SAMPLES) // 2)
    max_bounces = whole_number("max_bounces", max_bounces, FIRST_BOUNCES, MAX_BOUNCES)
    wall = table.wall
    # The sampling error is never below 1/samples.
    runs = 1 if _most_fit_share(wall) < 1 / (2 * cells) else LOOSE_FIT_RUNS
    usual_bounces = 5_000 + max_bounces // 5  # of a sample, on the paper's tables
    seconds = runs * flight_seconds(wall, 2 * cells, usual_bounces)
    forewarn("The measure of chaos", seconds=seconds)

    counted, possible = _sample(wall, cells, seed, max_bounces)
    unseen = np.array([1.0, max(possible[1].max(), USUAL_EXPONENT)])
    scatter, undecided = _sampling_error(counted, unseen), np.abs(possible - counted).mean(axis=1)
    of_fit = _most_fit_share(wall) * unseen
    if of_fit[0] > scatter[0]:
        of_fit = _fit_share(wall, cells, seed, max_bounces)

    numbers = {"undecided_share": undecided[0]}
    for row, name in enumerate(["share", "mean_lyapunov"]):
        numbers[name] = counted[row].mean()
        numbers[f"{name}_sampling_error"] = scatter[row]
        numbers[f"{name}_error"] = scatter[row] + undecided[row] + of_fit[row]
    settings = {"samples": 2 * cells, "max_bounces": max_bounces, "seed": seed}
    least_exponent = CHAOTIC_STRETCH / max_bounces
    return xr.Dataset(
        {name: ((), numbers[name], {"long_name": text}) for name, text in MEASURE_NAMES.items()},
        attrs={**settings, "least_exponent": least_exponent, **table_attributes(table)},
    )


def _sample(wall: Wall, cells: int, seed: int, max_bounces: int) -> tuple[Floats, Floats]:
    """Two rows: 1 for each chaotic state, and its exponent. Then the same with the undecided."""
    theta, r = _pairs_in_cells(wall, cells, seed)
    orbits = follow(wall, theta, r, FIRST_BOUNCES, max_bounces)
    exponent, irregular = np.zeros(2 * cells), orbits["chaotic"] | orbits["undecided"]
    exponent[irregular] = _unbiased_exponents(wall, theta[irregular], r[irregular], max_bounces)
    possible = np.array([irregular, exponent])
    return np.where(orbits["chaotic"], possible, 0.0), possible


def _pairs_in_cells(wall: Wall, cells: int, seed: int) -> tuple[Floats, Floats]:
    """Two random states in each cell of a tiling by equal areas, one after the other.

    The cells cover r > 0, since time reversal mirrors that half in the other.
    """
    rows = math.isqrt(cells)
    ends = np.arange(rows + 1) * cells // rows
    lengths = np.diff(ends)
    first, length = (np.repeat(each, 2 * lengths) for each in (ends[:-1], lengths))
    # The margin keeps every sample off r = ±1.
    across, up = np.random.default_rng(seed).uniform(1e-9, 1 - 1e-9, (2, 2 * cells))
    column = np.arange(2 * cells) // 2 - first
    return wall.theta_at(wall.perimeter * (column + across) / length), (first + up * length) / cells


def _unbiased_exponents(wall: Wall, theta: Floats, r: Floats, max_bounces: int) -> Floats:
    """Exponents over one span of bounces, which starts once the beams have turned to stretch most.

    The area is invariant, so their mean is the same for any such span. It would not be for runs
    that end according to their stretch, as the verdict's do.
    """
    # A beam turns in a few times 1/λ bounces. At the default, this serves down to λ ≈ 0.001.
    turning = max(FIRST_BOUNCES, max_bounces // 25)
    exponents, span = np.empty(len(theta)), 4 * turning

    def work(batch: slice) -> None:
        flight = Flight(wall, theta[batch], r[batch], beams=True)
        flight.advance(turning)
        before = flight.stretch()
        flight.advance(span)
        flight.check_none_lost()
        exponents[batch] = (flight.stretch() - before) / span

    in_batches(work, len(theta), turning + span, "measuring exponents")
    return exponents


def _sampling_error(values: Floats, unseen: Floats) -> Floats:
    """The standard deviation of each row's mean, √Σ (a − b)² / n, over the cells' pairs (a, b).

    One more pair that differs by `unseen` stands for a region so small that no sample found it.
    """
    differences = np.column_stack([values[:, ::2] - values[:, 1::2], unseen])
    return np.sqrt(np.sum(differences**2, axis=1)) / values.shape[1]


def _most_fit_share(wall: Wall) -> float:
    """What a close fit could add to the share. A thin wall is most sensitive where it is slow."""
    if not wall.fit_error:
        return 0.0
    slowest = norm(wall.derivative_on_grid(8 * wall.detail, 1)).min() / (2 * np.pi)
    return float(MOST_SENSITIVITY * wall.fit_error * wall.size / slowest**2)


def _fit_share(wall: Wall, cells: int, seed: int, max_bounces: int) -> Floats:
    """The root-mean-square change of both numbers, over walls at the distance `fit_error`.

    They share out the work of one measure, and all use the same states, so that chance cancels.
    """
    cells = max(cells // NEIGHBOURS, FEWEST_CELLS)
    try:
        walls = progress([wall, *neighbours(wall, seed=seed)], "measuring nearby walls")
        means = np.mean([_sample(each, cells, seed, max_bounces) for each in walls], axis=-1)
    except Unsuitable as error:
        raise ComputationError(
            f"the fit is too loose to measure chaos: some curves within its fit_error of "
            f"{wall.fit_error:.2g} bound no table. It needs more or better points, or a smaller "
            "tolerance"
        ) from error
    # The undecided orbits count if that makes the change larger.
    return np.sqrt(np.mean((means[1:] - means[0]) ** 2, axis=0)).max(axis=0)
