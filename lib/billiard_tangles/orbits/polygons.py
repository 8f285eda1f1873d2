"""Closed polygons inscribed in a table, given by the θ of their vertices: their order and shifts.

A polygon is *ordered* if its vertices lie round the wall as those of a rigid rotation do. Its
*copies* are the same polygon, started from each of its other vertices.
"""

import math
from typing import Any

import numpy as np

from billiard_tangles.support.arrays import Floats
from billiard_tangles.walls.plane import centred, wrap

# Points of a long orbit may lie this close together, in either order.
ORDER_TOLERANCE = 1e-11


def ahead(values: Any) -> Any:
    """The entry of each vertex's successor, along the last axis. np.roll is far slower."""
    return np.concatenate((values[..., 1:], values[..., :1]), axis=-1)


def behind(values: Any) -> Any:
    """The entry of each vertex's predecessor, along the last axis."""
    return np.concatenate((values[..., -1:], values[..., :-1]), axis=-1)


def starting_at(theta: Any, vertex: int) -> Any:
    """The same polygon, with that vertex first."""
    vertex %= len(theta)
    return np.concatenate((theta[vertex:], theta[:vertex]))


def ending_at(theta: Any, vertex: int) -> Any:
    """The same polygon, with that vertex last, which is the one that Newton's method can hold."""
    return starting_at(theta, vertex + 1)


def winding_of(theta: Floats) -> int:
    return round(float(((ahead(theta) - theta) % 1).sum()))


def least_period(theta: Floats, tolerance: float) -> int:
    """The least shift that maps the whole sequence onto itself."""
    count = len(theta)
    shifts = np.arange(1, count // 2 + 1)
    for shift in shifts[count % shifts == 0]:
        if np.abs(centred(theta[shift:] - theta[:-shift])).max() < tolerance:
            return int(shift)
    return count


def is_ordered(theta: Floats) -> bool:
    """Whether the vertices lie around the boundary in the order of a rigid rotation's."""
    return math.gcd(len(theta), winding_of(theta)) == 1 and round(gaps(theta).sum()) == 1


def gaps(theta: Floats, copies: int = 1) -> Floats:
    """From each vertex to the one that comes next around the boundary in a rigid rotation.

    That may belong to any of the polygon's images under turns by multiples of 1/copies.
    """
    count = len(theta)
    # slots/count + turns/copies is the least step between the vertices of those images.
    common = math.gcd(count, copies)
    slots = pow(copies // common, -1, count // common) if count > common else 1
    turns = (common - slots * copies) // count
    following = starting_at(theta, slots * pow(winding_of(theta), -1, count)) + turns / copies
    return (following - theta + ORDER_TOLERANCE) % 1 - ORDER_TOLERANCE


def ordered(points: Floats, winding: int) -> Floats:
    """The polygon that visits these points in the order of a rigid rotation."""
    return np.sort(wrap(points))[np.arange(len(points)) * winding % len(points)]


def rotations(theta: Floats) -> Floats:
    """The polygon started from each of its vertices in turn."""
    steps = np.arange(len(theta))
    return theta[(steps[:, None] + steps) % len(theta)]


def shift_to_nearest_copy(theta: Floats) -> Floats:
    """The shortest move that takes the polygon to itself, started from another vertex."""
    return _shortest(rotations(theta)[1:] - theta)


def shift_between(theta: Floats, other: Floats) -> Floats:
    """The shortest move that takes the polygon to the other, started from any of its vertices."""
    return _shortest(rotations(other) - theta)


def is_same_polygon(theta: Floats, other: Floats, tolerance: float) -> bool:
    """From whichever vertex each starts."""
    return len(theta) == len(other) and np.abs(shift_between(theta, other)).max() < tolerance


def _shortest(differences: Floats) -> Floats:
    shifts = centred(differences)
    return shifts[np.abs(shifts).max(axis=1).argmin()]


def nearest_chords(theta: Floats, other: Floats) -> tuple[int, int]:
    """The vertex of each polygon from which their two nearest chords start."""
    apart = np.abs(centred(theta[:, None] - other))
    apart = np.maximum(apart, np.roll(apart, (-1, -1), axis=(0, 1)))
    return divmod(int(np.argmin(apart)), len(other))
