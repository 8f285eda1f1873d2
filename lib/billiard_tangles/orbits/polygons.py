"""Closed polygons inscribed in a table, given by the θ of their vertices, in doubles."""

import math
from functools import lru_cache

import numpy as np

from billiard_tangles.orbits import newton as kernels
from billiard_tangles.orbits.action import chords
from billiard_tangles.orbits.newton import Reduction
from billiard_tangles.support.arrays import Booleans, Floats
from billiard_tangles.support.progress import chunks
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred, wrap

# Ten steps of `kernels.MAX_STEP` reach any θ. A start that needs far more is wandering.
NEWTON_STEPS = 60
ASCENT_STEPS = 1500  # enough to fall off a saddle from a start that only rounding makes uneven
# Doubles cannot place an orbit whose valley has |W″| / inertia below this.
FLAT = 1e-7
# A pin's valley fails only where the fan is far narrower than this, but guesses are rough.
REFOCUSED = 0.05
# Points of a long orbit may lie this close together, in either order.
ORDER_TOLERANCE = 1e-11
# In θ: polygons that Newton's method leaves this close are polished only once.
SAME_END = 1e-8
# A kernel returns within a tenth of a second. A vertex costs 2 ns for each harmonic, and the rest
# of its step as much as this many.
TERMS_AT_ONCE, OVERHEAD_TERMS = 50_000_000, 40


def solve(table: Table, guesses: Floats, *, pinned: bool = False) -> tuple[Floats, Booleans]:
    """Newton's method from each row of `guesses`: where it ended, and whether it converged."""
    polygons = np.array(guesses, dtype=float, order="C")
    harmonics, states = unit_harmonics(table), np.full(len(polygons), kernels.RUNNING)
    at_once = _steps_at_once(table, polygons.shape[1])
    for rows in chunks(len(polygons), at_once // NEWTON_STEPS):
        for steps in chunks(NEWTON_STEPS, at_once):
            kernels.newton(
                harmonics, polygons[rows], pinned, steps.stop - steps.start, states[rows]
            )
    return polygons, states == kernels.CONVERGED


def climb(
    table: Table, guess: Floats, *, pinned: bool = False, most_steps: int = ASCENT_STEPS
) -> tuple[Floats, bool]:
    """Ascent of the length from `guess`: where it ended, and whether that is a critical point."""
    theta = np.array(guess, dtype=float)
    harmonics, shift = unit_harmonics(table), 0.0
    for steps in chunks(most_steps, _steps_at_once(table, len(theta)) // kernels.CORRECTIONS):
        reached, shift = kernels.ascend(harmonics, theta, pinned, steps.stop - steps.start, shift)
        if reached:
            break
    return theta, reached


def held(table: Table, guess: Floats, *, climbing: bool) -> tuple[Floats, bool]:
    """The floor of the valley under the last vertex, and whether it was reached."""
    if climbing:
        return climb(table, guess, pinned=True)
    (theta,), (converged,) = solve(table, guess[None], pinned=True)
    return theta, converged


def measure(table: Table, theta: Floats) -> tuple[float, Reduction]:
    """The length, and the valley with the last vertex as its pin, on the table at unit size."""
    return kernels.measure(unit_harmonics(table), np.array(theta, dtype=float))


def log_hill_factor(table: Table, theta: Floats, valley: Reduction) -> float:
    """ln |Π pivots / Π L₁₂|. By Hill's formula, that factor takes |W″| to |trace − 2|."""
    twists = kernels.derivatives(unit_harmonics(table), np.array(theta, dtype=float), False)[3]
    return float(np.log(np.abs(valley.pivots)).sum() - np.log(twists).sum())


def is_flat(valley: Reduction) -> bool:
    return not abs(valley.curvature) > FLAT * valley.inertia


def is_refocused(table: Table, theta: Floats) -> bool:
    """Whether the rays that fan out from the pin nearly meet there again after one period.

    Holding the pin then does not hold the other vertices, so there is no valley. Where the
    Jacobian of a period is ±1, that is so of every pin. The last pivot is −L₁₂ times the fan's
    width on its return, over its width one bounce before.
    """
    pivot = measure(table, theta)[1].pivots[-1] * table.wall.size
    with np.errstate(invalid="ignore"):  # a failed search may leave two vertices together
        return bool(abs(pivot) < REFOCUSED * abs(chords(table, theta[-2], theta[-1]).d12))


def morse_index(table: Table, theta: Floats) -> int:
    """The number of independent directions in which the length grows from a critical polygon."""
    valley = measure(table, theta)[1]
    return int(np.sum(valley.pivots > 0) + (valley.curvature > 0))


def distinct(polygons: Floats) -> list[Floats]:
    kept: list[Floats] = []
    for polygon in polygons:
        if all(np.abs(centred(polygon - other)).max() > SAME_END for other in kept):
            kept.append(polygon)
    return kept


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


def _shortest(differences: Floats) -> Floats:
    shifts = centred(differences)
    return shifts[np.abs(shifts).max(axis=1).argmin()]


def nearest_chords(theta: Floats, other: Floats) -> tuple[int, int]:
    """The vertex of each polygon from which their two nearest chords start."""
    apart = np.abs(centred(theta[:, None] - other))
    apart = np.maximum(apart, np.roll(apart, (-1, -1), axis=(0, 1)))
    return divmod(int(np.argmin(apart)), len(other))


def with_pin(theta: Floats, vertex: int) -> Floats:
    """The same polygon, with that vertex last."""
    return np.roll(theta, -1 - vertex)


def softest_vertex(table: Table, theta: Floats) -> int:
    """The vertex that moves most along the valley, which makes the best pin."""
    motion = np.append(measure(table, theta)[1].lag, 1.0)
    return int(np.argmax(np.abs(motion)))


def winding_of(theta: Floats) -> int:
    return round(float(np.sum((np.roll(theta, -1) - theta) % 1)))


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
    return np.gcd(len(theta), winding_of(theta)) == 1 and round(gaps(theta).sum()) == 1


def gaps(theta: Floats, copies: int = 1) -> Floats:
    """From each vertex to the one that comes next around the boundary in a rigid rotation.

    That may belong to any of the polygon's images under turns by multiples of 1/copies.
    """
    count = len(theta)
    # slots/count + turns/copies is the least step between the vertices of those images.
    common = math.gcd(count, copies)
    slots = pow(copies // common, -1, count // common) if count > common else 1
    turns = (common - slots * copies) // count
    following = np.roll(theta, -slots * pow(winding_of(theta), -1, count)) + turns / copies
    return (following - theta + ORDER_TOLERANCE) % 1 - ORDER_TOLERANCE


def ordered(points: Floats, winding: int) -> Floats:
    """The polygon that visits these points in the order of a rigid rotation."""
    return np.sort(wrap(points))[np.arange(len(points)) * winding % len(points)]


def _steps_at_once(table: Table, period: int) -> int:
    return TERMS_AT_ONCE // (period * (table.wall.degree + OVERHEAD_TERMS))


@lru_cache(maxsize=16)
def unit_harmonics(table: Table) -> Floats:
    return np.ascontiguousarray(table.wall.harmonics / table.wall.size)
