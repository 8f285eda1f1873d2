"""What is special about a path's walls: the symmetries that all share, and which are ellipses.

A symmetry that is broken by ε opens each of its pitchforks into a fold, by about ε^(2/3) in the
parameter. So symmetries are checked in Arb, and one that only rounding breaks, as in a table that
was rotated in doubles, is restored. With time reversal, they take each orbit to its images.
"""

import sys
from collections.abc import Iterable
from fractions import Fraction
from itertools import compress, islice
from typing import NamedTuple

import numpy as np
from flint import arb
from scipy.optimize import minimize_scalar

from billiard_tangles.bifurcations.corrector import NEAR_MISS
from billiard_tangles.bifurcations.path import TYPICAL, WallPath
from billiard_tangles.orbits.polish import FIRST_BITS
from billiard_tangles.orbits.polygons import is_same_polygon
from billiard_tangles.support.arrays import Floats
from billiard_tangles.support.limits import MAX_HARMONICS
from billiard_tangles.support.precision import precision
from billiard_tangles.walls.balls import midpoints
from billiard_tangles.walls.ellipses import ROUNDING
from billiard_tangles.walls.fourier_series import FourierSeries
from billiard_tangles.walls.plane import centred

# Two members have the same symmetry if its shifts differ by no more than their rounding.
SAME_SHIFT = 1e-12
# Shares of a length: too little to open a pitchfork, and what rounding to doubles can explain.
UNBROKEN, ROUNDED_SYMMETRY = NEAR_MISS / 100, 1e-15

# Of a fraction's denominator, up to as many as a double has.
DIGITS = range(sys.float_info.dig + 1)


class Image(NamedTuple):
    """θ → sign θ + shift, with the vertices visited forwards if `time` is 1, and back if −1."""

    sign: int
    shift: float
    time: int

    def theta(self, theta: Floats) -> Floats:
        """Of polygons along the last axis."""
        return self.sign * self._in_order(theta) + self.shift

    def r(self, r: Floats) -> Floats:
        return self.sign * self.time * self._in_order(r)

    def _in_order(self, values: Floats) -> Floats:
        return values[..., self.time * np.arange(values.shape[-1])]


def restore_symmetries(path: WallPath) -> tuple[list[Image], bool]:
    """The images under them all, and whether another holds to 12 digits but not to rounding.

    If they hold only to rounding, the path averages its walls over them from here on.
    """
    candidates = [(1, Fraction(0)), *_candidates(path)]
    errors = np.array([_asymmetry(path, *candidate) for candidate in candidates])
    kept = list(compress(candidates, errors < max(UNBROKEN, path.error)))
    if kept != candidates and errors.max() < ROUNDED_SYMMETRY:
        path.averaged_over = kept = candidates
    images = [Image(sign, float(shift), time) for sign, shift in kept for time in (1, -1)]
    return images, kept != candidates


def _candidates(path: WallPath) -> list[tuple[int, Fraction]]:
    """Those that doubles show. A shift that is no simple fraction cannot be checked, nor used."""
    first, *others = (FourierSeries(path.harmonics(v)).symmetries for v in path.typical_values)

    def has(found: Iterable[tuple[int, float]], sign: int, shift: Fraction) -> bool:
        return any(s == sign and abs(centred(t - float(shift))) < SAME_SHIFT for s, t in found)

    simple = [(sign, Fraction(shift).limit_denominator(MAX_HARMONICS) % 1) for sign, shift in first]
    return [each for each in simple if all(has(found, *each) for found in (first, *others))]


def _asymmetry(path: WallPath, sign: int, shift: Fraction) -> float:
    """The largest share by which the map changes a side of a triangle in a typical wall."""
    shares = []
    with precision(FIRST_BITS):
        theta = midpoints(TYPICAL)
        triangles = theta, sign * theta + arb(shift.numerator) / shift.denominator
        for value in path.typical_values:
            corners = (path.jets(arb(value / path.unit), each)[:2] for each in triangles)
            before, after = (((xy - np.roll(xy, 1, axis=1)) ** 2).sum(axis=0) for xy in corners)
            shares.append((np.sqrt(after / before) - 1).astype(float))
    return float(np.abs(shares).max())


def distinct_images(images: list[Image], theta: Floats, tolerance: float) -> list[Image]:
    """One for each different orbit that they make of this one."""
    kept: list[Image] = []
    for image in images:
        if not any(is_same_polygon(image.theta(theta), k.theta(theta), tolerance) for k in kept):
            kept.append(image)
    return kept


def is_all_ellipses(path: WallPath) -> bool:
    return all(wall.is_ellipse for wall in path.members) and all(
        _departure(path, value) < ROUNDING for value in path.typical_values
    )


def ellipse_values(path: WallPath) -> list[float]:
    """The single values of the parameter at which the wall is a circle or an ellipse.

    The distance from an ellipse may vanish to a high order, and so be rounding over a whole range.
    The simplest fraction in that range is taken for the value.
    """
    departures = np.array([_departure(path, value) for value in path.samples])
    departures[departures < ROUNDING] = 0
    padded = np.pad(departures, 1, mode="reflect")
    lower, higher = np.sort([padded[:-2], padded[2:]], axis=0)
    # Towards a zero between two samples, the departure at least halves.
    dips = (departures <= lower) & (2 * departures <= higher)
    found: list[float] = []
    changes = np.flatnonzero(np.diff(dips, prepend=False, append=False))
    for start, stop in changes.reshape(-1, 2):
        low, high = path.samples[np.clip([start - 1, stop], 0, len(dips) - 1)]
        least = _least_departure(path, low, high)
        simple = (float(Fraction(least).limit_denominator(10**digits)) for digits in DIGITS)
        trials = (value for value in (*simple, least) if low <= value <= high)
        found += islice((value for value in trials if _departure(path, value) < ROUNDING), 1)
    return found


def _least_departure(path: WallPath, low: float, high: float) -> float:
    """Brent's method finds half the digits of its unknown, so it runs again on what is left."""
    best = low
    for _ in range(2):
        best += minimize_scalar(
            lambda step, start: _departure(path, start + step),
            bounds=(low - best, high - best),
            args=(best,),
            options={"xatol": np.spacing(path.high - path.low)},
        ).x
    return float(best)


def _departure(path: WallPath, value: float) -> float:
    """The distance from the nearest ellipse, as a share of the wall's size."""
    series = FourierSeries(path.harmonics(value))
    departure = series.departure_from_ellipse()
    return departure.distance / series.size if departure else 1.0
