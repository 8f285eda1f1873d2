"""Arb's working precision, which is one setting for the whole process."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

# Held by whichever thread has set the precision, so that no other changes it meanwhile.
ARB_LOCK = threading.RLock()


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with ARB_LOCK, ctx.workprec(bits):
        yield
