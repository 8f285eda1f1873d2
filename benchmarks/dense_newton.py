"""The paper's Newton solve for a chart: the same composition as ours, with the full matrix."""

import numpy as np
from scipy.linalg import toeplitz

from billiard_tangles.manifolds.parameterization import (
    defect,
    sample,
    taylor_coefficients,
    unstable_tangents,
)
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.arrays import Floats


def dense_chart(orbit: Orbit, order: int, scale: float, goal: float) -> Floats:
    """Solve f(P_j(μσ)) = P_(j+1)(σ) for μ and P from the linear chart, to a defect of `goal`."""
    tangents, eigenvalues = unstable_tangents(orbit)
    mu, n = 1 / eigenvalues[0], np.arange(order + 1)
    series = np.zeros((orbit.period, 2, order + 1))
    series[..., 0], series[..., 1] = np.column_stack([orbit.theta, orbit.r]), scale * tangents
    index = np.arange(series.size).reshape(series.shape)
    for _ in range(20):
        eigenvalues = np.full(orbit.period, 1 / mu)
        if defect(orbit.table, series, eigenvalues) <= goal:
            return series
        samples = sample(orbit.table, series, eigenvalues)
        if samples is None:
            break
        error, jacobian = (taylor_coefficients(values, order) for values in samples)
        matrix = np.zeros((series.size + 1, series.size + 1))
        for j, row, column in np.ndindex(orbit.period, 2, 2):
            convolution = np.tril(toeplitz(jacobian[j, row, column]))
            matrix[np.ix_(index[j, row], index[j, column])] = convolution * mu**n
            matrix[index[j, row], -1] += convolution @ (n * mu ** (n - 1) * series[j, column])
        matrix[index, np.roll(index, -1, axis=0)] -= 1
        matrix[-1, index[..., 1]] = 2 * series[..., 1]
        step = np.linalg.solve(matrix, -np.append(error, np.sum(series[..., 1] ** 2) - scale**2))
        series, mu = series + step[index], mu + step[-1]
    raise RuntimeError("the dense Newton solve did not converge")
