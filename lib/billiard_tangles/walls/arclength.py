"""The arclength of a closed curve and its inverse, each as a piecewise polynomial.

The speed is interpolated at Chebyshev points, on intervals that are halved until the last
coefficients are negligible, and is then integrated. The inverse is interpolated in the same way,
from Newton's method on the arclength. So a value costs the same on any wall, and is right to a few
roundings of the perimeter.
"""

import math
from collections.abc import Callable
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike

from billiard_tangles.support.arrays import Floats, Integers
from billiard_tangles.support.monotone import inverse
from billiard_tangles.support.progress import chunks

# With its interval's start and scale, a polynomial of this degree fills two cache lines.
DEGREE = 13
# A share of the perimeter, just above the noise that rounding leaves in a coefficient.
TOLERANCE = 1e-15
FEWEST_INTERVALS = 16
# The samples of so many intervals stay in a core's own cache.
INTERVALS_AT_ONCE = 1_024
# NumPy takes fewer values in some milliseconds, so they never wait for Numba to load or compile.
MANY_VALUES = 200_000
# Of the index that takes most values straight to their interval.
BINS_AN_INTERVAL = 8

# The columns of an interval's row. The polynomial's variable is (x − start) · scale, in [0, 1].
_START, _SCALE, _CONSTANT = 0, 1, 2


class Arclength:
    """Of a curve of period 1 with that `speed`, whose finest feature has `detail` waves a turn.

    No result depends on what other values are given with it.
    """

    def __init__(self, speed: Callable[[Floats], Floats], detail: int) -> None:
        # The first samples are close enough to see every feature.
        count = max(FEWEST_INTERVALS, 1 << (detail // 4).bit_length())
        rough_perimeter = speed(np.arange(4 * count) / (4 * count)).mean()
        starts, widths, speeds = _interpolate(
            speed, count, DEGREE - 1, lambda _, width: TOLERANCE * rough_perimeter / width
        )
        integrals = speeds * widths[:, None] / np.arange(1, DEGREE + 1)
        lengths = _running_sums(integrals.sum(axis=1))
        self.perimeter = float(lengths[-1])
        self._share = _Lift(starts, np.column_stack([lengths[:-1], integrals]) / self.perimeter)
        self._slope = _Lift(starts, speeds / self.perimeter)

    def at(self, theta: ArrayLike) -> Floats:
        """The length from 0 to θ, which grows by one perimeter with each turn."""
        return self._share(theta, 1.0, self.perimeter)

    def theta_at(self, length: ArrayLike) -> Floats:
        """The inverse of `at`."""
        return self._theta(length, self.perimeter, 1.0)

    @cached_property
    def _theta(self) -> "_Lift":
        knots, shares = (np.append(self._share.rows[:, k], 1.0) for k in (_START, _CONSTANT))

        def solve(share: Floats) -> Floats:
            return inverse(self._share.in_turn, self._slope.in_turn, knots, shares, share)

        def allowed(theta: Floats, width: float) -> Floats:
            # Where the curve is slow, a rounding of the length moves θ by more than one of its own.
            return TOLERANCE * np.maximum((theta[:, -1] - theta[:, 0]) / width, 1)

        starts, _, coefficients = _interpolate(solve, FEWEST_INTERVALS, DEGREE, allowed)
        return _Lift(starts, coefficients)


def _interpolate(
    function: Callable[[Floats], Floats],
    count: int,
    degree: int,
    allowed: Callable[[Floats, float], Floats | float],
) -> tuple[Floats, Floats, Floats]:
    """The starts and widths of intervals that cover [0, 1], and the function's polynomial on each.

    From `count` equal ones, an interval is halved while its last two Chebyshev coefficients exceed
    what is `allowed` for its samples and its width. Its ends are sampled, so no kink hides there.
    """
    nodes, to_chebyshev, to_powers = _chebyshev_basis(degree)
    starts, width, finished = np.arange(count) / count, 1 / count, []
    while len(starts):
        points = starts[:, None] + width * nodes
        samples = np.vstack([function(points[k]) for k in chunks(len(starts), INTERVALS_AT_ONCE)])
        # Two products, since their matrices' own product would magnify the rounding. Neither goes
        # to BLAS, whose last digits may depend on its threads.
        series = np.einsum("ij,kj->ik", samples - samples[:, :1], to_chebyshev)
        powers = np.einsum("ij,kj->ik", series, to_powers)
        powers[:, 0] = samples[:, 0]
        is_wide = np.abs(series[:, -2:]).max(axis=1) > allowed(samples, width)
        finished.append(np.column_stack([starts, np.full(len(starts), width), powers])[~is_wide])
        width /= 2
        starts = np.concatenate([starts[is_wide], starts[is_wide] + width])
    rows = np.vstack(finished)
    rows = rows[rows[:, 0].argsort()]
    return rows[:, 0], rows[:, 1], rows[:, 2:]


@cache
def _chebyshev_basis(degree: int) -> tuple[Floats, Floats, Floats]:
    """The Chebyshev points of [0, 1], and the matrices from samples to series, and on to powers."""
    points: Floats = chebyshev.chebpts2(degree + 1)
    to_powers = np.eye(degree + 1)
    to_powers[:2, 1] = -1, 2
    for n in range(2, degree + 1):
        last = to_powers[:, n - 1]
        to_powers[:, n] = 4 * np.roll(last, 1) - 2 * last - to_powers[:, n - 2]
    to_series = np.linalg.inv(chebyshev.chebvander(points, degree)).astype(float)
    return (points + 1) / 2, to_series, to_powers


def _running_sums(terms: Floats) -> Floats:
    """From 0. Ripples repeat their terms, and in a plain sum would repeat their roundings too."""
    unit = 2 * math.ulp(terms.sum())
    coarse = np.rint(terms / unit) * unit  # whose sums are exact
    return np.append(0.0, coarse.cumsum() + (terms - coarse).cumsum())


class _Lift:
    """A piecewise polynomial on [0, 1], continued so that it gains 1 with each turn."""

    def __init__(self, starts: Floats, coefficients: Floats) -> None:
        self._starts = np.ascontiguousarray(starts)
        self.rows = np.column_stack([starts, 1 / np.diff(starts, append=1.0), coefficients])

    def __call__(self, values: ArrayLike, period: float, gain: float) -> Floats:
        """gain · f(values/period)."""
        values = np.asarray(values, float)
        if values.size <= MANY_VALUES:
            x = values / period
            turns = np.floor(x)
            return gain * (turns + self.in_turn(x - turns))
        # Always a fresh array, so that there is one kind to compile for.
        results = np.divide(values, period, order="C")
        for some in chunks(results.size, MANY_VALUES):
            _kernel()(self.rows, self._index, gain, results.reshape(-1)[some])
        return results

    def in_turn(self, x: Floats) -> Floats:
        interval = np.searchsorted(self._starts, x, side="right") - 1
        columns = self.rows.T
        s = (x - columns[_START][interval]) * columns[_SCALE][interval]
        value = columns[-1][interval]
        for column in columns[-2:_SCALE:-1]:
            value = value * s + column[interval]
        return value

    @cached_property
    def _index(self) -> Integers:
        """The first and the last interval that meet each of some equal bins. x = 1 has its own."""
        bins = BINS_AN_INTERVAL << len(self._starts).bit_length()
        first = np.searchsorted(self._starts, np.arange(bins + 1) / bins, side="right")
        last = np.searchsorted(self._starts, np.arange(1, bins + 2) / bins, side="left")
        return np.column_stack([first, last]) - 1


@cache
def _kernel() -> Callable[..., None]:
    from billiard_tangles.support.compiled import bare_jit

    return bare_jit(_evaluate)


def _evaluate(rows: Floats, index: Integers, gain: float, values: Floats) -> None:
    """What a `_Lift` does in NumPy, in place and to the last bit."""
    bins = len(index) - 1
    for j in range(len(values)):
        turns = np.floor(values[j])
        x = values[j] - turns
        place = np.uintp(x * bins if x < 1 else bins)  # which a NaN takes too
        low, high = index[place, 0], index[place, 1]
        while low < high:
            middle = (low + high + 1) // 2
            low, high = (middle, high) if rows[middle, _START] <= x else (low, middle - 1)
        row = rows[np.uintp(low)]
        s = (x - row[_START]) * row[_SCALE]
        value = row[_CONSTANT + DEGREE]
        for k in range(DEGREE - 1, -1, -1):
            value = value * s + row[_CONSTANT + k]
        values[j] = gain * (turns + value)
