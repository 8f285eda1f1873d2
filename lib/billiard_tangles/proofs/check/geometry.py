"""The wall and its chords in ball arithmetic, and H0. Taylor models may stand for the balls.

Points of the plane are complex, so conj(a)·b has a·b as its real part and a×b as its imaginary
part. A comparison of balls is true only if it holds for all their members, so `require` is always
given the wanted inequality, never the negation of its opposite.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any

from flint import acb, arb, fmpq

from billiard_tangles.proofs.check.form import SERIES, require

TABLE_BITS = 128  # the precision of H0, where a certificate has several
MAX_HALVINGS = 40  # of an arc, which is then shorter than 1e-12
MAX_ARC_TERMS = 400_000  # arcs × harmonics

Jet = tuple[Any, Any, Any]  # B, B′, B″
# Sets Arb's precision for a block, as ctx.workprec does.
Workprec = Callable[[int], AbstractContextManager[Any]]


def ball(value: Fraction | str) -> arb:
    return arb(fmpq(*Fraction(value).as_integer_ratio()))


def exact(value: arb) -> Fraction:
    """The value of a ball whose radius is 0."""
    mantissa, exponent = value.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


class Curve:
    """B(t) = Σ (x_cos + i y_cos)_k cos 2πkt + (x_sin + i y_sin)_k sin 2πkt, from k = 1.

    `number` encloses an entry of the table.
    """

    def __init__(
        self, table: Mapping[str, Sequence[Any]], number: Callable[..., Any] = ball
    ) -> None:
        self.terms, i = [], acb(0, 1)
        for k, row in enumerate(zip(*(table[name] for name in SERIES), strict=True), start=1):
            x_cos, x_sin, y_cos, y_sin = map(number, row)
            self.terms.append((2 * k, 2 * k * arb.pi(), x_cos + y_cos * i, x_sin + y_sin * i))

    def jet(self, t: Any) -> Jet:
        point = tangent = bend = acb(0)
        for half_turns, rate, of_cos, of_sin in self.terms:
            sin, cos = (half_turns * t).sin_cos_pi()
            term = of_cos * cos + of_sin * sin
            point += term
            tangent += (of_sin * cos - of_cos * sin) * rate
            bend -= term * (rate * rate)
        return point, tangent, bend


def _half_planes(curve: Curve, most_terms: int) -> list[int]:
    """Cut [0, 1] into arcs on which B′×B″ > 0 and B′·iᵏ > 0 for one k. Return each arc's k."""
    found: list[int] = []
    arcs = [(0, 0)]  # (j, n) is the arc from j/2ⁿ to (j + 1)/2ⁿ
    while arcs:
        j, n = arcs.pop()
        _, tangent, bend = curve.jet(arb(2 * j + 1, 1) / 2 ** (n + 1))
        x, y = tangent.real, tangent.imag
        sides = [x > 0, y > 0, x < 0, y < 0]
        if (tangent.conjugate() * bend).imag > 0 and any(sides):
            found.append(sides.index(True))
        else:
            affordable = n < MAX_HALVINGS and 2 * len(found) * len(curve.terms) < most_terms
            require(affordable, "H0", f"cannot show positive curvature near θ = {j / 2**n:.6f}")
            arcs += [(2 * j + 1, n + 1), (2 * j, n + 1)]
    return found


def check_turning(sides: list[int]) -> None:
    """Neighbouring arcs share a point, so their half-planes are at most a quarter turn apart."""
    quarters = sum((sides[j] - sides[j - 1] + 1) % 4 - 1 for j in range(len(sides)))
    require(quarters == 4, "H0", f"the tangent turns {quarters // 4} times, not once")


def check_curvature(curve: Curve, most_terms: int = MAX_ARC_TERMS) -> int:
    """H0: B′×B″ > 0 everywhere, and B′ turns once. Returns how many of `most_terms` it took."""
    sides = _half_planes(curve, most_terms)
    check_turning(sides)
    return 2 * len(sides) * len(curve.terms)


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
