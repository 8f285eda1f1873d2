"""The Fourier series of a formula, from samples in Arb. docs/walls.md explains each step.

Samples in doubles would leave noise that k² magnifies in the curvature. Errors are bounds of the
form Σ max(1, k²)|c_k| on the difference of two series, and so hold between the samples too.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import acb, arb, fmpq

from billiard_tangles.arrays import Complexes, Floats, Integers
from billiard_tangles.errors import Unsuitable
from billiard_tangles.formulas.numeric import InBalls, InDoubles
from billiard_tangles.formulas.waves import Waves
from billiard_tangles.geometry.shape import LEAST_SIZE
from billiard_tangles.limits import MAX_COEFFICIENT, MAX_HARMONICS
from billiard_tangles.precision import precision
from billiard_tangles.walls.curve import Curve, on_grid, spectrum_of
from billiard_tangles.walls.roughness import describe_roughness, octave_ratio
from billiard_tangles.walls.series import rounded_up, rounding_unit

# Both are shares of the wall's size.
DEFAULT_TOLERANCE, LEAST_TOLERANCE = 1e-13, 1e-50
# The least tolerance, times the cube of the most harmonics, leaves 15 digits for cancellation.
BITS = 256
NEGLIGIBLE = 1e-120
FIRST_SAMPLES, MOST_SAMPLES = 32, 8 * MAX_HARMONICS
# Of a step between samples. No grid holds a simple angle, where 0/0 is likely, or a sample of the
# grid before it, so a harmonic that one grid aliases shows on the next.
OFFSET = (3 - math.sqrt(5)) / 2


class Fit(NamedTuple):
    """The series of x + iy, its error, and the longer series of the curve's own function."""

    wall: Waves
    error: float
    function: Waves


def fit(name: str, curve: Curve, doubles: InDoubles, tolerance: float | None) -> Fit:
    """Double the samples until the series stands still, and cut it where the tolerance allows."""
    dense = _in_doubles(curve, doubles, 2 * np.pi * (np.arange(MOST_SAMPLES) + 0.5) / MOST_SAMPLES)
    _check_closes(name, curve, doubles, dense)
    count, coarse = FIRST_SAMPLES, Waves({})
    while True:
        function, blur = _sampled(name, curve, InBalls(doubles.allowance), count)
        wall = curve.to_wall(function)
        k, c = spectrum_of(wall)
        size = float(np.abs(c[k != 0]).max(initial=0))
        allowed = _allowed(name, size, tolerance)
        # The curvature's error is a few times the fit's, and the default should cover that too.
        aim = allowed if tolerance else allowed / 10
        if not blur * count**3 < aim:
            raise Unsuitable(f"{name}: the formula loses too many digits to cancellation")
        unseen = _unseen(wall - coarse, k, c, count, aim)
        if count == MOST_SAMPLES or (unseen < aim / 10 and _matches(function, dense, aim)):
            break
        count, coarse = 2 * count, wall

    # errors[n] is that of the series with n harmonics.
    weighted = np.bincount(np.abs(k), k**2 * np.abs(c), MAX_HARMONICS + 2)
    errors = unseen + np.cumsum(weighted[::-1])[::-1][1 : MAX_HARMONICS + 2]
    # The rest of the tolerance covers the rounding of the coefficients, and of the error itself.
    if not errors[-1] <= 0.9 * allowed:
        raise Unsuitable(describe_roughness(name, k, c, size, errors[-1], curve.advice))
    degree = max(1, int(np.argmax(errors <= 0.9 * (aim if errors[-1] <= 0.9 * aim else allowed))))
    unit = fmpq(*rounding_unit(min(aim, 1e-3 * size), degree).as_integer_ratio())
    kept = {
        j: ((a / unit).round() * unit, (b / unit).round() * unit)
        for j, (a, b) in wall.terms.items()
        if abs(j) <= degree
    }
    error = _bound(*spectrum_of(wall - Waves(kept))) + unseen
    return Fit(Waves(kept), rounded_up(max(error, float(unit))), function)


def _in_doubles(curve: Curve, doubles: InDoubles, angle: Floats) -> Complexes:
    return np.broadcast_to(curve.function(doubles, angle), angle.shape)


def _check_closes(name: str, curve: Curve, doubles: InDoubles, dense: Complexes) -> None:
    """A gap too small to see here shows later, as a jump."""
    if np.abs(dense).max() > MAX_COEFFICIENT:
        raise Unsuitable(f"{name}: the wall is larger than the limit of {MAX_COEFFICIENT:g}")
    start, end = _in_doubles(curve, doubles, np.array([1e-9, 2 * np.pi - 1e-9]))
    if abs(end - start) > 1e-6 * np.abs(dense).max() + 10 * np.median(np.abs(np.diff(dense))):
        raise Unsuitable(
            f"{name}: the wall does not close: it ends {abs(end - start):.3g} from its start. The "
            "angle is in radians, and runs from 0 to 2π"
        )


def _sampled(name: str, curve: Curve, balls: InBalls, count: int) -> tuple[Waves, float]:
    """The series through that many samples, and the largest error of a sample."""
    with precision(BITS):
        step = 2 * arb.pi() / count
        angle = np.array([step * j + step * OFFSET for j in range(count)])
        values = list(map(acb, np.broadcast_to(curve.function(balls, angle), count)))
        for j, value in enumerate(values):
            if not abs(value.mid()) <= MAX_COEFFICIENT or not value.is_finite():
                place = f"angle = {float(angle[j]):.4g}"
                raise Unsuitable(f"{name}: the wall is undefined or too large at {place}")
        transform = acb.dft([value.mid() for value in values])
        terms = {}
        for k in range(1 - count // 2, count // 2):
            c = transform[k] * acb(arb(-2 * k) * OFFSET / count).exp_pi_i() / count
            terms[k] = _rational(c.real), _rational(c.imag)
        return Waves(terms), max(float(value.rad()) for value in values)


def _rational(ball: arb) -> fmpq:
    """A number such as exp(−1e20) would fill the memory."""
    return ball.mid().fmpq() if abs(ball.mid()) > NEGLIGIBLE else fmpq(0)


def _allowed(name: str, size: float, tolerance: float | None) -> float:
    if size < LEAST_SIZE:
        raise Unsuitable(f"{name}: the table is degenerate: it is smaller than {LEAST_SIZE:g}")
    if tolerance and tolerance < LEAST_TOLERANCE * size:
        raise Unsuitable(f"tolerance: it must be at least {LEAST_TOLERANCE:g} of the wall's size")
    return tolerance or DEFAULT_TOLERANCE * size


def _unseen(change: Waves, k: Integers, c: Complexes, count: int, aim: float) -> float:
    """The error of a series, from its `change` when the samples were last doubled."""
    changed, by = spectrum_of(change)
    # What changed may be an alias, of a harmonic at least as high as the number of samples.
    aliased = count**2 * float(np.abs(by).max(initial=0))
    if count < MOST_SAMPLES or aliased < aim / 1000:
        return max(_bound(changed, by), aliased)
    # Later doublings would add a geometric series, which a corner makes diverge.
    ratio = octave_ratio(k, c)
    beyond = _bound(changed, by) * ratio / (1 - ratio) if ratio < 0.9 else math.inf
    return max(beyond, _bound(changed, by))


def _matches(function: Waves, dense: Complexes, aim: float) -> bool:
    """A narrow bump can hide from two coarse grids."""
    missed = np.abs(on_grid(*spectrum_of(function), len(dense), 0.5) - dense).max()
    return bool(missed < aim + 1e-12 * np.abs(dense).max())


def _bound(k: Integers, c: Complexes) -> float:
    return float(np.maximum(k**2, 1) @ np.abs(c))
