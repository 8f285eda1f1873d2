"""On one table: a saddle, and periodic orbits that leave it once and come ever closer back.

The longest orbit of rotation (kp + p′)/(kq + q′), where p′/q′ is a Farey neighbour of p/q, follows
the longest p/q orbit for about k periods. As k grows it tends to a homoclinic orbit.

`farey_loops.py` has the same idea for a saddle that is given. Here only its rotation is, and a loop
stays closed and as short as will do, since each of its bounces becomes a Taylor model.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.errors import NotProved
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.longest import longest_polygon
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred

# In bounces. The check's work grows with them, and the entropy falls.
MAX_LOOP = 400
# A saddle is too weak unless half that many bounces bring a loop this many times nearer to it.
WEAKEST = 100
# The first loop comes this many times nearer than where it turns, and each later one nearer again.
FIRST_NEARER, NEARER = 20, 6
# In θ. Once a loop comes this near, a longer one gains little against the rounding of doubles.
LAST_MISS = 1e-10


class Loop(NamedTuple):
    """Two closed polygons, each of which starts with its chord that is nearest to the other."""

    saddle: Floats
    around: Floats

    @property
    def miss(self) -> float:
        return float(np.abs(centred(self.around[:2] - self.saddle[:2])).max())


def loops(table: Table, rotation: Fraction) -> Iterator[Loop]:
    """Raises NotProved if the longest orbit of that rotation is too weak a saddle."""
    p, q = rotation.as_integer_ratio()
    exponent = _exponent(table, longest_polygon(table, p, q))

    def periods(nearer: float) -> int:
        """Each that is added brings the loop nearer by half of the exponent."""
        return math.ceil(2 * math.log(nearer) / exponent)

    if not exponent > 0 or q * periods(WEAKEST) > MAX_LOOP / 2:
        raise NotProved("the saddle is too weak")
    # The neighbour above, but no rotation may exceed 1/2.
    neighbour_q, k = -pow(p, -1, q) % q, periods(FIRST_NEARER)
    neighbour_p = (1 + p * neighbour_q) // q if q > 2 else 0
    around = longest_polygon(table, k * p + neighbour_p, k * q + neighbour_q)
    while len(around) <= MAX_LOOP:
        loop = _beside_saddle(table, around, q)
        yield loop
        if loop.miss < LAST_MISS:
            return
        longer = np.append(np.tile(loop.saddle, periods(NEARER)), loop.around)
        around = polygons.climb(table, longer)[0]


def _exponent(table: Table, theta: Floats) -> float:
    """ln Λ for a period of a longest orbit, whose pivots are all negative."""
    valley = polygons.measure(table, theta)[1]
    excess = -valley.curvature * math.exp(polygons.log_hill_factor(table, theta, valley))
    return math.acosh(1 + excess / 2) if excess > 0 else 0.0


def _beside_saddle(table: Table, around: Floats, period: int) -> Loop:
    """A symmetric table has several copies of the saddle. The loop shows which it follows."""
    opening = np.abs(centred(np.roll(around, -period) - around))
    start = int(np.argmin(opening + np.roll(opening, -1)))
    (saddle,), (found,) = polygons.solve(table, np.roll(around, -start)[None, :period])
    if not found:
        raise NotProved("no loop follows the saddle")
    j, k = polygons.nearest_chords(around, saddle)
    return Loop(np.roll(saddle, -k), np.roll(around, -j))
