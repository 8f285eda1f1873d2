"""A short segment of a branch, as Chebyshev series in whichever coordinate changes fastest on it.

Each node is an orbit that Newton's method finds on a plane across the branch, as in
pseudo-arclength continuation (Allgower and Georg 1990). A branch is analytic even where it folds or
crosses another, so its series are good to 13 digits there too, although no node comes near such a
point.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise

import numpy as np
from flint import arb
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike
from scipy.interpolate import BarycentricInterpolator
from scipy.optimize import brentq

from billiard_tangles.bifurcations.corrector import Point, correct_holding
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.orbits.polish import FIRST_BITS
from billiard_tangles.support.arrays import Balls, Floats
from billiard_tangles.support.monotone import inverse
from billiard_tangles.support.precision import precision
from billiard_tangles.walls.balls import midpoints

# Chebyshev's points of the first kind, and an even number. So none lies at an end or in the middle,
# which is where a degenerate orbit is put.
NODES = chebyshev.chebpts1(16)
# What the rounding of the samples does to a series, as a share of the largest, with a margin.
ROUNDING = 2e-15
# `error_of` is an estimate and no bound. What lies within this many times it may be error alone.
ERROR_MARGIN = 100

# The nodes that predict the next. More would magnify their rounding by more than they gain.
PREDICTORS = 8
# Where the quantities lie in a row of a segment's values, after the q + 1 of z and the q of r.
LENGTH, RESIDUE = -2, -1

_TRANSFORM = np.linalg.inv(chebyshev.chebvander(NODES, len(NODES) - 1))
_BEFORE = [np.append(-1, NODES[:node])[-PREDICTORS:] for node in range(1, len(NODES))]
# For each node, the weights that extrapolate to it from those before, or from the origin.
_PREDICTIONS = [np.ones(1)] + [
    BarycentricInterpolator(known, np.eye(len(known)), rng=0)(x)
    for known, x in zip(_BEFORE, NODES[1:], strict=True)
]

Solver = Callable[[Balls], Point]  # from a guess to the orbit with the same held coordinate


@dataclass(frozen=True, eq=False)
class Segment:
    """Part of a branch, for x from −1 to 1.

    Attributes:
        origin: The point at x = −1. The series of z are offsets from it, to keep their digits.
        held, width: That coordinate of z is origin + width (1 + x)/2.
        series: A column for each θ, for u, for each r, for the length and for the residue.
        residues: Those at the nodes, in Arb.
        end: The branch takes the segment from x = −1 to here.
    """

    origin: Floats
    held: int
    width: float
    series: Floats
    residues: Balls
    end: float = 1.0

    @property
    def period(self) -> int:
        return len(self.origin) - 1

    @cached_property
    def errors(self) -> Floats:
        return error_of(self.series)

    @cached_property
    def uncertainty(self) -> float:
        """The largest error of a coordinate of z."""
        return float(self.errors[: self.period + 1].max())

    @cached_property
    def u_range(self) -> tuple[float, float]:
        low, high = sorted(self.point([-1, self.end])[:, -1])
        return low, high

    def values(self, x: ArrayLike) -> Floats:
        """Every column, along a new last axis."""
        values = chebyshev.chebvander(np.asarray(x, float), len(NODES) - 1) @ self.series
        values[..., : self.period + 1] += self.origin
        return values.reshape(*np.shape(x), self.series.shape[1])

    def point(self, x: ArrayLike) -> Floats:
        return self.values(x)[..., : self.period + 1]

    def tangent(self, x: float) -> Floats:
        return np.asarray(chebyshev.chebval(x, slope_of(self.series[:, : self.period + 1])))

    def u_series(self, level: float) -> Floats:
        """That of u − level."""
        return chebyshev.chebadd(self.series[:, self.period], [self.origin[-1] - level])

    def x_at(self, u: Floats) -> Floats:
        """Where the branch has these parameters, or else its nearer end."""
        series, knots = self.series[:, self.period], np.linspace(-1, self.end, len(NODES))
        sign = np.sign(np.diff(chebyshev.chebval(knots[[0, -1]], series))[0]) or 1
        rising = chebyshev.Chebyshev(sign * series)
        levels = np.maximum.accumulate(rising(knots))
        targets = np.clip(sign * (u - self.origin[-1]), levels[0], levels[-1])
        with np.errstate(divide="ignore", invalid="ignore"):  # u stands still at a fold
            return np.clip(inverse(rising, rising.deriv(), knots, levels, targets), -1, self.end)

    def magnified(self, path: WallPath, x: float, radius: float) -> "Segment":
        """A new segment over that small part of this one."""
        origin = self.point(x - radius)
        guesses = self.point(x + radius * NODES) - origin
        solve = partial(correct_holding, path, coordinate=self.held)
        return _marched(solve, origin, guesses, self.held, radius * self.width)


def segment_along(solve: Solver, origin: Floats, chord: Floats, held: int) -> Segment:
    """The segment that sets out along `chord`, and goes as far as that in the held coordinate."""
    return _marched(solve, origin, np.outer((1 + NODES) / 2, chord), held, chord[held])


def _marched(solve: Solver, origin: Floats, guesses: Floats, held: int, width: float) -> Segment:
    """From a guess for each node's offset. The errors of the last few predict that of the next."""
    misses, rows, residues = [np.zeros_like(origin)], [], []
    for x, rough, weights in zip(NODES, guesses, _PREDICTIONS, strict=True):
        with precision(FIRST_BITS):
            offsets = midpoints(rough + weights @ misses[-len(weights) :])
            offsets[held] = arb(width) * (arb(x) + 1) / 2
            start = midpoints(origin + offsets)
        point = solve(start)
        with precision(FIRST_BITS):
            offset = (point.z - origin).astype(float)
        misses.append(offset - rough)
        rows.append([*offset, *point.r, point.length, float(point.residue)])
        residues.append(point.residue)
    return Segment(origin, held, width, series_through(np.array(rows)), np.array(residues))


def series_through(samples: Floats) -> Floats:
    """The coefficients for each column of values at the NODES."""
    return _TRANSFORM @ samples


def slope_of(series: Floats) -> Floats:
    return np.asarray(chebyshev.chebder(series), float)


def error_of(series: Floats) -> Floats:
    """For each column: its last two terms, since every other one may vanish, and its rounding."""
    return np.abs(series[-2:]).sum(axis=0) + ROUNDING * np.abs(series).sum(axis=0)


def roots_near(series: Floats, noise: float, low: float, high: float, reach: float) -> Floats:
    """In rising order, the real parts of the complex roots within `reach` of [low, high]."""
    roots = chebyshev.chebroots(chebyshev.chebtrim(series, noise))
    return np.sort(roots[np.abs(roots - np.clip(roots.real, low, high)) <= reach].real)


def zeros_of(series: Floats, noise: float, reach: float = 1) -> list[tuple[float, bool]]:
    """Each zero with |x| < `reach`, and whether the function crosses 0 there or only touches it.

    It is monotone between its extrema, so their signs tell all. An extremum within `noise` of 0
    is one zero, however many roots the polynomial has there.
    """
    if abs(series[0]) > 2 * np.abs(series[1:]).sum() + noise:
        return []
    slope = slope_of(series)
    extrema = roots_near(slope, ROUNDING * np.abs(slope).max(), -reach, reach, 0)
    knots = np.array([-reach, *extrema, reach])
    values = chebyshev.chebval(knots, series)
    zeros = []
    for left, right in pairwise(np.flatnonzero(np.abs(values) > noise)):
        crosses = bool((values[left] > 0) != (values[right] > 0))
        if right > left + 1:
            zeros.append((float(knots[left + 1 : right].mean()), crosses))
        elif crosses:
            x = brentq(chebyshev.chebval, knots[left], knots[right], (series,), xtol=ROUNDING)
            zeros.append((x, crosses))
    return zeros
