"""The homoclinic orbits that a certificate is built on, from the cheapest to the most precise."""

from collections.abc import Callable, Iterator

import numpy as np

from billiard_tangles.errors import NotProved
from billiard_tangles.manifolds.action import DOUBLES, LEVELS, Excursions
from billiard_tangles.manifolds.intersections import growing_crossings
from billiard_tangles.manifolds.primary import primary_orbits
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.proofs.farey_loops import farey_loops, has_farey_loops
from billiard_tangles.proofs.search.goal import Goal
from billiard_tangles.tangles.crossings import charts_of
from billiard_tangles.tangles.solver import solve_excursions

LoopSource = Callable[[Orbit, Goal], Iterator[Excursions]]

# The loops have this many times as many chords as the certificate has boxes.
CHORDS_A_BOX = 25
# However long they are, so that some are left if a few cross too shallowly.
FEWEST_LOOPS = 8
# A crossing's frames are accurate enough in doubles only if its twist is above this.
CLEAR = 1e4 * DOUBLES.noise
# Below this exponent the manifolds grow so slowly that they would use up the budget.
CRAWLING = 0.05
# The tails must reach into the saddle's box, which is about as small as the twist. That is only an
# order of size, so a loop is tried unless they end over this many times further out.
SHORT_TAILS = 100
# `least_twist` likewise leaves out its constants, so it gives up on no crossing within this factor.
TWIST_MARGIN = 30


def loop_sources(saddle: Orbit) -> list[LoopSource]:
    """In the order to try them."""
    if not has_farey_loops(saddle):
        return [_from_manifolds]
    if saddle.lyapunov < CRAWLING:
        return [_from_ascents, _from_manifolds]
    return [_from_manifolds, _from_ascents]


def _from_manifolds(saddle: Orbit, goal: Goal) -> Iterator[Excursions]:
    """Many homoclinic orbits in doubles, and after them the primary ones in Arb."""
    charts, crossings, wanted = charts_of(saddle), None, 0
    for crossings, complete in growing_crossings(charts):
        chords_a_loop = 2 * DOUBLES.tail(saddle) + complete
        wanted = max(FEWEST_LOOPS, CHORDS_A_BOX * goal.max_boxes // chords_a_loop)
        if len(crossings) >= wanted:
            break
    if crossings:
        found = solve_excursions(
            crossings.take(np.arange(min(wanted, len(crossings)))).excursions()
        )
        clear = found.converged & (np.abs(found.twist) > CLEAR)
        if clear.any():
            yield found.excursions.take(np.flatnonzero(clear))
        elif least_twist(saddle, goal) > CLEAR:
            return
    yield from _refined(next(primary_orbits(charts, widest_first=True)).excursions, goal)


def _from_ascents(saddle: Orbit, goal: Goal) -> Iterator[Excursions]:
    yield from _refined(solve_excursions(farey_loops(saddle)).excursions, goal)


def _refined(loops: Excursions, goal: Goal) -> Iterator[Excursions]:
    """At each level of Arb, those loops whose crossings could bear boxes."""
    least = least_twist(loops.saddle, goal)
    for level in LEVELS[max(1, LEVELS.index(loops.level)) :]:
        finite = np.isfinite(loops.theta.astype(float)).all(axis=0)
        if not finite.any():
            raise NotProved("Newton's method lost the loops as the precision was raised")
        loops, converged, _, twist = solve_excursions(loops.take(np.flatnonzero(finite)).at(level))
        usable = converged & (np.abs(twist) > max(least, level.depth / SHORT_TAILS))
        if usable.any():
            yield loops.take(np.flatnonzero(usable))
        if level.depth < least:
            return


def least_twist(saddle: Orbit, goal: Goal) -> float:
    """No crossing that is shallower than this bears the radius.

    At an angle α a box can be about α long, and the walls within δ move it by δ/α. So α² > δ.
    """
    return (goal.radius / saddle.table.wall.size) ** 0.5 / TWIST_MARGIN
