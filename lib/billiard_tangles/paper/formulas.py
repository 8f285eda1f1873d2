"""Numerical tests of the paper's formulas. Each returns its numbers by name."""

import math

import numpy as np
import xarray as xr

from billiard_tangles.manifolds.charts import LocalManifold
from billiard_tangles.manifolds.parameterization import local_manifold
from billiard_tangles.paper.datasets import described
from billiard_tangles.support.arrays import Floats
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred

Numbers = dict[str, xr.Variable]

STEP = 1e-6  # of central differences, near the cube root of the rounding, where they err least
STATES = 1000  # on which an identity is tried
CLEAR_OF_GRAZING = 0.95  # the largest |r| among them, since the Jacobian is singular at 1


def sample_states(count: int, largest_r: float = CLEAR_OF_GRAZING) -> tuple[Floats, Floats]:
    """The same uniform states on every run."""
    generator = np.random.default_rng(0)
    return generator.uniform(0, 1, count), generator.uniform(-largest_r, largest_r, count)


def circle_law() -> Numbers:
    theta, r = sample_states(STATES)
    next_theta, next_r = Table(x_cos=[1], y_sin=[1]).step(theta, r)
    error = np.hypot(centred(next_theta - theta - np.arccos(r) / np.pi), next_r - r).max()
    return {"circle_error": described("largest error of theta + arccos(r)/pi on a circle", error)}


def area_law(table: Table) -> Numbers:
    theta, r = sample_states(STATES)
    determinant = np.linalg.det(table.jacobian(theta, r))
    speeds = table.wall.speed(theta) / table.wall.speed(table.step(theta, r)[0])
    error = np.abs(determinant / speeds - 1).max()
    return {
        "least_determinant": described("least determinant in (theta, r)", determinant.min()),
        "greatest_determinant": described("greatest determinant in (theta, r)", determinant.max()),
        "arclength_determinant_error": described("largest |det - 1| in (arclength, r)", error),
    }


def column_order(table: Table, theta: float = 0.3, r: float = 0.4) -> Numbers:
    """Compare the printed ∂g/∂(θ, r) and ∂k/∂(θ, r) of Section 3.4 with central differences.

    With T the tangent and v the ray, g = (cos γ − r, T × e^(iτ)) and k = (T̂ × e^(iτ̂), v × e^(iρ̂)).
    The printed ∂k has ∂/∂r in its first column by its own notation, so only ∂g needs numbers.
    Any state will do that is not on an axis of symmetry.
    """
    tau = math.atan2(*table.tangent(theta)[::-1])
    across = np.array([math.sin(tau), -math.cos(tau)])

    def g(state: Floats) -> Floats:
        return np.array([r - state[1], table.tangent(state[0]) @ across])

    state = np.array([theta, r])
    true = np.column_stack([g(state + h) - g(state - h) for h in STEP * np.eye(2)]) / (2 * STEP)
    printed = np.array([[-1, 0], [0, table.wall.derivative(theta, 2) @ across]])
    return {
        "columns_as_printed": described("relative error of dg as printed", _error(printed, true)),
        "columns_swapped": described("the same, columns swapped", _error(printed[:, ::-1], true)),
    }


def eigenvalue_derivative(stable: LocalManifold) -> Numbers:
    """Compare n λⁿ pₙ, as printed, and n λⁿ⁻¹ pₙ with the derivative of P(λσ)'s coefficients."""
    p, rate, n = stable.coefficients, stable.eigenvalue, np.arange(stable.order + 1)
    true = p * ((rate + STEP) ** n - (rate - STEP) ** n) / (2 * STEP)
    printed = n * rate**n * p
    return {
        "c_as_printed": described("relative error of c_lambda as printed", _error(printed, true)),
        "c_over_lambda": described("the same, divided by lambda", _error(printed / rate, true)),
    }


def unstable_equation(unstable: LocalManifold) -> Numbers:
    """The error in f(P_0(μσ)) = P_1(σ), for μ = 1/λ and for μ = λ, where λ is the eigenvalue."""
    rate = unstable.eigenvalue
    sigma = np.linspace(-1, 1, 101) / rate
    target = unstable(sigma, point=1)

    def error(mu: float) -> float:
        theta, r = unstable.orbit.table.step(*unstable(mu * sigma))
        return float(np.hypot(centred(theta - target[0]), r - target[1]).max())

    return {
        "small_mu": described("reciprocal of the unstable eigenvalue", 1 / rate),
        "small_mu_error": described("error in the equation with that mu", error(1 / rate)),
        "large_mu_error": described("error with the eigenvalue itself as mu", error(rate)),
    }


def scale_convention(charts: list[LocalManifold]) -> Numbers:
    """The last coefficient with the printed scale as the norm of P′(0), and as its square."""
    squared = [
        local_manifold(chart.orbit, chart.kind, order=chart.order, scale=math.sqrt(chart.scale))
        for chart in charts
    ]
    return {
        "tail_as_norm": described("last coefficient if the scale is a norm", _tail(charts)),
        "tail_as_square": described("last coefficient if it is a squared norm", _tail(squared)),
    }


def _tail(charts: list[LocalManifold]) -> float:
    return max(float(np.abs(chart.coefficients[..., -1]).max()) for chart in charts)


def _error(value: Floats, true: Floats) -> float:
    return float(np.abs(value - true).max() / np.abs(true).max())
