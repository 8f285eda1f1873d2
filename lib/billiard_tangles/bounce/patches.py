"""A wall as a ring of short polynomials, which cost the same however much detail it has.

Patch j of N is B((j + s)/N) = centre_j + Σ_k c_jk s^k, and stands for |s| ≤ 1/2. Points of the
plane are complex numbers, and a place on the wall is j + is.

This is how compiled code evaluates any wall: the patch solver in lanes, and the searches for
periodic orbits through `jet`, which runs the same routines on one lane.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from billiard_tangles.bounce.blocks import gather_rows, load, stack_rows, store
from billiard_tangles.bounce.lanes import (
    ComplexLanes,
    Lanes,
    compose,
    fma,
    nearest_whole,
    spread,
    where,
)
from billiard_tangles.support.arrays import Complexes, Floats
from billiard_tangles.support.compiled import bare_jit, inlined
from billiard_tangles.walls.wall import Wall

# With its centre, a patch of this degree fills three cache lines.
DEGREE = 10
# A patch should turn little, even on a wall that far fewer could describe.
FEWEST_PATCHES = 64
# A patch is right to rounding this far out, so that neighbours overlap.
REACH = 0.625

# A row of the table holds a patch's coefficients, and then its centre.
CENTRE = DEGREE + 1
COLUMNS = CENTRE + 1
assert COLUMNS % 2 == 0, "they are fetched in pairs"
# The first scratch rows hold each lane's patch likewise, and the next its polynomial's last value.
OFFSET = COLUMNS
PATCH_ROWS = OFFSET + 1

_POWERS = np.arange(DEGREE + 1)


class Patches(NamedTuple):
    """`table` has a row for each patch.

    The constant coefficient is what rounding took from the centre. So a short chord, taken as a
    difference of centres plus one of polynomials, keeps its relative precision.
    """

    table: Complexes

    @property
    def centres(self) -> Complexes:
        return self.table[:, CENTRE]

    @property
    def coefficients(self) -> Complexes:
        return self.table[:, :CENTRE]

    def at(self, s: float) -> Complexes:
        """Each polynomial, without its centre."""
        return self.coefficients @ s**_POWERS

    def radii(self, reach: float) -> Floats:
        """How far each patch may lie from its centre, for |s| ≤ reach."""
        return np.abs(self.coefficients) @ reach**_POWERS

    def bends(self) -> Floats:
        """A bound on each second derivative in s, for |s| ≤ 1."""
        return np.abs(self.coefficients) @ (_POWERS * (_POWERS - 1))


def patches_of(wall: Wall, unit: float) -> Patches:
    """Taylor's polynomials of B/unit, at the fewest centres that leave only rounding."""
    count = max(FEWEST_PATCHES, 1 << (2 * wall.detail).bit_length())
    while _truncation(wall, REACH / count) > np.finfo(float).eps / 2:
        count *= 2
    centres, *taylor = (
        (wall.derivative_on_grid(count, k) / unit).view(complex)[:, 0]
        / (math.factorial(k) * count**k)
        for k in range(DEGREE + 1)
    )
    patches = Patches(np.column_stack([np.zeros(count), *taylor, centres]))
    # Where two patches meet, only the rounding of their centres keeps them apart.
    gaps = patches.at(0.5) - np.roll(patches.at(-0.5), -1) - (np.roll(centres, -1) - centres)
    patches.coefficients[1:, 0] = np.cumsum(gaps - gaps.mean())[:-1]
    return patches


def _truncation(wall: Wall, reach: float) -> float:
    """Lagrange's bound on the error of B″ that far from a centre, as a share of the bound on B″."""
    remainder = wall.derivative_bound(DEGREE + 1) * reach ** (DEGREE - 1)
    return remainder / math.factorial(DEGREE - 1) / wall.derivative_bound(2)


@lru_cache(maxsize=16)
def unit_patches(wall: Wall) -> Patches:
    """Those of the wall divided by its `size`."""
    return patches_of(wall, wall.size)


@bare_jit
def jet(patches: Patches, theta: float) -> tuple[float, float, float, float, float, float]:
    """(x, y, x′, y′, x″, y″) at any real θ, with the derivatives in θ."""
    if not math.isfinite(theta):
        return math.nan, math.nan, math.nan, math.nan, math.nan, math.nan
    scratch = stack_rows(PATCH_ROWS)
    scratch[0, 0] = scratch[0, 1] = theta
    place = place_on(patches.table, load(scratch, 0).real)
    fetch_patch(patches.table, place.real, scratch)
    tangent = tangent_on(patches.table, place.imag, scratch)
    point, bend = point_and_bend_on(patches.table, place.imag, scratch)
    x, y = _coordinates(point, scratch)
    dx, dy = _coordinates(tangent * math.tau, scratch)
    ddx, ddy = _coordinates(bend * (math.tau * math.tau), scratch)
    return x, y, dx, dy, ddx, ddy


@inlined
def _coordinates(vector: ComplexLanes, scratch: Floats) -> tuple[float, float]:
    store(scratch, 0, vector)
    return scratch[0, 0], scratch[0, 1]


@inlined
def place_on(table: Complexes, theta: Lanes) -> ComplexLanes:
    count = float(len(table))
    position = (theta - nearest_whole(theta)) * count
    patch = nearest_whole(position)
    return compose(where(patch < 0.0, patch + count, patch), position - patch)


@inlined
def fetch_patch(table: Complexes, patch: Lanes, scratch: Floats) -> None:
    gather_rows(table, patch * float(COLUMNS // 2), COLUMNS // 2, scratch)


@inlined
def tangent_on(table: Complexes, s: Lanes, scratch: Floats) -> ComplexLanes:
    """B′ in t = 2πθ, on the patch that was fetched. It leaves the polynomial's value in OFFSET."""
    slope = load(scratch, DEGREE)
    value = fma(slope, s, load(scratch, DEGREE - 1))
    for k in range(DEGREE - 2, -1, -1):
        value, slope = fma(value, s, load(scratch, k)), fma(slope, s, value)
    store(scratch, OFFSET, value)
    return slope * (len(table) / math.tau)


@inlined
def point_and_bend_on(
    table: Complexes, s: Lanes, scratch: Floats
) -> tuple[ComplexLanes, ComplexLanes]:
    """B and B″ in t, where the tangent was last taken."""
    bend = spread(0j, s)
    for k in range(DEGREE, 1, -1):
        bend = fma(bend, s, load(scratch, k) * (k * (k - 1.0)))
    patches_per_radian = len(table) / math.tau
    point = load(scratch, CENTRE) + load(scratch, OFFSET)
    return point, bend * (patches_per_radian * patches_per_radian)
