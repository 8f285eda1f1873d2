"""H1 and H2: each edge of a horseshoe is a bounce, which stretches one box across the next.

In a family the numbers are Taylor models, and each modulus and comparison takes a whole range.
H2 gives a covering relation, as in Zgliczyński and Gidea (2004).
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from flint import arb

from billiard_tangles.proofs.check.form import require
from billiard_tangles.proofs.check.geometry import Chord, Curve, Jet
from billiard_tangles.proofs.check.taylor import enclosure
from billiard_tangles.proofs.hypotheses.horseshoe import Horseshoe, Pair, centred, coefficients

# Any exact R > 0 is sound. The one that is tried is this many times what H1 needs at the centre.
NEXT_BOUNCE_MARGIN = 1.25


def modulus(value: Any) -> arb:
    return abs(enclosure(value))


class Reflection(NamedTuple):
    """E₀, and the partial derivatives of E(s, t, u) = L₂(s, t) + L₁(t, u) over S × T × U."""

    error: Any
    alpha: Any
    beta: Any
    gamma: Any


def check_frame(determinant: Any, vertex: int) -> None:
    require(modulus(determinant) > 0, "H1", f"the frame of vertex {vertex} may be singular")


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
        return modulus(xi), modulus(eta)

    m11, m21 = moduli_in_frame(v.c, -(alpha * v.a + beta * v.c) / gamma)
    m12, m22 = moduli_in_frame(v.d, -(alpha * v.b + beta * v.d) / gamma)
    d1, d2 = moduli_in_frame(centred(v.t - w.s, one), -error * one / gamma)
    require(m11 > 1 + m12 + d1, "H2", f"the edge {edge} does not stretch across its target")
    require(m21 + m22 + d2 < 1, "H2", f"the edge {edge} does not contract into its target")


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
            needed = modulus(error) + enclosure(central.L12) * sigma + modulus(beta) * tau
            radius = (needed / enclosure(onward.L12) * NEXT_BOUNCE_MARGIN).upper()
            require(radius > 0, "H1", f"the edge {(v, w)} is not a bounce")
            second = Chord(over_t, around(boxes[w].t, radius))
            law = Reflection(error, first.L12, first.L22 + second.L11, second.L12)
            check_bounce(law, sigma, tau, radius, (v, w))
            check_stretching(horseshoe, law, (v, w))
