"""Linear algebra on the Hessian of the length, in time linear in the number of bounces.

This is Gaussian elimination with no exchange of rows, which factors the matrix as LDLᵀ. The arrays
may hold doubles or Arb balls, and kernels may call these functions too.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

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
