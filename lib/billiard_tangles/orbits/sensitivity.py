"""How far an error in the wall can move an orbit's residue.

Hill's formula gives R = K det H, where H is the Hessian of the length and 1/K is a product of its
off-diagonal entries. So δR = R (tr H⁻¹δH − Σ δL₁₂/L₁₂). The wall changes H directly, through its
jets at the vertices. It also changes the gradient g, and so moves the vertices by −H⁻¹δg.
"""

import math
from collections.abc import Callable

import numpy as np
from flint import arb

from billiard_tangles.arrays import Balls
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.action import Chords
from billiard_tangles.orbits.floor import (
    FIRST_BITS,
    ROUGHLY,
    Diverged,
    PrecisePolygon,
    precise_polygon,
    relax,
    tiny_pivot,
)
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.precise_action import precise_chords_between
from billiard_tangles.orbits.tridiagonal import solve_tridiagonal
from billiard_tangles.precision import precision
from billiard_tangles.walls.balls import midpoints, precise_jets


def residue_error(orbit: Orbit) -> float:
    """The largest change from any wall within `fit_error`, to first order."""
    table = orbit.table
    theta = midpoints(polygons.with_pin(orbit.theta, polygons.softest_vertex(table, orbit.theta)))
    try:
        floor = relax(table, theta, FIRST_BITS, ROUGHLY)
    except Diverged:  # no valley, so doubles have placed the orbit well
        floor = precise_polygon(table, theta, FIRST_BITS)
    with precision(floor.bits):
        inverse = _Inverse(floor, tiny_pivot(table, floor.bits))
        # Differences over this step keep a third of the bits, which is more than a double has.
        nudge = arb(2) ** (-floor.bits // 3)
        slopes = _slopes(floor, nudge)
        diagonal, beside = inverse.near_diagonal()
        across = 2 * beside - 1 / floor.chords.d12

        def of_hessian(c: Chords) -> Balls:
            return diagonal * c.d11 + np.roll(diagonal, -1) * c.d22 + across * c.d12

        direct = _by_vertex(slopes, of_hessian)
        along_wall = (precise_jets(table.wall, floor.theta + nudge) - floor.jets) / nudge
        adjoint = inverse.times(midpoints((direct * along_wall).sum(axis=0)))
        by_moving = _by_vertex(slopes, lambda c: adjoint * c.d1 + np.roll(adjoint, -1) * c.d2)

        residue = abs(np.prod(floor.valley.pivots / floor.chords.d12[:-1]) * inverse.curvature)
        residue = (residue / abs(floor.chords.d12[-1]) / 4).mid()
        fixed, moved = (_worst(each) * table.fit_error * residue for each in (direct, by_moving))
        # Beside a fold the orbit moves as a square root, and is lost at half the linear estimate.
        moved = min((2 * moved).mid(), (2 * moved * residue).mid().sqrt().mid())
        return float(fixed + moved)


class _Inverse:
    """H⁻¹ = T⁻¹ + vvᵀ/W″, where T is H without the pin, and v is the valley's direction."""

    def __init__(self, floor: PrecisePolygon, tiny: arb) -> None:
        self.pivots, self.off = midpoints(floor.valley.pivots), midpoints(floor.chords.d12)
        self.direction = midpoints([*-floor.valley.lag, 1])
        self.curvature = tiny if floor.flat else floor.valley.curvature.mid()

    def times(self, vector: Balls) -> Balls:
        held = np.append(solve_tridiagonal(self.pivots, self.off, vector[:-1]), 0)
        return midpoints(held + self.direction * (self.direction @ vector / self.curvature))

    def near_diagonal(self) -> tuple[Balls, Balls]:
        """The entries (j, j) and (j, j + 1), the last of which wraps round."""
        diagonal, beside = midpoints([0] * len(self.off)), midpoints([0] * len(self.off))
        for j in reversed(range(len(self.pivots))):
            ratio = self.off[j] / self.pivots[j]
            beside[j] = -ratio * diagonal[j + 1]
            diagonal[j] = (1 / self.pivots[j] - ratio * beside[j]).mid()
        v = self.direction
        return diagonal + v * v / self.curvature, beside + v * np.roll(v, -1) / self.curvature


def _slopes(floor: PrecisePolygon, nudge: arb) -> Chords:
    """The chords' derivatives, along the axes (which end, which entry of its jet, chord)."""
    ends = np.stack([floor.jets, np.roll(floor.jets, -1, axis=1)])
    cases = list(np.ndindex(ends.shape[:2]))
    nudged = np.repeat(ends[:, :, None], len(cases), axis=2)
    for case, (end, entry) in enumerate(cases):
        nudged[end, entry, case] += nudge
    pairs = zip(precise_chords_between(*nudged), floor.chords, strict=True)
    return Chords(*(((new - old) / nudge).reshape(ends.shape) for new, old in pairs))


def _by_vertex(slopes: Chords, weighted: Callable[[Chords], Balls]) -> Balls:
    """The derivative of a sum over the chords, in each entry of each vertex's jet."""
    as_start, as_end = weighted(slopes)
    return as_start + np.roll(as_end, 1, axis=1)


def _worst(derivatives: Balls) -> arb:
    """The most that jets of norm 1 can make of them. A derivative in θ is 2π times one in t."""
    total = arb(0)
    for order in range(3):
        x, y = map(midpoints, derivatives[2 * order : 2 * order + 2])
        total += (2 * math.pi) ** order * np.sqrt(x * x + y * y).sum()
    return total.mid()
