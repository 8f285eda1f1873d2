"""The bounce on one core, against the paper's method, a closed form, and itself."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import billiard_tangles as bt
from benchmarks import baseline
from benchmarks.ellipse_kernel import fly_in_ellipse
from benchmarks.measuring import Figure, flag, least_seconds, random_states
from billiard_tangles.bounce.blocks import WIDTH
from billiard_tangles.bounce.flight import Flight

ORBITS, BOUNCES = 8192, 1000


def measure() -> Iterator[Figure]:
    theta, r = random_states(ORBITS)
    for name in "ABCDE":
        table = bt.paper_table(name)
        ours, theirs = least_seconds(
            partial(flag, table, theta, r, bounces=BOUNCES),
            partial(
                baseline.orbits, np.array(table.x_cos), np.array(table.y_sin), theta, r, BOUNCES
            ),
            rounds=3,
        )
        yield Figure(
            f"The paper's flag on Table {name}, against the paper's bounce compiled",
            f"{theirs / ours:.0f}× as fast ({1e9 * ours / ORBITS / BOUNCES:.1f} ns a bounce)",
            "20×, aim 40×",
        )
    yield _against_the_ellipse()

    counts = (3, 10, 30)
    times = least_seconds(*(partial(flag, _table_with(count), theta, r) for count in counts))
    ratios = " : ".join(f"{seconds / times[0]:.1f}" for seconds in times)
    yield Figure("The paper's flag with 3, 10 and 30 harmonics", ratios, "at most 1 : 3.3 : 10")


def _against_the_ellipse() -> Figure:
    table, states = bt.paper_table("A"), random_states(512)
    ours, closed = (Flight(shape.wall, *states) for shape in (table, table.ellipse))
    fly_closed = partial(
        fly_in_ellipse,
        *table.ellipse.x_cos,
        *table.ellipse.y_sin,
        closed.blocks.reshape(-1, 2, WIDTH),
    )
    closed.advance(1)
    fly_closed(3)
    expected = table.ellipse.step(*states, bounces=5)
    np.testing.assert_allclose(np.squeeze(closed.record(1)), expected, atol=1e-12)
    general, special = least_seconds(
        partial(ours.advance, BOUNCES), partial(fly_closed, BOUNCES), rounds=50
    )
    return Figure(
        "A bounce on Table A, against the ellipse's closed form on the same vectors",
        f"{general / special:.1f}× the cost",
        "6×, aim 3×",
    )


def _table_with(harmonics: int) -> bt.Table:
    perturbation = 0.2 / np.arange(2, harmonics + 1) ** 3.5
    return bt.Table([1.1, *perturbation], [1, *perturbation])
