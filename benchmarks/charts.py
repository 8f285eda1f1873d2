"""Local manifolds, against the dense solve and against the period."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import billiard_tangles as bt
from benchmarks.dense_newton import dense_chart
from benchmarks.measuring import Figure, least_seconds

ORDER = 60


def measure() -> Iterator[Figure]:
    # The first period-30 row of the paper's appendix.
    orbit = bt.refine_orbit(bt.paper_table("A"), 0.5103, 0.1667, 30)
    ours = partial(bt.local_manifold, orbit, "unstable", order=ORDER, scale=0.15)
    dense = partial(dense_chart, orbit, ORDER, 0.15, 2 * ours().defect)
    np.testing.assert_allclose(dense(), ours().coefficients, atol=1e-11)
    (fast,), (slow,) = least_seconds(ours, rounds=30), least_seconds(dense, rounds=1)
    yield Figure(
        "A chart at period 30 and order 60, against the dense Newton solve",
        f"{slow / fast:.0f}× as fast ({1e3 * fast:.1f} ms)",
        "100×, aim 1,000×",
    )

    rotations = [(34, 89), (377, 987), (4181, 10946)]
    saddles = [bt.birkhoff_orbits(bt.paper_table("B"), *rotation)[0] for rotation in rotations]
    calls = [partial(bt.local_manifold, saddle, "unstable", order=ORDER) for saddle in saddles]
    shortest, *times = least_seconds(*calls, rounds=2)
    targets = ["30×, defect 1e-12", "an aim"]
    for (p, q), call, seconds, target in zip(rotations[1:], calls[1:], times, targets, strict=True):
        yield Figure(
            f"The largest order-60 chart of Table B's {p}/{q} saddle, against 34/89",
            f"{seconds / shortest:.0f}× the cost for {q / 89:.0f}× the period, "
            f"defect {call().defect:.0e}",
            target,
        )
