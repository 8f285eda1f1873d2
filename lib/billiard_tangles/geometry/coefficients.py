"""A table's Fourier coefficients, as the exact decimals that the user wrote."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from itertools import islice

import numpy as np

from billiard_tangles.decimals import decimal_digits
from billiard_tangles.errors import Unsuitable
from billiard_tangles.limits import (
    MAX_COEFFICIENT,
    MAX_COEFFICIENT_DIGITS,
    MAX_HARMONICS,
    MIN_COEFFICIENT,
)

Coefficients = Sequence[float | str | Decimal] | np.ndarray

NAMES = ("x_cos", "x_sin", "y_cos", "y_sin")


def exact_decimals(lists: Mapping[str, Coefficients]) -> dict[str, list[str]]:
    """The four lists at one length, with one spelling for each number and no last row of zeros."""
    entries = {name: _entries(name, lists[name]) for name in NAMES}
    with decimal_digits(MAX_COEFFICIENT_DIGITS):
        decimals = {name: _read_list(name, entries[name]) for name in NAMES}
    count = max(
        (k + 1 for row in decimals.values() for k, c in enumerate(row) if c != "0"), default=0
    )
    if count == 0:
        raise Unsuitable("the table is degenerate: all its coefficients are zero")
    return {name: (row + ["0"] * count)[:count] for name, row in decimals.items()}


def _entries(name: str, values: Coefficients) -> list[object]:
    is_scalar_array = isinstance(values, np.ndarray) and values.ndim == 0
    if (
        is_scalar_array
        or isinstance(values, str | bytes | Mapping | set)
        or not isinstance(values, Iterable)
    ):
        raise ValueError(f"{name} must be a list of numbers, not {values!r}")
    entries: list[object] = list(islice(values, MAX_HARMONICS + 1))
    if len(entries) > MAX_HARMONICS:
        raise ValueError(f"{name} has more than the limit of {MAX_HARMONICS} harmonics")
    return entries


def _read_list(name: str, entries: list[object]) -> list[str]:
    return [_read_number(f"entry {k} of {name}", value) for k, value in enumerate(entries, 1)]


def _read_number(place: str, value: object) -> str:
    """A float stands for its shortest decimal form, so 1.1 is 11/10."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal | str):
        raise ValueError(f"{place} must be a real number, not {value!r}")
    is_exact = isinstance(value, numbers.Integral | Decimal | str)
    try:
        number = Decimal(str(value if is_exact else float(value)))
    except InvalidOperation:
        raise ValueError(f"{place} must be a real number, not {value!r}") from None
    if not number.is_finite():
        raise ValueError(f"{place} must be finite, not {value}")
    if not number:
        return "0"
    if not MIN_COEFFICIENT <= abs(float(number)) <= MAX_COEFFICIENT:
        raise Unsuitable(
            f"{place} must be 0 or of size {MIN_COEFFICIENT:g} to {MAX_COEFFICIENT:g}, not {value}"
        )
    shortest = number.normalize()
    if shortest != number:
        raise ValueError(f"{place} has more than the limit of {MAX_COEFFICIENT_DIGITS} digits")
    return f"{shortest:f}"
