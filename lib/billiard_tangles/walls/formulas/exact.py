"""Exact arithmetic, which succeeds on a trigonometric polynomial with rational coefficients."""

import math
from fractions import Fraction
from typing import NamedTuple

from billiard_tangles.formulas.powers import whole_power
from billiard_tangles.formulas.waves import ONE, UNIT_I, Waves, as_fraction
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.walls.formulas.formula import Step

# Operations on terms, each of a few microseconds and weighted by its digits: about a second in all.
MOST_WORK = 600_000
# Several times the digits that a coefficient may have, so that there is room for cancellation.
MOST_BITS = 20_000
# Rough weights for that work: the bits that count as one more operation, the extra for a frequency
# that is a fraction, and how many terms are copied, or looked over, for the price of one operation.
BITS_AN_OPERATION, FRACTION_WORK, COPIED_TERMS, SCANNED_TERMS = 300, 4, 8, 4
# Of a frequency such as that of cos(φ/2), which a power may yet make whole. It keeps keys short.
MOST_DENOMINATOR = 1000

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
