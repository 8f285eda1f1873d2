"""Covering an interval with pieces, and saying which parts are left."""

import heapq
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, pairwise
from typing import Any, NamedTuple

from billiard_tangles.errors import NotProved
from billiard_tangles.family import Family, check_family, exact_interval
from billiard_tangles.proofs.check.family import Piece
from billiard_tangles.proofs.families.certificate import FamilyCertificate
from billiard_tangles.proofs.families.costs import MAX_TRIALS, family_proof_seconds
from billiard_tangles.proofs.families.survey import line_and_ranges
from billiard_tangles.proofs.linear_family import LinearFamily
from billiard_tangles.proofs.outcome import Gap, Outcome, source_of_family
from billiard_tangles.proofs.search.family import best_piece
from billiard_tangles.support.progress import forewarn, progress
from billiard_tangles.underflow import ignoring_underflow

# As shares of a convex part: how closely the edge of a failure is placed, and how finely the
# stretch between two failures is searched.
BESIDE_FAILURE, BETWEEN_FAILURES = Fraction(1, 1000), Fraction(1, 10)
OUT_OF_BUDGET = f"the search used up its budget of {MAX_TRIALS} pieces"


def prove_family(family: Family, interval: Any) -> FamilyCertificate:
    """The work of `prove_chaos` for a family."""
    return cover(family, interval).certificate()


@ignoring_underflow
def cover(family: Family, interval: Any, part: int = 0, parts: int = 1) -> Outcome:
    """Prove as much as can be proved of one of the interval's equal parts."""
    check_family(family)
    start, stop = exact_interval(interval)
    line, ranges = line_and_ranges(family, start, stop)
    low, high = (start + (stop - start) * Fraction(k, parts) for k in (part, part + 1))
    forewarn("the search for a proof", seconds=family_proof_seconds(line.harmonics) / parts)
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
                piece = best_piece(self.line, middle, high - middle, scale)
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
