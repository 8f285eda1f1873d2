"""Two threads against two processes, which share nothing and so show what the machine can do."""

import multiprocessing
from collections.abc import Iterator

import numba

import billiard_tangles as bt
from benchmarks.measuring import Figure, flag, least_seconds, random_states

ORBITS = 65_536


def classify_on(threads: int) -> None:
    numba.set_num_threads(threads)
    flag(bt.paper_table("C"), *random_states(threads * ORBITS))
    numba.set_num_threads(1)


def measure() -> Iterator[Figure]:
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        threaded, separate = least_seconds(
            lambda: classify_on(2), lambda: pool.map(classify_on, [1, 1]), rounds=9
        )
        pool.close()
        pool.join()
    yield Figure(
        "The paper's flag on two threads, against two processes",
        f"{separate / threaded:.0%} of their throughput",
        "90%, aim 98%",
    )
