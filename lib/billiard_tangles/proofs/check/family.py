"""The theorem of chaos for every ε of an interval. docs/family_proofs.md states and proves it.

The interval is cut into pieces. On each, H0 to H5 are tested for all ε at once, in Taylor models.
"""

import json
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb_poly, fmpz_poly

from billiard_tangles.proofs.check import geometry, horseshoe
from billiard_tangles.proofs.check.form import (
    LIMB_BITS,
    SERIES,
    Refused,
    Series,
    Source,
    fields,
    integer,
    listed,
    quoted,
    rational,
    read_header,
    require,
    series,
)
from billiard_tangles.proofs.check.geometry import Curve, Workprec, ball
from billiard_tangles.proofs.check.horseshoe import KEYS, Horseshoe, read_horseshoe
from billiard_tangles.proofs.check.printing import entropy_sentence, listing
from billiard_tangles.proofs.check.taylor import Model

MAX_PIECES = 2_000
MAX_DEGREE = 24
MAX_NAME = 30  # of the parameter
MAX_WORK = 50_000_000  # of H1 and H2, over all pieces
MAX_PAIR_TERMS = 40_000_000  # that H3 might compare, over all pieces
MAX_ARC_TERMS, MAX_ARC_TERMS_A_PIECE = 4_000_000, 150_000  # of H0


class Piece(NamedTuple):
    """ε = middle + half_width · x, for x in [−1, 1]. Its Taylor models have that degree."""

    middle: Fraction
    half_width: Fraction
    degree: int
    horseshoe: Horseshoe

    @property
    def ends(self) -> tuple[Fraction, Fraction]:
        return self.middle - self.half_width, self.middle + self.half_width

    def work(self, harmonics: int) -> int:
        an_edge = (harmonics + 2) * (self.degree + 4) ** 2 * self.horseshoe.precision // LIMB_BITS
        return len(self.horseshoe.edges) * an_edge

    @property
    def pair_terms(self) -> int:
        return len(self.horseshoe.edges) ** 2 * (self.degree + 1)

    def check(self, table: Series, perturbation: Series, workprec: Workprec) -> None:
        """H1 to H5, for every x at once."""
        horseshoe.check_loop(self.horseshoe)
        horseshoe.check_growth(self.horseshoe)
        with workprec(self.horseshoe.precision):
            curve = _members(table, perturbation, self.middle, self.half_width, self.degree)
            horseshoe.check_edges(self.horseshoe, curve, lambda p: Model(arb_poly(p), self.degree))
        horseshoe.check_separation(self.horseshoe)


class FamilyClaim(NamedTuple):
    table: Series
    perturbation: Series
    interval: tuple[str, str]
    pieces: list[Piece]
    source: Source = None

    @property
    def mu(self) -> Fraction:
        return min(piece.horseshoe.mu for piece in self.pieces)

    def check(self, workprec: Workprec) -> None:
        check_cover(self.pieces, *map(Fraction, self.interval))
        left = MAX_ARC_TERMS
        for number, piece in enumerate(self.pieces):
            lists, allowed = (self.table, self.perturbation), min(left, MAX_ARC_TERMS_A_PIECE)
            try:
                left -= check_walls(*lists, piece.middle, piece.half_width, workprec, allowed)
                piece.check(*lists, workprec)
            except Refused as error:
                error.args = (f"{error}, in piece {number}",)
                raise

    def statement(self) -> str:
        *others, last = sorted({piece.horseshoe.period for piece in self.pieces})
        periods = f"{', '.join(map(str, others))} or {last}" if others else last
        name = _parameter(self.source)
        return (
            f"  Let {self.interval[0]} ≤ {name} ≤ {self.interval[1]}. "
            f"The table with the exact coefficients\n{listing(self.table)}"
            f"  plus {name} times\n{listing(self.perturbation)}"
            "  is strictly convex. Its billiard map has a uniformly hyperbolic invariant set that\n"
            f"  contains a saddle of least period {periods} and a transverse homoclinic orbit.\n"
            f"  {entropy_sentence(self.mu)},\n  for every such {name}."
        )


def read(document: dict[str, Any]) -> FamilyClaim:
    table, source = read_header(document, ("perturbation", "interval", "pieces"))
    perturbation, harmonics = series(document["perturbation"], "perturbation"), len(table["x_cos"])
    alike = len(perturbation["x_cos"]) == harmonics
    require(alike, "Form", "table and perturbation must have equally many harmonics")
    low, high = listed(document["interval"], "interval", str, 2, 2)
    require(rational(low, "an end") < rational(high, "an end"), "Form", "the interval is empty")

    written = listed(document["pieces"], "pieces", dict, 0, MAX_PIECES)
    pieces = [_read_piece(piece, harmonics) for piece in written]
    work = sum(piece.work(harmonics) for piece in pieces)
    require(work <= MAX_WORK, "Form", f"the work of all pieces is over {MAX_WORK}")
    pairs = sum(piece.pair_terms for piece in pieces)
    require(pairs <= MAX_PAIR_TERMS, "Form", f"Σ edges² × (degree + 1) is over {MAX_PAIR_TERMS}")
    return FamilyClaim(table, perturbation, (low, high), pieces, source)


def _read_piece(document: Any, harmonics: int) -> Piece:
    fields(document, "a piece", ("middle", "half_width", "degree", *KEYS))
    middle, half_width = (rational(document[key], key) for key in ("middle", "half_width"))
    require(half_width > 0, "Form", "half_width must be positive")
    degree = integer(document["degree"], "degree", 1, MAX_DEGREE)

    def polynomials(value: Any, name: str, count: int) -> list[fmpz_poly]:
        rows = listed(value, name, list, count, count)
        return [fmpz_poly(listed(row, "a polynomial", int, 1, degree + 1)) for row in rows]

    graph = read_horseshoe(document, harmonics, polynomials)
    require(len(graph.boxes) <= len(graph.edges), "Form", "a piece has more vertices than edges")
    return Piece(middle, half_width, degree, graph)


def check_cover(pieces: list[Piece], low: Fraction, high: Fraction) -> None:
    """Cover: taken in order, the closed pieces leave out no point from `low` to `high`."""
    reached = low
    for number, piece in enumerate(pieces):
        require(piece.ends[0] <= reached, "Cover", f"there is a gap before piece {number}")
        reached = max(reached, piece.ends[1])
    require(reached >= high, "Cover", "the pieces stop short of the interval's end")


def check_walls(
    table: Series, perturbation: Series, m: Fraction, h: Fraction, workprec: Workprec, allowed: int
) -> int:
    """H0 for every x, in which B′ × B″ is quadratic. Returns how many allowed terms it took."""
    with workprec(geometry.TABLE_BITS):
        return geometry.check_curvature(_members(table, perturbation, m, h, degree=2), allowed)


def _members(table: Series, perturbation: Series, m: Fraction, h: Fraction, degree: int) -> Curve:
    """The walls whose coefficients are a + (m + hx)b, for x in [−1, 1]."""

    def model(entry: tuple[str, str]) -> Model:
        a, b = map(Fraction, entry)
        return Model(arb_poly([ball(a + m * b), ball(h * b)]), degree)

    pairs = {name: [*zip(table[name], perturbation[name], strict=True)] for name in SERIES}
    return Curve(pairs, model)


def _parameter(source: Source) -> str:
    """What the source calls ε. It is a bound variable, so no name can change the theorem."""
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        name = json.loads((source or {})["form"])["parameter"]
        shown = quoted(name, MAX_NAME)
        return name if shown == f'"{name}"' and str.isidentifier(name) else shown
    return "ε"
