"""The threads, memory and time that a job asks for: its cost, with margins, in coarse tiers."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from billiard_tangles.workflow.config.schema import Settings
from billiard_tangles.workflow.costs import Cost, Estimate

INTERPRETER_MB = 400  # with the libraries, and the compiler at work
SNAKEMAKE_MB = 300  # a job on Slurm holds two of its processes
TIER_MB = 500
START_UP_SECONDS = 120  # imports from a network file system, and a first compilation
SLOW_NODE_FACTOR = 4  # a margin, since a job that overruns is killed and one that ends early is not
SECONDS_PER_THREAD = 30  # of work, which is long beside the start-up that no thread shortens
MAX_THREADS = 16  # so that a job fits an ordinary node, and does not queue for a large one


@dataclass(frozen=True)
class Requests:
    """Each method turns a function of costs.py into one that Snakemake calls for each job.

    A retry asks for twice the memory and twice the time.
    """

    settings: Settings

    def threads(self, estimate: Estimate) -> Callable[..., int]:
        """For parallel work. Short jobs get one, and run side by side."""

        def request(wildcards: Any) -> int:
            seconds = self._cost(estimate, wildcards).seconds
            return min(MAX_THREADS, 1 + int(seconds / SECONDS_PER_THREAD))

        return request

    def memory(self, estimate: Estimate) -> Callable[..., int]:
        """The resource `mem_mb`, as a multiple of TIER_MB."""

        def request(wildcards: Any, attempt: int) -> int:
            total = SNAKEMAKE_MB + INTERPRETER_MB + self._cost(estimate, wildcards).megabytes
            return TIER_MB * math.ceil(total / TIER_MB) * 2 ** (attempt - 1)

        return request

    def minutes(self, estimate: Estimate) -> Callable[..., int]:
        """The resource `runtime`, as a power of two."""

        def request(wildcards: Any, threads: int, attempt: int) -> int:
            cost = self._cost(estimate, wildcards)
            work = (cost.seconds + cost.more_seconds) / threads
            tier = math.ceil(math.log2((START_UP_SECONDS + SLOW_NODE_FACTOR * work) / 60))
            return 2 ** (tier + attempt - 1)

        return request

    def _cost(self, estimate: Estimate, wildcards: Any) -> Cost:
        table = self.settings.tables.get(wildcards.get("table"))
        return estimate(self.settings, table or self.settings.sweeps.get(wildcards.get("sweep")))
