"""The fractions that approach a rotation."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

# Rounding blurs the orbit 1/q as q⁴, so beyond this shorter ones must speak for it.
GRAZING_PERIOD = 500


class Approximant(NamedTuple):
    """A fraction near a rotation ω. `anchor` is the last convergent so far, which may be itself."""

    fraction: Fraction
    anchor: Fraction

    @property
    def is_convergent(self) -> bool:
        return self.fraction == self.anchor


def approximants(rotation: float, max_period: int) -> Iterator[Approximant]:
    """The convergents of a rotation up to 1/2, from period 2 to `max_period`.

    If the next one lies far beyond, the rotation is very near the last, p/q. Then there follow
    (p′ + kp)/(q′ + kq) for k = 1, 2, 4, …, which close in on both from the convergent before. A
    tiny rotation is approached through 1/2, 1/4, 1/8, … in the same way.
    """
    # (1, 0) and (0, 1) start the recurrence, as (winding, period).
    before, last, rest = (1, 0), (0, 1), Fraction(rotation)

    def onwards(turns: int) -> tuple[int, int]:
        return before[0] + turns * last[0], before[1] + turns * last[1]

    def closing_in(longest: float) -> Iterator[Approximant]:
        turns = 1 if before[1] else 2
        while onwards(turns)[1] <= longest:
            yield Approximant(Fraction(*onwards(turns)), Fraction(*last))
            turns *= 2

    if GRAZING_PERIOD <= math.floor(1 / rest) <= max_period:
        yield from closing_in(0.5 / rotation)
    while rest and onwards(quotient := math.floor(1 / rest))[1] <= max_period:
        before, last, rest = last, onwards(quotient), 1 / rest - quotient
        yield Approximant(Fraction(*last), Fraction(*last))
    yield from closing_in(max_period)


def closeness(rotation: float, fraction: Fraction) -> float:
    """1/(q²|ω − p/q|), which for a convergent is a little more than the next partial quotient."""
    distance = abs(Fraction(rotation) - fraction) * fraction.denominator**2
    return float(1 / distance) if distance else math.inf


def mediant(first: Fraction, second: Fraction, weight: int = 1) -> Fraction:
    """(p + wp′)/(q + wq′), which lies between the two."""
    (p, q), (other_p, other_q) = first.as_integer_ratio(), second.as_integer_ratio()
    return Fraction(p + weight * other_p, q + weight * other_q)


def noble_between(low: Fraction, high: Fraction) -> float:
    """The rotation between two Farey neighbours whose further partial quotients are all 1.

    Its circle is usually the last of that interval to break.
    """
    short, long = sorted([low, high], key=lambda fraction: fraction.denominator)
    ratio = (1 + math.sqrt(5)) / 2
    return (short.numerator + ratio * long.numerator) / (
        short.denominator + ratio * long.denominator
    )
