"""How far a piece may reach before H0 fails on it."""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np

from billiard_tangles.errors import NotProved, Unsuitable
from billiard_tangles.geometry.boundary import Boundary
from billiard_tangles.proofs.checked import workprec
from billiard_tangles.proofs.families.continuation import DEGREE
from billiard_tangles.proofs.families.line import Line
from billiard_tangles.proofs.hypotheses.form import Refused
from billiard_tangles.proofs.hypotheses.geometry import MAX_ARC_TERMS, check_table
from billiard_tangles.proofs.theorems.family import members
from billiard_tangles.table import Table

ARC_TERMS_A_HARMONIC = 2000
# The least B′ × B″ that is worth a try, as a share of the largest.
FLATTEST = 1e-7


def convex_around(line: Line, middle: Fraction, widest: Fraction) -> tuple[Table, Fraction]:
    """The member at `middle`, and a half-width up to `widest` at which H0 holds."""
    with suppress(Unsuitable):
        table = line.member(middle)
        if reach := _reach(table.wall, Boundary(line.slope)):
            widest = widest if widest <= reach else shortened(0.9 * reach)
            # The flattest point may lie between those of the grid.
            for width in (widest, shortened(widest / 4)):
                with suppress(Refused), workprec(64):
                    curve = members(line.table, line.perturbation, middle, width, DEGREE)
                    check_table(curve, arc_terms(line))
                    return table, width
    raise NotProved("the wall is not strictly convex, or is too nearly flat")


def arc_terms(line: Line) -> int:
    """What the search lets H0 take on a piece."""
    return min(MAX_ARC_TERMS, ARC_TERMS_A_HARMONIC * line.harmonics)


def shortened(width: float | Fraction) -> Fraction:
    """Rounded down to two digits."""
    unit = Fraction(10) ** (math.floor(math.log10(width)) - 1)
    return Fraction(width) // unit * unit


def _reach(wall: Boundary, slope: Boundary) -> float:
    """B′ × B″ is quadratic in ε, and H0 needs its constant term to outweigh the other two."""
    count = 512 + 64 * slope.degree
    (a1, a2), (b1, b2) = (
        [curve.derivative_on_grid(count, order) @ [1, 1j] for order in (1, 2)]
        for curve in (wall, slope)
    )
    constant, linear = (a1.conj() * a2).imag, np.abs((a1.conj() * b2 + b1.conj() * a2).imag)
    if not constant.min() > FLATTEST * constant.max():
        return 0.0
    square, room = np.abs((b1.conj() * b2).imag), 0.999 * constant
    with np.errstate(divide="ignore"):
        return float((2 * room / (linear + np.sqrt(linear**2 + 4 * square * room))).min())
