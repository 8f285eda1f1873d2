"""The length L(s, t) = |B(t) − B(s)| of a chord, and its derivatives in θ.

A sequence of bounces is an orbit exactly where L₂(θ_{j−1}, θ_j) + L₁(θ_j, θ_{j+1}) = 0 for each j.
Meiss (1992) reviews this principle.

Chords in Arb, at the precision in force.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from billiard_tangles.support.arrays import Balls
from billiard_tangles.support.progress import chunks
from billiard_tangles.table import Table
from billiard_tangles.walls.balls import precise_jets


class Chords(NamedTuple):
    """L and its partial derivatives, where 1 stands for the start s and 2 for the end t."""

    length: Any
    d1: Any
    d2: Any
    d11: Any
    d12: Any
    d22: Any


def chords(table: Table, start: ArrayLike, end: ArrayLike) -> Chords:
    """The chords from θ = `start` to θ = `end`, in doubles. The arrays broadcast."""
    return chords_between(_jet(table, start), _jet(table, end))


def chords_between(start: Any, end: Any) -> Chords:
    """The chords between two jets (x, y, x′, y′, x″, y″) of the boundary.

    The entries may be doubles, Arb balls or arrays of either, and the kernels compile this too.
    """
    x0, y0, dx0, dy0, ddx0, ddy0 = start
    x1, y1, dx1, dy1, ddx1, ddy1 = end
    x, y = x1 - x0, y1 - y0
    length = np.sqrt(x * x + y * y)
    ex, ey = x / length, y / length
    across_start = ex * dy0 - ey * dx0
    across_end = ex * dy1 - ey * dx1
    return Chords(
        length,
        -(ex * dx0 + ey * dy0),
        ex * dx1 + ey * dy1,
        across_start * across_start / length - (ex * ddx0 + ey * ddy0),
        -across_start * across_end / length,
        across_end * across_end / length + (ex * ddx1 + ey * ddy1),
    )


def _jet(table: Table, theta: ArrayLike) -> list[Any]:
    derivatives = [table.wall.derivative(theta, order) for order in range(3)]
    return [derivative[..., axis] for derivative in derivatives for axis in range(2)]


# NumPy's loops over objects do not hear Ctrl-C, and this many take a small part of a second.
CHORDS_AT_ONCE = 2000


def precise_chords(table: Table, theta: Balls) -> Chords:
    """The chords from each θ_j to θ_{j+1}, which are one fewer than the points."""
    jets = precise_jets(table.wall, theta)
    return precise_chords_between(jets[:, :-1], jets[:, 1:])


def precise_chords_between(start: Balls, end: Balls) -> Chords:
    """`chords_between`, in pieces that can be cancelled."""
    count = start.shape[1]
    parts = [
        chords_between(start[:, piece], end[:, piece])
        for piece in chunks(count, CHORDS_AT_ONCE * count // start[0].size)
    ]
    return parts[0] if len(parts) == 1 else Chords(*map(np.concatenate, zip(*parts, strict=True)))
