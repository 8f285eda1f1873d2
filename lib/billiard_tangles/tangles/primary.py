"""The primary homoclinic orbits of a saddle, however small the splitting.

A crossing is primary if the arcs of the two manifolds that lead to it meet nowhere else. Each
unstable branch is taken with the stable branch that it reaches first.
"""

import warnings
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from billiard_tangles.errors import ComputationError, NoSplitting
from billiard_tangles.geometry.angles import centred
from billiard_tangles.geometry.boundary import cross
from billiard_tangles.tangles.crossings import Charts, Crossings, growing_crossings
from billiard_tangles.tangles.excursions import DOUBLES, LEVELS, Excursions, Level, polish
from billiard_tangles.tangles.places import Places, states
from billiard_tangles.tangles.saddles import lap
from billiard_tangles.tangles.separatrix import NUDGE, coincide, rough_gap, scan, sliding_guesses

FINENESS = (1, 4, 16)
MAX_CROSSINGS = 20_000
_OUT_OF_REACH = "too far along the manifolds to reach within the budget of points"


class Primaries(NamedTuple):
    """The primary orbits of one unstable branch, in their order along it over one lap.

    `front` names a point of each on the saddle's first arc, to a few digits. The middle row of
    `excursions` is `front.balanced()`.
    """

    front: Crossings
    excursions: Excursions


def primary_orbits(charts: Charts, *, widest_first: bool = False) -> Iterator[Primaries]:
    """One entry for each unstable branch. A negative multiplier makes its two branches one.

    A branch that runs almost straight into another saddle may cross nothing within the budget.
    It is left out with a warning, unless no branch is left. With `widest_first`, the branch that
    splits most comes first, since it is by far the cheapest.
    """
    fronts = cache(partial(_fronts, charts))
    if not fronts(FINENESS[0]):
        raise ComputationError(f"the primary crossings are {_OUT_OF_REACH}")
    signs = _signs(charts)
    if widest_first:
        widths = {sign: rough_gap(front) for sign, front in fronts(FINENESS[0]).items()}
        signs = tuple(sorted(widths, key=lambda sign: -widths[sign]))
    for sign in signs:
        if sign in fronts(FINENESS[0]):
            yield _resolve(fronts(each)[sign] for each in FINENESS if sign in fronts(each))
        else:
            message = f"unstable branch {sign:+d} is left out: its crossings are {_OUT_OF_REACH}"
            warnings.warn(message, RuntimeWarning, stacklevel=2)


def _signs(charts: Charts) -> tuple[int, ...]:
    return (1, -1) if charts.unstable.orbit._multiplier_sign > 0 else (1,)


def _fronts(charts: Charts, fineness: int) -> dict[int, Crossings]:
    """The primary crossings of the grown curves, by the sign of the unstable branch."""
    fronts: dict[int, Crossings] = {}
    for crossings, complete in growing_crossings(charts, fineness):
        crossings = _on_first_arc(crossings)
        for sign in set(_signs(charts)) - set(fronts):
            branch = crossings.take(crossings.unstable.sigma * sign > 0)
            if len(branch) and branch.transit.min() + lap(charts.unstable.orbit) <= complete:
                fronts[sign] = _front(_with_first_partner(branch))
        if len(fronts) == len(_signs(charts)) or len(crossings) > MAX_CROSSINGS:
            break
    return fronts


def _on_first_arc(crossings: Crossings) -> Crossings:
    """Each orbit's point on the saddle's first unstable arc, with σ > 0 if it ever has that."""
    saddle = crossings.charts.unstable.orbit
    crossings = crossings.after(-crossings.unstable.point)
    if saddle._multiplier_sign > 0:
        return crossings
    return crossings.after(np.where(crossings.unstable.sigma < 0, saddle.period, 0))


def _with_first_partner(branch: Crossings) -> Crossings:
    """The crossings with the stable arc that is reached first, as θ runs over the real line.

    Two crossings with different lifts of that arc would bound no lobe, but circle the annulus.
    """
    (sigma, point), transit = branch.stable, branch.transit
    first = transit.argmin()
    early = transit < transit[first] + lap(branch.charts.unstable.orbit)
    branch = branch.take((point == point[first]) & (sigma * sigma[first] > 0) & early)
    orbits = branch.balanced().excursions()
    cycle = orbits.saddle.theta
    turns = orbits.surplus(np.diff(orbits.padded(1), axis=0) % 1, (np.roll(cycle, -1) - cycle) % 1)
    return branch.take(np.abs(turns - turns[branch.transit.argmin()]) < 0.5)


def _front(branch: Crossings) -> Crossings:
    """The crossings of one lap that no other precedes on both arcs, in the unstable arc's order."""
    bounces = lap(branch.charts.unstable.orbit)
    start = (branch.transit.min() - bounces) / 2
    branch = branch.after(-bounces * ((branch.ages[0] - start) // bounces).astype(int))
    branch = branch.take(np.argsort(branch.ages[0]))
    stable_age = branch.ages[1]
    least_so_far = np.minimum.accumulate([stable_age.min() + bounces, *stable_age[:-1]])
    return branch.take(stable_age < least_so_far)


def _resolve(fronts: Iterator[Crossings]) -> Primaries:
    """Polish the crossings of ever finer curves, until they are not accidents of the sampling.

    They usually alternate in direction. Those that do not must appear on two samplings in a row.
    """
    count = 0
    for front in fronts:
        believed = len(front) > 1 and (len(front) == count or _alternates(front))
        if believed and (found := _polished(front, DOUBLES)):
            return found
        if coincide(front.take([0])):
            return _by_scanning(front.take([0]))
        count = len(front)
    raise ComputationError("the primary crossings are too nearly tangent to be told apart")


def _by_scanning(seed: Crossings) -> Primaries:
    # The last level is kept to confirm the one before it.
    for level in LEVELS[:-1]:
        if (zeros := scan(seed, level)) is not None:
            if found := _polished(zeros, level):
                return found
            raise ComputationError("Newton's method did not converge to the primary crossings")
    raise NoSplitting(f"the separatrices coincide to within about {level.noise:.0e}")


def _alternates(front: Crossings) -> bool:
    """Whether the curves cross from either side in turn."""
    crossings, tangents = front.balanced(), []
    for chart, (sigma, point) in zip(
        front.charts, (crossings.unstable, crossings.stable), strict=True
    ):
        ends = states(chart, Places(np.outer([1, 1 + NUDGE], sigma), point))
        tangents.append(centred(np.diff(ends, axis=1))[:, 0].T)
    side = cross(*tangents) > 0
    return bool((side != np.roll(side, 1)).all())


def _polished(front: Crossings, level: Level) -> Primaries | None:
    """The orbits at that level, unless one strays a third of the way to its neighbour's guess."""
    phase = front.ages[0]
    spacing = np.diff(phase, append=phase[0] + lap(front.charts.unstable.orbit))
    guesses, velocity = sliding_guesses(front.balanced())
    found = polish(polish(guesses, pinned=True).excursions.at(level))
    if not (found.converged & (np.abs(found.twist) > level.noise)).all():
        return None
    pins = [each.at_pin(each.theta).astype(float) for each in (guesses, found.excursions)]
    strayed = np.abs(centred(pins[1] - pins[0]) / velocity)
    steady = 3 * strayed < np.minimum(spacing, np.roll(spacing, 1))
    return Primaries(front, found.excursions) if steady.all() else None
