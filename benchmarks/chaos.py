"""What exponents and the verdict cost, and how far the verdict and the error bars hold."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numba
import numpy as np
import xarray as xr

import billiard_tangles as bt
from benchmarks.measuring import Figure, flag, least_seconds, random_states, time_and_memory
from billiard_tangles.chaos.classify import CHAOTIC_STRETCH
from billiard_tangles.chaos.portrait import cell_of, sample_portrait

LONG = 100_000
SEEDS = 100


def measure() -> Iterator[Figure]:
    yield _cost_of_exponents()
    with _on_two_cores():
        for name in "ABCDE":
            yield _verdict_against_long_runs(name)
        for name in "ABE":
            yield from _portrait(name)
        yield from _everyday_calls()
        for name in "ABE":
            yield _errors_against_scatter(name)


@contextmanager
def _on_two_cores() -> Iterator[None]:
    numba.set_num_threads(min(2, os.cpu_count() or 1))
    try:
        yield
    finally:
        numba.set_num_threads(1)


def _cost_of_exponents() -> Figure:
    dented = bt.Table([1, 0.44], [1, 0.44], allow_nonconvex=True)
    ratios = []
    for table in (bt.paper_table("A"), bt.paper_table("B"), dented):
        call = partial(flag, table, *random_states(8192))
        plain, with_exponents = least_seconds(call, partial(call, lyapunov=True))
        ratios.append(f"{with_exponents / plain:.2f}×")
    return Figure(
        "The paper's flag with exponents against without, on A, B and the dented limaçon 0.44",
        ", ".join(ratios),
        "2×, aim 1.4×",
    )


def _verdict_against_long_runs(name: str) -> Figure:
    table, rng = bt.paper_table(name), np.random.default_rng(0)
    states = table.theta_at(table.perimeter * rng.random(20_000)), rng.uniform(-1, 1, 20_000)
    ours, _, verdict = time_and_memory(partial(bt.classify, table, *states))
    theirs, _, long = time_and_memory(partial(flag, table, *states, bounces=LONG, lyapunov=True))
    truth = long["lyapunov"] * LONG > CHAOTIC_STRETCH
    wrong, flag_wrong = (
        float((each["chaotic"] != truth).mean()) for each in (verdict, flag(table, *states))
    )
    return Figure(
        f"`classify` on Table {name}, against runs of 10⁵ bounces",
        f"wrong on {wrong:.3%} (the paper's flag: {flag_wrong:.1%}), in {ours / theirs:.2f} of the "
        "time",
        "0.05%",
    )


def _portrait(name: str) -> Iterator[Figure]:
    """One orbit for each cell is timed on a hundredth of them."""
    table = bt.paper_table(name)
    ours, _, whole = time_and_memory(
        partial(sample_portrait, table, columns=1200, rows=800, seed=0)
    )
    chosen = np.random.default_rng(0).choice(960_000, 9_600, replace=False)
    cells = {key: each.values.flat[chosen] for key, each in whole.variables.items()}
    theirs, _, fresh = time_and_memory(partial(bt.classify, table, cells["theta"], cells["r"]))
    yield Figure(
        f"A portrait of Table {name} with 1200 × 800 cells, against an orbit for each",
        f"{100 * theirs / ours:.0f}× as fast ({ours:.1f} s), and another verdict in "
        f"{np.mean(fresh['chaotic'].values != cells['chaotic']):.2%} of the cells",
        "10×, aim 25×",
    )
    # The main sea is the cells that orbits from beside the saddle of period 2 visit.
    starts = 0.5, np.linspace(0.001, 0.002, 16)
    exponent = bt.classify(table, *starts, bounces=100 * LONG)["lyapunov"].mean().item()
    visits = np.zeros((800, 1200), int)
    theta, r = table.trajectory(*starts, bounces=3 * LONG)
    np.add.at(visits.ravel(), cell_of(theta, r, visits.shape), 1)
    shown = whole["lyapunov"].values[whole["chaotic"].values & (visits > 0)]
    yield Figure(
        "The exponents of its main sea, against runs of 10⁷ bounces",
        f"within 10% in {np.mean(np.abs(shown / exponent - 1) < 0.1):.0%} of the cells",
        "90%",
    )


def _everyday_calls() -> Iterator[Figure]:
    table = bt.paper_table("B")
    unit = partial(flag, table, *random_states(100_000))
    for work, call, longer, sizes, target in [
        ("`measure_chaos`", bt.measure_chaos, "max_bounces", {"samples": 200}, "about 5 s"),
        ("A section of 200 orbits", bt.poincare_section, "bounces", {}, "about 1 s"),
    ]:
        seconds, unit_seconds = least_seconds(partial(call, table), unit, rounds=3)
        yield Figure(
            f"{work} on Table B, against the paper's flag on 10⁵ states",
            f"{seconds / unit_seconds:.1f}× the time ({seconds:.1f} s)",
            target,
        )
        long, longest = (
            time_and_memory(partial(call, table, **sizes, **{longer: count}))[1]
            for count in (10**6, 10**7)
        )
        yield Figure(
            "Its memory at 10⁷ bounces, against 10⁶",
            f"{longest / long:.2f}× ({longest / 1e6:.0f} MB)",
            "no growth",
        )


def _errors_against_scatter(name: str) -> Figure:
    runs = [bt.measure_chaos(bt.paper_table(name), seed=seed) for seed in range(SEEDS)]
    results = xr.concat(runs, "seed")
    share, mean = (
        float(results[f"{number}_sampling_error"].mean() / results[number].std(ddof=1))
        for number in ("share", "mean_lyapunov")
    )
    return Figure(
        f"The sampling errors on Table {name}, against the scatter over {SEEDS} seeds",
        f"{share:.2f}× for the share, and {mean:.2f}× for the mean",
        "within 1.5×",
    )
