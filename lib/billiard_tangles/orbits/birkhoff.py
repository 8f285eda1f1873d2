"""Birkhoff's two orbits of each rotation: the longest polygon, and the pass between its copies.

Birkhoff (1927) shows that both exist on any convex table. Of all routes from the longest polygon to
its next copy, take the one whose shortest polygon is longest. That polygon is the minimax orbit.

As a rule, one smooth branch of the reduced action W is that route, and the pass is its minimum. On
a rippled or symmetric wall W may have a kink, and then `mountain_pass.py` compares the routes. Both
orbits are checked to be ordered, and to have the Morse indices 0 and 1.
"""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.ellipse import rotating_family
from billiard_tangles.orbits.longest import (
    ROUNDS,
    improved,
    longest_polygon,
    ordered_maximum,
    to_next_copy,
)
from billiard_tangles.orbits.mountain_pass import LEVEL, LongerMaximum, mountain_pass
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import Polished, forewarn_of_orbit, polish
from billiard_tangles.orbits.reduced_action import NotRelaxed, ReducedAction
from billiard_tangles.orbits.rotation import Rotation, checked_rational
from billiard_tangles.orbits.within_fit import judged, warn_of_undecided
from billiard_tangles.support.arrays import Floats, ignoring_underflow
from billiard_tangles.support.limits import MAX_PERIOD, whole_number
from billiard_tangles.table import Table, check_table

# Of the flux: a pass is not called the minimax orbit if another may be higher by this much.
DOUBTFUL = 1e-9


class Pair(NamedTuple):
    """Birkhoff's orbits with their lengths in Arb, and the `others` on the way between them.

    The true minimax orbit may be longer by `doubt`.
    """

    longest: Polished
    minimax: Polished
    others: Iterable[Polished]
    doubt: float = 0.0


@ignoring_underflow
def birkhoff_orbits(
    table: Table, winding: int | Rotation, period: int | None = None
) -> tuple[Orbit, Orbit]:
    """The longest orbit of rotation winding/period, and then the minimax one.

    The rotation may also be one argument, written as for `flux`: "1/3", (1, 3) or a Fraction.

    Each goes `winding` times round the wall in `period` bounces, and the two numbers must be
    coprime. Both are critical points of the length Σ |B(θ_{j+1}) − B(θ_j)|, with Morse indices 0
    and 1, and their points lie in the order of a rigid rotation. A dented table raises ValueError.

    Where the rotation is a continuous family, as on an ellipse, both are the same member of it,
    with `isolated` false. So they are where a fitted wall cannot be told from one with a family,
    and a RuntimeWarning then says that they are undecided.
    """
    if period is None:
        winding, period = checked_rational(winding)
    period = whole_number("period", period, 2, MAX_PERIOD)
    winding = whole_number("winding", winding, 1, period - 1)
    common = math.gcd(winding, period)
    if common != 1:
        raise ValueError(
            f"winding and period must be coprime: {winding}/{period} is "
            f"{winding // common}/{period // common} repeated"
        )
    check_table(table)
    table.wall.require("Birkhoff's pair of orbits", "convex")
    forewarn_of_orbit(table, period)
    orbits = ordered_orbits(table, min(winding, period - winding), period, others=False)
    longest = judged(orbits[0])
    minimax = judged(orbits[-1]) if longest.isolated else longest
    warn_of_undecided([longest, minimax])
    if 2 * winding > period:
        return longest.reversed(), minimax.reversed()
    return longest, minimax


def longest_diameter(table: Table) -> Orbit:
    """The longest orbit of period 2. On a dented table, the longest chord if that is inside."""
    table.wall.require("the longest diameter", "smooth")
    if not table.wall.dented:
        return judged(ordered_orbits(table, 1, 2)[0])
    return judged(polish(table, longest_polygon(table, 1, 2)).orbit)


def ordered_orbits(table: Table, winding: int, period: int, *, others: bool = True) -> list[Orbit]:
    """Of a rotation up to 1/2: the longest, the `others` on the way, and last the minimax orbit."""
    if table.wall.is_ellipse and period > 2:
        return [rotating_family(table, winding, period)]
    longest, minimax, between, doubt = birkhoff_pair(table, winding, period)
    length = longest.orbit.length
    if doubt > 4 * LEVEL * length + DOUBTFUL * (length - minimax.orbit.length):
        raise ComputationError(
            f"the minimax orbit of rotation {winding}/{period} is out of reach: there are too many "
            f"ways between the longest orbits, and one may be better by {doubt:.1g}. Use flux"
        )
    found = [longest] if minimax is longest else [longest, *(between if others else ()), minimax]
    return [polished.orbit._from_least_point() for polished in found]


def birkhoff_pair(table: Table, winding: int, period: int) -> Pair:
    """For a rotation up to 1/2. On an ellipse it is for period 2 alone."""
    theta = longest_polygon(table, winding, period)
    with suppress(NotRelaxed):
        if pair := _along_reduced_action(table, theta):
            return pair
    for _ in range(ROUNDS):
        theta = improved(table, theta, thorough=True)
        try:
            return _over_mountain_pass(table, theta)
        except LongerMaximum as found:
            theta = ordered_maximum(table, found.args[0], winding)
    raise ComputationError(f"the longest orbit of rotation {winding}/{period} was not found")


def _along_reduced_action(table: Table, theta: Floats) -> Pair | None:
    """The highest and the lowest point of W, unless it has a kink."""
    action, rotation = ReducedAction(table, climbing=True), (polygons.winding_of(theta), len(theta))
    theta = action.relaxed(theta)
    shift, gaps = to_next_copy(table, theta), polygons.gaps(theta)
    probes = action.probes(theta, shift)
    if not (np.array_equal(shift, gaps) or action.closes(probes)):
        probes = action.probes(theta, gaps)
    if not (resolved := action.resolved(probes)):
        return None
    found = []
    for polished in action.orbits_between(resolved):
        if not polished.orbit.isolated:
            return Pair(polished, polished, ())
        found.append(polished)
    found.sort(key=lambda polished: polished.length, reverse=True)
    if len(found) > 1 and _are_a_pair(found[0], found[-1], *rotation):
        return Pair(found[0], found[-1], [x for x in found[1:-1] if _is_birkhoff(x, *rotation)])
    return None


def _over_mountain_pass(table: Table, theta: Floats) -> Pair:
    winding, period = polygons.winding_of(theta), len(theta)
    crossing = mountain_pass(table, theta, to_next_copy(table, theta))
    longest, minimax = polish(table, theta), polish(table, crossing.minimax)
    if not _are_a_pair(longest, minimax, winding, period):
        raise ComputationError(f"the two orbits of rotation {winding}/{period} were not found")

    def others() -> Iterator[Polished]:
        for other in crossing.others:
            with suppress(ComputationError):
                yield polish(table, other)

    return Pair(longest, minimax, others(), crossing.doubt)


def _are_a_pair(longest: Polished, minimax: Polished, winding: int, period: int) -> bool:
    """Their Morse indices are 0 and 1, except exactly at a bifurcation."""
    return all(
        _is_birkhoff(polished, winding, period)
        and (polished.morse_index == index or polished.orbit.stability == "parabolic")
        for index, polished in enumerate((longest, minimax))
    )


def _is_birkhoff(polished: Polished, winding: int, period: int) -> bool:
    """A search that goes astray can end on an ordered orbit of another rotation."""
    orbit = polished.orbit
    return (orbit.winding, orbit.period) == (winding, period) and polygons.is_ordered(orbit.theta)
