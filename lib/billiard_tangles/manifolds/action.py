"""Homoclinic orbits as critical points of the action, which is the total length of the chords.

An excursion leaves a saddle and comes back, and both its ends are held on the saddle. Its Hessian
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
from numpy.typing import ArrayLike

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.budget import budget
from billiard_tangles.orbits.action import Chords, chords, precise_chords_between
from billiard_tangles.orbits.costs import DOUBLE_BITS, step_megabytes, step_seconds
from billiard_tangles.orbits.newton import TINY_PIVOT, eliminate, newton_step, pivots_of, substitute
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import precise_polygon, tiny_pivot
from billiard_tangles.support.arrays import Booleans, Floats, Integers
from billiard_tangles.support.compiled import jit
from billiard_tangles.support.precision import precision
from billiard_tangles.table import Table
from billiard_tangles.walls.balls import midpoints, precise_jets

# The bounces of one excursion. A Newton step visits each in Arb, so this bounds its time and
# memory.
MAX_ROWS = 16_000
# A gradient is a sum over harmonics and chords, whose rounding may fill this many last bits.
ROUNDED_BITS = 7
# A gap gathers the errors of many rows, so it is trusted only this far above the tolerance of one.
NOISE_MARGIN = 100
# The most that a visit to one row of an orbit was measured to cost.
SECONDS_A_ROW = 11e-6

# The other rows take a few steps to settle after each slide of the pin, so this allows many slides.
MAX_NEWTON_STEPS = 40
# In θ. Where the twist nearly vanishes, Newton's step would pass many crossings.
LONGEST_SLIDE = 0.01
# An error in the other rows changes the twist by that error times the length's third derivatives,
# summed along the orbit. Those are not computed, so the pin waits until the twist is this many
# times the error. A larger number costs at most a step more, since each step squares the error.
TRUSTED_TWIST = 300


class Level(NamedTuple):
    """A working precision, and how near the saddle the ends are held. The error is about depth²."""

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
    and the bounces before and after them are held on the saddle. `pin` is a row that moves much
    when the orbit slides along the manifolds. `first`, `last` and `pin` have an entry a column.
    """

    saddle: Orbit
    level: Level
    theta: Any
    first: Integers
    last: Integers
    pin: Integers

    def __len__(self) -> int:
        return len(self.first)

    def take(self, columns: ArrayLike) -> "Excursions":
        index = np.asarray(columns)
        ends = self.first[index], self.last[index], self.pin[index]
        return Excursions(self.saddle, self.level, self.theta[:, index], *ends)

    def at_pin(self, values: Any) -> Any:
        return values[self.pin, np.arange(len(self))]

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
        ends = self.first - rows, self.last + rows, self.pin + rows
        return Excursions(self.saddle, level, theta, *ends)


class Solved(NamedTuple):
    """Where Newton's method ended. `gap` and `twist` are those at the pin, divided by a
    typical entry of the Hessian.
    """

    excursions: Excursions
    converged: Booleans
    gap: Floats
    twist: Floats


def solve_excursions(guesses: Excursions, *, pinned: bool = False) -> Solved:
    """Newton's method on each column.

    Where the splitting is small the Hessian is nearly singular, and the twist is wrong until the
    other rows are very accurate. So the pin waits for them, and never moves if `pinned`.
    """
    level, theta = guesses.level, guesses.theta.copy()
    tolerance = level.tolerance
    typical = (2 * np.pi) ** 2 * guesses.saddle.table.wall.size
    converged, active = np.zeros(len(guesses), dtype=bool), np.arange(len(guesses))
    gap, twist = np.zeros((2, len(guesses)))
    for _ in range(MAX_NEWTON_STEPS):
        with level.in_force(), np.errstate(all="ignore"):
            current = replace(guesses, theta=theta).take(active)
            hessian = Hessian(current)
            at_pin = np.stack([current.at_pin(hessian.gap), current.at_pin(hessian.twist)])
            gap[active], twist[active] = at_pin.astype(float) / typical
            errors = np.abs(hessian.gradient.astype(float)) / typical
            errors[current.pin, np.arange(len(active))] = 0
            error = errors.max(axis=0)
            sliding = (np.abs(twist[active]) > TRUSTED_TWIST * error) & (not pinned)
            shortening = np.minimum(1, LONGEST_SLIDE * np.abs(twist / gap)[active])
            slide = np.where(sliding, -at_pin[0] / at_pin[1] * shortening, 0)
            theta[:, active] = level.exact(current.theta + hessian.newton_step(current.pin, slide))
            del hessian  # or two would be held at once
        converged[active] = (error < tolerance) & (pinned | (np.abs(gap[active]) < tolerance))
        active = active[~converged[active] & (error < 1)]
        if not active.size:
            break
    return Solved(replace(guesses, theta=theta), converged, gap, twist)


class Hessian:
    """The tridiagonal Hessian of the length, eliminated from both ends. Needs the level in force.

    Let W(θ_j) be the length when every other bounce obeys the law of reflection. Then `gap` = W′
    and `twist` = W″ are the differences, between the unstable and the stable manifold, in the
    momentum r|B′| and in its slope. The pivots give the tangents to the two manifolds.
    """

    def __init__(self, excursions: Excursions) -> None:
        spend_on_step(excursions.saddle, excursions.level, *excursions.theta.shape)
        self.chords = found = chords_along(excursions, excursions.padded(1))
        self.gradient = gradient = excursions.level.exact(found.d2[:-1] + found.d1[1:])
        self.off = off = found.d12[1:-1]
        self.diagonal = diagonal = found.d22[:-1] + found.d11[1:]
        self.tiny = tiny = excursions.level.tiny_pivot(excursions.saddle.table)
        self.forward = Elimination(diagonal, off, gradient, tiny)
        self.backward = Elimination(diagonal[::-1], off[::-1], gradient[::-1], tiny)
        self.gap = self.forward.residual + self.backward.residual[::-1] - gradient
        self.twist = self.forward.pivot + self.backward.pivot[::-1] - diagonal

    def solve(self, right: Any) -> Any:
        """H⁻¹ right, in each column."""
        system = Elimination(self.diagonal, self.off, right, self.tiny)
        last = np.full(right.shape[1], len(right) - 1)
        return system.solved_before(last, system.residual[-1] / system.pivot[-1])

    def newton_step(self, pin: Integers, slide: Any) -> Any:
        """The step that moves the pin by `slide`, and solves the equations of all other rows."""
        rows = np.arange(len(self.gradient))
        before = self.forward.solved_before(pin, -slide)
        after = self.backward.solved_before(rows[-1] - pin, -slide)[::-1]
        return -np.where(rows[:, None] < pin, before, after)


class Elimination:
    """Of H x = gradient in each column. Row j then reads pivot x_j + off x_{j+1} = residual."""

    def __init__(self, diagonal: Any, off: Any, gradient: Any, tiny: Any) -> None:
        # Transposed, so that each column lies together in memory.
        self._pivots, self._off, self._y = (each.T.copy() for each in (diagonal, off, gradient))
        run = _eliminate_each if diagonal.dtype == object else _eliminate_doubles
        run(self._pivots, self._off, self._y, tiny)

    @property
    def pivot(self) -> Any:
        return self._pivots.T

    @property
    def residual(self) -> Any:
        return (self._pivots * self._y).T

    def solved_before(self, pin: Integers, at_pin: Any) -> Any:
        """x up to each column's pin, given its value there. The later rows mean nothing."""
        x = self._y.copy()
        x[np.arange(len(pin)), pin] = at_pin
        run = _substitute_each if x.dtype == object else _substitute_doubles
        run(self._pivots, self._off, x, pin)
        return x.T


def _eliminate_each(diagonals: Any, offs: Any, rights: Any, tiny: Any) -> None:
    """In place, for the system in each row."""
    for k in range(len(diagonals)):
        pivots = pivots_of(diagonals[k], offs[k], tiny)
        y = eliminate(pivots, offs[k], rights[k])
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
    jets = precise_jets(table.wall, theta.ravel()).reshape(6, *theta.shape)
    return precise_chords_between(jets[:, :-1], jets[:, 1:])


@lru_cache(maxsize=16)
def saddle_angles(saddle: Orbit, level: Level) -> Any:
    """The saddle's θ, with all the digits of that level."""
    if level is DOUBLES:
        return saddle.theta
    bits = 2 * level.bits
    with precision(bits):
        theta = midpoints(saddle.theta)
        # Each step doubles the right bits, of which a double is sure to have 2⁴.
        for _ in range(level.bits.bit_length() - 4):
            theta = midpoints(
                theta + newton_step(precise_polygon(saddle.table, theta, bits).valley, False)
            )
    return theta


def check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise ComputationError(
            f"the saddle is too weak: a homoclinic orbit would take {rows:,} bounces to resolve, "
            f"and the limit is {MAX_ROWS:,}"
        )


def spend_on_step(saddle: Orbit, level: Level, rows: int, columns: int) -> None:
    """Count one pass over that many excursions, such as a Newton step, at its measured cost."""
    harmonics, bits = saddle.table.wall.degree, level.bits
    budget().spend(
        SECONDS_A_ROW * rows + step_seconds(rows * columns, harmonics, bits),
        f"following orbits of {rows:,} bounces in {bits} bits",
        megabytes=step_megabytes(rows * columns, bits),
    )
