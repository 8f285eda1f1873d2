"""Angles in turns: θ and θ + 1 are the same point of the boundary."""

import numpy as np
from numpy.typing import ArrayLike

from billiard_tangles.support.arrays import Complexes, Floats

_QUARTER_TURNS = np.array([1, 1j, -1, -1j])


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
