"""The generating function L(s, t) = |B(t) − B(s)| of the billiard map, and the action.

The action of a sequence of bounces is its length, Σ L(θ_j, θ_{j+1}). The sequence is an orbit
exactly where the gradient L₂(θ_{j−1}, θ_j) + L₁(θ_j, θ_{j+1}) vanishes for each j. A vertex meets
only its two neighbours, so the Hessian is tridiagonal, with L₁₂ beside its diagonal. Meiss (1992)
reviews this principle.

One formula serves doubles, the compiled kernels and Arb, where it works at the precision in force.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from billiard_tangles.orbits.polygons import behind
from billiard_tangles.support.arrays import Balls, Floats
from billiard_tangles.support.progress import chunks
from billiard_tangles.table import Table
from billiard_tangles.walls.wall import Wall

# NumPy's loops over objects do not hear Ctrl-C, and this many take a small part of a second.
CHORDS_AT_ONCE = 2000
DOUBLE_BITS = 53  # of the significand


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
    return chords_between(table.wall.jets(start), table.wall.jets(end))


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


def outgoing_r(table: Table, start: ArrayLike, end: ArrayLike) -> Floats:
    """The r with which the ball leaves θ = `start` for θ = `end`. It is −L₁/|B′|."""
    return -chords(table, start, end).d1 / table.wall.speed(start)


def gradient_of(sides: Chords) -> Any:
    """Of the action of a closed polygon, whose sides lie along the last axis."""
    return sides.d1 + behind(sides.d2)


def diagonal_of(sides: Chords) -> Any:
    """Of that action's Hessian."""
    return sides.d11 + behind(sides.d22)


def precise_chords(table: Table, theta: Balls) -> Chords:
    """The chords from each θ_j to θ_{j+1}, which are one fewer than the points."""
    jets = table.wall.precise_jets(theta)
    return precise_chords_between(jets[:, :-1], jets[:, 1:])


def precise_chords_between(start: Balls, end: Balls) -> Chords:
    """`chords_between`, in pieces that can be cancelled."""
    count = start.shape[1]
    parts = [
        chords_between(start[:, piece], end[:, piece])
        for piece in chunks(count, CHORDS_AT_ONCE * count // start[0].size)
    ]
    return parts[0] if len(parts) == 1 else Chords(*map(np.concatenate, zip(*parts, strict=True)))


def step_seconds(wall: Wall, bounces: int, bits: int) -> float:
    """One Newton step on that many bounces: in NumPy's doubles at 53 bits, and otherwise in Arb.

    The seconds are one core's, fitted to the dearer tables of docs/performance.md.
    """
    if bits == DOUBLE_BITS:
        return bounces * 1e-6 * (0.65 + 0.016 * wall.detail)
    # Long products cost more than in proportion to their digits.
    weight = bits * max(1, bits / 1024) ** 0.6
    return bounces * 1e-6 * (7 + weight / 50 + wall.detail * (0.3 + weight / 270))


def step_megabytes(bounces: int, bits: int) -> float:
    return bounces * 1e-6 * (250 if bits == DOUBLE_BITS else 2500 + 3 * bits)


def orbit_seconds(wall: Wall, period: int) -> float:
    """One search for an orbit that doubles can place: the ascents, and the last steps in Arb."""
    return 20 * step_seconds(wall, period, 256)
