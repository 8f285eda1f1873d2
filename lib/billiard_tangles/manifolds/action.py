"""Homoclinic orbits as critical points of the action, which is the total length of the chords.

An excursion leaves a saddle and comes back, and both its ends are fixed on the saddle. Its Hessian
is tridiagonal, and the pivots of the elimination from either end are the tangents to the two
manifolds. Newton's method on it works however small the splitting is.

Everything here works on many orbits at once, one to a column, and on doubles or Arb balls alike.
"""

import math
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import arb
from numpy.typing import ArrayLike

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.budget import budget
from billiard_tangles.orbits.action import (
    DOUBLE_BITS,
    Chords,
    chords,
    precise_chords_between,
    step_megabytes,
    step_seconds,
)
from billiard_tangles.orbits.newton import TINY_PIVOT, eliminate, pivots_of, substitute
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import precise_vertices, tiny_pivot
from billiard_tangles.support.arrays import Booleans, Floats, Integers
from billiard_tangles.support.compiled import jit
from billiard_tangles.support.precision import precision
from billiard_tangles.table import Table
from billiard_tangles.walls.balls import midpoints

# The bounces of one excursion. This bounds the time and memory of a Newton step in Arb.
MAX_ROWS = 16_000
# A gradient is a sum over harmonics and chords, whose rounding may fill this many last bits.
ROUNDED_BITS = 7
# A gap gathers the errors of many rows, so it is trusted only this far above the tolerance of one.
NOISE_MARGIN = 100
# The most that a visit to one row of an orbit was measured to cost.
SECONDS_A_ROW = 11e-6

# The other rows take a few steps to settle after each slide of the held one, so this allows many.
MAX_NEWTON_STEPS = 40
# In θ. Where the twist nearly vanishes, Newton's step would pass many crossings.
LONGEST_SLIDE = 0.01
# An error in the other rows changes the twist by that error times the length's third derivatives,
# summed along the orbit. Those are not computed, so the held row waits until the twist is this many
# times the error. A larger number costs at most a step more, since each step squares the error.
TRUSTED_TWIST = 300


class Level(NamedTuple):
    """A working precision, and how near the saddle the ends lie. The error is about depth²."""

    bits: int
    depth: float

    @property
    def tolerance(self) -> float:
        """The error in the law of reflection at which Newton's method stops."""
        return max(self.depth**2, 2.0 ** (ROUNDED_BITS - self.bits))

    @property
    def noise(self) -> float:
        """A generous bound on what rounding and the finite tails do to a gap or a twist."""
        return NOISE_MARGIN * self.tolerance

    def in_force(self) -> AbstractContextManager[Any]:
        return nullcontext() if self is DOUBLES else precision(self.bits)

    def exact(self, values: Any) -> Any:
        """Doubles, or balls with their radii dropped."""
        if self is DOUBLES:
            return values
        return midpoints(values.ravel()).reshape(values.shape)

    def tiny_pivot(self, table: Table) -> Any:
        """What replaces a pivot that vanishes. Needs the level in force."""
        return TINY_PIVOT * table.wall.size if self is DOUBLES else tiny_pivot(table, self.bits)

    def tail(self, saddle: Orbit) -> int:
        """The bounces from the edge of a chart to this depth."""
        return math.ceil(-math.log(self.depth) / saddle.lyapunov)


# Here depth² is below rounding, so longer tails would gain nothing.
DOUBLES = Level(DOUBLE_BITS, 1e-9)
# Each doubles the bits, and so can confirm the one before. The depths fall more slowly than the
# bits would allow, since the rows grow with ln(1/depth).
LEVELS = (DOUBLES, Level(128, 1e-15), Level(256, 1e-20), Level(512, 1e-40), Level(1024, 1e-50))


@dataclass(frozen=True)
class Excursions:
    """Sequences of bounces. Row 0 lies near the saddle's point `first`, the last row near `last`,
    and the bounces before and after them stay on the saddle. Newton's method holds the row `held`,
    which moves much when the orbit slides along the manifolds. All three have an entry a column.
    """

    saddle: Orbit
    level: Level
    theta: Any
    first: Integers
    last: Integers
    held: Integers

    def __len__(self) -> int:
        return len(self.first)

    def take(self, columns: ArrayLike) -> "Excursions":
        index = np.asarray(columns)
        ends = self.first[index], self.last[index], self.held[index]
        return Excursions(self.saddle, self.level, self.theta[:, index], *ends)

    def at_held(self, values: Any) -> Any:
        return values[self.held, np.arange(len(self))]

    def padded(self, rows: int) -> Any:
        """θ with that many of the saddle's bounces before and after it."""
        cycle = saddle_angles(self.saddle, self.level)
        steps = np.arange(1, rows + 1)[:, None]
        before = cycle[(self.first - steps[::-1]) % len(cycle)]
        return np.concatenate([before, self.theta, cycle[(self.last + steps) % len(cycle)]])

    def surplus(self, along: Any, sides: Any) -> Any:
        """How much more than the saddle each orbit gathers of some quantity, such as length.

        `along` gives it on the chords of `padded(1)`, and `sides` on the saddle's own chords.
        Longer tails change nothing.
        """
        mean = sides.sum() / len(sides)
        lead = np.cumsum(sides - mean)  # of the saddle over its mean pace, on reaching point j + 1
        start, end = (self.first - 2) % len(sides), self.last % len(sides)
        return (along - mean).sum(axis=0) + lead[start] - lead[end]

    def rows_at(self, level: Level) -> int:
        return len(self.theta) + 2 * (level.tail(self.saddle) - self.level.tail(self.saddle))

    def at(self, level: Level) -> "Excursions":
        """The same guesses in the numbers of a finer level, with tails that reach its depth."""
        check_rows(self.rows_at(level))
        rows = (self.rows_at(level) - len(self.theta)) // 2
        with level.in_force():
            theta = replace(self, level=level, theta=level.exact(self.theta)).padded(rows)
        ends = self.first - rows, self.last + rows, self.held + rows
        return Excursions(self.saddle, level, theta, *ends)


class Solved(NamedTuple):
    """Where Newton's method ended. `gap` and `twist` are those at the held row, divided by a
    typical entry of the Hessian.
    """

    excursions: Excursions
    converged: Booleans
    gap: Floats
    twist: Floats


def solve_excursions(guesses: Excursions, *, slides: bool = True) -> Solved:
    """Newton's method on each column.

    Where the splitting is small the Hessian is nearly singular, and the twist is wrong until the
    other rows are very accurate. So the held row waits for them, and moves only if it `slides`.
    """
    level, theta = guesses.level, guesses.theta.copy()
    tolerance = level.tolerance
    typical = (2 * np.pi) ** 2 * guesses.saddle.table.wall.size
    converged, active = np.zeros(len(guesses), dtype=bool), np.arange(len(guesses))
    gap, twist = np.zeros((2, len(guesses)))
    for _ in range(MAX_NEWTON_STEPS):
        with level.in_force(), np.errstate(all="ignore"):
            current = replace(guesses, theta=theta).take(active)
            hessian = Hessian(current, to_held=True)
            at_held = np.stack([hessian.gap(current.held), hessian.twist(current.held)])
            gap[active], twist[active] = at_held.astype(float) / typical
            errors = np.abs(hessian.gradient.astype(float)) / typical
            errors[current.held, np.arange(len(active))] = 0
            error = errors.max(axis=0)
            sliding = (np.abs(twist[active]) > TRUSTED_TWIST * error) & slides
            shortening = np.minimum(1, LONGEST_SLIDE * np.abs(twist / gap)[active])
            slide = np.where(sliding, -at_held[0] / at_held[1] * shortening, 0)
            theta[:, active] = level.exact(current.theta + hessian.newton_step(current.held, slide))
            del hessian  # or two would be in memory at once
        converged[active] = (error < tolerance) & ((not slides) | (np.abs(gap[active]) < tolerance))
        active = active[~converged[active] & (error < 1)]
        if not active.size:
            break
    return Solved(replace(guesses, theta=theta), converged, gap, twist)


class Hessian:
    """The tridiagonal Hessian of the length, eliminated from both ends. Needs the level in force.

    Let W(θ_j) be the length when every other bounce obeys the law of reflection. Then `gap` = W′
    and `twist` = W″ are the differences, between the unstable and the stable manifold, in the
    momentum r|B′| and in its slope. The pivots give the tangents to the two manifolds.

    With `to_held`, each elimination stops at the held row, which is half the work. That is enough
    for `newton_step`, but the gap and the twist then mean nothing in any other row.
    """

    def __init__(self, excursions: Excursions, *, to_held: bool = False) -> None:
        spend_on_step(excursions.saddle, excursions.level, *excursions.theta.shape)
        self.chords = found = chords_along(excursions, excursions.padded(1))
        self.gradient = gradient = excursions.level.exact(found.d2[:-1] + found.d1[1:])
        self.off = off = found.d12[1:-1]
        self.diagonal = diagonal = found.d22[:-1] + found.d11[1:]
        self.tiny = tiny = excursions.level.tiny_pivot(excursions.saddle.table)
        last = np.full(len(excursions), len(diagonal) - 1)
        ends = (excursions.held, last - excursions.held) if to_held else (last, last)
        self.forward = Elimination(diagonal, off, gradient, tiny, ends[0])
        self.backward = Elimination(diagonal[::-1], off[::-1], gradient[::-1], tiny, ends[1])

    def gap(self, rows: Integers) -> Any:
        """In one row of each column."""
        ahead, behind = self.forward.residual(rows), self.backward.residual(-1 - rows)
        return ahead + behind - self.gradient[rows, np.arange(len(rows))]

    def twist(self, rows: Integers | None = None) -> Any:
        """In one row of each column, or else in all."""
        where = ... if rows is None else (rows, np.arange(len(rows)))
        return self.forward.pivot[where] + self.backward.pivot[::-1][where] - self.diagonal[where]

    def solve(self, right: Any) -> Any:
        """H⁻¹ right, in each column."""
        last = np.full(right.shape[1], len(right) - 1)
        system = Elimination(self.diagonal, self.off, right, self.tiny, last)
        return system.solved_before(last, system.residual(last) / system.pivot[-1])

    def newton_step(self, held: Integers, slide: Any) -> Any:
        """The step that moves the held row by `slide`, and solves the other rows' equations."""
        rows = np.arange(len(self.gradient))
        before = self.forward.solved_before(held, -slide)
        after = self.backward.solved_before(rows[-1] - held, -slide)[::-1]
        return -np.where(rows[:, None] < held, before, after)


class Elimination:
    """Of H x = gradient in each column, as far as its `last` row.

    Row j then reads pivot x_j + off x_{j+1} = residual.
    """

    def __init__(self, diagonal: Any, off: Any, gradient: Any, tiny: Any, last: Integers) -> None:
        # Transposed, so that each column lies together in memory.
        self._pivots, self._off, self._y = (each.T.copy() for each in (diagonal, off, gradient))
        run = _eliminate_each if diagonal.dtype == object else _eliminate_doubles
        run(self._pivots, self._off, self._y, tiny, last)
        self.pivot = self._pivots.T

    def residual(self, rows: Integers) -> Any:
        """In one row of each column."""
        where = np.arange(len(rows)), rows
        return self._pivots[where] * self._y[where]

    def solved_before(self, held: Integers, at_held: Any) -> Any:
        """x up to each column's held row, given its value there. The later rows mean nothing."""
        x = self._y.copy()
        x[np.arange(len(held)), held] = at_held
        run = _substitute_each if x.dtype == object else _substitute_doubles
        run(self._pivots, self._off, x, held)
        return x.T


def _eliminate_each(diagonals: Any, offs: Any, rights: Any, tiny: Any, last: Integers) -> None:
    """In place, for the system in each row."""
    for k in range(len(diagonals)):
        pivots = pivots_of(diagonals[k, : last[k] + 1], offs[k], tiny)
        y = eliminate(pivots, offs[k], rights[k, : last[k] + 1])
        # Assigning whole rows would compile far more slowly.
        for j in range(len(y)):
            diagonals[k, j], rights[k, j] = pivots[j], y[j]


def _substitute_each(pivots: Any, offs: Any, x: Any, known: Integers) -> None:
    for k in range(len(x)):
        substitute(pivots[k], offs[k], x[k], known[k])


_eliminate_doubles, _substitute_doubles = jit(_eliminate_each), jit(_substitute_each)


def chords_along(excursions: Excursions, theta: Any) -> Chords:
    """The chords from each row of `theta` to the next, in the numbers of the excursions' level."""
    table = excursions.saddle.table
    if excursions.level is DOUBLES:
        return chords(table, theta[:-1], theta[1:])
    jets = table.wall.precise_jets(theta.ravel()).reshape(6, *theta.shape)
    return precise_chords_between(jets[:, :-1], jets[:, 1:])


@lru_cache(maxsize=16)
def saddle_angles(saddle: Orbit, level: Level) -> Any:
    """The saddle's θ, with all the digits of that level."""
    if level is DOUBLES:
        return saddle.theta
    return precise_vertices(saddle, 2 * level.bits, arb(2) ** -level.bits)


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise ComputationError(
            f"the saddle is too weak: a homoclinic orbit would take {rows:,} bounces to resolve, "
            f"and the limit is {MAX_ROWS:,}"
        )


def spend_on_step(saddle: Orbit, level: Level, rows: int, columns: int) -> None:
    """Count one pass over that many excursions, such as a Newton step, at its measured cost."""
    wall, bits = saddle.table.wall, level.bits
    budget().spend(
        SECONDS_A_ROW * rows + step_seconds(wall, rows * columns, bits),
        f"following orbits of {rows:,} bounces in {bits} bits",
        megabytes=step_megabytes(rows * columns, bits),
    )
