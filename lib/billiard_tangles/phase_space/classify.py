"""Frequencies and chaos, from weighted Birkhoff averages of the step in θ."""

from functools import lru_cache

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from billiard_tangles.arrays import Complexes, Floats
from billiard_tangles.bounce.flight import Flight, in_batches, legs
from billiard_tangles.geometry.angles import wrap
from billiard_tangles.geometry.states import checked_states
from billiard_tangles.limits import MAX_BOUNCES, MAX_SAMPLES, positive_number, whole_number
from billiard_tangles.progress import forewarn
from billiard_tangles.table import Table, check_table, table_attributes
from billiard_tangles.underflow import ignoring_underflow

CHAOS_DIGITS = 4.2
MOST_DIGITS = 16.0
LEAST_BOUNCES = 10
STATE_MEGABYTES = 33e-6  # four doubles and a flag

LONG_NAMES = {
    "theta": "boundary parameter of the first state, in turns",
    "r": "cosine of the angle from the tangent to the ray, at the first state",
    "frequency": "weighted Birkhoff average of the step in theta, in turns per bounce",
    "digits": "decimal places to which the averages over the two halves of the orbit agree",
    "chaotic": "whether the two halves agree to fewer than chaos_digits places",
}


def classify(
    table: Table,
    theta: ArrayLike,
    r: ArrayLike,
    *,
    bounces: int = 1000,
    chaos_digits: float = CHAOS_DIGITS,
) -> xr.Dataset:
    """The frequency of the orbit of each state, and whether that orbit is chaotic.

    `frequency` is Σ w(t) Δθ / Σ w(t) over the orbit, with w(t) = exp(−1/(t(1 − t))) on 0 < t < 1
    and each step Δθ in (0, 1). It converges faster than any power of `bounces` on a regular orbit,
    and slowly on a chaotic one. `digits` is −log₁₀ of the difference between the same average over
    the first and the second half, at most 16. `chaotic` is `digits < chaos_digits`, except on a
    wall that is an ellipse to within its fit, where any chaos would be the fit's.

    The variables have the broadcast shape of θ and r.
    """
    theta, r = checked_states(theta, r)
    whole_number("the number of states", theta.size, 0, MAX_SAMPLES)
    return classify_own_states(table, wrap(theta), np.array(r), bounces, chaos_digits)


@ignoring_underflow
def classify_own_states(
    table: Table, theta: Floats, r: Floats, bounces: int, chaos_digits: float
) -> xr.Dataset:
    """`classify`, for valid states with 0 ≤ θ < 1 in arrays that the result may keep."""
    check_table(table)
    bounces = whole_number("bounces", bounces, LEAST_BOUNCES, MAX_BOUNCES)
    chaos_digits = positive_number("chaos_digits", chaos_digits)
    seconds = table._flight_seconds(theta.size, bounces)
    forewarn("The classification", seconds=seconds, megabytes=STATE_MEGABYTES * theta.size)
    flat_theta, flat_r = theta.ravel(), r.ravel()
    frequency, digits = np.empty(theta.size), np.empty(theta.size)

    def work(batch: slice) -> None:
        flight = Flight(table.wall, flat_theta[batch], flat_r[batch])
        frequency[batch], digits[batch] = _averages(flight, bounces)

    in_batches(work, theta.size, bounces, "classifying")
    dims = ("orbit",) if theta.ndim == 1 else tuple(f"orbit_{axis}" for axis in range(theta.ndim))

    def variable(name: str, values: np.ndarray) -> xr.Variable:
        return xr.Variable(dims, values.reshape(theta.shape), {"long_name": LONG_NAMES[name]})

    chaotic = (digits < chaos_digits) & (not (table.fit_error and table.wall.is_ellipse))
    results = {"frequency": frequency, "digits": digits, "chaotic": chaotic}
    return xr.Dataset(
        {name: variable(name, values) for name, values in results.items()},
        {"theta": variable("theta", theta), "r": variable("r", r)},
        {"bounces": bounces, "chaos_digits": chaos_digits, **table_attributes(table)},
    )


def _averages(flight: Flight, bounces: int) -> tuple[Floats, Floats]:
    """Frequency and digits. The kernel keeps two weighted sums, as one complex number."""
    sums = np.zeros((2, flight.count), complex)
    totals = np.zeros((2, 1), complex)
    for half, (start, count) in enumerate([(0, bounces // 2), (bounces // 2, (bounces + 1) // 2)]):
        for leg in legs(count):
            weights = _weights(leg, start, count, bounces)
            sums[half] += flight.weighted_steps(weights)
            totals[half] += weights.sum()
    first, second = sums.imag / totals.imag
    digits = -np.log10(np.maximum(np.abs(first - second), 10**-MOST_DIGITS))
    return sums.real.sum(axis=0) / totals.real.sum(), digits


@lru_cache(maxsize=4)
def _weights(leg: range, start: int, count: int, bounces: int) -> Complexes:
    """The weights in the whole orbit, plus i times those in the half that begins at `start`."""
    index = np.arange(leg.start, leg.stop) + 0.5
    whole, half = (start + index) / bounces, index / count
    return np.exp(-1 / (whole * (1 - whole))) + 1j * np.exp(-1 / (half * (1 - half)))
