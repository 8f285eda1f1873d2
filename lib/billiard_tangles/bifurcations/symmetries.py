"""What can be said of a path before any orbit is followed: its ellipses and its turns."""

import sys
from fractions import Fraction

import numpy as np
from scipy.optimize import minimize_scalar

from billiard_tangles.arrays import Floats
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.walls.ellipses import ROUNDING, departure_from_ellipse
from billiard_tangles.walls.fourier_series import FourierSeries

# Uneven shares of the range, at which no member is likely to be more symmetric than the rest.
TYPICAL = (0.137, 0.618, 0.853)
# Of a fraction's denominator, up to as many as a double has.
DIGITS = range(sys.float_info.dig + 1)


def is_all_ellipses(path: WallPath) -> bool:
    return all(wall.is_ellipse for wall in path.members) and all(
        _departure(path, value) < ROUNDING for value in typical_values(path)
    )


def ellipse_values(path: WallPath) -> list[float]:
    """The single values of the parameter at which the wall is a circle or an ellipse.

    The distance from an ellipse may vanish to a high order, and so be rounding over a whole range.
    The simplest fraction in that range is taken for the value.
    """
    departures = np.array([_departure(path, value) for value in path.samples])
    departures[departures < ROUNDING] = 0
    padded, found = np.pad(departures, 1, mode="reflect"), []
    # Towards a zero between two samples, the departure at least halves.
    dips = (departures <= np.minimum(padded[:-2], padded[2:])) & (
        2 * departures <= np.maximum(padded[:-2], padded[2:])
    )
    changes = np.flatnonzero(np.diff(dips, prepend=False, append=False))
    for start, stop in changes.reshape(-1, 2):
        low, high = path.samples[np.clip([start - 1, stop], 0, len(dips) - 1)]
        least = _least_departure(path, low, high)
        simple = (float(Fraction(least).limit_denominator(10**digits)) for digits in DIGITS)
        trials = (value for value in (*simple, least) if low <= value <= high)
        found += [next((value for value in trials if _departure(path, value) < ROUNDING), None)]
    return [value for value in found if value is not None]


def turning_values(path: WallPath) -> Floats:
    """Where the wall's change of shape turns back. A pair of orbits may live only about there."""
    steps = np.diff(path.shapes, axis=0).reshape(len(path.samples) - 1, -1)
    before, after = np.linalg.norm(steps[:-1], axis=1), np.linalg.norm(steps[1:], axis=1)
    turns = ((steps[:-1] * steps[1:]).sum(axis=1) < 0) & (before + after > ROUNDING)
    # The speed is taken to pass through 0 at a steady rate.
    offsets = before[turns] / (before + after)[turns] - 0.5
    return path.samples[1:-1][turns] + offsets * (path.samples[1] - path.samples[0])


def typical_values(path: WallPath) -> list[float]:
    return [path.low + share * (path.high - path.low) for share in TYPICAL]


def _departure(path: WallPath, value: float) -> float:
    """The distance from the nearest ellipse, as a share of the wall's size."""
    boundary = FourierSeries(path.harmonics(value))
    departure = departure_from_ellipse(boundary)
    return departure.distance / boundary.size if departure else 1.0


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
