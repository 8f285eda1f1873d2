"""Whole powers, in any arithmetic."""

from collections.abc import Callable
from typing import TypeVar

Number = TypeVar("Number")


def whole_power(
    base: Number, exponent: int, one: Number, product: Callable[[Number, Number], Number]
) -> Number:
    """By repeated squaring. Arb's own power is undefined on a ball that holds 0."""
    result = base if exponent else one
    for bit in f"{exponent:b}"[1:]:
        result = product(result, result)
        if bit == "1":
            result = product(result, base)
    return result
