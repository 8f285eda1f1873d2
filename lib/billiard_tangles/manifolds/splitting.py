"""The splitting function: the gap between manifolds too close for their curves to show crossings.

Sliding along both manifolds at once then gives a near-orbit at every phase. With one bounce held,
its length is a periodic function of the phase, whose critical points are the homoclinic orbits.
"""

from dataclasses import replace

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.chebyshev import chebpts2

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.action import DOUBLES, LEVELS, Excursions, Level, solve_excursions
from billiard_tangles.manifolds.intersections import Crossings
from billiard_tangles.manifolds.saddles import lap
from billiard_tangles.support.arrays import Floats
from billiard_tangles.walls.plane import centred

# Phases in a lap. The gap is usually close to one sine wave, which the first number resolves.
FIRST_SAMPLES, MOST_SAMPLES = 8, 256
# For a derivative along a manifold, by a difference. It keeps about six digits, since a chart's
# error is near 1e-13.
NUDGE = 1e-6
# The manifolds nearly coincide if guesses along them are right to this share of a lap's travel.
CLOSENESS = 0.05
# The samples follow the gap if, at its steepest, it changes from one to the next by at most this
# share of its height. A sine wave then has about six samples.
STEEPEST = 1.1
# The interpolant is evaluated this many times between two samples, so that a straight line places
# each zero well enough for a guess.
DENSER = 256
# An interpolant's error is taken to be this many times its last two coefficients.
TAIL_MARGIN = 2
# The degree of the interpolant between two samples that may hide zeros.
DEGREE = 8
# In bounces. The samples' phases are not sharp enough to part zeros that are closer.
NARROWEST = 1e-9
TOO_TANGENT = "the primary crossings are too nearly tangent to be told apart"


def sliding_guesses(crossings: Crossings) -> tuple[Excursions, Floats]:
    """Excursions held at the bounce that slides fastest, and each dθ for a bounce of phase."""
    columns = np.arange(len(crossings))
    twice = crossings.take(np.tile(columns, 2))
    both = twice.slid(np.repeat([0, NUDGE], len(columns))).excursions()
    guesses, ahead = both.take(columns), both.take(columns + len(columns))
    velocity = centred(ahead.theta - guesses.theta) / NUDGE
    return replace(guesses, held=np.abs(velocity).argmax(axis=0)), velocity


def common_gap(seed: Crossings) -> float:
    """The widest gap over a lap, in doubles, if the manifolds through this crossing stay together.

    If they part, it is infinite.
    """
    guesses, velocity = sliding_guesses(_slid(seed, _first_phases(seed)).balanced())
    found = solve_excursions(guesses, slides=False)
    travel = np.abs(guesses.at_held(velocity)) * lap(guesses.saddle)
    near = np.abs(found.excursions.theta - guesses.theta) < CLOSENESS * travel
    return np.abs(found.gap).max() if found.converged.all() and near.all() else np.inf


def rough_gap(front: Crossings) -> float:
    """The order of the gap between the manifolds, from two phases in the first level of Arb."""
    seed = front.take([0])
    guesses, _ = sliding_guesses(_slid(seed, _first_phases(seed)[:2]).balanced())
    rough = solve_excursions(guesses, slides=False).excursions
    gap = solve_excursions(rough.at(LEVELS[1]), slides=False).gap
    return float(np.nan_to_num(np.abs(gap)).max())


def scan(seed: Crossings, level: Level) -> Crossings | None:
    """The zeros of the gap between the manifolds over one lap, or None if noise hides them.

    The samples double until they follow the gap's slope as well as its values.
    """
    bounces = lap(seed.charts.unstable.orbit)
    phases = _first_phases(seed)
    slope, bend, clear = _sample(seed, phases, level)
    if not clear:
        return None
    while bend * phases[1] > STEEPEST * np.abs(slope).max():
        if len(phases) >= MOST_SAMPLES:
            raise ComputationError("the gap between the manifolds has too many zeros to follow")
        between = phases + phases[1] / 2
        more, more_bend, _ = _sample(seed, between, level)
        phases, slope = (np.column_stack(two).ravel() for two in [(phases, between), (slope, more)])
        bend = max(bend, more_bend)
    spectrum = np.fft.rfft(slope, norm="forward")
    dense = np.fft.irfft(spectrum, DENSER * len(slope), norm="forward")
    # The last harmonic has no partner of negative frequency, so padding has doubled it.
    dense -= spectrum[-1].real * np.cos(np.pi * np.arange(len(dense)) / DENSER)
    dense[::DENSER] = slope
    error = 2 * TAIL_MARGIN * np.abs(spectrum[-2:]).sum()
    phases = np.linspace(0, bounces, len(dense) + 1)
    zeros = _zeros(seed, level, phases, np.append(dense, dense[0]), error)
    if zeros == []:
        raise ComputationError("the manifolds do not cross where the grown curves seemed to")
    return None if zeros is None else _slid(seed, np.array(zeros))


def _zeros(
    seed: Crossings, level: Level, phases: Floats, gap: Floats, error: float
) -> list[float] | None:
    """The zeros of a gap that is sampled at every DENSER-th phase, and interpolated between.

    Where it is both low and level, the `error` could hide two zeros, so it is sampled afresh.
    """
    zeros: list[float] = []
    for start in range(0, len(phases) - 1, DENSER):
        x, y = phases[start : start + DENSER + 1], gap[start : start + DENSER + 1]
        # The error is a wave that vanishes at each sample.
        if not ((np.abs(y[1:]) < error) & (np.abs(np.diff(y)) * DENSER < np.pi * error)).any():
            k = np.flatnonzero(np.diff(y > 0))
            zeros += list(x[k] - y[k] * (x[k + 1] - x[k]) / (y[k + 1] - y[k]))
            continue
        if x[-1] - x[0] < NARROWEST:
            raise ComputationError(TOO_TANGENT)
        nodes = np.interp(chebpts2(DEGREE + 1), [-1, 1], x[[0, -1]])
        inner, _, clear = _sample(seed, nodes[1:-1], level)
        if not clear:
            return None
        values = np.r_[y[0], inner, y[-1]]
        fit = Chebyshev.fit(nodes, values, DEGREE)
        x = np.interp(np.arange(DEGREE * DENSER + 1) / DENSER, np.arange(DEGREE + 1), nodes)
        y = fit(x)
        y[::DENSER] = values
        found = _zeros(seed, level, x, y, TAIL_MARGIN * np.abs(fit.coef[-2:]).sum())
        if found is None:
            return None
        zeros += found
    return zeros


def _sample(seed: Crossings, phases: Floats, level: Level) -> tuple[Floats, float, bool]:
    """The derivative of the length in the phase, which is the same whichever row is held; the
    largest second derivative; and whether the first stands clear of the noise.

    Both are divided by the orbit's squared speed Σ(dθ/dphase)². Near a strong saddle the derivative
    alone is a narrow peak, with its zeros in flat tails where any interpolant of it rings.
    """
    guesses, velocity = sliding_guesses(_slid(seed, phases).balanced())
    found = solve_excursions(guesses, slides=False)
    if found.converged.all() and level is not DOUBLES:
        found = solve_excursions(found.excursions.at(level), slides=False)
    if not found.converged.all():
        raise ComputationError("the gap between the manifolds could not be followed over a lap")
    at_held, squared_speed = guesses.at_held(velocity), np.sum(velocity**2, axis=0)
    bend = np.abs(found.twist * at_held**2 / squared_speed).max()
    return found.gap * at_held / squared_speed, bend, np.abs(found.gap).max() > level.noise


def _first_phases(seed: Crossings) -> Floats:
    return lap(seed.charts.unstable.orbit) * np.arange(FIRST_SAMPLES) / FIRST_SAMPLES


def _slid(seed: Crossings, phases: Floats) -> Crossings:
    return seed.take(np.zeros(len(phases), int)).slid(phases)
