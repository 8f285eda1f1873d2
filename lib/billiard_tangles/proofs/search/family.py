"""The best piece that can be proved around one value of ε."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice

import numpy as np
from scipy.optimize import brentq

from billiard_tangles.errors import NotProved
from billiard_tangles.proofs.check.family import Piece
from billiard_tangles.proofs.check.form import Refused
from billiard_tangles.proofs.checked import workprec
from billiard_tangles.proofs.families.boxes import horseshoe_along
from billiard_tangles.proofs.families.loops import loops
from billiard_tangles.proofs.linear_family import LinearFamily
from billiard_tangles.proofs.search.continuation import DEGREE, TERMS, Cycles, continued
from billiard_tangles.proofs.search.convexity import convex_around, shortened
from billiard_tangles.table import Table

# The best of the first saddles is taken. The others are tried in turn if those all fail.
FIRST_ROTATIONS = ("1/2", "1/3", "1/4", "2/5")
OTHER_ROTATIONS = ("1/5", "1/6", "2/7", "3/7", "3/8", "1/7", "1/8", "1/10", "1/12")
# Each longer loop may bear a wider piece, but gives less entropy.
LOOPS_A_SADDLE = 3
# From one width that is tried to the next. Finer steps would gain little, and cost more tries.
NARROWING = Fraction(4, 5)
# Where rounding limits a piece to less than this share of its series' reach, no number would do.
LEAST_SHARE = 1 / 50
# For one loop. A check costs far more than a forecast, and one that keeps failing shows a wrong
# forecast.
MOST_REFUSALS = 5
# Merit is entropy × width to this power: a sixth of the entropy is given up for a piece twice as
# wide.
WIDTH_POWER = 0.25


def best_piece(line: LinearFamily, middle: Fraction, widest: Fraction, scale: Fraction) -> Piece:
    """Its half-width is at most `widest`, and the checker has accepted it. Else NotProved.

    `scale` is the length of the convex part that it lies in.
    """
    table, widest = convex_around(line, middle, widest)
    search = _PieceSearch(line, middle, widest, table)
    for rotation in FIRST_ROTATIONS + OTHER_ROTATIONS:
        if search.best and rotation in OTHER_ROTATIONS:
            break
        with suppress(NotProved), np.errstate(all="ignore"):
            for cycles in islice(search.promising_cycles(Fraction(rotation)), LOOPS_A_SADDLE):
                search.try_widths(continued(cycles, float(widest), float(scale)))
    if search.best is None:
        raise NotProved("no saddle of the members that were tried splits widely enough")
    return search.best


class _PieceSearch:
    def __init__(
        self, line: LinearFamily, middle: Fraction, widest: Fraction, table: Table
    ) -> None:
        self.line, self.middle, self.widest, self.table = line, middle, widest, table
        self.best: Piece | None = None
        self.best_merit = 0.0

    def promising_cycles(self, rotation: Fraction) -> Iterator[Cycles]:
        """Those that would serve the middle alone, for as long as they could beat the best."""
        harmonics = self.line.harmonics_at(self.middle)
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
            width = shortened(cycles.half_width)
        least = min(float(width), LEAST_SHARE * cycles.half_width)
        while float(width) >= least:
            if (merit := _merit(cycles, width)) <= self.best_merit or refusals == MOST_REFUSALS:
                return
            try:
                self.best, self.best_merit = self._checked(cycles, width), merit
                return
            except NotProved:
                pass
            except Refused:
                refusals += 1
            width = shortened(NARROWING * width)

    def _checked(self, cycles: Cycles, half_width: Fraction) -> Piece:
        horseshoe = horseshoe_along(self.table, cycles.narrowed(float(half_width)))
        piece = Piece(self.middle, half_width, DEGREE, horseshoe)
        piece.check(self.line.table, self.line.perturbation, workprec)
        return piece


def _merit(cycles: Cycles, half_width: Fraction) -> float:
    """The entropy of the two cycles, weighted by the width."""
    lengths = np.array([len(cycle) for cycle in cycles.cycles])
    entropy = brentq(lambda rate: np.exp(-rate * lengths).sum() - 1, 0, 1)
    return entropy * half_width**WIDTH_POWER
