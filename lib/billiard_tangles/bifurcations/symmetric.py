"""The symmetries that all of a path's walls share, checked in Arb.

A symmetry that is broken by ε opens each of its pitchforks into a fold, by about ε^(2/3) in the
parameter. So one that only rounding breaks, as in a table that was rotated in doubles, is restored.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import arb

from billiard_tangles.bifurcations.corrector import NEAR_MISS
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.bifurcations.symmetries import TYPICAL, typical_values
from billiard_tangles.geometry.symmetry import symmetries
from billiard_tangles.orbits.floor import FIRST_BITS
from billiard_tangles.precision import precision
from billiard_tangles.support.limits import MAX_HARMONICS
from billiard_tangles.walls.balls import midpoints
from billiard_tangles.walls.fourier_series import FourierSeries
from billiard_tangles.walls.plane import centred

# Two members have the same symmetry if its shifts differ by no more than their rounding.
SAME_SHIFT = 1e-12
# Shares of a length: too little to open a pitchfork, and what rounding to doubles can explain.
UNBROKEN, ROUNDING_SYMMETRIC = NEAR_MISS / 100, 1e-15


class Symmetries(NamedTuple):
    """Each (sign, shift) is the map θ → sign θ + shift. `is_broken` says that there is another,
    which holds to 12 digits but not to rounding."""

    maps: list[tuple[int, Fraction]]
    is_broken: bool


def restore_symmetries(path: WallPath) -> Symmetries:
    """Find them, and have the path average its walls over them if they hold only to rounding."""
    candidates = [(1, Fraction(0)), *_candidates(path)]
    errors = [_asymmetry(path, *candidate) for candidate in candidates]
    exact = [
        c for c, error in zip(candidates, errors, strict=True) if error < max(UNBROKEN, path.error)
    ]
    if len(exact) < len(candidates) and max(errors) < ROUNDING_SYMMETRIC:
        path.averaged_over = candidates
        return Symmetries(candidates, is_broken=False)
    return Symmetries(exact, is_broken=len(exact) < len(candidates))


def _candidates(path: WallPath) -> list[tuple[int, Fraction]]:
    """Those that doubles show. A shift that is no simple fraction cannot be checked, nor used."""
    first, *others = (symmetries(FourierSeries(path.harmonics(v))) for v in typical_values(path))

    def has(found: list[tuple[int, float]], sign: int, shift: Fraction) -> bool:
        return any(s == sign and abs(centred(t - float(shift))) < SAME_SHIFT for s, t in found)

    simple = [(sign, Fraction(shift).limit_denominator(MAX_HARMONICS) % 1) for sign, shift in first]
    return [each for each in simple if all(has(found, *each) for found in (first, *others))]


def _asymmetry(path: WallPath, sign: int, shift: Fraction) -> float:
    """The largest share by which the map changes a side of a triangle in a typical wall."""
    shares = []
    with precision(FIRST_BITS):
        theta = midpoints(TYPICAL)
        triangles = theta, sign * theta + arb(shift.numerator) / shift.denominator
        for value in typical_values(path):
            corners = (path.jets(arb(value / path.unit), each)[:2] for each in triangles)
            before, after = (((xy - np.roll(xy, 1, axis=1)) ** 2).sum(axis=0) for xy in corners)
            shares.append((np.sqrt(after / before) - 1).astype(float))
    return float(np.abs(shares).max())
