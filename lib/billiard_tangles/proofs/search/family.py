"""The search for a proof of chaos on a whole interval of a family.

The widest stretch that is still unproved gets a piece around its middle, or else is cut in two
there. A piece is built on the longest orbit of a short rotation and one of its Farey loops, which
`continuation.py` follows along the family. No one saddle need serve throughout. Of the pieces that
the checker accepts, the one with the most merit is kept.
"""

import heapq
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from billiard_tangles.errors import NotProved
from billiard_tangles.family import Family, check_family, exact_interval
from billiard_tangles.proofs.certificate import workprec
from billiard_tangles.proofs.check.family import Piece
from billiard_tangles.proofs.check.form import Refused
from billiard_tangles.proofs.linear_family import LinearFamily
from billiard_tangles.proofs.outcome import Gap, Outcome, source_of_family
from billiard_tangles.proofs.search.continuation import (
    DEGREE,
    TERMS,
    Cycles,
    continued,
    horseshoe_along,
)
from billiard_tangles.proofs.search.convexity import convex_around, line_and_ranges, shortened
from billiard_tangles.proofs.search.loops import closed_loops
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.support.progress import forewarn, progress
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

# Tries at a piece. With few harmonics these take about five minutes.
MAX_TRIALS = 400
# For the forecast: the tries on the paper's family, one with its check, and what a harmonic adds.
USUAL_TRIALS, SECONDS_A_TRIAL, SECONDS_A_HARMONIC = 20, 0.6, 0.1
# As shares of a convex part: how closely the edge of a failure is placed, and how finely the
# stretch between two failures is searched.
BESIDE_FAILURE, BETWEEN_FAILURES = Fraction(1, 1000), Fraction(1, 10)
OUT_OF_BUDGET = f"the search used up its budget of {MAX_TRIALS} pieces"


@ignoring_underflow
def cover(family: Family, interval: Any, part: int = 0, parts: int = 1) -> Outcome:
    """Prove as much as can be proved of one of the interval's equal parts."""
    check_family(family)
    start, stop = exact_interval(interval)
    line, ranges = line_and_ranges(family, start, stop)
    low, high = (start + (stop - start) * Fraction(k, parts) for k in (part, part + 1))
    seconds = USUAL_TRIALS * (SECONDS_A_TRIAL + SECONDS_A_HARMONIC * line.harmonics)
    forewarn("the search for a proof", seconds=seconds / parts)
    search = _Covering(line)
    for left, right, fault in ranges:
        if max(left, low) < min(right, high):
            search.take(max(left, low), min(right, high), right - left, fault)
    trials = islice(search.trials(), MAX_TRIALS)
    pieces = sorted(filter(None, progress(trials, "Proving pieces")))
    gaps = search.given_up + [Gap(each.low, each.high, OUT_OF_BUDGET) for each in search.waiting]
    return Outcome(line, source_of_family(family), low, high, pieces, sorted(gaps))


class _Stretch(NamedTuple):
    """A part that is still to prove, within a convex part of length `scale`.

    `causes` says of each end why it failed, or is empty there.
    """

    order: Fraction
    low: Fraction
    high: Fraction
    scale: Fraction
    causes: tuple[str, str]


class _Covering:
    """The widest stretch gets a piece around its middle, or is cut in two there."""

    def __init__(self, line: LinearFamily) -> None:
        self.line = line
        self.waiting: list[_Stretch] = []
        self.given_up: list[Gap] = []

    def take(self, low: Fraction, high: Fraction, scale: Fraction, fault: str) -> None:
        if fault:
            self.given_up.append(Gap(low, high, fault))
            return
        ellipses = [value for value in self.line.ellipses() or () if low <= value <= high]
        causes = {low: "", high: ""} | dict.fromkeys(ellipses, "a member is an ellipse")
        for start, stop in pairwise(sorted(causes)):
            self._add(start, stop, scale, (causes[start], causes[stop]))

    def trials(self) -> Iterator[Piece | None]:
        while self.waiting:
            _, low, high, scale, (before, after) = heapq.heappop(self.waiting)
            middle, piece, cause = (low + high) / 2, None, ""
            try:
                piece = _best_piece(self.line, middle, high - middle, scale)
            except NotProved as error:
                cause = str(error)
            left, right = piece.ends if piece else (middle, middle)
            self._add(low, left, scale, (before, cause))
            self._add(right, high, scale, (cause, after))
            yield piece

    def _add(self, low: Fraction, high: Fraction, scale: Fraction, causes: tuple[str, str]) -> None:
        finest = BETWEEN_FAILURES if all(causes) else BESIDE_FAILURE if any(causes) else 0
        if high - low > finest * scale:
            heapq.heappush(self.waiting, _Stretch(low - high, low, high, scale, causes))
        elif high > low:
            self.given_up += [Gap(low, high, cause) for cause in causes if cause]


def _best_piece(line: LinearFamily, middle: Fraction, widest: Fraction, scale: Fraction) -> Piece:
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
        for loop in closed_loops(self.table, rotation):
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
