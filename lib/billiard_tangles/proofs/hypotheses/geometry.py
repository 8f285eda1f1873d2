"""H0, H1 and H2: the inequalities on the table and on each edge, in ball arithmetic.

Points of the plane are complex balls, so conj(a)·b has a·b as its real part and a×b as its
imaginary part. A comparison of balls is true only if it holds for all their members, so `require`
is always given the wanted inequality, never the negation of its opposite.
"""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

from flint import acb, arb, fmpq

from billiard_tangles.proofs.hypotheses.form import SERIES, Claim, Pair, require

MAX_HALVINGS = 40
MAX_ARC_TERMS = 400_000  # arcs × harmonics

Jet = tuple[acb, acb, acb]  # B, B′, B″


def ball(value: Fraction) -> arb:
    return arb(fmpq(value.numerator, value.denominator))


class Curve:
    """B(t) = Σ (x_cos + i y_cos)_k cos 2πkt + (x_sin + i y_sin)_k sin 2πkt, from k = 1."""

    def __init__(self, table: dict[str, list[str]]) -> None:
        self.terms = []
        for k, row in enumerate(zip(*(table[name] for name in SERIES), strict=True), start=1):
            x_cos, x_sin, y_cos, y_sin = (ball(Fraction(text)) for text in row)
            self.terms.append((2 * k, 2 * k * arb.pi(), acb(x_cos, y_cos), acb(x_sin, y_sin)))

    def jet(self, t: arb) -> Jet:
        point = tangent = bend = acb(0)
        for half_turns, rate, of_cos, of_sin in self.terms:
            sin, cos = (half_turns * t).sin_cos_pi()
            term = of_cos * cos + of_sin * sin
            point += term
            tangent += (of_sin * cos - of_cos * sin) * rate
            bend -= term * (rate * rate)
        return point, tangent, bend


def _half_planes(curve: Curve) -> list[int]:
    """Cut [0, 1] into arcs on which B′×B″ > 0 and B′·iᵏ > 0 for one k. Return each arc's k."""
    found: list[int] = []
    arcs = [(0, 0)]  # (j, n) is the arc from j/2ⁿ to (j + 1)/2ⁿ
    while arcs:
        j, n = arcs.pop()
        _, tangent, bend = curve.jet(arb(2 * j + 1, 1) / 2 ** (n + 1))
        sides = [tangent.real > 0, tangent.imag > 0, tangent.real < 0, tangent.imag < 0]
        if (tangent.conjugate() * bend).imag > 0 and any(sides):
            found.append(sides.index(True))
        else:
            affordable = n < MAX_HALVINGS and 2 * len(found) * len(curve.terms) < MAX_ARC_TERMS
            require(affordable, "H0", f"cannot show positive curvature near θ = {j / 2**n:.6f}")
            arcs += [(2 * j + 1, n + 1), (2 * j, n + 1)]
    return found


def check_table(curve: Curve) -> None:
    """H0: B′×B″ > 0 everywhere, and B′ turns once.

    Neighbouring arcs share a point, so their half-planes are at most a quarter turn apart.
    """
    sides = _half_planes(curve)
    quarters = sum((sides[j] - sides[j - 1] + 1) % 4 - 1 for j in range(len(sides)))
    require(quarters == 4, "H0", f"the tangent turns {quarters // 4} times, not once")


class Chord:
    """The derivatives of L(s, t) = |B(t) − B(s)|."""

    def __init__(self, start: Jet, end: Jet) -> None:
        chord = end[0] - start[0]
        length = abs(chord)
        require(length > 0, "H1", "the ends of a chord may coincide")
        turn = chord.conjugate() / length
        leaving, arriving = turn * start[1], turn * end[1]
        self.L1, self.L2 = -leaving.real, arriving.real
        self.L12 = -leaving.imag * arriving.imag / length
        self.L11 = leaving.imag * leaving.imag / length - (turn * start[2]).real
        self.L22 = arriving.imag * arriving.imag / length + (turn * end[2]).real


class Bounce(NamedTuple):
    """E₀, and the partial derivatives of E(s, t, u) = L₂(s, t) + L₁(t, u) over S × T × U."""

    error: arb
    alpha: arb
    beta: arb
    gamma: arb


def check_bounce(bounce: Bounce, sigma: arb, tau: arb, radius: arb, edge: Pair) -> None:
    """H1: |E₀| + |α|σ + |β|τ < γR, so every chord of the hull has its next bounce in U."""
    error, alpha, beta, gamma = bounce
    inside = abs(error) + abs(alpha) * sigma + abs(beta) * tau < gamma * radius
    require(inside, "H1", f"the next bounce is not enclosed on the edge {edge}")


def check_stretching(claim: Claim, bounce: Bounce, edge: Pair) -> None:
    """H2: |M₁₁| > 1 + |M₁₂| + |d₁| and |M₂₁| + |M₂₂| + |d₂| < 1.

    M = P_w⁻¹ DΦ P_v and d = P_w⁻¹ (Φ(c_v) − c_w), with all lengths in units of 2^−unit_bits.
    """
    v, w, one = claim.boxes[edge[0]], claim.boxes[edge[1]], 2**claim.unit_bits
    error, alpha, beta, gamma = bounce
    determinant = w.a * w.d - w.b * w.c

    def moduli_in_frame(x: int, y: arb) -> tuple[arb, arb]:
        return abs((w.d * x - w.b * y) / determinant), abs((w.a * y - w.c * x) / determinant)

    m11, m21 = moduli_in_frame(v.c, -(alpha * v.a + beta * v.c) / gamma)
    m12, m22 = moduli_in_frame(v.d, -(alpha * v.b + beta * v.d) / gamma)
    d1, d2 = moduli_in_frame((v.t - w.s + one // 2) % one - one // 2, -error * one / gamma)
    require(m11 > 1 + m12 + d1, "H2", f"the edge {edge} does not stretch across its target")
    require(m21 + m22 + d2 < 1, "H2", f"the edge {edge} does not contract into its target")


def check_edges(claim: Claim, curve: Curve) -> None:
    """H1 and H2 on every edge."""
    unit = arb(2) ** -claim.unit_bits
    at = cache(lambda t: curve.jet(t * unit))
    for v, box in enumerate(claim.boxes):
        require(box.a * box.d != box.b * box.c, "H1", f"the frame of vertex {v} is singular")
        if not claim.successors[v]:
            continue
        sigma, tau = (width * unit for width in box.hull)
        over_t = curve.jet(arb(box.t * unit, tau))
        central = Chord(at(box.s), at(box.t))
        first = Chord(curve.jet(arb(box.s * unit, sigma)), over_t)
        for w in claim.successors[v]:
            onward = Chord(at(box.t), at(claim.boxes[w].t))
            error = central.L2 + onward.L1
            # Any exact R > 0 is sound. This one is a quarter more than H1 needs at the centre.
            needed = abs(error) + central.L12 * sigma + abs(central.L22 + onward.L11) * tau
            radius = (needed / onward.L12 * 5 / 4).upper()
            require(radius > 0, "H1", f"the edge {(v, w)} is not a bounce")
            second = Chord(over_t, curve.jet(arb(claim.boxes[w].t * unit, radius)))
            bounce = Bounce(error, first.L12, first.L22 + second.L11, second.L12)
            check_bounce(bounce, sigma, tau, radius, (v, w))
            check_stretching(claim, bounce, (v, w))
