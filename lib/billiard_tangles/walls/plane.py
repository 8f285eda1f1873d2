"""Vectors of the plane, along an array's last axis, and angles in turns, for which θ + 1 is θ."""

import numpy as np
from numpy.typing import ArrayLike

from billiard_tangles.support.arrays import Complexes, Floats

_QUARTER_TURNS = np.array([1, 1j, -1, -1j])


def norm(a: Floats) -> Floats:
    return np.linalg.norm(a, axis=-1)


def cross(a: Floats, b: Floats) -> Floats:
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def curvature_of(tangent: Floats, bend: Floats) -> Floats:
    """B′ × B″ / |B′|³, positive where a curve B turns left."""
    return cross(tangent, bend) / norm(tangent) ** 3


def unit_vector(theta: ArrayLike) -> Complexes:
    """exp(2πiθ), exact at multiples of 1/4 and as accurate for large θ as for small."""
    theta = np.fmod(theta, 1.0)
    quarters = np.rint(4 * theta)
    return np.exp(2j * np.pi * (theta - quarters / 4)) * _QUARTER_TURNS[quarters.astype(int) % 4]


def wrap(theta: ArrayLike) -> Floats:
    """θ mod 1, in [0, 1). A plain remainder rounds −1e-17 up to 1."""
    remainder = np.mod(theta, 1.0)
    return np.where(remainder == 1.0, 0.0, remainder)


def centred(difference: ArrayLike) -> Floats:
    """A difference of angles, moved by a whole number of turns into [−1/2, 1/2]."""
    return np.asarray(difference) - np.rint(difference)
