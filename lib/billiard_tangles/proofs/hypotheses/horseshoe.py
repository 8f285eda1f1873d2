"""The graph of boxes that each theorem of chaos is about, and its form in a certificate."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from billiard_tangles.proofs.check.form import (
    LIMB_BITS,
    MAX_BITS,
    TERM_BITS,
    fields,
    integer,
    listed,
    require,
)

KEYS = ("precision", "period", "mu", "unit_bits", "vertices", "edges")

MAX_EDGES = 100_000
MAX_TERMS = 2_000_000  # edges × harmonics × precision/128

Pair = tuple[int, int]
# An int. In a family it is an fmpz_poly: a polynomial with integer coefficients, in x ∈ [−1, 1].
Whole = Any


def coefficients(value: Whole) -> list[int]:
    return [value] if type(value) is int else [int(each) for each in value.coeffs()] or [0]


def largest(value: Whole) -> int:
    """A bound on the modulus, for every x."""
    return sum(map(abs, coefficients(value)))


def variation(value: Whole) -> int:
    """A bound on the distance from the value at x = 0, for every x."""
    return sum(map(abs, coefficients(value)[1:]))


def centred(value: Whole, one: int) -> Whole:
    """Less the multiple of `one` that is nearest to its constant term."""
    return value - (coefficients(value)[0] + one // 2) // one * one


class Box(NamedTuple):
    """The chords (s, t) + [[a, b], [c, d]]·[−1, 1]², in multiples of 2^−unit_bits."""

    s: Whole
    t: Whole
    a: Whole
    b: Whole
    c: Whole
    d: Whole

    @property
    def hull(self) -> Pair:
        """The half-widths σ and τ of a rectangle around the box."""
        return largest(self.a) + largest(self.b), largest(self.c) + largest(self.d)


class Horseshoe(NamedTuple):
    """`successors[v]` lists the w of each edge v→w. The first `period` boxes are the saddle's."""

    precision: int
    period: int
    mu: Fraction
    unit_bits: int
    boxes: list[Box]
    weights: list[int]
    successors: list[list[int]]

    @property
    def edges(self) -> list[Pair]:
        return [(v, w) for v, targets in enumerate(self.successors) for w in targets]


def _integers(value: Any, name: str, count: int) -> list[Whole]:
    return listed(value, name, int, count, count)


def read_horseshoe(
    document: dict[str, Any],
    harmonics: int,
    entries: Callable[[Any, str, int], list[Whole]] = _integers,
) -> Horseshoe:
    """Form: each of `KEYS` has its type and range, and no edge is listed twice."""
    boxes, weights = [], []
    for vertex in listed(document["vertices"], "vertices", dict, 1, MAX_EDGES):
        fields(vertex, "a vertex", ("weight", "centre", "frame"))
        require(type(vertex["weight"]) is int, "Form", "a weight must be an integer")
        centre = entries(vertex["centre"], "a centre", 2)
        boxes.append(Box(*centre, *entries(vertex["frame"], "a frame", 4)))
        weights.append(vertex["weight"])

    edges = listed(document["edges"], "edges", list, 1, MAX_EDGES)
    successors: list[list[int]] = [[] for _ in boxes]
    for edge in edges:
        v, w = (integer(v, "a vertex", 0, len(boxes) - 1) for v in _integers(edge, "an edge", 2))
        successors[v].append(w)
    require(len(set(map(tuple, edges))) == len(edges), "Form", "an edge is listed twice")

    precision = integer(document["precision"], "precision", LIMB_BITS, MAX_BITS)
    terms = len(edges) * harmonics * precision // TERM_BITS
    require(terms <= MAX_TERMS, "Form", f"edges × harmonics × precision/128 is over {MAX_TERMS}")
    numerator, denominator = _integers(document["mu"], "mu", 2)
    require(denominator > 0, "Form", "the denominator of mu must be positive")
    period = integer(document["period"], "period", 1, len(boxes))
    unit_bits = integer(document["unit_bits"], "unit_bits", 0, MAX_BITS)
    mu = Fraction(numerator, denominator)
    return Horseshoe(precision, period, mu, unit_bits, boxes, weights, successors)
