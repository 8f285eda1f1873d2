"""What the benchmarks share."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import billiard_tangles as bt
from billiard_tangles.support.arrays import Floats

# Every orbit runs for just `bounces`, so this measures the bounce.
flag = partial(bt.classify, chaos_digits=4.2)


class Figure(NamedTuple):
    work: str
    measured: str
    target: str = ""


def least_seconds(*calls: Callable[[], Any], rounds: int = 5) -> list[float]:
    """The best wall time of each call. They take turns, so that a busy moment slows them alike."""
    times = np.empty((rounds + 1, len(calls)))
    for turn in range(rounds + 1):
        for index, call in enumerate(calls):
            start = time.perf_counter()
            call()
            times[turn, index] = time.perf_counter() - start
    # The first turn also compiles.
    return times[1:].min(axis=0).tolist()


def time_and_memory(call: Callable[[], Any]) -> tuple[float, int, Any]:
    """The seconds that one call takes, the most bytes that it holds at once, and its result."""
    tracemalloc.start()
    try:
        start = time.perf_counter()
        result = call()
        return time.perf_counter() - start, tracemalloc.get_traced_memory()[1], result
    finally:
        tracemalloc.stop()


def random_states(count: int) -> tuple[Floats, Floats]:
    rng = np.random.default_rng(0)
    return rng.random(count), rng.uniform(-0.95, 0.95, count)
