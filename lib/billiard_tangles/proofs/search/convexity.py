"""Where a linear family is strictly convex, and how far a piece may reach before H0 fails on it.

At each point of a grid on the wall, B′ × B″ is a quadratic in ε. Its roots give the ends of the
convex parts, however narrow those are within the interval, with no member tried.
"""

import math
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from billiard_tangles.errors import NotProved, Unsuitable
from billiard_tangles.family import Family, member_wall
from billiard_tangles.proofs.certificate import workprec
from billiard_tangles.proofs.check.family import MAX_ARC_TERMS_A_PIECE, check_walls
from billiard_tangles.proofs.check.form import Refused
from billiard_tangles.proofs.linear_family import LinearFamily, linear_forms
from billiard_tangles.support.arrays import Complexes, Floats
from billiard_tangles.support.progress import progress
from billiard_tangles.table import Table
from billiard_tangles.walls.fourier_series import FourierSeries

# The work that H0 may take on one piece, so that a nearly flat member fails quickly.
ARC_TERMS_A_HARMONIC = 2000
# The least B′ × B″ that is worth a try, as a share of the largest.
FLATTEST = 1e-7
# A convex part is cut short of where it ends by about this share of its length.
MARGIN = 1e-4
# A cusp only touches 0, so the constant term is lowered by this share, lest rounding hide it.
CUSP_MARGIN = 1e-12
# Stands for a leading coefficient of 0, and puts the second root beyond any interval.
NEARLY_ZERO = 1e-200
# H0 needs the constant term to outweigh the other two, which may use the first share of it. A piece
# that must be cut takes the second share of that reach, which leaves room for the widths of balls.
USABLE, CAUTION = 0.999, 0.9
# The grid has this many points, and this many more for each harmonic. H0 itself decides between
# them.
LEAST_GRID, POINTS_A_HARMONIC = 512, 64

NOT_CONVEX = "the wall is not strictly convex, or is nearly flat"


class Range(NamedTuple):
    """`fault` says why no member can be proved, or is empty."""

    low: Fraction
    high: Fraction
    fault: str


def line_and_ranges(
    family: Family, low: Fraction, high: Fraction
) -> tuple[LinearFamily, list[Range]]:
    """The way round that gives the most tables, and ranges that make up the interval."""
    surveys = [(line, _ranges(family, line, low, high)) for line in linear_forms(family)]
    return max(surveys, key=lambda pair: sum(b - a for a, b, fault in pair[1] if not fault))


def _ranges(family: Family, line: LinearFamily, low: Fraction, high: Fraction) -> list[Range]:
    ends = [low, *(end for part in convex_parts(line, low, high) for end in part), high]
    return [
        Range(a, b, _fault(family, line, (a + b) / 2, convex=k % 2 == 1))
        for k, (a, b) in enumerate(pairwise(ends))
        if a < b
    ]


def _fault(family: Family, line: LinearFamily, value: Fraction, *, convex: bool) -> str:
    if not convex:
        clockwise = (_curvatures(line, value)[0] < 0).all()
        return "a member runs clockwise" if clockwise else NOT_CONVEX
    try:
        member_wall(family, value)
        line.member(value)
    except Unsuitable as error:
        return f"a member is no table ({error})"
    return "every member is an ellipse" if line.ellipses() is None else ""


def convex_parts(
    line: LinearFamily, low: Fraction, high: Fraction
) -> list[tuple[Fraction, Fraction]]:
    """While B′ × B″ > 0 the tangent turns equally often, so one member speaks for a part."""
    parts = progress(_curved_parts(line, low, high), "Finding the convex members")
    return [(a, b) for a, b in parts if _turns_once(line, (a + b) / 2)]


def _curved_parts(
    line: LinearFamily, low: Fraction, high: Fraction
) -> list[tuple[Fraction, Fraction]]:
    """What is left of the interval without each ε for which B′ × B″ ≤ 0 at a point of a grid."""
    quadratics = _curvatures(line, Fraction(0))
    with np.errstate(all="ignore"):
        c, b, a = np.nan_to_num(quadratics / np.abs(quadratics).max(axis=0))
        a, c = np.where(a == 0, NEARLY_ZERO, a), c - CUSP_MARGIN * np.abs(c)
        q = -(b + np.copysign(np.sqrt(b * b - 4 * a * c), b)) / 2
        first, last = np.sort([q / a, c / q], axis=0)
    # Where there is no root, or the slope is 0 too, the sign is the constant term's throughout.
    crosses, far = np.isfinite(first + last), np.full_like(a, np.inf)
    between, beyond = crosses & (a > 0), crosses & (a < 0)
    ranges = [(first, last, between), (-far, first, beyond), (last, far, beyond)]
    ranges.append((-far, far, ~crosses & (c < 0)))
    dents = sorted(pair for x, y, held in ranges for pair in zip(x[held], y[held], strict=True))

    parts, reached = [], -math.inf
    for start, stop in [*dents, (math.inf, math.inf)]:
        if (length := min(start, float(high)) - max(reached, float(low))) >= 0 and start > reached:
            unit = _power_of_ten(MARGIN * length) if length else high - low
            left = low if reached < float(low) else (Fraction(reached) // unit + 2) * unit
            right = high if start > float(high) else (Fraction(start) // unit - 1) * unit
            parts += [(left, right)] * (left < right)
        reached = max(reached, stop)
    return parts


def _turns_once(line: LinearFamily, value: Fraction) -> bool:
    """At a cusp the tangent turns by over a half turn between two points, which counts as back."""
    tangent = _on_grid(line.harmonics_at(value), 1)
    turns = np.angle(np.roll(tangent, -1) * tangent.conj()) / (2 * np.pi)
    return bool(turns.min() > 0 and round(turns.sum()) == 1)


def convex_around(line: LinearFamily, middle: Fraction, widest: Fraction) -> tuple[Table, Fraction]:
    """The member at `middle`, and a half-width up to `widest` at which H0 holds."""
    constant, linear, square = _curvatures(line, middle)
    if constant.min() > FLATTEST * constant.max():
        room = USABLE * constant
        with np.errstate(divide="ignore"):
            reach = (2 * room / (abs(linear) + np.sqrt(linear**2 + 4 * abs(square) * room))).min()
        widest = widest if widest <= float(reach) else shortened(CAUTION * reach)
        allowed = min(MAX_ARC_TERMS_A_PIECE, ARC_TERMS_A_HARMONIC * line.harmonics)
        # The flattest point may lie between those of the grid.
        for width in (widest, shortened(widest / 4)):
            with suppress(Refused, Unsuitable):
                check_walls(line.table, line.perturbation, middle, width, workprec, allowed)
                return line.member(middle), width
    raise NotProved("a member is too near to having a flat point or a cusp")


def shortened(width: float | Fraction) -> Fraction:
    """Rounded down to two digits."""
    unit = _power_of_ten(width) / 10
    return Fraction(width) // unit * unit


def _power_of_ten(value: float | Fraction) -> Fraction:
    return Fraction(10) ** math.floor(math.log10(value))


def _curvatures(line: LinearFamily, value: Fraction) -> Floats:
    """B′ × B″ on a grid, as the three coefficients of a quadratic in ε − value."""
    wall = line.harmonics_at(value)
    size = max(np.abs(wall).max(), np.abs(line.slope).max())
    a1, a2, b1, b2 = (_on_grid(each / size, k) for each in (wall, line.slope) for k in (1, 2))
    return np.array([a1.conj() * a2, a1.conj() * b2 + b1.conj() * a2, b1.conj() * b2]).imag


def _on_grid(harmonics: Floats, order: int) -> Complexes:
    count = LEAST_GRID + POINTS_A_HARMONIC * len(harmonics)
    x, y = FourierSeries(harmonics).derivative_on_grid(count, order).T
    return x + 1j * y
