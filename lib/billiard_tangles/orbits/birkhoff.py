"""Birkhoff's two orbits of each rotation: the longest polygon, and the pass between its copies.

Birkhoff (1927) shows that both exist on any convex table.
"""

import math

from billiard_tangles.errors import ComputationError
from billiard_tangles.geometry.symmetry import rotation_order
from billiard_tangles.limits import MAX_PERIOD, whole_number
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.convexity import check_convex
from billiard_tangles.orbits.longest import longest_polygon
from billiard_tangles.orbits.mountain_pass import passes
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import Polished, forewarn_of_orbit, polish
from billiard_tangles.orbits.poncelet import rotating_family
from billiard_tangles.orbits.ring import Ring
from billiard_tangles.orbits.rotation import Rotation, checked_rational
from billiard_tangles.orbits.within_fit import judged, warn_of_undecided
from billiard_tangles.table import Table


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
    check_convex(table, "Birkhoff's pair of orbits")
    forewarn_of_orbit(table, period)
    orbits = ring_of_rotation(table, min(winding, period - winding), period)
    longest = judged(orbits[0])
    minimax = judged(orbits[-1]) if longest.isolated else longest
    warn_of_undecided([longest, minimax])
    if 2 * winding > period:
        return longest.reversed(), minimax.reversed()
    return longest, minimax


def longest_diameter(table: Table) -> Orbit:
    """The longest orbit of period 2. On a dented table, the longest chord if that is inside."""
    if not table.wall.dented:
        return judged(ring_of_rotation(table, 1, 2)[0])
    return judged(polish(table, longest_polygon(table, 1, 2)).orbit)


def ring_of_rotation(table: Table, winding: int, period: int) -> list[Orbit]:
    """Ordered orbits of a rotation up to 1/2, from the longest down to the lowest pass."""
    if table.wall.is_ellipse and period > 2:
        return [rotating_family(table, winding, period)]
    return [each.orbit._from_least_point() for each in polished_ring(table, winding, period)]


def polished_ring(
    table: Table, winding: int, period: int, *, symmetric: bool = False
) -> list[Polished]:
    """The same, with their lengths in Arb. On an ellipse it is for period 2 alone.

    With `symmetric`, orbits that a rotation of the table maps to each other are found only once.
    """
    theta = longest_polygon(table, winding, period)
    gaps = polygons.gaps(theta, rotation_order(table.wall) if symmetric else 1)
    found = []
    for polished in Ring(table, climbing=True).orbits(theta, gaps):
        if not polished.orbit.isolated:
            return [polished]
        if _is_birkhoff(polished, winding, period):
            found.append(polished)
    if not any(polished.morse_index == 1 for polished in found):
        # Near a bifurcation, doubles can misjudge the index.
        for dips_in_doubles in passes(table, theta, gaps):
            ends = [polish(table, dip) for dip in dips_in_doubles]
            ends = [end for end in ends if _is_birkhoff(end, winding, period)]
            found += ends
            if any(map(_may_be_pass, ends)):
                break
    found.sort(key=lambda polished: polished.length, reverse=True)
    dips = [polished for polished in found[1:] if _may_be_pass(polished)]
    summits = found[:1] + [polished for polished in found[1:] if not _may_be_pass(polished)]
    if not dips or (found[0].morse_index and found[0].orbit.stability != "parabolic"):
        raise ComputationError(f"the two orbits of rotation {winding}/{period} were not found")
    return summits + dips


def _is_birkhoff(polished: Polished, winding: int, period: int) -> bool:
    """A search that goes astray can end on an ordered orbit of another rotation."""
    orbit = polished.orbit
    return (orbit.winding, orbit.period) == (winding, period) and polygons.is_ordered(orbit.theta)


def _may_be_pass(polished: Polished) -> bool:
    """A pass has Morse index 1, except exactly at a bifurcation."""
    return polished.morse_index == 1 or polished.orbit.stability == "parabolic"
