"""The conjugacy equation f(P_j(σ)) = P_(j+1)(λ_j σ), sampled on a circle.

Series have the shape (point, 2, order + 1). Their coefficients are real, so the upper half of the
circle determines them. The map is continued along it, node by node, from the real point σ > 0.
"""

import math
from typing import NamedTuple

import numpy as np

from billiard_tangles.arrays import Complexes, Floats
from billiard_tangles.bounce.analytic import continue_along
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred

# The number of nodes is a multiple of this, which suits the FFT.
NODE_MULTIPLE = 16
# The real σ at which a dented table is checked. A wall that gets in the way between two goes
# unseen.
REAL_SAMPLES = 257


class AtNodes(NamedTuple):
    """f(P_j(σ)) − P_(j+1)(λ_j σ) and Df(P_j(σ)), with the nodes along the last axis."""

    error: Complexes
    jacobian: Complexes


def rescaled(series: Floats, factor: float | Floats) -> Floats:
    """The series of σ ↦ P(factor · σ). An array gives one factor for each point."""
    return series * np.power.outer(factor, np.arange(series.shape[-1]))[..., None, :]


def inner_radius(eigenvalues: Floats) -> float:
    """The largest |σ| at which both sides of the equation stay within |σ| ≤ 1."""
    return min(1.0, 1 / abs(eigenvalues[0]))


def node_count(order: int) -> int:
    """Nodes on the whole circle: at least twice as many as coefficients."""
    return NODE_MULTIPLE * math.ceil(2 * (order + 1) / NODE_MULTIPLE)


def sample(
    table: Table, series: Floats, eigenvalues: Floats, *, between_nodes: bool = False
) -> AtNodes | None:
    """The equation at the interpolation nodes, or halfway between them. None if f is singular."""
    radius, count = inner_radius(eigenvalues), node_count(series.shape[-1] - 1)

    def on_circle(polynomials: Floats) -> Complexes:
        if not between_nodes:
            return np.fft.ihfft(polynomials, count, norm="forward")
        return np.fft.ihfft(polynomials, 2 * count, norm="forward")[..., np.r_[0, 1:count:2]]

    states = on_circle(rescaled(series, radius))
    if not (np.abs(states[:, 1, 0]) < 1).all():
        return None
    image = continue_along(table.wall, states[:, 0], states[:, 1])
    if not image.followed.all():
        return None
    error = np.stack([image.theta, image.r], axis=1)
    error -= on_circle(rescaled(np.roll(series, -1, axis=0), radius * eigenvalues))
    error[:, 0] -= np.rint(error[:, 0, :1].real)
    return AtNodes(error, np.moveaxis(image.jacobian, 1, -1))


def taylor_coefficients(values: Complexes, order: int) -> Floats:
    """The series, in σ/radius, of a function sampled at the interpolation nodes."""
    return np.fft.hfft(values, norm="forward")[..., : order + 1]


def defect(table: Table, series: Floats, eigenvalues: Floats) -> float:
    """The largest error in any component. That on the circle bounds that on the disc."""
    samples = sample(table, series, eigenvalues, between_nodes=True)
    if samples is None:
        return np.inf
    largest = float(np.abs(samples.error).max())
    if table.wall.single_hit:
        return largest
    return max(largest, _real_defect(table, series, eigenvalues))


def _real_defect(table: Table, series: Floats, eigenvalues: Floats) -> float:
    """The error on the real map. Its continuation passes through a wall that comes into the way."""
    sigma = inner_radius(eigenvalues) * np.linspace(-1, 1, REAL_SAMPLES)
    powers = np.vander(sigma, series.shape[-1], increasing=True).T
    theta, r = np.moveaxis(series @ powers, 1, 0)
    if not (np.abs(r) < 1).all():
        return np.inf
    next_theta, next_r = table.step(theta, r)
    target = rescaled(np.roll(series, -1, axis=0), eigenvalues) @ powers
    return float(np.abs([centred(next_theta - target[:, 0]), next_r - target[:, 1]]).max())
