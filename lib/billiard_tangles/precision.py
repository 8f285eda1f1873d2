"""Arb's working precision, which is one setting for the whole process."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

# Held by whichever thread has set the precision, so that no other changes it meanwhile.
ARB_LOCK = threading.RLock()

# A child that was forked while another thread held the lock would wait for it for ever.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=ARB_LOCK.acquire, after_in_parent=ARB_LOCK.release, after_in_child=ARB_LOCK.release
    )


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with ARB_LOCK, ctx.workprec(bits):
        yield
