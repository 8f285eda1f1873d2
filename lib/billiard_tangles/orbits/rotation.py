"""A rotation number, in every way that a call or a config may write it."""

import math
import numbers
import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from billiard_tangles.support.limits import MAX_PERIOD, whole_number
from billiard_tangles.walls.coefficients import exact_text

Rotation = float | Fraction | Decimal | str | Sequence[int]

# The noble rotation below 1/2 whose convergents approach it most slowly.
GOLDEN = (3 - math.sqrt(5)) / 2
# A float this near p/q, with q up to that period, means p/q.
NEAR_A_FRACTION, PERIOD_OF_A_FLOAT = 1e-12, 1_000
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
