"""The slow, certain solver of the bounce equation, for the rays that the fast one gives up on.

The equation and its terms S_m are those of `kernel.py`.
"""

import math

from billiard_tangles.arrays import Complexes, Floats
from billiard_tangles.compiled import subroutine

# A ray that touches the wall over less than this much of δ passes it by.
NARROWEST_INTERVAL = 1e-9


@subroutine
def first_hit(amplitudes: Complexes, terms: Floats, lane: int, z: complex, ray: complex) -> float:
    """Among all roots δ of F in (0, π), the one that is nearest along the ray.

    It walks over (0, π) in intervals on which the bound on F″ shows that F has no root or is
    monotone. So it misses no root, on a convex table or any other.
    """
    bound = 0.0
    for m in range(len(amplitudes)):
        bound += (2 * m + 1) ** 2 * math.hypot(terms[m, 0, lane], terms[m, 1, lane])
    if math.isnan(bound):
        # A ray that was lost at an earlier bounce would be sought in billions of intervals.
        return math.nan
    nearest, hit = math.inf, math.nan
    low, width = 0.0, math.pi / 4
    at_low = _equation(terms, lane, low).imag
    while low < math.pi:
        high = min(low + width, math.pi)
        at_high = _equation(terms, lane, high).imag
        crosses = (at_low > 0) != (at_high > 0)
        sag = bound * (high - low) ** 2 / 8
        empty = not crosses and min(abs(at_low), abs(at_high)) > sag
        monotone = abs(at_high - at_low) > 4 * sag
        if not (empty or monotone) and width > NARROWEST_INTERVAL:
            width /= 2
            continue
        if crosses:
            root = _bracketed_root(terms, lane, low, high, at_low > 0)
            distance = _distance_along(amplitudes, z, ray, root)
            if 0 < distance < nearest:
                nearest, hit = distance, root
        low, at_low, width = high, at_high, 1.5 * width
    return hit


@subroutine
def _equation(terms: Floats, lane: int, delta: float) -> complex:
    """F′(δ) + iF(δ)."""
    power = complex(math.cos(delta), math.sin(delta))
    ratio = power * power
    value = slope = 0.0
    for m in range(len(terms)):
        term = complex(terms[m, 0, lane], terms[m, 1, lane]) * power
        value, slope, power = value + term.imag, slope + (2 * m + 1) * term.real, power * ratio
    return complex(slope, value)


@subroutine
def _bracketed_root(terms: Floats, lane: int, low: float, high: float, falls: bool) -> float:
    """Newton's method, with a bisection whenever it would leave the bracket."""
    delta = (low + high) / 2
    for _ in range(100):
        equation = _equation(terms, lane, delta)
        if (equation.imag > 0) == falls:
            low = delta
        else:
            high = delta
        step = equation.imag / equation.real
        if abs(step) < 1e-12:
            return delta - step
        delta = delta - step if low < delta - step < high else (low + high) / 2
    return delta


@subroutine
def _distance_along(amplitudes: Complexes, z: complex, ray: complex, delta: float) -> float:
    turn = complex(math.cos(2 * delta), math.sin(2 * delta))
    distance, here, there = 0.0, 1 + 0j, 1 + 0j
    for k in range(len(amplitudes)):
        here, there = here * z, there * z * turn
        distance += (
            (ray.real * amplitudes[k, 0] + ray.imag * amplitudes[k, 1]) * (there - here)
        ).real
    return distance
