"""The search for a proof of chaos on a whole interval of a family.

The widest stretch that is still unproved gets a piece around its middle, or else is cut in two
there. A piece is built on the longest orbit of a short rotation and one of its Farey loops, which
`continuation.py` follows along the family. No one saddle need serve throughout. Of the pieces that
the checker accepts, the one with the most merit is kept.

The bound is the weakest piece's. So at the end that piece is replaced by a few stronger ones, for
as long as that works, which makes the bound depend less on where the pieces happened to fall.
"""

import heapq
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from billiard_tangles.errors import NotProved
from billiard_tangles.family import Family, check_family, exact_interval
from billiard_tangles.proofs.certificate import workprec
from billiard_tangles.proofs.check.family import MAX_PAIR_TERMS, MAX_WORK, Piece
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
# The weakest piece gives way only to pieces with this share more entropy, each of which is at most
# this many times narrower.
LEAST_GAIN, MOST_NARROWER = 0.01, 10
# Replacing gets one trial for each this many pieces, so that it adds little to the time.
PIECES_A_RETRIAL = 4

# Tries at a piece. With few harmonics these take about five minutes.
MAX_TRIALS = 400
# For the forecast: the tries on the paper's family, one with its check, and what a harmonic adds.
USUAL_TRIALS, SECONDS_A_TRIAL, SECONDS_A_HARMONIC = 20, 0.6, 0.1
# As shares of a convex part: how closely the edge of a failure is placed, and how finely the
# stretch between two failures is searched.
BESIDE_FAILURE, BETWEEN_FAILURES = Fraction(1, 1000), Fraction(1, 10)
OUT_OF_BUDGET = f"the search used up its budget of {MAX_TRIALS} pieces"

Offer = tuple[float, Piece | None]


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
        if (first := max(left, low)) < (last := min(right, high)):
            if fault:
                search.given_up.append(Gap(first, last, fault))
            else:
                search.take(first, last, right - left)
    trials = islice(search.trials(), MAX_TRIALS)
    pieces = [*filter(None, progress(trials, "Proving pieces"))]
    gaps = search.given_up + [Gap(each.low, each.high, OUT_OF_BUDGET) for each in search.waiting]
    if pieces:
        pieces = _strengthened(line, pieces, stop - start, parts)
    return Outcome(line, source_of_family(family), low, high, sorted(pieces), sorted(gaps))


def _strengthened(
    line: LinearFamily, pieces: list[Piece], scale: Fraction, parts: int
) -> list[Piece]:
    """With the weakest replaced by stronger ones, again and again."""
    trials_left = len(pieces) // PIECES_A_RETRIAL
    while True:
        weakest, *others = sorted(pieces, key=lambda piece: piece.horseshoe.mu)
        search = _Covering(line, (1 + LEAST_GAIN) * math.log(weakest.horseshoe.mu))
        search.take(*weakest.ends, scale)
        for piece in islice(search.trials(), trials_left):
            if piece is None or piece.half_width * MOST_NARROWER < weakest.half_width:
                return pieces
            others.append(piece)
            trials_left -= 1
        # All the parts of the interval share the checker's limits.
        work = parts * sum(piece.work(line.harmonics) for piece in others)
        pair_terms = parts * sum(piece.pair_terms for piece in others)
        if search.waiting or work > MAX_WORK or pair_terms > MAX_PAIR_TERMS:
            return pieces
        pieces = others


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
    """The stretches that are still to prove, the widest first, with at least this entropy."""

    def __init__(self, line: LinearFamily, entropy: float = 0) -> None:
        self.line, self.entropy = line, entropy
        self.waiting: list[_Stretch] = []
        self.given_up: list[Gap] = []

    def take(self, low: Fraction, high: Fraction, scale: Fraction) -> None:
        ellipses = [value for value in self.line.ellipses() or () if low <= value <= high]
        causes = {low: "", high: ""} | dict.fromkeys(ellipses, "a member is an ellipse")
        for start, stop in pairwise(sorted(causes)):
            self._add(start, stop, scale, (causes[start], causes[stop]))

    def trials(self) -> Iterator[Piece | None]:
        while self.waiting:
            _, low, high, scale, (before, after) = heapq.heappop(self.waiting)
            middle, piece, cause = (low + high) / 2, None, ""
            try:
                piece = _best_piece(self.line, middle, high - middle, scale, self.entropy)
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


def _best_piece(
    line: LinearFamily, middle: Fraction, widest: Fraction, scale: Fraction, entropy: float
) -> Piece:
    """Its half-width is at most `widest`, and the checker has accepted it. Else NotProved."""
    search = _PieceSearch(line, middle, *convex_around(line, middle, widest), scale)
    with np.errstate(all="ignore"):
        for rotations in [FIRST_ROTATIONS, *zip(OTHER_ROTATIONS)]:
            saddles = (search.offers(search.loops(Fraction(each), entropy)) for each in rotations)
            for _, piece in _by_merit(*saddles):
                if piece:
                    return piece
    raise NotProved("no saddle of the members that were tried splits widely enough")


@dataclass(frozen=True)
class _PieceSearch:
    """A best-first search. Before each costly step it offers the merit that the step could reach,
    with no piece, and goes on only when no other offer is higher."""

    line: LinearFamily
    middle: Fraction
    table: Table
    widest: Fraction
    scale: Fraction

    def loops(self, rotation: Fraction, entropy: float) -> Iterator[Cycles]:
        harmonics = self.line.harmonics_at(self.middle)
        for loop in closed_loops(self.table, rotation, entropy):
            theta = np.outer(np.concatenate(loop), np.arange(TERMS) == 0)
            yield Cycles(harmonics, self.line.slope, len(loop.saddle), theta)

    def offers(self, loops: Iterator[Cycles], count: int = LOOPS_A_SADDLE) -> Iterator[Offer]:
        """Of the first `count` loops that would serve the middle alone."""
        with suppress(NotProved):
            for cycles in loops:
                yield _merit(cycles, self.widest), None
                try:
                    horseshoe_along(self.table, cycles)
                except NotProved:
                    continue
                longer = self.offers(loops, count - 1) if count > 1 else ()
                yield from _by_merit(self._narrowing(cycles), longer)
                return

    def _narrowing(self, cycles: Cycles) -> Iterator[Offer]:
        """From the widest piece down."""
        cycles = continued(cycles, float(self.widest), float(self.scale))
        width, refusals = self.widest, 0
        if cycles.half_width < float(width):
            width = shortened(cycles.half_width)
        least = min(float(width), LEAST_SHARE * cycles.half_width)
        while float(width) >= least and refusals < MOST_REFUSALS:
            yield _merit(cycles, width), None
            try:
                horseshoe = horseshoe_along(self.table, cycles.narrowed(float(width)))
                piece = Piece(self.middle, width, DEGREE, horseshoe)
                piece.check(self.line.table, self.line.perturbation, workprec)
            except (NotProved, Refused) as error:
                refusals += isinstance(error, Refused)
            else:
                yield _merit(cycles, width), piece
            width = shortened(NARROWING * width)


def _by_merit(*searches: Iterable[Offer]) -> Iterator[Offer]:
    return heapq.merge(*searches, key=lambda offer: -offer[0])


def _merit(cycles: Cycles, half_width: Fraction) -> float:
    """The entropy of the two cycles, weighted by the width."""
    lengths = np.array([len(cycle) for cycle in cycles.cycles])
    entropy = brentq(lambda rate: np.exp(-rate * lengths).sum() - 1, 0, 1)
    return entropy * half_width**WIDTH_POWER
