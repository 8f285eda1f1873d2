"""The linear algebra of an unstable chart, in time linear in the period."""

import math

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.bounce.costs import per_spurt
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.compiled import jit
from billiard_tangles.support.progress import chunks

# For one point and one pair of orders in the Newton system.
PRODUCT_SECONDS = 2e-9


def unstable_tangents(orbit: Orbit) -> tuple[Floats, Floats]:
    """Vectors v_j of total norm 1 and factors λ_j of one modulus, with Df v_j = λ_j v_(j+1).

    The signs follow `LocalManifold.eigenvalue`. Nothing overflows, however large the multiplier.
    """
    jacobians = orbit.table.jacobian(orbit.theta, orbit.r)
    directions, stretches = np.empty((orbit.period, 2)), np.empty(orbit.period)
    _push_forward(jacobians, directions, stretches)
    growth = np.log(stretches)
    rate = growth.mean()
    # A second centring spreads the rounding of the mean, which would pile up at the last bounce.
    excess = (growth - rate) - (growth - rate).mean()
    sizes = np.concatenate([[0], np.cumsum(excess[:-1])])
    tangents = directions * np.exp(sizes - sizes.max())[:, None]
    eigenvalues = np.full(orbit.period, math.exp(rate))
    if orbit.trace < 0 and orbit.period % 2:
        eigenvalues *= -1
        tangents[1::2] *= -1
    elif orbit.trace < 0:
        eigenvalues[-1] *= -1
    return tangents / math.copysign(np.linalg.norm(tangents), tangents[0, 0]), eigenvalues


def newton_correction(error: Floats, jacobian: Floats, eigenvalues: Floats) -> Floats:
    """Solve Df(P_j(σ/|λ|)) H_j(σ/|λ|) − H_(j+1)(λ_j σ/|λ|) = −E_j(σ) for H, from order 2 on.

    `error` and `jacobian` are the series of E and of Df, with the order last. The system is block
    lower triangular in the order, and each diagonal block is a recurrence round the orbit.
    """
    correction = np.ascontiguousarray(error.T)
    blocks = np.ascontiguousarray(jacobian.transpose(3, 1, 2, 0))
    radius = 1 / abs(eigenvalues[0])
    inner, signs = np.zeros_like(correction), np.sign(eigenvalues)
    for orders in chunks(
        len(correction), per_spurt(len(correction) * len(signs) * PRODUCT_SECONDS)
    ):
        _substitute(blocks, correction, inner, radius, signs, max(2, orders.start), orders.stop)
    correction[:2] = 0
    return correction.T


@jit
def _push_forward(jacobians: Floats, directions: Floats, stretches: Floats) -> None:
    """The dominant eigenvector of the rescaled monodromy matrix, carried round the orbit."""
    a, b, c, d = 1.0, 0.0, 0.0, 1.0
    for j in range(len(jacobians)):
        p, q, s, t = jacobians[j, 0, 0], jacobians[j, 0, 1], jacobians[j, 1, 0], jacobians[j, 1, 1]
        a, b, c, d = p * a + q * c, p * b + q * d, s * a + t * c, s * b + t * d
        size = abs(a) + abs(b) + abs(c) + abs(d)
        a, b, c, d = a / size, b / size, c / size, d / size
    half_gap = (a - d) / 2
    root = math.copysign(math.sqrt(half_gap * half_gap + b * c), a + d)
    x, y = (half_gap + root, c) if half_gap * root > 0 else (b, root - half_gap)
    # The first lap damps the rounding error of that eigenvector.
    for _ in range(2):
        for j in range(len(jacobians)):
            size = math.hypot(x, y)
            directions[j, 0], directions[j, 1] = x / size, y / size
            x = jacobians[j, 0, 0] * directions[j, 0] + jacobians[j, 0, 1] * directions[j, 1]
            y = jacobians[j, 1, 0] * directions[j, 0] + jacobians[j, 1, 1] * directions[j, 1]
            stretches[j] = math.hypot(x, y)


@jit
def _substitute(
    blocks: Floats,
    series: Floats,
    inner: Floats,
    radius: float,
    signs: Floats,
    start: int,
    stop: int,
) -> None:
    """Replace the error in `series[start:stop]` by the correction. `inner` gets it at σ·radius."""
    period = series.shape[2]
    for n in range(start, stop):
        for m in range(1, n - 1):
            for row in range(2):
                for j in range(period):
                    series[n, row, j] += (
                        blocks[m, row, 0, j] * inner[n - m, 0, j]
                        + blocks[m, row, 1, j] * inner[n - m, 1, j]
                    )

        # h_(j+1) = ±(radiusⁿ Df_j h_j + known_j) contracts. One lap makes h_0 ↦ (a b; c d) h_0 +
        # (x, y).
        shrink = math.pow(radius, n)
        a, b, c, d, x, y = 1.0, 0.0, 0.0, 1.0, 0.0, 0.0
        for lap in range(2):
            for j in range(period):
                sign = signs[j] if n % 2 else 1.0
                p, q = sign * shrink * blocks[0, 0, 0, j], sign * shrink * blocks[0, 0, 1, j]
                s, t = sign * shrink * blocks[0, 1, 0, j], sign * shrink * blocks[0, 1, 1, j]
                known_x, known_y = sign * series[n, 0, j], sign * series[n, 1, j]
                if lap == 0:
                    a, b, c, d = p * a + q * c, p * b + q * d, s * a + t * c, s * b + t * d
                else:
                    series[n, 0, j], series[n, 1, j] = x, y
                    inner[n, 0, j], inner[n, 1, j] = shrink * x, shrink * y
                x, y = p * x + q * y + known_x, s * x + t * y + known_y
            determinant = (1 - a) * (1 - d) - b * c
            x, y = ((1 - d) * x + b * y) / determinant, (c * x + (1 - a) * y) / determinant
