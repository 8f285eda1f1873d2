"""The best piece that can be proved around one value of ε."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice

import numpy as np
from scipy.optimize import brentq

from billiard_tangles.errors import NotProved, Unsuitable
from billiard_tangles.geometry.boundary import Boundary
from billiard_tangles.proofs.checked import workprec
from billiard_tangles.proofs.families.boxes import horseshoe_along
from billiard_tangles.proofs.families.continuation import DEGREE, TERMS, Cycles, continued
from billiard_tangles.proofs.families.line import Line
from billiard_tangles.proofs.families.loops import loops
from billiard_tangles.proofs.hypotheses.form import Refused
from billiard_tangles.proofs.hypotheses.geometry import MAX_ARC_TERMS
from billiard_tangles.proofs.theorems.family import Piece
from billiard_tangles.table import Table

# The best of the first saddles is taken. The others are tried in turn if those all fail.
FIRST_ROTATIONS = ("1/2", "1/3", "1/4", "2/5")
OTHER_ROTATIONS = ("1/5", "1/6", "2/7", "3/7", "3/8", "1/7", "1/8", "1/10", "1/12")
LOOPS_A_SADDLE = 3
NARROWING, MOST_NARROWINGS = 0.8, 20
MOST_REFUSALS = 5
ARC_TERMS_A_HARMONIC = 5000


def best_piece(line: Line, middle: Fraction, widest: Fraction) -> Piece:
    """Its half-width is at most `widest`, and the checker has accepted it. Else NotProved."""
    try:
        table = line.member(middle)
    except Unsuitable:
        raise NotProved("the wall is not strictly convex") from None
    if not table.convex:
        raise NotProved("the wall is not strictly convex")
    search = _Search(line, middle, _convex_half_width(line, table, widest), table)
    for rotation in FIRST_ROTATIONS + OTHER_ROTATIONS:
        if search.best and rotation in OTHER_ROTATIONS:
            break
        with suppress(NotProved), np.errstate(all="ignore"):
            for cycles in islice(search.promising_cycles(Fraction(rotation)), LOOPS_A_SADDLE):
                search.try_widths(continued(cycles, float(search.widest)))
    if search.best is None:
        raise NotProved("no saddle that was tried has manifolds that cross widely enough")
    return search.best


class _Search:
    def __init__(self, line: Line, middle: Fraction, widest: Fraction, table: Table) -> None:
        self.line, self.middle, self.widest, self.table = line, middle, widest, table
        self.best: Piece | None = None
        self.best_merit = 0.0

    def promising_cycles(self, rotation: Fraction) -> Iterator[Cycles]:
        """Those that would serve the middle alone, for as long as they could beat the best."""
        harmonics = np.array([*self.line.lists_at(self.middle).values()], dtype=float).T
        for loop in loops(self.table, rotation):
            theta = np.outer(np.concatenate(loop), np.arange(TERMS) == 0)
            cycles = Cycles(harmonics, self.line.slope, len(loop.saddle), theta)
            if _merit(cycles, self.widest) <= self.best_merit:
                return
            try:
                horseshoe_along(self.table, cycles)
            except NotProved:
                continue
            yield cycles

    def try_widths(self, cycles: Cycles) -> None:
        """From the widest down, until the checker accepts one."""
        width, refusals = self.widest, 0
        if cycles.half_width < float(width):
            width = _shortened(cycles.half_width)
        for _ in range(MOST_NARROWINGS):
            if (merit := _merit(cycles, width)) <= self.best_merit or refusals == MOST_REFUSALS:
                return
            try:
                self.best, self.best_merit = self._checked(cycles, width), merit
                return
            except NotProved:
                pass
            except Refused:
                refusals += 1
            width = _shortened(NARROWING * width)

    def _checked(self, cycles: Cycles, half_width: Fraction) -> Piece:
        horseshoe = horseshoe_along(self.table, cycles.narrowed(float(half_width)))
        piece = Piece(self.middle, half_width, DEGREE, horseshoe)
        allowed = min(MAX_ARC_TERMS, ARC_TERMS_A_HARMONIC * self.line.harmonics)
        piece.check(self.line.table, self.line.perturbation, workprec, allowed)
        return piece


def _merit(cycles: Cycles, half_width: Fraction) -> float:
    """The entropy of the two cycles, but a sixth of it is given up for a piece twice as wide."""
    lengths = np.array([len(cycle) for cycle in cycles.cycles])
    entropy = brentq(lambda rate: np.exp(-rate * lengths).sum() - 1, 0, 1)
    return entropy * half_width**0.25


def _shortened(width: float) -> Fraction:
    """Rounded down to two digits."""
    unit = Fraction(10) ** (math.floor(math.log10(width)) - 1)
    return Fraction(width) // unit * unit


def _convex_half_width(line: Line, table: Table, widest: Fraction) -> Fraction:
    """B′ × B″ is quadratic in x, and H0 needs its constant term to outweigh the other two."""
    count = 512 + 64 * line.harmonics
    (a1, a2), (b1, b2) = (
        [curve.derivative_on_grid(count, order) @ [1, 1j] for order in (1, 2)]
        for curve in (table.wall, Boundary(line.slope))
    )
    constant, linear = (a1.conj() * a2).imag, np.abs((a1.conj() * b2 + b1.conj() * a2).imag)
    square, room = np.abs((b1.conj() * b2).imag), 0.999 * constant
    with np.errstate(divide="ignore"):
        limit = (2 * room / (linear + np.sqrt(linear**2 + 4 * square * room))).min()
    return widest if widest <= limit else _shortened(0.9 * limit)
