"""Two homoclinic orbits of a longest orbit, found with no chart and no grown manifold.

The longest orbit of rotation (kp + p′)/(kq + q′), for a Farey neighbour p′/q′, follows the p/q
orbit for about k periods and then slips to its next vertex round the wall. An ascent of the length
finds that slip even where the saddle is too strong or too weak for its manifolds to be followed.
"""

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.manifolds.action import DOUBLES, Excursions, check_rows, spend_on_step
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.walls.plane import centred, wrap

# An ascent costs about as much as this many Newton steps.
ASCENT_STEPS = 50
# In bounces: the slip starts off the middle, so that no symmetry holds the ascent on a pass.
OFF_MIDDLE = 0.3


def has_farey_loops(saddle: Orbit) -> bool:
    """Whether it is ordered, and a summit of the length."""
    theta = saddle.theta
    return polygons.is_ordered(theta) and not polygons.morse_index(saddle.table, theta)


def farey_loops(saddle: Orbit) -> Excursions:
    """Guesses of the loop that slips ahead, and of the one that slips behind."""
    q, tail = saddle.period, DOUBLES.tail(saddle)
    periods = 2 * (tail // q + 3)
    rows = (periods + 1) * q + 2 * tail
    check_rows(rows)
    spend_on_step(saddle, DOUBLES, rows, 2 * ASCENT_STEPS)
    columns, firsts, lasts, pins = [], [], [], []
    for way in (1, -1):
        slipping = _slipping(saddle, way, periods)
        row, start = polygons.nearest_chords(slipping, saddle.theta)
        around = np.roll(slipping, -row)
        before = saddle.theta[(start + np.arange(-tail, 0)) % q]
        after = saddle.theta[(start + np.arange(rows - tail - len(around))) % q]
        theta = np.concatenate([before, around, after])
        columns.append(theta)
        firsts.append(start - tail)
        lasts.append(start + len(after) - 1)
        pins.append(np.abs(centred(theta[:, None] - saddle.theta)).min(axis=1).argmax())
    return Excursions(
        saddle, DOUBLES, np.column_stack(columns), *map(np.array, (firsts, lasts, pins))
    )


def _slipping(saddle: Orbit, way: int, periods: int) -> Floats:
    """A longest closed polygon that moves on by one vertex of the saddle, in that many periods."""
    q, cycle = saddle.period, saddle.theta
    neighbour = way * pow(saddle.winding, -1, q)
    gaps = way * (way * (np.roll(cycle, -neighbour) - cycle) % 1)
    rows = np.arange(periods * q + -neighbour % q)
    slip = (1 + np.tanh(saddle.lyapunov * (rows - len(rows) / 2 + OFF_MIDDLE) / 2)) / 2
    return polygons.climb(saddle.table, wrap(cycle[rows % q] + slip * gaps[rows % q]))[0]
