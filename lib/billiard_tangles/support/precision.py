"""The working precision of Arb and of Decimals, which no setting of the caller's changes."""

import os
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from decimal import (
    ROUND_HALF_EVEN,
    Context,
    DivisionByZero,
    InvalidOperation,
    Overflow,
    localcontext,
)

# Arb's precision is one setting for the whole process, so the thread that has set it holds this.
ARB_LOCK = threading.RLock()

# A child that was forked while another thread held the lock would wait for it for ever.
os.register_at_fork(
    before=ARB_LOCK.acquire, after_in_parent=ARB_LOCK.release, after_in_child=ARB_LOCK.release
)


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Compute with Arb's balls at that precision."""
    from flint import ctx  # here, since a table of coefficients and a config need only Decimals

    with ARB_LOCK, ctx.workprec(bits):
        yield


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
