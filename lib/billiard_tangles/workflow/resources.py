"""Threads, memory and time for a job, from the size of its work. Retries ask for more."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from billiard_tangles.support.progress import in_words

# A cost is a number, or a function of the job's wildcards.
Cost = float | Callable[[Any], float]

INTERPRETER_MB = 400  # with the libraries, and the compiler at work
SNAKEMAKE_MB = 300  # a job on Slurm holds two of its processes
START_UP_SECONDS = 120  # imports from a network file system, and a first compilation
SLOW_NODE_FACTOR = 4  # a margin, since a job that overruns is killed and one that ends early is not
SECONDS_PER_THREAD = 30  # of work, which is long beside the start-up that no thread shortens
MAX_THREADS = 16  # so that a job fits an ordinary node, and does not queue for a large one


def memory(megabytes: Cost = 0) -> Callable[..., int]:
    """The resource `mem_mb` of a job whose data take this much."""

    def request(wildcards: Any, attempt: int) -> int:
        total = SNAKEMAKE_MB + INTERPRETER_MB + _value(megabytes, wildcards)
        return math.ceil(total) << (attempt - 1)

    return request


def minutes(cpu_seconds: Cost) -> Callable[..., int]:
    """The resource `runtime` of a job that works this long on one core of a laptop."""

    def request(wildcards: Any, threads: int, attempt: int) -> int:
        seconds = START_UP_SECONDS + SLOW_NODE_FACTOR * _value(cpu_seconds, wildcards) / threads
        return math.ceil(seconds / 60) << (attempt - 1)

    return request


def threads_for(cpu_seconds: Cost) -> Callable[[Any], int]:
    """Threads for parallel work. Short jobs get one, so that their start-ups overlap."""

    def request(wildcards: Any) -> int:
        return min(MAX_THREADS, 1 + int(_value(cpu_seconds, wildcards) / SECONDS_PER_THREAD))

    return request


def forecast(work: Mapping[str, float]) -> str:
    """The line with which a run begins, from each target's seconds of one core."""
    targets = sorted(filter(work.__getitem__, work), key=work.__getitem__, reverse=True)
    shares = ", ".join(f"{target} {in_words(work[target])}" for target in targets)
    total = in_words(sum(work.values()))
    return f"Estimated work for this whole config: about {total} of one core ({shares})."


def _value(estimate: Cost, wildcards: Any) -> float:
    return estimate(wildcards) if callable(estimate) else estimate
