"""The loops that a horseshoe is built on: orbits that leave a saddle and come back.

Most are where the grown manifolds cross. The shortest are solved for in doubles, and if those
cannot resolve them, the primary orbits of the more widely split branch are used instead, in Arb.

A Farey loop needs no grown manifold. The longest orbit of rotation (kp + p′)/(kq + q′), where
|pq′ − p′q| = 1, follows the longest p/q orbit for about k periods and then slips to its next vertex
round the wall. As k grows it tends to a homoclinic orbit. An ascent of the length finds that slip
even where the saddle is too strong or too weak for its manifolds to be followed.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from billiard_tangles.errors import NotProved
from billiard_tangles.manifolds.action import (
    DOUBLES,
    LEVELS,
    Excursions,
    check_rows,
    solve_excursions,
    spend_on_step,
)
from billiard_tangles.manifolds.intersections import charts_of, rounds
from billiard_tangles.manifolds.primary import primary_orbits
from billiard_tangles.orbits import newton, polygons
from billiard_tangles.orbits.longest import longest_polygon
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.proofs.search.goal import Goal
from billiard_tangles.support.arrays import Floats
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred, wrap

# An ascent costs about as much as this many Newton steps.
ASCENT_STEPS = 50
# In bounces: the slip starts off the middle, so that no symmetry holds the ascent on a pass.
OFF_MIDDLE = 0.3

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

# Of a closed loop, in bounces. The check's work grows with them, and the entropy falls.
MAX_LOOP = 400
# A saddle is too weak unless half that many bounces bring a loop this many times nearer to it.
WEAKEST = 100
# The first loop comes this many times nearer than where it turns, and each later one nearer again.
FIRST_NEARER, NEARER = 20, 6
# In θ. Once a loop comes this near, a longer one gains little against the rounding of doubles.
LAST_MISS = 1e-10
# Two misses within this share of each other count as equal.
SAME_MISS = 1e-2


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
    for grown in rounds(charts):
        crossings = grown.rough_crossings()
        chords_a_loop = 2 * DOUBLES.tail(saddle) + grown.complete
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
    yield from _refined(solve_excursions(farey_excursions(saddle)).excursions, goal)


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


def has_farey_loops(saddle: Orbit) -> bool:
    """Whether it is ordered, and a summit of the length."""
    theta = saddle.theta
    return polygons.is_ordered(theta) and not newton.morse_index(saddle.table, theta)


def farey_excursions(saddle: Orbit) -> Excursions:
    """Guesses of the loop that slips ahead, and of the one that slips behind."""
    q, tail = saddle.period, DOUBLES.tail(saddle)
    periods = 2 * (tail // q + 3)
    rows = (periods + 1) * q + 2 * tail
    check_rows(rows)
    spend_on_step(saddle, DOUBLES, rows, 2 * ASCENT_STEPS)
    columns, firsts, lasts, held = [], [], [], []
    for way in (1, -1):
        slipping = _farey_loop(saddle.table, saddle.theta, saddle.lyapunov, way, periods)
        row, start = polygons.nearest_chords(slipping, saddle.theta)
        around = np.roll(slipping, -row)
        before = saddle.theta[(start + np.arange(-tail, 0)) % q]
        after = saddle.theta[(start + np.arange(rows - tail - len(around))) % q]
        theta = np.concatenate([before, around, after])
        columns.append(theta)
        firsts.append(start - tail)
        lasts.append(start + len(after) - 1)
        held.append(np.abs(centred(theta[:, None] - saddle.theta)).min(axis=1).argmax())
    return Excursions(
        saddle, DOUBLES, np.column_stack(columns), *map(np.array, (firsts, lasts, held))
    )


def _farey_loop(table: Table, cycle: Floats, lyapunov: float, way: int, periods: int) -> Floats:
    """A longest closed polygon that moves on by one vertex of the cycle, in that many periods."""
    q = len(cycle)
    neighbour = way * pow(polygons.winding_of(cycle), -1, q)
    gaps = way * (way * (np.roll(cycle, -neighbour) - cycle) % 1)
    rows = np.arange(periods * q + -neighbour % q)
    slip = (1 + np.tanh(lyapunov * (rows - len(rows) / 2 + OFF_MIDDLE) / 2)) / 2
    return newton.climb(table, wrap(cycle[rows % q] + slip * gaps[rows % q]))[0]


class Loop(NamedTuple):
    """Two closed polygons, each of which starts with its chord that is nearest to the other."""

    saddle: Floats
    around: Floats

    @property
    def miss(self) -> float:
        return float(np.abs(centred(self.around[:2] - self.saddle[:2])).max())


def closed_loops(table: Table, rotation: Fraction, entropy: float) -> Iterator[Loop]:
    """For a family: ever longer Farey loops of the longest orbit of that rotation.

    Each stays closed and as short as will do, since each of its bounces becomes a Taylor model.
    The last is the longest that gives this entropy. Raises NotProved if the saddle is too weak.
    """
    p, q = rotation.as_integer_ratio()
    cycle = longest_polygon(table, p, q)
    exponent = _exponent(table, cycle)

    def periods(nearer: float) -> int:
        """Each that is added brings the loop nearer by half of the exponent."""
        return math.ceil(2 * math.log(nearer) / exponent)

    if not exponent > 0 or q * periods(WEAKEST) > MAX_LOOP / 2:
        raise NotProved("the saddle is too weak")
    # Cycles of q and n bounces that share a vertex have the entropy h with exp(−qh) + exp(−nh) = 1.
    longest = min(MAX_LOOP, -math.log(-math.expm1(-q * entropy)) / entropy) if entropy else MAX_LOOP
    # The neighbour above, but no rotation may exceed 1/2.
    around = _farey_loop(table, cycle, exponent / q, 1 if q > 2 else -1, periods(FIRST_NEARER))
    while len(around) <= longest:
        loop = _beside_saddle(table, around, q)
        yield loop
        added = min(periods(NEARER), int(longest - len(around)) // q)
        if loop.miss < LAST_MISS or not added:
            return
        around = newton.climb(table, np.append(np.tile(loop.saddle, added), loop.around))[0]


def _exponent(table: Table, theta: Floats) -> float:
    """ln Λ for a period of a longest orbit, whose pivots are all negative."""
    reduction = newton.measure(table, theta)[1]
    excess = -reduction.curvature * math.exp(newton.log_hill_factor(reduction))
    return math.acosh(1 + excess / 2) if excess > 0 else 0.0


def _beside_saddle(table: Table, around: Floats, period: int) -> Loop:
    """A symmetric table has several copies of the saddle. The loop shows which it follows."""
    opening = np.abs(centred(np.roll(around, -period) - around))
    start = int(np.argmin(opening + np.roll(opening, -1)))
    (saddle,), (found,) = newton.solve(table, np.roll(around, -start)[None, :period])
    if not found:
        raise NotProved("no loop follows the saddle")
    j, k = polygons.nearest_chords(around, saddle)
    nearest, before = (Loop(np.roll(saddle, n - k), np.roll(around, n - j)) for n in (0, 1))
    # A symmetric loop has two nearest chords, and rounding must not choose. The checker encloses
    # the next bounce, so the one that ends nearer to the saddle bears the wider piece.
    return before if before.miss < (1 + SAME_MISS) * nearest.miss else nearest
