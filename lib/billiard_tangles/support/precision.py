"""Decimal arithmetic that no setting of the caller's can change."""

from contextlib import AbstractContextManager
from decimal import (
    ROUND_HALF_EVEN,
    Context,
    DivisionByZero,
    InvalidOperation,
    Overflow,
    localcontext,
)


def decimal_digits(digits: int = 28) -> AbstractContextManager[Context]:
    """Compute, parse and print Decimals with Python's first settings, at that precision."""
    # A field that is left out would come from decimal.DefaultContext, which is the caller's too.
    return localcontext(
        Context(
            prec=digits,
            rounding=ROUND_HALF_EVEN,
            Emin=-999_999,
            Emax=999_999,
            capitals=1,
            clamp=0,
            flags=[],
            traps=[InvalidOperation, DivisionByZero, Overflow],
        )
    )
