"""A Fourier series as a ring of short polynomials, which cost the same for any number of harmonics.

Patch j of N is B((j + s)/N) = centre_j + Σ_k c_jk s^k, and stands for |s| ≤ 1/2.
"""

import math
from typing import NamedTuple

import numpy as np

from billiard_tangles.support.arrays import Complexes, Floats
from billiard_tangles.walls.fourier_series import FourierSeries

# With its centre, a patch of this degree fills three cache lines.
DEGREE = 10
# A patch should turn little, even on a wall that far fewer could describe.
FEWEST_PATCHES = 64
# A patch is right to rounding this far out, so that neighbours overlap.
REACH = 0.625

_POWERS = np.arange(DEGREE + 1)


class Patches(NamedTuple):
    """Points of the plane are complex numbers. `coefficients` has the shape (N, DEGREE + 1).

    The constant coefficient is what rounding took from the centre. So a short chord, taken as a
    difference of centres plus one of polynomials, keeps its relative precision.
    """

    centres: Complexes
    coefficients: Complexes

    def at(self, s: float) -> Complexes:
        """Each polynomial, without its centre."""
        return self.coefficients @ s**_POWERS

    def radii(self, reach: float) -> Floats:
        """How far each patch may lie from its centre, for |s| ≤ reach."""
        return np.abs(self.coefficients) @ reach**_POWERS

    def bends(self) -> Floats:
        """A bound on each second derivative in s, for |s| ≤ 1."""
        return np.abs(self.coefficients) @ (_POWERS * (_POWERS - 1))


def patches_of(wall: FourierSeries) -> Patches:
    """Taylor's polynomials at the fewest centres, a power of two, that leave only rounding."""
    count = max(FEWEST_PATCHES, 1 << (2 * wall.degree).bit_length())
    while _truncation(wall, REACH / count) > np.finfo(float).eps / 2:
        count *= 2
    taylor = [
        wall.derivative_on_grid(count, k).view(complex)[:, 0] / (math.factorial(k) * count**k)
        for k in range(DEGREE + 1)
    ]
    patches = Patches(taylor[0], np.column_stack([np.zeros(count), *taylor[1:]]))
    # Where two patches meet, only the rounding of their centres keeps them apart.
    steps = np.roll(patches.centres, -1) - patches.centres
    gaps = patches.at(0.5) - np.roll(patches.at(-0.5), -1) - steps
    patches.coefficients[1:, 0] = np.cumsum(gaps - gaps.mean())[:-1]
    return patches


def _truncation(wall: FourierSeries, reach: float) -> float:
    """Lagrange's bound on the error of B″ that far from a centre, as a share of the bound on B″."""
    remainder = wall.derivative_bound(DEGREE + 1) * reach ** (DEGREE - 1)
    return remainder / math.factorial(DEGREE - 1) / wall.derivative_bound(2)
