"""`refine_orbit` from every point of two catalogs, rounded as a paper would print it."""

import time
from collections import Counter
from collections.abc import Iterator

import numpy as np

import billiard_tangles as bt
from benchmarks.measuring import Figure
from billiard_tangles.orbits.catalog import orbit_id
from billiard_tangles.walls.plane import centred

PERIOD, DECIMALS, NEAR = 11, 4, 1e-3


def measure() -> Iterator[Figure]:
    for name in "DE":
        catalog = bt.find_orbits(bt.paper_table(name), max_period=PERIOD)
        ends: Counter[str] = Counter()
        start = time.process_time()
        for label, orbit in catalog.items():
            for theta, r in zip(orbit.theta.round(DECIMALS), orbit.r.round(DECIMALS), strict=True):
                try:
                    found = bt.refine_orbit(catalog.table, theta, r, orbit.period)
                except bt.ComputationError:
                    ends["refused"] += 1
                    continue
                is_near = np.hypot(centred(found.theta[0] - theta), found.r[0] - r) < NEAR
                ends["same" if orbit_id(found) == label else "near" if is_near else "far"] += 1
        yield Figure(
            f"`refine_orbit` from the {ends.total():,} points of Table {name}'s catalog to period "
            f"{PERIOD}, at {DECIMALS} decimals",
            f"{ends['same']:,} give their own orbit, {ends['near']} another within {NEAR}, and "
            f"{ends['far']} one further off; {ends['refused']} are refused; "
            f"{1000 * (time.process_time() - start) / ends.total():.0f} ms each",
            f"99% within {NEAR}, and the rest refused",
        )
