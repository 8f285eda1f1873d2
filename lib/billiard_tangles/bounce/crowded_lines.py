"""A chart of the lines that may cross a dented wall more than twice.

On any other line, the hit that bisection finds is the only one, and so the first. A line is given
by its direction v, and its level v × B as a share of a radius that holds the wall.
"""

import numpy as np

from billiard_tangles.arrays import Booleans
from billiard_tangles.bounce.lanes import (
    ComplexLanes,
    Lanes,
    absolute,
    copysign,
    fma,
    nearest_whole,
)
from billiard_tangles.support.compiled import inlined
from billiard_tangles.walls.fourier_series import FourierSeries, norm

# The chart of a short series takes milliseconds. A finer one spares the slow search few more rays.
DIRECTIONS, LEVELS, ARCS = 256, 512, 1_024


@inlined
def bin_of(ray: ComplexLanes, level: Lanes) -> Lanes:
    """Where the chart has a line. It is first turned, if need be, to point upwards.

    Its direction is then measured by ±(1 + |v_x| − |v_y|), which needs no arctangent.
    """
    direction = copysign(absolute(ray.real) - absolute(ray.imag) + 1.0, ray.real * ray.imag)
    row = nearest_whole(fma(direction, DIRECTIONS / 4, DIRECTIONS / 2))
    return fma(row + 0.5, float(LEVELS), level * copysign(LEVELS / 2, ray.imag))


def crowded_lines(wall: FourierSeries, radius: float) -> Booleans:
    """A flag for each `bin_of`.

    From its lowest point to its highest, v × B rises along the wall, and then it falls. Mark the
    levels of every arc that may go the wrong way. Any other level is crossed once in each half.
    """
    arcs = max(ARCS, 4 * wall.degree)
    points, tangents = (wall.derivative_on_grid(arcs, order) / radius for order in (0, 1))
    directions = np.linspace(-2, 2, DIRECTIONS + 1)
    tilts = np.copysign(np.pi / 4 + np.arcsin((np.abs(directions) - 1) / np.sqrt(2)), directions)
    left = np.column_stack([-np.cos(tilts), np.sin(tilts)])
    levels, slopes = left @ points.T, left @ tangents.T

    # How far each may stray, along half an arc and across half a bin of directions, in radians.
    half_arc, half_bin = 0.5 / arcs, 2 / DIRECTIONS
    bends = norm(wall.derivative_on_grid(arcs, 2)) + half_arc * wall.derivative_bound(3)
    slope_margins = half_arc * bends / radius + half_bin * norm(tangents)

    lowest, highest = levels.argmin(axis=1)[:, None], levels.argmax(axis=1)[:, None]
    arc = np.arange(arcs)
    is_falling = (arc >= lowest) ^ (arc >= highest) ^ (lowest < highest)
    np.negative(slopes, out=slopes, where=is_falling)
    row, arc = np.nonzero(slopes <= slope_margins)
    margins = half_arc * (np.abs(slopes[row, arc]) + slope_margins[arc])
    margins += half_bin * norm(points)[arc]

    def count_at(level: np.ndarray, shift: int) -> np.ndarray:
        column = ((level + 1) * (LEVELS / 2)).clip(0, LEVELS - 1).astype(int)
        return np.bincount(row * LEVELS + column + shift, minlength=len(left) * LEVELS + 1)

    changes = count_at(levels[row, arc] - margins, 0) - count_at(levels[row, arc] + margins, 1)
    return changes.cumsum()[:-1] > 0
