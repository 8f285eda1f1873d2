"""The primary homoclinic orbits of a saddle, however small the splitting.

A crossing is primary if the arcs of the two manifolds that lead to it meet nowhere else. Each
branch, unstable or stable, is paired with the arc of the other manifold that it reaches first: the
one with the crossing of least |σ_u σ_s|. That treats the past and the future alike.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from billiard_tangles.errors import ComputationError, NoSplitting
from billiard_tangles.manifolds.action import (
    DOUBLES,
    LEVELS,
    Excursions,
    Level,
    Solved,
    check_rows,
    solve_excursions,
)
from billiard_tangles.manifolds.intersections import Charts, Crossings, Round, rounds
from billiard_tangles.manifolds.saddles import lap
from billiard_tangles.manifolds.splitting import (
    TOO_TANGENT,
    common_gap,
    rough_gap,
    scan,
    sliding_guesses,
)
from billiard_tangles.manifolds.within_fit import WithinFit, within_fit
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.arrays import Booleans, Integers
from billiard_tangles.support.progress import warn
from billiard_tangles.walls.plane import centred

# Halving would need too many segments to part manifolds that run closer than this, in the units of
# `Solved.gap`, so their gap is scanned.
SHALLOW = 1e-6
# Crossings multiply with each round, so growth stops once there are this many.
MAX_CROSSINGS = 20_000
# Arcs tie if their |σ_u σ_s| agree this well. A symmetry can make them equal, and then the sampling
# must not choose between them.
TIE = 0.01
_OUT_OF_REACH = "too far along the manifolds to reach within the budget of points and work"

# The kind of its manifold, and its sign of σ.
Branch = tuple[str, int]


class Pair(NamedTuple):
    """An unstable arc of the saddle's first point and a stable arc of `point`, by their signs of σ.

    `lift` tells apart the copies of the stable arc as θ runs over the real line. Two crossings with
    different copies would bound no lobe, but circle the annulus.
    """

    unstable: int
    stable: int
    point: int
    lift: int


class Primaries(NamedTuple):
    """The primary orbits of one pair of arcs, in their order along the unstable one over one lap.

    `front` names a point of each on the saddle's first arc, to a few digits. The middle row of
    `excursions` is `front.balanced()`.
    """

    front: Crossings
    excursions: Excursions


class Front(NamedTuple):
    """The primary crossings of a pair of arcs. If `shallow`, they only show where the arcs run."""

    crossings: Crossings
    shallow: bool


def primary_orbits(
    charts: Charts, *, widest_first: bool = False, tell: Callable[[str], None] = warn
) -> Iterator[Primaries]:
    """One entry for each pair of arcs.

    A branch that runs almost straight into another saddle may cross nothing within the budget.
    It is left out, and `tell` hears of it, unless no branch is left. With `widest_first`, the pair
    that splits most comes first, since it is by far the cheapest.
    """
    fronts, unreached = _fronts(charts)
    if not fronts:
        raise ComputationError(f"the primary crossings are {_OUT_OF_REACH}")
    pairs = sorted(fronts, reverse=True)
    if widest_first:
        pairs.sort(key=lambda pair: -rough_gap(fronts[pair].crossings))
    for pair in pairs:
        yield _resolve(*fronts[pair])
    for kind, sign in unreached:
        tell(f"{kind} branch {sign:+d} is left out: its crossings are {_OUT_OF_REACH}")


def _fronts(charts: Charts) -> tuple[dict[Pair, Front], list[Branch]]:
    """The primary crossings of the grown curves, and the branches that found no partner."""
    waiting = _branches(charts.unstable.orbit)
    fronts: dict[Pair, Front] = {}
    for grown in rounds(charts):
        rough = on_first_arc(grown.rough_crossings())
        leaders = _leaders(rough, waiting, grown.complete)
        seeds = {branch: int(first.argmax()) for branch, first in leaders.items()}
        gaps = {seed: common_gap(rough.take([seed])) for seed in set(seeds.values())}
        split = [branch for branch, seed in seeds.items() if gaps[seed] > SHALLOW]
        together = [branch for branch in seeds if branch not in split]
        for branches, shallow in ((together, True), (split, False)):
            crossings = rough if shallow else _true_crossings(grown, branches)
            if leaders := _leaders(crossings, branches, grown.complete):
                found = _fronts_of_pairs(crossings, np.any(list(leaders.values()), axis=0))
                fronts = {pair: Front(front, shallow) for pair, front in found} | fronts
                waiting = [branch for branch in waiting if branch not in leaders]
        if not waiting or len(rough) > MAX_CROSSINGS:
            break
    return fronts, waiting


def _leaders(crossings: Crossings, branches: list[Branch], complete: int) -> dict[Branch, Booleans]:
    """The first crossings of those branches whose primary crossings must all have appeared."""
    latest = complete - lap(crossings.charts.unstable.orbit)
    firsts = {branch: _first_on(crossings, *branch) for branch in branches}
    return {
        branch: first
        for branch, first in firsts.items()
        if first.any() and crossings.transit[first].max() <= latest
    }


def _true_crossings(grown: Round, branches: list[Branch]) -> Crossings:
    contacts = on_first_arc(grown.contacts())
    wanted = np.zeros(len(contacts), dtype=bool)
    for kind, sign in branches:
        wanted |= getattr(contacts, kind).sigma * sign > 0
    return on_first_arc(grown.true_crossings(wanted & (contacts.transit <= grown.complete)))


def _branches(saddle: Orbit) -> list[Branch]:
    """A negative multiplier swaps the branches of both manifolds, so one stands for all four."""
    if saddle._multiplier_sign < 0:
        return [("unstable", 1)]
    return [(kind, sign) for kind in Charts._fields for sign in (1, -1)]


def on_first_arc(crossings: Crossings) -> Crossings:
    """Each orbit's point on the saddle's first unstable arc, with σ > 0 if it ever has that."""
    saddle = crossings.charts.unstable.orbit
    crossings = crossings.after(-crossings.unstable.point)
    if saddle._multiplier_sign > 0:
        return crossings
    return crossings.after(np.where(crossings.unstable.sigma < 0, saddle.period, 0))


def _first_on(crossings: Crossings, kind: str, sign: int) -> Booleans:
    """Which crossing has the least transit on that branch, and which tie with it."""
    on_branch = getattr(crossings, kind).sigma * sign > 0
    least = crossings.transit[on_branch].min(initial=np.inf)
    return on_branch & (crossings.transit < least + TIE / crossings.charts.unstable.orbit.lyapunov)


def _fronts_of_pairs(crossings: Crossings, leaders: Booleans) -> Iterator[tuple[Pair, Crossings]]:
    """The front of each pair of arcs on which one of the `leaders` lies."""
    arcs, transit = _arcs(crossings), crossings.transit
    for arc in np.unique(arcs[leaders], axis=0):
        near = (arcs == arc).all(axis=1)
        near &= transit < transit[near & leaders].max() + lap(crossings.charts.unstable.orbit)
        candidates = crossings.take(near)
        lifts = _lifts(candidates)
        for lift in np.unique(lifts[leaders[near]]):
            yield Pair._make([*arc, lift]), _front(candidates.take(lifts == lift))


def pairs_of(crossings: Crossings) -> list[Pair]:
    """The arcs that cross at each of these points of the first unstable arc."""
    return [Pair._make(row) for row in np.column_stack([_arcs(crossings), _lifts(crossings)])]


def _arcs(crossings: Crossings) -> Integers:
    """A row for each crossing, with the fields of its `Pair` but the lift."""
    signs = np.sign([crossings.unstable.sigma, crossings.stable.sigma]).astype(int)
    return np.column_stack([*signs, crossings.stable.point])


def _lifts(crossings: Crossings) -> Integers:
    """How far each orbit gets ahead of the saddle in θ, which is a multiple of 1/period."""
    orbits = crossings.balanced().excursions()
    cycle = orbits.saddle.theta
    turns = orbits.surplus(np.diff(orbits.padded(1), axis=0) % 1, (np.roll(cycle, -1) - cycle) % 1)
    return np.rint(turns * len(cycle)).astype(int)


def _front(crossings: Crossings) -> Crossings:
    """The crossings of one lap that no other precedes on both arcs, in the unstable arc's order."""
    bounces = lap(crossings.charts.unstable.orbit)
    crossings = in_one_lap(crossings)
    crossings = crossings.take(np.argsort(crossings.ages[0]))
    stable_age = crossings.ages[1]
    least_so_far = np.minimum.accumulate([stable_age.min() + bounces, *stable_age[:-1]])
    return crossings.take(stable_age < least_so_far)


def in_one_lap(crossings: Crossings) -> Crossings:
    """Each orbit's point in the lap of its arc that is centred between the two charts."""
    bounces = lap(crossings.charts.unstable.orbit)
    start = (crossings.transit.min() - bounces) / 2
    return crossings.after(-bounces * ((crossings.ages[0] - start) // bounces).astype(int))


def _resolve(front: Crossings, shallow: bool) -> Primaries:
    if not shallow and len(front) > 1 and (found := _polished(front, DOUBLES)):
        return found
    if shallow or common_gap(front.take([0])) < np.inf:
        return _by_scanning(front.take([0]))
    raise ComputationError(TOO_TANGENT)


def _by_scanning(seed: Crossings) -> Primaries:
    orbit = seed.balanced().excursions()
    table = orbit.saddle.table
    # A level is of no use without the next, which confirms it.
    for level, finer in pairwise(LEVELS):
        check_rows(orbit.rows_at(finer))
        if (zeros := scan(seed, level)) is not None:
            if found := _polished(zeros, level):
                return found
            raise ComputationError(TOO_TANGENT)
        if level.noise * table.wall.size < table.fit_error:
            raise WithinFit(within_fit(table))
    raise NoSplitting(f"the separatrices coincide to within about {level.noise:.0e}")


def _polished(front: Crossings, level: Level) -> Primaries | None:
    """The orbits at that level, unless one strays a third of the way to its neighbour's guess."""
    guesses, velocity = sliding_guesses(front.balanced())
    still = solve_excursions(guesses, slides=False)
    found = solve_excursions(still.excursions.at(level))
    if not (found.converged & (np.abs(found.twist) > level.noise)).all():
        return None
    if (repeated := _is_next_orbit(front, found)).any():
        if level is DOUBLES:
            return _polished(front, LEVELS[1])
        # Rounding can make several crossings of one. If the twist changes, a second may lie beside.
        straight = np.abs(still.twist / found.twist - 1) < 1 / 3
        if np.sum(~repeated) < 2 or not straight[repeated | np.roll(repeated, 1)].all():
            return None
        return _polished(front.take(~repeated), level)
    phase = front.ages[0]
    spacing = np.diff(phase, append=phase[0] + lap(front.charts.unstable.orbit))
    held = [each.at_held(each.theta).astype(float) for each in (guesses, found.excursions)]
    strayed = np.abs(centred(held[1] - held[0]) / guesses.at_held(velocity))
    is_close = 3 * strayed < np.minimum(spacing, np.roll(spacing, 1))
    return Primaries(front, found.excursions) if is_close.all() else None


def _is_next_orbit(front: Crossings, found: Solved) -> Booleans:
    """Which orbits this level cannot tell from the next along the arc."""
    orbits, middle = found.excursions, front.to_balance()
    rows = orbits.held - np.diff(middle, append=middle[0] - lap(orbits.saddle))
    following = rows.clip(0, len(orbits.theta) - 1), np.roll(np.arange(len(front)), -1)
    with orbits.level.in_force():
        apart = (orbits.theta[following] - orbits.at_held(orbits.theta)).astype(float)
    return np.abs((apart - np.rint(apart)) * found.twist) < orbits.level.noise
