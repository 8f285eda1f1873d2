"""Compiled searches, in doubles, for the critical points of the length of a closed polygon.

They take the harmonics of a table of unit size, and work on θ in place, reduced mod 1. No step
lets two neighbouring vertices cross, so a polygon keeps its winding.

Linear algebra on the Hessian of the length, in time linear in the number of bounces.

This is Gaussian elimination with no exchange of rows, which factors the matrix as LDLᵀ. The arrays
may hold doubles or Arb balls, and kernels may call these functions too.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from billiard_tangles.orbits.action import chords_between
from billiard_tangles.support.arrays import Floats, Integers
from billiard_tangles.support.compiled import jit, subroutine
from billiard_tangles.walls.fourier_series import jet_at

# In doubles, on a table of unit size, whose Hessian has entries of about (2π)². A smaller value
# would change the matrix less, and cancel more digits in the row after it.
TINY_PIVOT = 1e-11

_also_in_kernels = register_jitable(error_model="numpy")


@_also_in_kernels
def pivots_of(diagonal: Any, off: Any, tiny: Any) -> Any:
    """The pivots of a symmetric tridiagonal matrix, in which `off[j]` joins rows j and j + 1.

    As many are positive as eigenvalues are, and their product is the determinant. A symmetry can
    make one vanish, so a pivot smaller than `tiny` is replaced by it.
    """
    pivots = np.empty_like(diagonal)
    for j in range(len(diagonal)):
        pivot = diagonal[j]
        if j > 0:
            pivot = pivot - off[j - 1] * off[j - 1] / pivots[j - 1]
        pivots[j] = pivot if abs(pivot) > tiny else tiny
    return pivots


@_also_in_kernels
def eliminate(pivots: Any, off: Any, right: Any) -> Any:
    """The forward pass. Row j of T x = `right` then reads x_j + off_j x_{j+1} / pivot_j = y_j."""
    y = np.empty_like(right)
    y[0] = right[0] / pivots[0]
    for j in range(1, len(y)):
        y[j] = (right[j] - off[j - 1] * y[j - 1]) / pivots[j]
    return y


@_also_in_kernels
def substitute(pivots: Any, off: Any, x: Any, known: int) -> None:
    """The backward pass, in place. `x` holds the solution in row `known`, and y before it."""
    for j in range(known - 1, -1, -1):
        x[j] = x[j] - off[j] * x[j + 1] / pivots[j]


@_also_in_kernels
def solve_tridiagonal(pivots: Any, off: Any, right: Any) -> Any:
    """Solve T x = `right`, for the matrix T with these pivots and off-diagonal entries."""
    x = eliminate(pivots, off, right)
    substitute(pivots, off, x, len(x) - 1)
    return x


class Reduction(NamedTuple):
    """The length W(t) of a closed polygon whose last vertex, the pin, is held at θ = t, while all
    the others obey the law of reflection. Its critical points are the periodic orbits.

    Subtracting `excess` from the other vertices is a Newton step into the valley, and they move by
    −`lag` for each unit that the pin moves. `slope` and `curvature` are W′ and W″. The Hessian's
    determinant is W″ times the product of `pivots`. `inertia` is Σ L₁₂ (dθ_j/dt)², so that
    W″ / inertia is a pure number, which is small where the orbit is nearly free to slide.
    """

    excess: Any
    lag: Any
    slope: Any
    curvature: Any
    inertia: Any
    pivots: Any


@_also_in_kernels
def reduction_of(gradient: Any, diagonal: Any, off: Any, tiny: Any) -> Reduction:
    """Eliminate every vertex but the pin. The last entry of `off` joins the pin to vertex 0."""
    pin = len(diagonal) - 1
    coupling = np.zeros_like(diagonal[:pin])
    coupling[0] += off[pin]
    coupling[pin - 1] += off[pin - 1]
    pivots = pivots_of(diagonal[:pin], off, tiny)
    excess = solve_tridiagonal(pivots, off, gradient[:pin])
    lag = solve_tridiagonal(pivots, off, coupling)
    slope = gradient[pin] - off[pin] * excess[0] - off[pin - 1] * excess[pin - 1]
    curvature = diagonal[pin] - off[pin] * lag[0] - off[pin - 1] * lag[pin - 1]
    inertia = abs(off[pin])
    for j in range(pin):
        inertia += abs(off[j]) * lag[j] * lag[j]
    return Reduction(excess, lag, slope, curvature, inertia, pivots)


@_also_in_kernels
def newton_step(valley: Reduction, pinned: bool) -> Any:
    """Newton's step for every vertex. The pin stays put if `pinned`."""
    slide = 0.0 if pinned or valley.curvature == 0 else -valley.slope / valley.curvature
    step = np.empty(len(valley.lag) + 1, valley.lag.dtype)
    for j in range(len(valley.lag)):
        step[j] = -valley.excess[j] - slide * valley.lag[j]
    step[-1] = slide
    return step


for _shared in (chords_between, jet_at):
    register_jitable(error_model="numpy")(_shared)

# In θ. The wall turns by about 18° over this, so Newton's quadratic model says little beyond it.
MAX_STEP = 0.05
SETTLED = 2e-13  # a gradient this small is rounding, for a chord of unit length
# The short steps back to a ridge that one long step of an ascent may take. Each costs as much as
# it.
CORRECTIONS = 4
# Of the mean gap: two vertices this close are merging into a polygon of fewer sides.
SHORTEST_GAP = 1e-4
# In θ. A settled gradient over a firm valley's curvature is far less, so a longer last step is
# noise.
LAST_STEP = 1e-7
# Two lengths that differ by a smaller share, a few roundings, are the same.
TIE = 1e-15
# An ascent lowers the Hessian's diagonal by `shift` times its off-diagonal entries, which shortens
# the step. A gain divides the shift by this, and a failure multiplies it.
SHIFT_FACTOR = 8
# A failure also adds one of these. The smaller is for a gradient below NEAR_SUMMIT, where the
# larger would swamp the curvature of a flat valley.
SHIFT, FINE_SHIFT, NEAR_SUMMIT = 1e-6, 1e-12, 1e-8
# Added for the steps back, so that they cross a ridge and do not run along it.
CORRECTING_SHIFT = 1e-3
# Beside a sharp bend the steps back can undo nearly all of a step, for ever. So where the gradient
# is over STEEP, they must leave this share of its square, which is about what Newton's step would
# gain.
OWED, STEEP = 1e-4, 1e-3
# How a search stands when its steps run out. One that is RUNNING can be continued.
RUNNING, CONVERGED, COLLAPSED = 0, 1, 2


@jit
def newton(harmonics: Floats, polygons: Floats, pinned: bool, steps: int, states: Integers) -> None:
    """Up to that many damped Newton steps on each row whose entry of `states` is RUNNING.

    The last vertex is fixed if `pinned`.
    """
    for row in range(len(polygons)):
        theta = polygons[row]
        for _ in range(steps):
            if states[row] != RUNNING:
                break
            _, gradient, diagonal, off, error = derivatives(harmonics, theta, pinned)
            step = newton_step(reduction_of(gradient, diagonal, off, TINY_PIVOT), pinned)
            if error < SETTLED:
                _last_step(theta, step)
                states[row] = CONVERGED
            elif not _advance(theta, step, theta) > SHORTEST_GAP:
                states[row] = COLLAPSED


@jit
def ascend(
    harmonics: Floats, theta: Floats, pinned: bool, steps: int, shift: float
) -> tuple[bool, float]:
    """Climb towards a local maximum of the length: whether it was reached, and the last `shift`.

    This is Newton's method, with the Hessian shifted down until the step gains length. A long
    step leaves a flat, curved ridge, so it may take a few short ones back before it is judged.
    """
    trial = np.empty_like(theta)
    for _ in range(steps):
        length, error, step, uphill = _shifted_step(harmonics, theta, pinned, shift)
        if error < SETTLED:
            _last_step(theta, step)
            return True, shift
        gained = False
        if uphill:
            _advance(theta, step, trial)
            for correction in range(CORRECTIONS):
                reached, _, step, _ = _shifted_step(
                    harmonics, trial, pinned, shift + CORRECTING_SHIFT
                )
                owed = OWED * error * error if correction and error > STEEP else 0.0
                gained = reached > length * (1 - TIE) + owed
                if gained:
                    break
                _advance(trial, step, trial)
        if gained:
            for j in range(len(theta)):
                theta[j] = trial[j]
            shift /= SHIFT_FACTOR
        else:
            shift = SHIFT_FACTOR * shift + (FINE_SHIFT if error < NEAR_SUMMIT else SHIFT)
    return False, shift


@jit
def measure(harmonics: Floats, theta: Floats) -> tuple[float, Reduction]:
    """The length of a polygon, and the valley through it."""
    # A literal False would compile a second copy.
    length, gradient, diagonal, off, _ = derivatives(harmonics, theta, np.bool_(False))
    return length, reduction_of(gradient, diagonal, off, TINY_PIVOT)


@jit
def derivatives(
    harmonics: Floats, theta: Floats, pinned: bool | np.bool_
) -> tuple[float, Floats, Floats, Floats, float]:
    """The length, its gradient, its Hessian's two diagonals, and the largest free gradient.

    A short chord's direction is less accurate, so that last figure is weighted by chord length.
    """
    count = len(theta)
    gradient, diagonal, off = np.empty_like(theta), np.empty_like(theta), np.empty_like(theta)
    here = jet_at(harmonics, theta[0])
    closing = arriving = chords_between(jet_at(harmonics, theta[count - 1]), here)
    length = rounding = error = 0.0
    for j in range(count):
        leaving = closing
        if j + 1 < count:
            ahead = jet_at(harmonics, theta[j + 1])
            leaving, here = chords_between(here, ahead), ahead
        gradient[j] = arriving.d2 + leaving.d1
        diagonal[j] = arriving.d22 + leaving.d11
        off[j] = leaving.d12
        # Compensated, so that the ascent can compare two polygons of 100,000 sides.
        total = length + leaving.length
        rounding += (length - total) + leaving.length
        length = total
        size = abs(gradient[j]) * min(arriving.length, leaving.length)
        if not (size <= error or (pinned and j + 1 == count)):
            error = size
        arriving = leaving
    return length + rounding, gradient, diagonal, off, error


@subroutine
def _shifted_step(
    harmonics: Floats, theta: Floats, pinned: bool, shift: float
) -> tuple[float, float, Floats, bool]:
    """The length, the gradient's size, the step, and whether the shifted Hessian is negative."""
    length, gradient, diagonal, off, error = derivatives(harmonics, theta, pinned)
    for j in range(len(theta)):
        diagonal[j] -= shift * (abs(off[j - 1]) + abs(off[j]))
    valley = reduction_of(gradient, diagonal, off, TINY_PIVOT)
    uphill = pinned or valley.curvature < 0
    for pivot in valley.pivots:
        uphill = uphill and pivot < 0
    return length, error, newton_step(valley, pinned), uphill


@subroutine
def _advance(theta: Floats, step: Floats, moved: Floats) -> float:
    """Take as much of the step as is safe, into `moved`, and return the shortest gap before it."""
    overshoot, shortest = 1.0, 1.0
    for j in range(len(theta)):
        gap = theta[j] - theta[j - 1]
        gap -= np.floor(gap)
        change = step[j] - step[j - 1]
        room = gap if change < 0 else 1 - gap
        overshoot = max(overshoot, max(abs(step[j]) / MAX_STEP, 2 * abs(change) / room))
        shortest = min(shortest, room * len(theta))
    for j in range(len(theta)):
        angle = theta[j] + step[j] / overshoot
        moved[j] = angle - np.floor(angle)
    return shortest


@subroutine
def _last_step(theta: Floats, step: Floats) -> None:
    """Take the final step, unless it is rounding noise divided by a flat valley's curvature."""
    for size in step:
        if not abs(size) < LAST_STEP:
            return
    _advance(theta, step, theta)
