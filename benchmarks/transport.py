"""Circles, fluxes and breakups at full size: their accuracy, and their time.

A unit of time is that of the paper's flag on 10⁴ states of Table B.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import billiard_tangles as bt
from benchmarks.bifurcations import EPSILON, LIMACON
from benchmarks.measuring import Figure, flag, least_seconds, random_states
from billiard_tangles.orbits.longest import longest_polygon
from billiard_tangles.orbits.rotation import GOLDEN
from billiard_tangles.transport.greene import residue_of
from billiard_tangles.transport.results import Circle

REFERENCE = pd.read_csv(Path(__file__).parent.parent / "tests/reference/transport.csv")
BREAKUPS = {
    "limacon": (LIMACON, (0.05, 0.2), "2e-6"),
    "oval": (bt.Family(polar="1 + a*cos(2*phi)", parameter="a"), (0.02, 0.1), "5e-5"),
    "epsilon": (EPSILON, (0.5, 9), "5e-4"),
}
SEA_ORBITS, SEA_BOUNCES, LEG = 8, 10**7, 250_000


def measure() -> Iterator[Figure]:
    a, b = bt.paper_table("A"), bt.paper_table("B")
    bt.invariant_circle(b, GOLDEN / 2)  # compiles
    [unit] = least_seconds(partial(flag, b, *random_states(10**4)))

    def timed(call: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, str]:
        for cached in (residue_of, longest_polygon):
            cached.cache_clear()
        start = time.perf_counter()
        result = call(*arguments, **options)
        seconds = time.perf_counter() - start
        return result, f"in {seconds / unit:.2g} units ({seconds:.2g} s)"

    circle, cost = timed(bt.invariant_circle, a, GOLDEN)
    miss = abs(circle.mean_length - _reference("mean_length", "A"))
    measured = f"defect {circle.defect:.0e}, mean chord {miss:.0e} off, {cost}"
    yield Figure("Table A's golden circle", measured, "1e-12, 1e-11, 1 s")

    for share in (0.95, 0.998):
        table = EPSILON(share * _reference("breakup", "epsilon"))
        circle, cost = timed(bt.invariant_circle, table, GOLDEN)
        measured = f"defect {circle.defect:.0e} with {len(circle.hull):,} modes, {cost}"
        yield Figure(f"The ε family's, at {share:.1%} of its breakup", measured, "found at 95%")

    for name, (family, interval, target) in BREAKUPS.items():
        found, cost = timed(bt.breakup, family, GOLDEN, interval=interval)
        miss = abs(found - _reference("breakup", name))
        measured = f"{found:.9f} ± {found.error:.0e}, {miss:.0e} off, {cost}"
        yield Figure(f"The golden breakup of the family `{name}`", measured, f"{target}, 1 minute")

    for row in REFERENCE[REFERENCE["quantity"] == "flux"].itertuples():
        found, cost = timed(bt.flux, b, GOLDEN if row.rotation == "golden" else row.rotation)
        measured = f"{found:.11e}, a share of {abs(found / row.value - 1):.0e} off, {cost}"
        yield Figure(f"Table B's flux at the rotation {row.rotation}", measured, "1e-9")

    last, cost = timed(bt.last_circle, b)
    measured = f"rotation {last.rotation:.6f}, limit {last.limit:.6f}, defect {last.defect:.0e}"
    yield Figure("Table B's last circle", f"{measured}, {cost}", "0.2957 ± 0.003, 1e-9, 1 minute")
    yield Figure(
        f"{SEA_ORBITS} orbits of the central sea, each of 10⁷ bounces",
        f"stay {_clearance(last):.1e} below it in r",
        "above 0",
    )


def _reference(quantity: str, subject: str) -> float:
    return REFERENCE.set_index(["quantity", "subject"]).sort_index().value[quantity, subject].item()


def _clearance(circle: Circle) -> float:
    graph = circle(np.arange(2**18) / 2**18)
    theta, r, least = np.zeros(SEA_ORBITS), np.linspace(1e-4, 1e-3, SEA_ORBITS), np.inf
    for _ in range(SEA_BOUNCES // LEG):
        thetas, rs = circle.table.trajectory(theta, r, bounces=LEG)
        least = min(least, (np.interp(thetas, *graph, period=1) - np.abs(rs)).min())
        theta, r = thetas[:, -1] % 1, rs[:, -1]
    return least
