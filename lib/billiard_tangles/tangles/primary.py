"""The primary homoclinic orbits of a saddle, however small the splitting.

A crossing is primary if the arcs of the two manifolds that lead to it meet nowhere else. Each
unstable branch is taken with the stable branch that it reaches first.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.errors import ComputationError, NoSplitting
from billiard_tangles.geometry.angles import centred
from billiard_tangles.geometry.boundary import cross
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.tangles.crossings import Charts, Crossings, growing_crossings
from billiard_tangles.tangles.excursions import DOUBLES, LEVELS, Excursions, Level, polish
from billiard_tangles.tangles.places import Places, states

FIRST_SAMPLES = 8
MOST_SAMPLES = 256
NUDGE = 1e-6


class Primaries(NamedTuple):
    """The primary orbits of one unstable branch, in their order along it over one lap.

    `front` names a point of each on the saddle's first arc, to a few digits. The middle row of
    `excursions` is `front.balanced()`.
    """

    front: Crossings
    excursions: Excursions


def lap(saddle: Orbit) -> int:
    """The bounces that take a branch to itself: two periods if the multiplier is negative."""
    return saddle.period * (1 if saddle._multiplier_sign > 0 else 2)


def primary_orbits(charts: Charts) -> Iterator[Primaries]:
    """One entry for each unstable branch. A negative multiplier makes its two branches one."""
    for crossings, complete in growing_crossings(charts):
        branches = _by_branch(crossings)
        enough = complete - lap(charts.unstable.orbit)
        if all(len(branch) and branch.transit.min() <= enough for branch in branches):
            return (_resolve(_front(branch)) for branch in branches)
    raise ComputationError(
        "the manifolds grew past the budget of points before all primary crossings were in reach"
    )


def _on_first_arc(crossings: Crossings) -> Crossings:
    """Each orbit's point on the saddle's first unstable arc, with σ > 0 if it ever has that."""
    saddle = crossings.charts.unstable.orbit
    crossings = crossings.after(-crossings.unstable.point)
    if saddle._multiplier_sign > 0:
        return crossings
    return crossings.after(np.where(crossings.unstable.sigma < 0, saddle.period, 0))


def _by_branch(crossings: Crossings) -> list[Crossings]:
    crossings = _on_first_arc(crossings)
    signs = (1, -1) if crossings.charts.unstable.orbit._multiplier_sign > 0 else (1,)
    return [crossings.take(crossings.unstable.sigma * sign > 0) for sign in signs]


def _front(branch: Crossings) -> Crossings:
    """Those crossings with the stable branch first reached that no other precedes on both arcs."""
    sigma, point = branch.stable
    first = branch.transit.argmin()
    branch = branch.take((point == point[first]) & (sigma * sigma[first] > 0))
    bounces = lap(branch.charts.unstable.orbit)
    start = (branch.transit.min() - bounces) / 2
    branch = branch.after(-bounces * ((branch.ages[0] - start) // bounces).astype(int))
    branch = branch.take(np.argsort(branch.ages[0]))
    stable_age = branch.ages[1]
    least_so_far = np.minimum.accumulate([stable_age.min() + bounces, *stable_age[:-1]])
    return branch.take(stable_age < least_so_far)


def _resolve(front: Crossings) -> Primaries:
    """Polish the crossings of the curves, or scan the separatrix if those are mere sampling."""
    if _alternates(front) and (found := _polished(front, DOUBLES)):
        return found
    # The last level is kept to confirm the one before it.
    for level in LEVELS[:-1]:
        if (zeros := _scan(front.take([0]), level)) is not None:
            if found := _polished(zeros, level):
                return found
            raise ComputationError("Newton's method did not converge to the primary crossings")
    raise NoSplitting(f"the separatrices coincide to within about {level.depth**2:.0e}")


def _alternates(front: Crossings) -> bool:
    """Whether the curves cross from either side in turn. If not, a crossing was missed."""
    crossings, tangents = front.balanced(), []
    for chart, (sigma, point) in zip(
        front.charts, (crossings.unstable, crossings.stable), strict=True
    ):
        ends = states(chart, Places(np.outer([1, 1 + NUDGE], sigma), point))
        tangents.append(centred(np.diff(ends, axis=1))[:, 0].T)
    side = cross(*tangents) > 0
    return bool((side != np.roll(side, 1)).all())


def _guesses(crossings: Crossings) -> tuple[Excursions, Floats]:
    """Excursions pinned at the bounce that slides fastest, and its dθ for a bounce of phase."""
    columns = np.arange(len(crossings))
    both = (
        crossings.take(np.tile(columns, 2)).slid(np.repeat([0, NUDGE], len(columns))).excursions()
    )
    guesses, ahead = both.take(columns), both.take(columns + len(columns))
    velocity = centred(ahead.theta - guesses.theta) / NUDGE
    guesses = replace(guesses, pin=np.abs(velocity).argmax(axis=0))
    return guesses, guesses.at_pin(velocity)


def _polished(front: Crossings, level: Level) -> Primaries | None:
    """The orbits at that level, unless one strays a third of the way to its neighbour's guess."""
    phase = front.ages[0]
    spacing = np.diff(phase, append=phase[0] + lap(front.charts.unstable.orbit))
    guesses, velocity = _guesses(front.balanced())
    found = polish(polish(guesses, pinned=True).excursions.at(level))
    if not (found.converged & (np.abs(found.twist) > found.noise)).all():
        return None
    pins = [each.at_pin(each.theta).astype(float) for each in (guesses, found.excursions)]
    strayed = np.abs(centred(pins[1] - pins[0]) / velocity)
    steady = 3 * strayed < np.minimum(spacing, np.roll(spacing, 1))
    return Primaries(front, found.excursions) if steady.all() else None


def _scan(seed: Crossings, level: Level) -> Crossings | None:
    """The zeros of the gap between the manifolds over one lap, or None if it is all noise.

    The manifolds nearly coincide, so sliding along both at once gives a guess at every phase.
    The samples double until they follow the gap's slope as well as its values.
    """
    bounces = lap(seed.charts.unstable.orbit)
    phases = bounces * np.arange(FIRST_SAMPLES) / FIRST_SAMPLES
    slope, bend, clear = _sample(seed, phases, level)
    if not clear:
        return None
    while bend * phases[1] > 1.1 * np.abs(slope).max():
        if len(phases) >= MOST_SAMPLES:
            raise ComputationError("the gap between the manifolds has too many zeros to follow")
        between = phases + phases[1] / 2
        more, more_bend, _ = _sample(seed, between, level)
        phases, slope = (np.column_stack(two).ravel() for two in [(phases, between), (slope, more)])
        bend = max(bend, more_bend)
    dense = np.fft.irfft(np.fft.rfft(slope), 256 * len(slope))
    following = np.roll(dense, -1)
    before = np.flatnonzero((dense > 0) != (following > 0))
    if not before.size:
        raise ComputationError("the manifolds do not cross where the grown curves seemed to")
    zeros = (before + dense[before] / (dense - following)[before]) * bounces / len(dense)
    return seed.take(np.zeros(len(zeros), int)).slid(zeros)


def _sample(seed: Crossings, phases: Floats, level: Level) -> tuple[Floats, float, bool]:
    """The derivative of the length in the phase, which is the same whichever row is the pin; the
    largest second derivative; and whether the first stands clear of the noise.
    """
    guesses, velocity = _guesses(seed.take(np.zeros(len(phases), int)).slid(phases).balanced())
    found = polish(guesses, pinned=True)
    if found.converged.all() and level is not DOUBLES:
        found = polish(found.excursions.at(level), pinned=True)
    if not found.converged.all():
        raise ComputationError("the gap between the manifolds could not be followed over a lap")
    bend = np.abs(found.twist * velocity**2).max()
    return found.gap * velocity, bend, np.abs(found.gap).max() > found.noise
