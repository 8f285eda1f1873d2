"""Threads, memory and time for a job, from the size of its work. Retries ask for more."""

import math
from collections.abc import Callable
from typing import Any

# An estimate is a number, or a function of the job's wildcards.
Estimate = float | Callable[[Any], float]

INTERPRETER_MB = 500
START_UP_SECONDS = 120  # imports from a network file system, and a first compilation
SLOW_NODE_FACTOR = 4
SECONDS_PER_THREAD = 30
MAX_THREADS = 16


def memory(megabytes: Estimate = 0) -> Callable[..., int]:
    """The resource `mem_mb` of a job whose data take this much."""

    def request(wildcards: Any, attempt: int) -> int:
        return math.ceil(INTERPRETER_MB + _value(megabytes, wildcards)) << (attempt - 1)

    return request


def minutes(cpu_seconds: Estimate) -> Callable[..., int]:
    """The resource `runtime` of a job that works this long on one core of a laptop."""

    def request(wildcards: Any, threads: int, attempt: int) -> int:
        seconds = START_UP_SECONDS + SLOW_NODE_FACTOR * _value(cpu_seconds, wildcards) / threads
        return math.ceil(seconds / 60) << (attempt - 1)

    return request


def threads_for(cpu_seconds: Estimate) -> Callable[[Any], int]:
    """Threads for parallel work. Short jobs get one, so that their start-ups overlap."""

    def request(wildcards: Any) -> int:
        return min(MAX_THREADS, 1 + int(_value(cpu_seconds, wildcards) / SECONDS_PER_THREAD))

    return request


def _value(estimate: Estimate, wildcards: Any) -> float:
    return estimate(wildcards) if callable(estimate) else estimate
