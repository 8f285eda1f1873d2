"""The longest polygon of a rotation, in doubles.

An ascent from the polygons of the rotation's Farey parents gives a maximum of the length. Dynamic
programming then seeks a longer polygon in its box, or one that nearly ties, from which the next
ascent starts, until there is none. Aubry's lemma (Aubry and Le Daeron 1983) says that uncrossing
two polygons only adds length, so the longest is ordered.
"""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from billiard_tangles.orbits import newton, polygons
from billiard_tangles.orbits.newton import TIE, Reduction
from billiard_tangles.orbits.reduced_action import Box, cell_width
from billiard_tangles.support.arrays import Floats
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import wrap

# Of a gap: where a seed starts, so that it lies on no line of symmetry.
PHASE = 0.31
# Of the way to the next copy: where a short polygon's other ascents start.
SHARES = 0.23, 0.47, 0.74
# The polygons that are climbed in case the grid has shortened a maximum: by a thorough search, and
# otherwise up to that period. A longer orbit is made of such pieces, which its parents have.
MANY_RIVALS, RIVALS, SHORT = 32, 12, 100
# In cells. A long orbit with no wider gap has no room for a ripple in one, and needs no grid.
WIDE = 4
# Each sorting and each round of rivals adds length, so they end. These bound them where doubles
# cannot see the gain.
SORTINGS, ROUNDS = 8, 30
# A vertex that lies beyond its follower has a gap of nearly a whole turn, and no true gap is near
# that.
CROSSED = 0.75
# Most ascents take 20 steps, and one along a flat, curved ridge may never end. It gets a second.
LEAST_STEPS, VERTEX_STEPS = 200, 2_000_000
# With a vertex held, the ridge is not flat.
HELD_STEPS = 2


@lru_cache(maxsize=1024)
def longest_polygon(table: Table, winding: int, period: int) -> Floats:
    """The longest, unless another all but ties with it. `birkhoff.py` settles that."""
    seed = _longest_chord(table) if period == 2 else _seed(table, winding, period)
    return improved(table, ordered_maximum(table, seed, winding), thorough=False)


def _longest_chord(table: Table) -> Floats:
    """Among all on a grid, since Aubry's lemma fails on a dented table."""
    theta = np.arange(PHASE, 1 / cell_width(table.wall)) * cell_width(table.wall)
    points = table.wall.derivative(theta, 0).view(complex)
    return theta[np.array(divmod(np.argmax(np.abs(points - points.T)), len(theta)))]


def _seed(table: Table, winding: int, period: int) -> Floats:
    """The rotation is some copies of its shorter Farey parent, and a rest of about half its period.

    On an invariant circle the points spread like the rest's, and on a cantorus they are the union.
    """
    short = min(pow(winding, -1, period), period - pow(winding, -1, period))
    turns, copies = round(short * winding / period), period // short // 2
    rest = longest_polygon(table, winding - copies * turns, period - copies * short)
    places = (np.arange(period) + PHASE) * len(rest) / period
    seeds = [np.interp(places, np.arange(len(rest) + 1), np.append(np.sort(rest), rest.min() + 1))]
    if turns:
        seeds.append(np.append(rest, np.tile(longest_polygon(table, turns, short), copies)))
    return _longest_of(table, seeds, winding)


def _longest_of(table: Table, sets: list[Floats], winding: int) -> Floats:
    """Of the ordered polygons on those sets of points."""
    ordered = [polygons.ordered(points, winding) for points in sets]
    return max(ordered, key=lambda x: newton.measure(table, x)[0]) if sets[1:] else ordered[0]


def ordered_maximum(table: Table, points: Floats, winding: int) -> Floats:
    """Climb, and sort the vertices back into order among those of the polygon's turned images."""
    copies, steps = table.wall.rotation_order, max(LEAST_STEPS, VERTEX_STEPS // len(points))
    common = math.gcd(copies, len(points))
    for _ in range(SORTINGS):
        images = np.sort(wrap(points + np.arange(copies)[:, None] / copies), axis=None)
        seed = _longest_of(table, [images[k::copies] for k in range(common)], winding)
        points, reached = newton.climb(table, seed, most_steps=steps)
        if reached and newton.morse_index(table, points):
            # A symmetric seed can stay on a pass, if W is too flat to fall off.
            points = polygons.ordered(points, winding)
            seed = wrap(points + PHASE * to_next_copy(table, points))
            points, reached = newton.climb(table, seed, most_steps=steps)
        is_ordered = polygons.is_ordered(points) and polygons.gaps(points, copies).max() < CROSSED
        if is_ordered or not reached:
            break
    return polygons.ordered(points, winding)


def improved(table: Table, maximum: Floats, *, thorough: bool) -> Floats:
    """An ordered maximum that no ascent from its rivals lengthens."""
    for _ in range(ROUNDS):
        length, reduction = newton.measure(table, maximum)
        for seed in _rivals(table, maximum, length, reduction, thorough):
            rival = newton.climb(table, seed, most_steps=LEAST_STEPS)[0]
            if newton.measure(table, rival)[0] > length * (1 + TIE):
                maximum = ordered_maximum(table, rival, polygons.winding_of(maximum))
                break
        else:
            break
    return maximum


def _rivals(
    table: Table, maximum: Floats, length: float, reduction: Reduction, thorough: bool
) -> Iterator[Floats]:
    """From the grid, and from the maximum's own W, whose wells may be too shallow for that."""
    shift, tie = to_next_copy(table, maximum), TIE * length
    if thorough:
        yield from Box(table, maximum, shift).rivals(MANY_RIVALS, tie)
    elif len(maximum) <= SHORT:
        # A maximum with |R| < 1 shares its branch of W with those that nearly tie.
        is_steep = -reduction.curvature > 4 * np.exp(-newton.log_hill_factor(reduction))
        yield from Box(table, maximum, shift).rivals(RIVALS * is_steep, tie, likely=True)
        if not reduction.is_flat:
            yield from (wrap(maximum + share * shift) for share in SHARES)
    elif shift.max() > WIDE * cell_width(table.wall):
        yield from Box(table, maximum, shift).rivals(0, tie)
    elif not reduction.is_flat:
        # A long ascent along W is slow, and a held vertex shows whether it is needed.
        middle = polygons.ending_at(wrap(maximum + shift / 2), int(np.argmax(shift)))
        held = newton.climb(table, middle, held=True, most_steps=HELD_STEPS)[0]
        if newton.measure(table, held)[0] > length:
            yield held


def to_next_copy(table: Table, maximum: Floats) -> Floats:
    """The move to the next polygon round the wall that is this one, or its turned image."""
    gaps = polygons.gaps(maximum, table.wall.rotation_order)
    return gaps if gaps.max() < CROSSED else polygons.gaps(maximum)
