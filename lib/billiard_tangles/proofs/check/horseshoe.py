"""A horseshoe, the graph of boxes that each theorem of chaos is about: its form, and H1 to H5.

H1 and H2 make each edge a covering relation, as in Zgliczyński and Gidea (2004): a bounce that
stretches one box across the next. They are tested in balls, or for a family in Taylor models, of
which each modulus and comparison takes the whole range. H3 to H5 are tested in exact integers.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from billiard_tangles.proofs.check import geometry
from billiard_tangles.proofs.check.form import (
    LIMB_BITS,
    MAX_BITS,
    TERM_BITS,
    fields,
    integer,
    listed,
    require,
)
from billiard_tangles.proofs.check.geometry import Chord, Curve, Jet, Workprec
from billiard_tangles.proofs.check.taylor import enclosure

KEYS = ("precision", "period", "mu", "unit_bits", "vertices", "edges")

MAX_EDGES = 100_000
MAX_TERMS = 2_000_000  # edges × harmonics × precision/128

Pair = tuple[int, int]
# An int. In a family it is an fmpz_poly: a polynomial with integer coefficients, in x ∈ [−1, 1].
Whole = Any

# Any exact R > 0 is sound. The one that is tried is this many times what H1 needs at the centre.
NEXT_BOUNCE_MARGIN = 1.25

MAX_PAIRS = 3_000_000  # of boxes, and again of edges, that H3 will look at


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


def check_horseshoe(horseshoe: Horseshoe, curve: Curve, workprec: Workprec) -> None:
    """H0 to H5, with the cheapest first."""
    check_loop(horseshoe)
    check_growth(horseshoe)
    with workprec(horseshoe.precision):
        geometry.check_curvature(curve)
        check_edges(horseshoe, curve)
    check_separation(horseshoe)


class Reflection(NamedTuple):
    """E₀, and the partial derivatives of E(s, t, u) = L₂(s, t) + L₁(t, u) over S × T × U."""

    error: Any
    alpha: Any
    beta: Any
    gamma: Any


def check_edges(horseshoe: Horseshoe, curve: Curve, number: Callable[..., Any] = arb) -> None:
    """H1 and H2 on every edge. `number` encloses an entry of a box."""
    boxes, unit = horseshoe.boxes, arb(2) ** -horseshoe.unit_bits
    jets: dict[tuple[int, ...], Jet] = {}

    def at(t: Any) -> Jet:
        key = tuple(coefficients(t))
        if key not in jets:
            jets[key] = curve.jet(number(t) * unit)
        return jets[key]

    def around(t: Any, half_width: arb) -> Jet:
        return curve.jet(number(t) * unit + arb(0, half_width))

    for v, box in enumerate(boxes):
        check_frame(number(box.a * box.d - box.b * box.c), v)
        if not horseshoe.successors[v]:
            continue
        sigma, tau = (width * unit for width in box.hull)
        over_t = around(box.t, tau)
        central, first = Chord(at(box.s), at(box.t)), Chord(around(box.s, sigma), over_t)
        for w in horseshoe.successors[v]:
            onward = Chord(at(box.t), at(boxes[w].t))
            error, beta = central.L2 + onward.L1, central.L22 + onward.L11
            needed = _modulus(error) + enclosure(central.L12) * sigma + _modulus(beta) * tau
            radius = (needed / enclosure(onward.L12) * NEXT_BOUNCE_MARGIN).upper()
            require(radius > 0, "H1", f"the edge {(v, w)} is not a bounce")
            second = Chord(over_t, around(boxes[w].t, radius))
            law = Reflection(error, first.L12, first.L22 + second.L11, second.L12)
            check_bounce(law, sigma, tau, radius, (v, w))
            check_stretching(horseshoe, law, (v, w))


def check_frame(determinant: Any, vertex: int) -> None:
    require(_modulus(determinant) > 0, "H1", f"the frame of vertex {vertex} may be singular")


def check_bounce(law: Reflection, sigma: arb, tau: arb, radius: arb, edge: Pair) -> None:
    """H1: |E₀| + |α|σ + |β|τ < γR, so every chord of the hull has its next bounce in U."""
    error, alpha, beta, gamma = map(enclosure, law)
    inside = abs(error) + abs(alpha) * sigma + abs(beta) * tau < gamma * radius
    require(inside, "H1", f"the next bounce is not enclosed on the edge {edge}")


def check_stretching(horseshoe: Horseshoe, law: Reflection, edge: Pair) -> None:
    """H2: |M₁₁| > 1 + |M₁₂| + |d₁| and |M₂₁| + |M₂₂| + |d₂| < 1.

    M = P_w⁻¹ DΦ P_v and d = P_w⁻¹ (Φ(c_v) − c_w), with all lengths in units of 2^−unit_bits.
    """
    v, w, one = horseshoe.boxes[edge[0]], horseshoe.boxes[edge[1]], 2**horseshoe.unit_bits
    error, alpha, beta, gamma = law
    determinant = 0 * gamma + (w.a * w.d - w.b * w.c)  # as a number of γ's kind

    def moduli_in_frame(x: Any, y: Any) -> tuple[arb, arb]:
        xi, eta = (w.d * x - w.b * y) / determinant, (w.a * y - w.c * x) / determinant
        return _modulus(xi), _modulus(eta)

    m11, m21 = moduli_in_frame(v.c, -(alpha * v.a + beta * v.c) / gamma)
    m12, m22 = moduli_in_frame(v.d, -(alpha * v.b + beta * v.d) / gamma)
    d1, d2 = moduli_in_frame(centred(v.t - w.s, one), -error * one / gamma)
    require(m11 > 1 + m12 + d1, "H2", f"the edge {edge} does not stretch across its target")
    require(m21 + m22 + d2 < 1, "H2", f"the edge {edge} does not contract into its target")


def _modulus(value: Any) -> arb:
    return abs(enclosure(value))


def check_separation(horseshoe: Horseshoe) -> None:
    """H3: no two different bi-infinite paths have hulls that meet at every step."""
    predecessors: list[list[int]] = [[] for _ in horseshoe.boxes]
    for v, targets in enumerate(horseshoe.successors):
        for w in targets:
            predecessors[w].append(v)
    with_future = _unending(set(_meeting_pairs(horseshoe)), horseshoe.successors)
    for v, w in sorted(_unending(with_future, predecessors)):
        require(v == w, "H3", f"paths through the vertices {v} and {w} may be the same orbit")


def _meeting_pairs(horseshoe: Horseshoe) -> Iterator[Pair]:
    """Every ordered pair of boxes whose closed hulls may meet on the torus, (v, v) included.

    Let σ be how far a hull gets from its s at x = 0. If two hulls meet, the one with the lesser σ
    has its s within 2σ of the other's.
    """
    boxes, one = horseshoe.boxes, 2**horseshoe.unit_bits
    hulls, starts = [box.hull for box in boxes], [coefficients(box.s)[0] % one for box in boxes]
    line = sorted((s + n * one, w) for w, s in enumerate(starts) for n in (-1, 0, 1))
    windows = []
    for box, s, (sigma, _) in zip(boxes, starts, hulls, strict=True):
        low, high = (s + sign * 2 * (sigma + variation(box.s)) for sign in (-1, 1))
        windows.append(range(bisect_left(line, (low, 0)), bisect_right(line, (high, len(boxes)))))
    require(sum(map(len, windows)) <= MAX_PAIRS, "H3", "too many boxes overlap to be compared")

    for v, window in enumerate(windows):
        box, (sigma, tau) = boxes[v], hulls[v]
        for _, w in line[window.start : window.stop]:
            meet_in_t = _may_meet(box.t - boxes[w].t, tau + hulls[w][1], one)
            if meet_in_t and _may_meet(box.s - boxes[w].s, sigma + hulls[w][0], one):
                yield from ((v, w), (w, v))


def _may_meet(difference: Whole, reach: int, one: int) -> bool:
    """False only if the difference is further than `reach` from every multiple of `one`."""
    constant, *others = coefficients(difference)
    return min(constant % one, -constant % one) - sum(map(abs, others)) <= reach


def _unending(pairs: set[Pair], steps: list[list[int]]) -> set[Pair]:
    """Delete, again and again, each pair that cannot step to a remaining pair."""
    work = sum(len(steps[v]) * len(steps[w]) for v, w in pairs)
    require(work <= MAX_PAIRS, "H3", "too many edges join overlapping boxes to be compared")
    exits = dict.fromkeys(pairs, 0)
    entries: dict[Pair, list[Pair]] = {}
    for v, w in pairs:
        for target in pairs.intersection((x, y) for x in steps[v] for y in steps[w]):
            exits[v, w] += 1
            entries.setdefault(target, []).append((v, w))
    deleted = [pair for pair in pairs if exits[pair] == 0]
    while deleted:
        for pair in entries.get(deleted.pop(), []):
            exits[pair] -= 1
            if exits[pair] == 0:
                deleted.append(pair)
    return {pair for pair in pairs if exits[pair] > 0}


def check_loop(horseshoe: Horseshoe) -> None:
    """H4: 0→1→…→q−1→0 is a cycle, and some path leaves it by another edge and returns."""
    q, successors = horseshoe.period, horseshoe.successors
    closed = all((v + 1) % q in successors[v] for v in range(q))
    require(closed, "H4", f"the first {q} vertices are not a cycle")
    waiting = [w for v in range(q) for w in successors[v] if w != (v + 1) % q]
    reached = set()
    while waiting:
        v = waiting.pop()
        if v not in reached:
            reached.add(v)
            waiting += successors[v]
    require(0 in reached, "H4", "no path leaves the cycle and returns")


def check_growth(horseshoe: Horseshoe) -> None:
    """H5: μ > 1, x ≥ 0, x ≠ 0, and Σ x_w over the edges v→w is at least μ x_v at every v."""
    x = horseshoe.weights
    require(horseshoe.mu > 1, "H5", "mu is not above 1")
    require(min(x) >= 0 and max(x) > 0, "H5", "the weights must be non-negative, and not all 0")
    for v, targets in enumerate(horseshoe.successors):
        grows = sum(x[w] for w in targets) >= horseshoe.mu * x[v]
        require(grows, "H5", f"the weights grow by less than mu at vertex {v}")
