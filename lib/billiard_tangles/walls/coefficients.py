"""A wall's Fourier coefficients, as the exact numbers that the user wrote.

Each has one spelling: a decimal if it has a finite one, and otherwise "p/q" in lowest terms.
"""

import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.limits import (
    MAX_COEFFICIENT,
    MAX_COEFFICIENT_DIGITS,
    MAX_HARMONICS,
    MIN_COEFFICIENT,
)
from billiard_tangles.support.precision import decimal_digits

Number = float | str | Decimal | Fraction
Coefficients = Sequence[Number] | np.ndarray

NAMES = ("x_cos", "x_sin", "y_cos", "y_sin")

_QUOTIENT = re.compile(r"\s*([-+]?\d+)\s*/\s*(\d*[1-9]0*)\s*", re.ASCII)
_MOST_TERM = 10**MAX_COEFFICIENT_DIGITS


def exact_lists(lists: Mapping[str, Any]) -> dict[str, list[str]]:
    """The four lists at one length, with one spelling for each number and no last row of zeros."""
    rows = {name: exact_list(name, lists.get(name, ())) for name in NAMES}
    count = max((k + 1 for row in rows.values() for k, c in enumerate(row) if c != "0"), default=0)
    if count == 0:
        raise Unsuitable("the table is degenerate: all its coefficients are zero")
    return {name: (row + ["0"] * count)[:count] for name, row in rows.items()}


def exact_list(name: str, values: Any) -> list[str]:
    is_scalar = not isinstance(values, Iterable) or getattr(values, "ndim", None) == 0
    if is_scalar or isinstance(values, str | bytes | Mapping | set):
        raise ValueError(f"{name} must be a list of numbers, not {values!r}")
    entries = list(islice(values, MAX_HARMONICS + 1))
    if len(entries) > MAX_HARMONICS:
        raise ValueError(f"{name} has more than the limit of {MAX_HARMONICS:,} harmonics")
    return [exact_text(f"entry {k} of {name}", value) for k, value in enumerate(entries, 1)]


def exact_centre(centre: Any) -> tuple[str, str]:
    pair = exact_list("centre", centre)
    if len(pair) != 2:
        raise ValueError(f"centre must be two numbers, x and y, not {centre!r:.60}")
    return pair[0], pair[1]


def exact_text(place: str, value: object) -> str:
    """The one spelling of a number. A float stands for its shortest decimal form: 1.1 is 11/10."""
    with decimal_digits(MAX_COEFFICIENT_DIGITS):
        number = _read_number(place, value)
        if not number:
            return "0"
        if not _is_of_usable_size(number):
            shown = value if isinstance(number, Decimal) else f"{_quotient(number):.3g}"
            raise Unsuitable(
                f"{place} must be 0 or of size {MIN_COEFFICIENT:g} to {MAX_COEFFICIENT:g}, "
                f"not {shown}"
            )
        shortest = (number if isinstance(number, Decimal) else _quotient(number)).normalize()
        if shortest == number:
            return f"{shortest:f}"
    if isinstance(number, Fraction) and max(abs(number.numerator), number.denominator) < _MOST_TERM:
        return str(number)
    raise Unsuitable(f"{place} has more than the limit of {MAX_COEFFICIENT_DIGITS} digits")


def as_float(text: str) -> float:
    return float(Fraction(text)) if "/" in text else float(text)


def _read_number(place: str, value: Any) -> Decimal | Fraction:
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal | str):
        raise ValueError(f"{place} must be a real number, not {value!r:.60}")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str):
        quotient = len(value) <= 3 * MAX_COEFFICIENT_DIGITS and _QUOTIENT.fullmatch(value)
        if quotient:
            return Fraction(int(Decimal(quotient[1])), int(Decimal(quotient[2])))
    elif not isinstance(value, Decimal):
        rounded = float(value)
        # mpmath's numbers and NumPy's long doubles may have more digits than a float.
        if _is_of_usable_size(rounded) and value != rounded and hasattr(value, "as_integer_ratio"):
            return Fraction(*map(int, value.as_integer_ratio()))
        value = rounded
    try:
        number = Decimal(str(value))
    except InvalidOperation:
        raise ValueError(f"{place} must be a real number, not {value!r:.60}") from None
    if not number.is_finite():
        raise ValueError(f"{place} must be finite, not {value}")
    return number


def _is_of_usable_size(number: float | Decimal | Fraction) -> bool:
    try:
        return MIN_COEFFICIENT <= abs(float(number)) <= MAX_COEFFICIENT
    except OverflowError:
        return False


def _quotient(number: Fraction) -> Decimal:
    return Decimal(number.numerator) / Decimal(number.denominator)
