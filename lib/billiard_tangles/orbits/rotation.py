"""Rotation numbers: how a call or a config may write one, and the fractions that approach it.

Those are the convergents of its continued fraction, and the mediants of the Farey tree. The
workflow's planner imports this module, so it loads little.
"""

import math
import numbers
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from billiard_tangles.support.limits import MAX_PERIOD, whole_number
from billiard_tangles.walls.coefficients import exact_text

Rotation = float | Fraction | Decimal | str | Sequence[int]

# The noble rotation below 1/2 whose convergents approach it most slowly.
GOLDEN = (3 - math.sqrt(5)) / 2
# A float this near p/q, with q up to that period, means p/q.
NEAR_A_FRACTION, PERIOD_OF_A_FLOAT = 1e-12, 1_000
# Rounding blurs the orbit 1/q as q⁴, so beyond this shorter ones must speak for it.
GRAZING_PERIOD = 500
_QUOTIENT = re.compile(r"\s*[+-]?\d+\s*/\s*0*[1-9]\d*\s*")
_WAYS = 'a number, a pair (winding, period), or text such as "1/3", "golden" or "sqrt(2) - 1"'


def checked_rotation(rotation: object) -> Fraction | float:
    """A Fraction if the rotation is rational, and otherwise a float. Both lie in (0, 1)."""
    number = _number(rotation)
    value = Fraction(exact_text("rotation", number))
    is_exact = isinstance(number, numbers.Rational)
    nearest = value if is_exact else value.limit_denominator(PERIOD_OF_A_FLOAT)
    is_rational = abs(value - nearest) <= NEAR_A_FRACTION
    if not 0 < (nearest if is_rational else value) < 1:
        raise ValueError(f"rotation must lie strictly between 0 and 1, not {rotation}")
    return nearest if is_rational else float(value)


def checked_rational(rotation: object) -> tuple[int, int]:
    """The winding and the period, in lowest terms."""
    value = checked_rotation(rotation)
    if not isinstance(value, Fraction):
        raise ValueError(
            f'a periodic orbit needs a rational rotation, such as "2/5", and {rotation} is not '
            f"one of period up to {PERIOD_OF_A_FLOAT:,}. Write a longer one as p/q"
        )
    return value.numerator, whole_number("the rotation's period", value.denominator, 2, MAX_PERIOD)


def checked_irrational(rotation: object) -> float:
    value = checked_rotation(rotation)
    if isinstance(value, Fraction):
        raise ValueError(
            f"the rotation {rotation} is the rational {value}, and an invariant circle needs an "
            'irrational one, such as "golden". For a rational, use birkhoff_orbits or flux'
        )
    return value


def _number(rotation: object) -> numbers.Real | Decimal | Fraction | float:
    match rotation.tolist() if isinstance(rotation, np.ndarray) else rotation:
        case str(text) if text.strip().lower() == "golden":
            return GOLDEN
        case str(text) if _QUOTIENT.fullmatch(text):
            return Fraction(exact_text("rotation", text))
        case str(text):
            return _formula(text)
        case [numbers.Integral() as winding, numbers.Integral() as period] if period:
            return Fraction(int(winding), int(period))
        case numbers.Real() | Decimal() as number if not isinstance(number, bool):
            return number
    raise ValueError(f"rotation must be {_WAYS}, not {rotation!r:.60}")


def _formula(text: str) -> float:
    """The parser is imported late, since the workflow's planner seldom needs it."""
    from billiard_tangles.walls.formulas.numeric import Allowance, InDoubles
    from billiard_tangles.walls.formulas.parser import Vocabulary, parse

    try:
        formula = parse("rotation", text, Vocabulary({}, title="omega|ω"))
    except ValueError as error:
        raise ValueError(f"rotation must be {_WAYS}, not {text!r:.60}") from error
    return formula.at(None).evaluate(InDoubles(Allowance())).item()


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


def farey_sequence(max_period: int) -> list[Fraction]:
    """The fractions from 0 to 1/2 up to that period, in order."""
    return sorted({Fraction(p, q) for q in range(1, max_period + 1) for p in range(q // 2 + 1)})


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
