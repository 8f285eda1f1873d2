"""Newton's method and ascent on the action of a closed polygon, in doubles.

The Hessian is cyclic tridiagonal, so a step takes time linear in the period. Gaussian elimination
removes every vertex but the last, and leaves one equation in that. This is a Lyapunov–Schmidt
reduction, which also gives the Morse index and the residue. Arb uses the same linear algebra.

The kernels see the wall at unit size, as the bounce's patches. They keep θ in [0, 1), and no step
lets two neighbouring vertices cross, so a polygon keeps its winding.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

from billiard_tangles.bounce.patches import Patches, jet, unit_patches
from billiard_tangles.orbits.action import chords_between
from billiard_tangles.support.arrays import Booleans, Floats, Integers
from billiard_tangles.support.compiled import jit, subroutine
from billiard_tangles.support.progress import chunks
from billiard_tangles.table import Table

# In θ. The wall turns by about 18° over this, so Newton's quadratic model says little beyond it.
MAX_STEP = 0.05
# Ten steps of MAX_STEP reach any θ. A start that needs far more is wandering.
NEWTON_STEPS = 60
ASCENT_STEPS = 1500  # enough to fall off a saddle from a start that only rounding makes uneven
# Steps times vertices in one call of a kernel, which so returns within a tenth of a second.
VERTICES_AT_ONCE = 1_000_000

SETTLED = 2e-13  # a gradient this small is rounding, for a chord of unit length
# Two lengths that differ by a smaller share, a few roundings, are the same.
TIE = 1e-15
# Doubles cannot place an orbit whose |W″| / inertia is below this.
FLAT = 1e-7
# In θ. A settled gradient over a W″ that is not flat is far less, so a longer last step is noise.
LAST_STEP = 1e-7
# Of the mean gap: two vertices this close are merging into a polygon of fewer sides.
SHORTEST_GAP = 1e-4
# The reduction fails only where a fan of rays is far narrower than this, but guesses are rough.
REFOCUSED = 0.05
# On a table of unit size, whose Hessian has entries of about (2π)². A smaller value would change
# the matrix less, and cancel more digits in the row after it.
TINY_PIVOT = 1e-11

# An ascent lowers the Hessian's diagonal by `shift` times its off-diagonal entries, which shortens
# the step. A gain divides the shift by this, and a failure multiplies it.
SHIFT_FACTOR = 8
# A failure also adds one of these. The smaller is for a gradient below NEAR_MAXIMUM, where the
# larger would swamp a flat W″.
SHIFT, FINE_SHIFT, NEAR_MAXIMUM = 1e-6, 1e-12, 1e-8
# The short steps back to a ridge that one long step of an ascent may take. Each costs as much.
CORRECTIONS = 4
# Added to the shift for the steps back, so that they cross a ridge and do not run along it.
CORRECTING_SHIFT = 1e-3
# Beside a sharp bend the steps back can undo nearly all of a step, for ever. So where the gradient
# is over STEEP, they must leave this share of its square, which is about what Newton's step would
# gain.
OWED, STEEP = 1e-4, 1e-3

# How a search stands when its steps run out. One that is RUNNING can be continued.
RUNNING, CONVERGED, COLLAPSED = 0, 1, 2
# For the argument `held`. A literal False would compile a second copy of a kernel.
NOT_HELD = np.bool_(False)

_also_in_kernels = register_jitable(error_model="numpy")
_also_in_kernels(chords_between)


class Reduction(NamedTuple):
    """The reduced action W(t), as it looks from one polygon.

    W is the length of a closed polygon whose last vertex is held at θ = t, while all the others
    obey the law of reflection. Its critical points are the periodic orbits.

    Attributes:
        excess: Subtracting this from the other vertices is Newton's step towards that law.
        lag: They move by −`lag` for each unit that t moves.
        slope, curvature: W′ and W″.
        inertia: Σ L₁₂ (dθ_j/dt)². So W″ / inertia is a pure number, which is small where the
            orbit is nearly free to slide.
        pivots: Those of the other vertices. The Hessian's determinant is W″ times their product.
        twists: L₁₂ of each side.
    """

    excess: Any
    lag: Any
    slope: Any
    curvature: Any
    inertia: Any
    pivots: Any
    twists: Any

    @property
    def tangent(self) -> Floats:
        """dθ/dt of every vertex, in doubles."""
        return np.append(-self.lag.astype(float), 1.0)

    @property
    def is_flat(self) -> bool:
        return not abs(self.curvature) > FLAT * self.inertia


def solve(table: Table, guesses: Floats, *, held: bool = False) -> tuple[Floats, Booleans]:
    """Newton's method from each row of `guesses`: where it ended, and whether it converged.

    Here and below, `held` fixes the last vertex.
    """
    polygons = np.array(guesses, dtype=float, order="C")
    curve, states = unit_patches(table.wall), np.full(len(polygons), RUNNING)
    at_once = VERTICES_AT_ONCE // polygons.shape[1]
    for rows in chunks(len(polygons), at_once // NEWTON_STEPS):
        for steps in chunks(NEWTON_STEPS, at_once):
            _newton(curve, polygons[rows], held, steps.stop - steps.start, states[rows])
    return polygons, states == CONVERGED


def climb(
    table: Table, guess: Floats, *, held: bool = False, most_steps: int = ASCENT_STEPS
) -> tuple[Floats, bool]:
    """Ascent of the length from `guess`: where it ended, and whether that is a critical point."""
    theta = np.array(guess, dtype=float)
    curve, shift = unit_patches(table.wall), 0.0
    for steps in chunks(most_steps, VERTICES_AT_ONCE // len(theta) // CORRECTIONS):
        reached, shift = _ascend(curve, theta, held, steps.stop - steps.start, shift)
        if reached:
            break
    return theta, reached


def relax(table: Table, guess: Floats, *, climbing: bool) -> tuple[Floats, bool]:
    """Hold the last vertex, and let the others obey the law of reflection, if they can."""
    if climbing:
        return climb(table, guess, held=True)
    (theta,), (converged,) = solve(table, guess[None], held=True)
    return theta, converged


def measure(table: Table, theta: Floats) -> tuple[float, Reduction]:
    """The length of a polygon and its reduction, on the table at unit size."""
    return _measure(unit_patches(table.wall), np.array(theta, dtype=float))


def morse_index(table: Table, theta: Floats) -> int:
    """The number of independent directions in which the length grows from a critical polygon."""
    reduction = measure(table, theta)[1]
    return int(np.count_nonzero(reduction.pivots > 0) + (reduction.curvature > 0))


def log_hill_factor(reduction: Reduction) -> float:
    """ln |Π pivots / Π L₁₂|. By Hill's formula, that factor takes |W″| to |trace − 2|."""
    return float(np.log(np.abs(reduction.pivots)).sum() - np.log(reduction.twists).sum())


def softest_vertex(table: Table, theta: Floats) -> int:
    """The vertex that moves most when the polygon slides, which is the best to hold."""
    return int(np.abs(measure(table, theta)[1].tangent).argmax())


def is_refocused(table: Table, theta: Floats) -> bool:
    """Whether the rays that fan out from the last vertex nearly meet there again after a period.

    Holding it then does not hold the other vertices, so there is no reduced action. Where the
    Jacobian of a period is ±1, that is so of every vertex. The last pivot is −L₁₂ times the fan's
    width on its return, over its width one bounce before.
    """
    reduction = measure(table, theta)[1]
    return bool(abs(reduction.pivots[-1]) < REFOCUSED * abs(reduction.twists[-2]))


# The linear algebra takes doubles or Arb balls, from Python or from a kernel.


@_also_in_kernels
def reduction_of(gradient: Any, diagonal: Any, off: Any, tiny: Any) -> Reduction:
    """Eliminate every vertex but the last, which the last entry of `off` joins to vertex 0."""
    last = len(diagonal) - 1
    coupling = np.empty_like(diagonal[:last])
    coupling.fill(0)
    coupling[0] += off[last]
    coupling[last - 1] += off[last - 1]
    pivots = pivots_of(diagonal[:last], off, tiny)
    excess = solve_tridiagonal(pivots, off, gradient[:last])
    lag = solve_tridiagonal(pivots, off, coupling)
    slope = gradient[last] - off[last] * excess[0] - off[last - 1] * excess[last - 1]
    curvature = diagonal[last] - off[last] * lag[0] - off[last - 1] * lag[last - 1]
    inertia = abs(off[last])
    for j in range(last):
        inertia += abs(off[j]) * lag[j] * lag[j]
    return Reduction(excess, lag, slope, curvature, inertia, pivots, off)


@_also_in_kernels
def newton_step(reduction: Reduction, held: bool | np.bool_) -> Any:
    """Newton's step for every vertex."""
    slide = 0.0 if held or reduction.curvature == 0 else -reduction.slope / reduction.curvature
    step = np.empty_like(reduction.twists)
    for j in range(len(reduction.lag)):
        step[j] = -reduction.excess[j] - slide * reduction.lag[j]
    step[-1] = slide
    return step


@_also_in_kernels
def pivots_of(diagonal: Any, off: Any, tiny: Any) -> Any:
    """D in the LDLᵀ of a symmetric tridiagonal matrix, in which `off[j]` joins rows j and j + 1.

    As many pivots are positive as eigenvalues are, and their product is the determinant. No rows
    are exchanged, and a symmetry can make a pivot vanish, so one below `tiny` is replaced by that.
    """
    pivots = np.empty_like(diagonal)
    pivot = tiny
    for j in range(len(diagonal)):
        pivot = diagonal[j] - off[j - 1] * off[j - 1] / pivot if j else diagonal[j]
        if not abs(pivot) > tiny:
            pivot = tiny
        pivots[j] = pivot
    return pivots


@_also_in_kernels
def solve_tridiagonal(pivots: Any, off: Any, right: Any) -> Any:
    """Solve T x = `right`, for the matrix T with these pivots and off-diagonal entries."""
    x = eliminate(pivots, off, right)
    substitute(pivots, off, x, len(x) - 1)
    return x


@_also_in_kernels
def eliminate(pivots: Any, off: Any, right: Any) -> Any:
    """The forward pass. Row j of T x = `right` then reads x_j + off_j x_{j+1} / pivot_j = y_j."""
    y = np.empty_like(right)
    y[0] = value = right[0] / pivots[0]
    for j in range(1, len(y)):
        y[j] = value = (right[j] - off[j - 1] * value) / pivots[j]
    return y


@_also_in_kernels
def substitute(pivots: Any, off: Any, x: Any, known: int) -> None:
    """The backward pass, in place. `x` holds the solution in row `known`, and y before it."""
    value = x[known]
    for j in range(known - 1, -1, -1):
        # In this order the division need not wait for the row before.
        x[j] = value = x[j] - off[j] / pivots[j] * value


class Expansion(NamedTuple):
    """The length, its gradient and its Hessian's two diagonals.

    `error` is the largest gradient of a vertex that is not held. A short chord's direction is less
    accurate, so each is weighted by the length of the vertex's shorter chord.
    """

    length: float
    gradient: Floats
    diagonal: Floats
    off: Floats
    error: float


@subroutine
def expand(curve: Patches, theta: Floats, held: bool | np.bool_) -> Expansion:
    count = len(theta)
    gradient, diagonal, off = np.empty_like(theta), np.empty_like(theta), np.empty_like(theta)
    here = jet(curve, theta[0])
    closing = arriving = chords_between(jet(curve, theta[count - 1]), here)
    length = rounding = error = 0.0
    for j in range(count):
        leaving = closing
        if j + 1 < count:
            following = jet(curve, theta[j + 1])
            leaving, here = chords_between(here, following), following
        gradient[j] = arriving.d2 + leaving.d1
        diagonal[j] = arriving.d22 + leaving.d11
        off[j] = leaving.d12
        # Compensated, so that the ascent can compare two polygons of 100,000 sides.
        total = length + leaving.length
        rounding += (length - total) + leaving.length
        length = total
        size = abs(gradient[j]) * min(arriving.length, leaving.length)
        if not (size <= error or (held and j + 1 == count)):
            error = size
        arriving = leaving
    return Expansion(length + rounding, gradient, diagonal, off, error)


@jit
def _measure(curve: Patches, theta: Floats) -> tuple[float, Reduction]:
    length, gradient, diagonal, off, _ = expand(curve, theta, NOT_HELD)
    return length, reduction_of(gradient, diagonal, off, TINY_PIVOT)


@jit
def _newton(curve: Patches, polygons: Floats, held: bool, steps: int, states: Integers) -> None:
    """Up to that many damped Newton steps on each row whose entry of `states` is RUNNING."""
    for row in range(len(polygons)):
        theta = polygons[row]
        for _ in range(steps):
            if states[row] != RUNNING:
                break
            _, gradient, diagonal, off, error = expand(curve, theta, held)
            step = newton_step(reduction_of(gradient, diagonal, off, TINY_PIVOT), held)
            if error < SETTLED:
                _last_step(theta, step)
                states[row] = CONVERGED
            elif not _advance(theta, step, theta) > SHORTEST_GAP:
                states[row] = COLLAPSED


@jit
def _ascend(
    curve: Patches, theta: Floats, held: bool, steps: int, shift: float
) -> tuple[bool, float]:
    """Climb towards a local maximum of the length: whether it was reached, and the last `shift`.

    This is Newton's method, with the Hessian shifted down until the step gains length. A long
    step leaves a flat, curved ridge, so it may take a few short ones back before it is judged.
    """
    trial = np.empty_like(theta)
    here = there = expand(curve, theta, held)
    for _ in range(steps):
        step, uphill = _shifted_step(here, held, shift)
        error, gained = here.error, False
        if error < SETTLED:
            _last_step(theta, step)
            return True, shift
        if uphill:
            _advance(theta, step, trial)
            for correction in range(CORRECTIONS):
                there = expand(curve, trial, held)
                owed = OWED * error * error if correction and error > STEEP else 0.0
                gained = there.length > here.length * (1 - TIE) + owed
                if gained:
                    break
                _advance(trial, _shifted_step(there, held, shift + CORRECTING_SHIFT)[0], trial)
        if gained:
            for j in range(len(theta)):
                theta[j] = trial[j]
            here, shift = there, shift / SHIFT_FACTOR
        else:
            shift = SHIFT_FACTOR * shift + (FINE_SHIFT if error < NEAR_MAXIMUM else SHIFT)
    return False, shift


@subroutine
def _shifted_step(at: Expansion, held: bool, shift: float) -> tuple[Floats, bool]:
    """Newton's step with the Hessian shifted down, and whether that makes it negative."""
    diagonal = np.empty_like(at.diagonal)
    for j in range(len(diagonal)):
        diagonal[j] = at.diagonal[j] - shift * (abs(at.off[j - 1]) + abs(at.off[j]))
    reduction = reduction_of(at.gradient, diagonal, at.off, TINY_PIVOT)
    uphill = held or reduction.curvature < 0
    for pivot in reduction.pivots:
        uphill = uphill and pivot < 0
    return newton_step(reduction, held), uphill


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
    """Take the final step, unless it is rounding noise divided by a flat W″."""
    for size in step:
        if not abs(size) < LAST_STEP:
            return
    _advance(theta, step, theta)
