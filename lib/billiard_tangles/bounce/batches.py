"""Work on many orbits, cut into batches and shared between threads."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from itertools import chain
from threading import Event

from billiard_tangles.bounce.blocks import WIDTH
from billiard_tangles.support.compiled import thread_count
from billiard_tangles.support.progress import cancelled_by, progress

# A batch takes a few milliseconds: long enough to hide Python, short enough to balance threads.
BATCH_BOUNCES = 500_000
# The arrays of so many orbits stay in a core's own cache.
BATCH_ORBITS = 8_192

# A waiting batch takes kilobytes, and a large portrait has millions.
QUEUED_BATCHES = 1_024


def legs(count: int, longest: int) -> Iterator[range]:
    """range(count), in pieces."""
    return (range(start, min(start + longest, count)) for start in range(0, count, longest))


def in_batches(work: Callable[[slice], None], orbits: int, bounces: int, description: str) -> None:
    """Call `work` on slices that cover range(orbits), on as many threads as Numba is set to use.

    Ctrl-C or an error cancels the batches that are running, and no thread outlives the call.
    """
    size = WIDTH * max(1, min(BATCH_ORBITS, BATCH_BOUNCES // max(bounces, 1)) // WIDTH)
    count = -(-orbits // size)
    if count == 1:
        work(slice(0, size))
        return
    abandoned, callers_context = Event(), copy_context()

    def work_unless_abandoned(batch: slice) -> None:
        with cancelled_by(abandoned):
            work(batch)

    def work_in_context(batch: slice) -> None:
        callers_context.copy().run(work_unless_abandoned, batch)

    pool = ThreadPoolExecutor(thread_count())
    queues = ([slice(k * size, (k + 1) * size) for k in leg] for leg in legs(count, QUEUED_BATCHES))
    finished = chain.from_iterable(pool.map(work_in_context, queue) for queue in queues)
    try:
        for _ in progress(finished, description, count):
            pass
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)
