"""Exact arithmetic, which succeeds on a trigonometric polynomial with rational coefficients.

`Waves` is such a polynomial. A formula's value on the way may also hold multiples of the angle and
of π, which must end up inside a sine, a cosine or an exponential.
"""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq

from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.walls.formulas.formula import Step, whole_power

# Operations on terms, each of a few microseconds and weighted by its digits: about a second in all.
MOST_WORK = 600_000
# Several times the digits that a coefficient may have, so that there is room for cancellation.
MOST_BITS = 20_000
# Rough weights for that work: the bits that count as one more operation, the extra for a frequency
# that is a fraction, and how many terms are copied, or looked over, for the price of one operation.
BITS_AN_OPERATION, FRACTION_WORK, COPIED_TERMS, SCANNED_TERMS = 300, 4, 8, 4
# Of a frequency such as that of cos(φ/2), which a power may yet make whole. It keeps keys short.
MOST_DENOMINATOR = 1000

ExactComplex = tuple[fmpq, fmpq]  # the real and the imaginary part

_ZERO = (fmpq(0), fmpq(0))


class Waves:
    """Σ c_k exp(ikφ), with rational parts in each c_k. A frequency k is an int or a Fraction."""

    def __init__(self, terms: Mapping[Any, ExactComplex]) -> None:
        self.terms = {k: c for k, c in terms.items() if c[0] or c[1]}

    @classmethod
    def term(cls, real: Any, imaginary: Any = 0, *, frequency: Any = 0) -> "Waves":
        """One wave, whose parts may be floats or rationals."""
        return cls({frequency: (as_fmpq(real), as_fmpq(imaginary))})

    @property
    def constant(self) -> ExactComplex | None:
        """The value, unless it varies."""
        return self[0] if self.terms.keys() <= {0} else None

    def __getitem__(self, k: Any) -> ExactComplex:
        return self.terms.get(k, _ZERO)

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __neg__(self) -> "Waves":
        return Waves({k: (-a, -b) for k, (a, b) in self.terms.items()})

    def __add__(self, other: "Waves") -> "Waves":
        sums = {k: (a + self[k][0], b + self[k][1]) for k, (a, b) in other.terms.items()}
        return Waves(self.terms | sums)

    def __sub__(self, other: "Waves") -> "Waves":
        return self + -other

    def __mul__(self, other: "Waves") -> "Waves":
        terms: dict[Any, ExactComplex] = {}
        for j, (a, b) in self.terms.items():
            for k, (c, d) in other.terms.items():
                real, imaginary = terms.get(j + k, _ZERO)
                terms[j + k] = real + a * c - b * d, imaginary + a * d + b * c
        return Waves(terms)

    def derivative(self) -> "Waves":
        """In φ, for whole frequencies."""
        return Waves({k: (-k * b, k * a) for k, (a, b) in self.terms.items()})

    def conjugate(self) -> "Waves":
        return Waves({-k: (a, -b) for k, (a, b) in self.terms.items()})


def as_fmpq(number: Any) -> fmpq:
    """Exactly, from a float or any rational."""
    return number if isinstance(number, fmpq) else fmpq(*number.as_integer_ratio())


def as_fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


ONE, UNIT_I, CIRCLE = Waves.term(1), Waves.term(0, 1), Waves.term(1, frequency=1)

_NOTHING = Waves({})
_QUARTER_TURNS = [(1, 0), (0, 1), (-1, 0), (0, -1)]
# By Niven's theorem these are the only rational cos(nπ/3) that no quarter turn gives.
_THIRDS = {1: Fraction(1, 2), 2: Fraction(-1, 2), 4: Fraction(-1, 2), 5: Fraction(1, 2)}


class Inexact(Exception):
    """The value is no such polynomial, or is too large to work out. A fit must take over."""


class Value(NamedTuple):
    """waves + angles · φ + pis · π. The last two are constants, and serve only as arguments."""

    waves: Waves
    angles: Waves = _NOTHING
    pis: Waves = _NOTHING

    @property
    def polynomial(self) -> Waves:
        if self.angles or self.pis:
            raise Inexact
        return self.waves


EXACT_ANGLE = Value(_NOTHING, angles=ONE)


class Exact:
    """An `Arithmetic` of `Value`s, which counts its work."""

    def __init__(self) -> None:
        self.work = 0

    def apply(self, step: Step, *operands: Value) -> Value:
        match step.operation, operands:
            case "number", ():
                return Value(Waves.term(step.value))
            case "i", ():
                return Value(UNIT_I)
            case "pi", ():
                return Value(_NOTHING, pis=ONE)
            case "negative", (a,):
                return self._product(Value(-ONE), a)
            case (("+" | "-"), (a, b)):
                self._spend(len(a.waves.terms) // COPIED_TERMS + len(b.waves.terms), a.waves)
                plus = step.operation == "+"
                return Value(*(p + q if plus else p - q for p, q in zip(a, b, strict=True)))
            case "*", (a, b):
                return self._product(a, b)
            case "/", (a, b):
                return self._product(a, _reciprocal(b))
            case "whole power", (a,):
                base = a if step.value >= 0 else _reciprocal(a)
                return whole_power(base, abs(step.value), Value(ONE), self._product)
            case "conj", (a,):
                return Value(a.polynomial.conjugate())
            case "exp", (a,):
                return Value(_circle(self._product(Value(-UNIT_I), a)))
            case "cos", (a,):
                return Value(_cosine(a))
            case "sin", (a,):
                return Value(_cosine(a._replace(pis=a.pis - Waves.term(0.5))))
            case "sqrt", (a,):
                return Value(_square_root(a))
        raise Inexact

    def _product(self, a: Value, b: Value) -> Value:
        if b.angles or b.pis:
            a, b = b, a
        factor = b.polynomial
        if (a.angles or a.pis) and factor.constant is None:
            raise Inexact
        self._spend(len(a.waves.terms) * len(factor.terms), *a, factor)
        return Value(*(part * factor for part in a))

    def _spend(self, operations: int, *operands: Waves) -> None:
        stop_if_cancelled()
        terms = [term for waves in operands for term in waves.terms.items()]
        bits = max((part.height_bits() for _, pair in terms for part in pair), default=0)
        # Fractions, as in cos(φ/2), are slow keys.
        slow = any(isinstance(k, Fraction) for k, _ in terms)
        weight = 1 + bits // BITS_AN_OPERATION + FRACTION_WORK * slow
        self.work += operations * weight + len(terms) // SCANNED_TERMS
        if self.work > MOST_WORK or bits > MOST_BITS:
            raise Inexact


def _reciprocal(value: Value) -> Value:
    if len(value.polynomial.terms) != 1:
        raise Inexact
    ((k, (a, b)),) = value.waves.terms.items()
    return Value(Waves({-k: (a / (a * a + b * b), -b / (a * a + b * b))}))


def _real(waves: Waves) -> Fraction:
    if waves.constant is None or waves.constant[1]:
        raise Inexact
    return as_fraction(waves[0][0])


def _circle(angle: Value) -> Waves:
    """exp(i · angle)."""
    k, quarters = _real(angle.angles), 2 * _real(angle.pis)
    if angle.waves or quarters.denominator > 1 or k.denominator > MOST_DENOMINATOR:
        raise Inexact
    frequency = int(k) if k.denominator == 1 else k
    return Waves.term(*_QUARTER_TURNS[int(quarters) % 4], frequency=frequency)


def _cosine(angle: Value) -> Waves:
    thirds = 3 * _real(angle.pis) % 6
    if not (angle.waves or angle.angles) and thirds in _THIRDS:
        return Waves.term(_THIRDS[int(thirds)])
    circle = _circle(angle)
    return (circle + circle.conjugate()) * Waves.term(0.5)


def _square_root(value: Value) -> Waves:
    square = _real(value.polynomial)
    if square >= 0:
        root = Fraction(math.isqrt(square.numerator), math.isqrt(square.denominator))
        if root**2 == square:
            return Waves.term(root)
    raise Inexact
