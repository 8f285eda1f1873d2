"""A valley's floor in Arb: the polygons that obey the law of reflection at all but one vertex.

`Valley` in `tridiagonal.py` defines the length W along it. The precision doubles for as long as W′
and W″ are rounding noise.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from billiard_tangles.arrays import Balls, Floats
from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.action import Chords
from billiard_tangles.orbits.costs import step_megabytes, step_seconds
from billiard_tangles.orbits.precise_action import precise_chords_between
from billiard_tangles.orbits.tridiagonal import Reduction, reduction_of
from billiard_tangles.precision import precision
from billiard_tangles.support.progress import forewarn
from billiard_tangles.table import Table
from billiard_tangles.walls.balls import midpoints, precise_jets

# Beyond SPARE_BITS, this resolves a valley as flat as 1e-38.
FIRST_BITS = 256
# This resolves one as flat as 1e-1194, and bounds the time of a search that finds no slope at all.
LAST_BITS = 4096
# The last bits count as noise. That covers what the elimination loses on a long orbit, and leaves a
# signal above it with more digits than a double holds.
SPARE_BITS = 128
# Newton's method doubles the digits at each step, so this is ample for all the doublings of the
# precision too.
MAX_DESCENTS = 40
# The Newton steps that probing a whole ring and polishing its orbits were seen to take.
STEPS_IN_A_VALLEY = 200
# In θ. A Newton step this long has left the polygon that it was meant to correct.
DIVERGING_STEP = 0.1
# A relative accuracy of W″ that gives its sign, and a step along the valley that gains three
# digits.
ROUGHLY = 1e-3
# `is_family` looks along a valley by one such part of the mean gap between vertices: far for a
# degenerate orbit, and near for Newton's method. Any number near a hundred would do.
PARTS_OF_A_GAP = 99


class Diverged(ComputationError):
    """Newton's method did not converge."""


class PrecisePolygon(NamedTuple):
    """A polygon on the floor of its valley. `flat` says that W′ and W″ are both rounding noise."""

    theta: Balls
    jets: Balls
    chords: Chords
    valley: Reduction
    bits: int
    flat: bool


def precise_polygon(table: Table, theta: Balls, bits: int) -> PrecisePolygon:
    """The valley as it looks from this polygon, which may lie off its floor."""
    with precision(bits):
        jets = precise_jets(table.wall, theta)
        chords = precise_chords_between(jets, np.roll(jets, -1, axis=1))
        gradient = midpoints(chords.d1 + np.roll(chords.d2, 1))
        diagonal = chords.d11 + np.roll(chords.d22, 1)
        valley = reduction_of(gradient, diagonal, chords.d12, tiny_pivot(table, bits))
    return PrecisePolygon(theta, jets, chords, valley, bits, flat=False)


def tiny_pivot(table: Table, bits: int) -> arb:
    """What replaces a pivot that vanishes: the root of the rounding unit, times a typical entry.

    That changes the matrix by as much as the row after it then loses to rounding.
    """
    return arb(2) ** (-bits // 2) * table.wall.size


def relax(table: Table, theta: Balls, bits: int, accuracy: float) -> PrecisePolygon:
    """With the pin fixed, reach the valley's floor, where W″ has that relative accuracy."""
    for _ in range(MAX_DESCENTS):
        floor = precise_polygon(table, theta, bits)
        with precision(bits):
            valley = floor.valley
            excess = largest_modulus(valley.excess)
            if not excess < DIVERGING_STEP:
                break
            signal = largest_modulus([valley.slope, valley.curvature]) / valley.inertia.mid()
            noise = arb(2) ** (SPARE_BITS - bits)
            if signal > noise and excess * len(theta) < accuracy * signal:
                return floor
            if excess < noise and not signal > noise:
                if bits >= LAST_BITS or is_poncelet(table, theta):
                    return floor._replace(flat=True)
                bits *= 2
                forewarn_of_valley(table, len(theta), bits)
            theta = midpoints([*(theta[:-1] - valley.excess), theta[-1]])
    raise Diverged("Newton's method did not converge in extended precision")


def hill_residue(floor: PrecisePolygon) -> arb:
    """Hill's formula: trace − 2 = det(−H) / Π L₁₂, where H is the Hessian of the length.

    MacKay and Meiss (1983) give it for twist maps.
    """
    determinant = np.prod(floor.valley.pivots) * floor.valley.curvature
    return (-determinant / np.prod(-floor.chords.d12) / 4).mid()


def is_family(table: Table, floor: PrecisePolygon) -> bool:
    """Tell a family from one degenerate orbit, by whether the valley is as flat further along.

    Families are known on ellipses and at period 2. Elsewhere tiny residues are the rule, so a
    valley that is flat all along is a ComputationError.
    """
    period = len(floor.theta)
    if not floor.flat or is_poncelet(table, floor.theta):
        return floor.flat
    along = np.append(-floor.valley.lag.astype(float), 1)
    moved = floor.theta.astype(float) + along / period / PARTS_OF_A_GAP
    flat = relax(table, midpoints(moved), floor.bits, ROUGHLY).flat
    if flat and period > 2:
        digits = int((LAST_BITS - SPARE_BITS) * math.log10(2))
        raise ComputationError(
            f"the orbits of period {period} cannot be placed: their residue is below 1e-{digits}"
        )
    return flat


def is_poncelet(table: Table, theta: Balls | Floats) -> bool:
    """On an ellipse, every orbit but the two axes is one of a family."""
    return table.wall.is_ellipse and len(theta) > 2


def forewarn_of_valley(table: Table, period: int, bits: int) -> None:
    """Likewise once its valley has turned out to need that many bits."""
    forewarn(
        f"At the most, following a flat valley of period {period:,} in {bits:,} bits",
        seconds=STEPS_IN_A_VALLEY * step_seconds(period, table.wall.degree, bits),
        # The last floor is held while the next is computed.
        megabytes=2 * step_megabytes(period, bits),
    )


def largest_modulus(values: Iterable[Any]) -> arb:
    return max(map(abs, midpoints(values)))
