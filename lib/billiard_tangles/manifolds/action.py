"""Orbits that leave a saddle and come back, as critical points of the length with fixed ends.

Everything here works on many orbits at once, one to a column, and on doubles or Arb balls alike.
"""

import math
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from billiard_tangles.arrays import Integers
from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.budget import budget
from billiard_tangles.orbits.action import Chords, chords
from billiard_tangles.orbits.costs import DOUBLE_BITS, step_megabytes, step_seconds
from billiard_tangles.orbits.floor import precise_polygon, tiny_pivot
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.precise_action import precise_chords_between
from billiard_tangles.orbits.tridiagonal import TINY_PIVOT, newton_step
from billiard_tangles.precision import precision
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


def chords_along(excursions: Excursions, theta: Any) -> Chords:
    """The chords from each row of `theta` to the next, in the numbers of the excursions' level."""
    table = excursions.saddle.table
    if excursions.level is DOUBLES:
        return chords(table, theta[:-1], theta[1:])
    jets = precise_jets(table.wall, theta.ravel()).reshape(6, *theta.shape)
    return precise_chords_between(jets[:, :-1], jets[:, 1:])
