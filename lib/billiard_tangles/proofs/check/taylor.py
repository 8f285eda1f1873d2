"""Taylor models: enclosures of functions of x ∈ [−1, 1], with the operations of Arb's balls.

A model is a polynomial whose coefficients are balls, real or complex. It encloses f if, for each x,
f(x) is the polynomial's value at x for some choice of numbers from those balls. Arb's sums and
products of polynomials keep that true. Whatever else is left over widens the constant term.
Makino and Berz (2003) review such models.
"""

from functools import cached_property
from typing import Any

from flint import acb, acb_poly, arb, arb_poly

from billiard_tangles.proofs.check.form import require

EVERY_X = arb(0, 1)


def high_terms(polynomial: Any, degree: int) -> Any:
    """A ball around 0 that holds the sum of the terms above that degree, for every x."""
    return polynomial.right_shift(degree + 1)(EVERY_X) * EVERY_X


class Model:
    """The other operand of an operation may also be an exact number, a ball or an fmpz_poly."""

    def __init__(self, polynomial: Any, degree: int) -> None:
        if polynomial.degree() > degree:
            polynomial = polynomial.truncate(degree + 1) + high_terms(polynomial, degree)
        self.polynomial, self.degree = polynomial, degree

    @property
    def range(self) -> Any:
        """A ball that holds every value."""
        return self.polynomial(EVERY_X)

    def __gt__(self, other: int) -> bool:
        return self.range > other

    def __lt__(self, other: int) -> bool:
        return self.range < other

    def __neg__(self) -> "Model":
        return Model(-self.polynomial, self.degree)

    def __add__(self, other: Any) -> "Model":
        return Model(self.polynomial + _polynomial(other), self.degree)

    def __sub__(self, other: Any) -> "Model":
        return Model(self.polynomial - _polynomial(other), self.degree)

    def __rsub__(self, other: Any) -> "Model":
        return -self + other

    def __mul__(self, other: Any) -> "Model":
        return Model(self.polynomial * _polynomial(other), self.degree)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: "Model") -> "Model":
        return self * other.reciprocal

    @property
    def real(self) -> "Model":
        return Model(arb_poly([each.real for each in self.polynomial.coeffs()]), self.degree)

    @property
    def imag(self) -> "Model":
        return Model(arb_poly([each.imag for each in self.polynomial.coeffs()]), self.degree)

    def conjugate(self) -> "Model":
        return Model(acb_poly([acb(c).conjugate() for c in self.polynomial.coeffs()]), self.degree)

    def __abs__(self) -> "Model":
        x, y = self.real, self.imag
        square = x * x + y * y
        u0, v = square._relative()
        return v._binomial(arb(0.5)) * u0.sqrt()

    @cached_property
    def reciprocal(self) -> "Model":
        u0, v = self._relative()
        return v._binomial(arb(-1)) * (1 / u0)

    def sin_cos_pi(self) -> tuple["Model", "Model"]:
        """For real v, the series of exp(iv) misses by at most the modulus of its next term."""
        u0 = self.polynomial[0].mid()
        v, n = (self - u0) * arb.pi(), self.degree + 1
        rest = arb(0, (v.range.abs_upper() ** n / arb.fac_ui(n)).upper())
        wave = v._series([acb(0, 1) / k for k in range(1, n)]) + acb(rest, rest)
        wave *= acb(u0).exp_pi_i()
        return wave.imag, wave.real

    def _relative(self) -> tuple[arb, "Model"]:
        """An exact u₀ ≠ 0, and the v for which this real model is u₀(1 + v)."""
        u0 = self.polynomial[0].mid()
        require(abs(u0) > 0, "Series", "a divisor or a chord's length may vanish")
        return u0, (self - u0) * (1 / u0)

    def _binomial(self, power: arb) -> "Model":
        """(1 + v)^power, for |power| ≤ 1. No coefficient of its series is then larger than 1."""
        ratio, n = self.range.abs_upper(), self.degree + 1
        check_convergence(ratio)
        rest = arb(0, (ratio**n / (1 - ratio)).upper())
        return self._series([(power - k + 1) / k for k in range(1, n)]) + rest

    def _series(self, ratios: list[Any]) -> "Model":
        """1 + r₁v + r₁r₂v² + …, by Horner's rule."""
        total = Model(arb_poly([1]), self.degree)
        for ratio in reversed(ratios):
            total = Model(self.polynomial * total.polynomial * ratio + 1, self.degree)
        return total


def check_convergence(ratio: arb) -> None:
    """Series: |u − u₀| < |u₀| for every x. It is not enough that u keeps away from 0."""
    require(ratio < 1, "Series", "a divisor or a chord's length varies too much over a piece")


def _polynomial(value: Any) -> Any:
    return value.polynomial if isinstance(value, Model) else value


def enclosure(value: Any) -> Any:
    """A ball that holds every value of a model, or of a ball."""
    return value.range if isinstance(value, Model) else value
