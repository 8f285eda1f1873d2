"""Newton's method for the hull θ = u(φ) of an invariant circle, after Levi and Moser (2001).

The ball bounces at u(φ), u(φ + ω), … exactly if E(φ) = L₂(u(φ − ω), u(φ)) + L₁(u(φ), u(φ + ω)) is
zero. With l = u′ and a = l(φ) l(φ + ω) L₁₂, the correction lV solves the linearised equation, up
to a term of second order, if

    W(φ) − W(φ − ω) = −lE    and    V(φ + ω) − V(φ) = W/a.

Both are diagonal in Fourier space, so a step costs a few FFTs. Here a `Series` is u(φ) − φ.
"""

from typing import NamedTuple

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.orbits.action import chords
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.table import Table
from billiard_tangles.transport.series import Series
from billiard_tangles.walls.plane import unit_vector

# The finest grid takes some hundreds of megabytes, which `costs.CIRCLE_MB` allows for.
LEAST_GRID, MOST_GRID = 64, 2**19
# A third of the grid's size is kept as modes. The rest shows whether those are enough.
POINTS_A_MODE = 3
# Steps in a row that may fail to halve the error.
PATIENCE = 3
# Of a double, as a share of its size.
ROUNDING = 1e-16
# The grid doubles once the error beyond the kept modes is over 1/BEYOND of theirs, since a step
# could then gain little. An error of DIVERGED times the least is not worth a finer grid.
BEYOND, DIVERGED = 3, 10


class Balance(NamedTuple):
    """E, l and a on a grid, and the root-mean-square error that rounding leaves in E."""

    error: Series
    slope: Floats
    twist: Floats
    noise: float


def best_hull(table: Table, rotation: float, guess: Series) -> Series:
    """The iterate with the least error, which may still be large. The grid doubles as needed."""
    count = max(LEAST_GRID, 2 ** (POINTS_A_MODE * len(guess)).bit_length())
    best, least, stalls, hull = guess, np.inf, 0, guess
    while stalls < PATIENCE:
        stop_if_cancelled()
        balance = _balance(table, rotation, hull, count)
        kept, beyond = map(np.linalg.norm, np.split(balance.error.modes, [count // POINTS_A_MODE]))
        if not np.isfinite(error := np.hypot(kept, beyond)):
            break
        if (
            beyond > max(kept / BEYOND, balance.noise)
            and error < DIVERGED * least
            and count < MOST_GRID
        ):
            count *= 2
            continue
        stalls = 0 if error < least / 2 else stalls + 1
        if error < least:
            best, least = hull, error
        if error < balance.noise:
            break
        hull = _corrected(hull, rotation, balance)
    return best


@np.errstate(invalid="ignore", divide="ignore")  # a failing iterate may fold over
def _balance(table: Table, rotation: float, hull: Series, count: int) -> Balance:
    phi, ahead = np.arange(count) / count, hull.shifted(rotation)
    sides = chords(table, phi + hull.on_grid(count), phi + rotation + ahead.on_grid(count))
    arriving = Series.through(sides.d2).shifted(-rotation)
    error = Series(arriving.modes + Series.through(sides.d1).modes)
    slope, slope_ahead = (1 + each.derivative().on_grid(count) for each in (hull, ahead))
    # E is rounded itself, and so are the three θ that it depends on.
    scale = np.abs([sides.d1, sides.d11, sides.d12, sides.d22]).sum(axis=0)
    noise = ROUNDING * float(np.sqrt(np.mean(scale**2)))
    return Balance(error, slope, slope * slope_ahead * sides.d12, noise)


@np.errstate(all="ignore")
def _corrected(hull: Series, rotation: float, balance: Balance) -> Series:
    error, slope, twist, noise = balance
    count = len(slope)
    turns = unit_vector(np.arange(count // 2) * rotation)
    divisors = np.where(turns == 1, np.inf, turns - 1)
    force = Series.through(-slope * error.on_grid(count)).modes
    # Twice divided by a small divisor, rounding would grow into a wave that wrecks the next step.
    force[np.abs(force) < noise / np.sqrt(count)] = 0
    w = Series(force * turns / divisors).on_grid(count)
    w -= np.mean(w / twist) / np.mean(1 / twist)
    v = Series(Series.through(w / twist).modes / divisors).on_grid(count)
    modes = Series.through(slope * v).modes[: count // POINTS_A_MODE]
    modes[: len(hull)] += hull.modes
    return Series(modes)
