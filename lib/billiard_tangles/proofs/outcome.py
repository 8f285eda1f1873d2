"""What a family's search found on an interval: pieces, and any gaps between them.

With no gaps it is written as a `FamilyCertificate`, and otherwise as the record of a failure.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import groupby
from typing import Any, NamedTuple

from billiard_tangles.errors import NotProved, Unsuitable
from billiard_tangles.family import Family, family_record
from billiard_tangles.proofs.certificate import FamilyCertificate, encoded, header, horseshoe_fields
from billiard_tangles.proofs.check import family as theorem
from billiard_tangles.proofs.check.family import Piece
from billiard_tangles.proofs.check.form import (
    Refused,
    Source,
    kind_of,
    listed,
    one_line,
    parse_json,
    rational,
    require,
)
from billiard_tangles.proofs.linear_family import LinearFamily
from billiard_tangles.walls.coefficients import exact_text

# In a stored record, which bounds the work of reading a damaged one.
MAX_GAPS = 10_000
# A message names this many, and counts the rest.
MOST_PARTS_NAMED = 6


class Gap(NamedTuple):
    low: Fraction
    high: Fraction
    cause: str


class PartlyProved(NotProved):
    """Some or all of an interval is not proved.

    Attributes:
        proved: A certificate for each closed part that is.
        unproved: The ends of each of the other parts, as exact strings.
    """

    proved: list[FamilyCertificate]
    unproved: list[tuple[str, str]]
    _outcome: "Outcome"

    def __reduce__(self) -> tuple[Any, ...]:
        return _failure_in, (self._outcome.encode(),)


@dataclass(frozen=True)
class Outcome:
    """The pieces and the gaps are in order. A stretch with two causes is listed twice."""

    line: LinearFamily
    source: Source
    low: Fraction
    high: Fraction
    pieces: list[Piece]
    gaps: list[Gap]

    def certificate(self) -> FamilyCertificate:
        """Checked as a whole. Raises PartlyProved if there is a gap."""
        try:
            if not self.gaps:
                return FamilyCertificate(self.encode())
            error = self.failure()
        except Refused as refusal:
            # Pieces that passed one by one may be over a limit together.
            gap = Gap(self.low, self.high, f"the checker refuses the pieces together ({refusal})")
            error = replace(self, pieces=[], gaps=[gap]).failure()
        raise error

    def failure(self) -> PartlyProved:
        error = PartlyProved(self._message())
        error.proved = [FamilyCertificate(part.encode()) for part in self._proved_parts()]
        error.unproved = [(_text(low), _text(high)) for low, high, _ in self._joined_gaps()]
        error._outcome = self
        return error

    def encode(self) -> bytes:
        """A certificate, or else the record of a failure, which keeps the pieces."""
        document = header(self.line.table, self.source, "family") | {
            "perturbation": self.line.perturbation,
            "interval": [_text(self.low), _text(self.high)],
        }
        if self.gaps:
            gaps = [[_text(low), _text(high), cause] for low, high, cause in self.gaps]
            document |= {"failure": self._message(), "gaps": gaps}
        document["pieces"] = [
            {"middle": _text(middle), "half_width": _text(half_width), "degree": degree}
            | horseshoe_fields(horseshoe)
            for middle, half_width, degree, horseshoe in self.pieces
        ]
        return encoded(document)

    def _joined_gaps(self) -> list[Gap]:
        runs: list[list[Gap]] = []
        for gap in self.gaps:
            if not runs or gap.low > runs[-1][-1].high:
                runs.append([])
            runs[-1].append(gap)
        return [
            Gap(
                run[0].low, run[-1].high, _few([*dict.fromkeys(gap.cause for gap in run)], ", and ")
            )
            for run in runs
        ]

    def _proved_parts(self) -> list["Outcome"]:
        ends = [self.low, *(end for gap in self._joined_gaps() for end in gap[:2]), self.high]
        return [
            replace(self, low=low, high=high, pieces=inside, gaps=[])
            for low, high in zip(ends[::2], ends[1::2], strict=True)
            if (inside := [piece for piece in self.pieces if low < piece.middle < high])
        ]

    def _message(self) -> str:
        gaps = [f"from {_text(a)} to {_text(b)}, where {why}" for a, b, why in self._joined_gaps()]
        parts = [f"[{_text(part.low)}, {_text(part.high)}]" for part in self._proved_parts()]
        proved = f"It is proved on {_few(parts, ', ')}" if parts else "No part is proved"
        return f"chaos is not proved {_few(gaps, '; ')}. {proved}"


def joined(outcomes: Sequence[Outcome]) -> Outcome:
    """The outcome on intervals that follow one another."""
    pieces = [piece for outcome in outcomes for piece in outcome.pieces]
    gaps = [gap for outcome in outcomes for gap in outcome.gaps]
    return replace(outcomes[0], high=outcomes[-1].high, pieces=pieces, gaps=gaps)


def decode(data: bytes) -> Outcome:
    """From what `encode` wrote. Only the form is checked."""
    document = parse_json(data)
    rest = {key: value for key, value in document.items() if key not in ("failure", "gaps")}
    require(kind_of(rest) == "family", "Form", "the file is not about a family")
    claim = theorem.read(rest)
    gaps = []
    for gap in listed(document["gaps"], "gaps", list, 1, MAX_GAPS) if "gaps" in document else ():
        low, high, cause = listed(gap, "a gap", str, 3, 3)
        gaps.append(
            Gap(rational(low, "a gap's end"), rational(high, "a gap's end"), one_line(cause))
        )
    start, stop = map(Fraction, claim.interval)
    ends = [start, *(end for pair, _ in groupby(gap[:2] for gap in gaps) for end in pair), stop]
    in_order = ends == sorted(ends) and all(gap.low < gap.high for gap in gaps)
    require(in_order, "Form", "the gaps must follow one another inside the interval")
    line = LinearFamily(claim.table, claim.perturbation)
    return Outcome(line, claim.source, start, stop, claim.pieces, gaps)


def _failure_in(data: bytes) -> PartlyProved:
    return decode(data).failure()


def source_of_family(family: Family) -> Source:
    """How the family was written. Its centre plays no part."""
    form = json.dumps(family_record(family), ensure_ascii=False)
    return {"centre": ["0", "0"], "form": form, "fit_error": "0"}


def _text(value: Fraction) -> str:
    """As a coefficient is spelled, but a piece may be narrower than any coefficient is small."""
    try:
        return exact_text("a value of the parameter", value)
    except Unsuitable:
        return str(value)


def _few(items: list[str], separator: str) -> str:
    more = len(items) - MOST_PARTS_NAMED
    return separator.join(items[:MOST_PARTS_NAMED]) + (f", and {more} more" if more > 0 else "")
