"""Everything, with no tuning, on seeded random convex tables. Half of them have no symmetry."""

import time
from collections import Counter
from collections.abc import Iterator

from tests.tables import random_table

import billiard_tangles as bt
from benchmarks.measuring import Figure
from billiard_tangles.manifolds.growth import manifolds_of_period

TABLES, PERIOD = 20, 30


def measure() -> Iterator[Figure]:
    tally: Counter[str] = Counter()
    defects, start = [], time.perf_counter()
    for seed in range(TABLES):
        catalog = bt.find_orbits(random_table(seed, symmetric=seed % 2 == 0), max_period=PERIOD)
        census = catalog.searches.query("period <= 12")
        tally["closed"] += (census.index_sum == 0).all()
        for period in range(2, PERIOD + 1):
            try:
                saddle = manifolds_of_period(catalog, period)
            except bt.ComputationError as error:
                tally["weak" if "too weak" in str(error) else "failed"] += 1
                continue
            tally["grown"] += 1
            defects += [chart.defect for chart in saddle.local.values()]
        saddle_2 = catalog.orbits(period=2)[0]
        tally["measured"] += len(bt.find_homoclinics(saddle_2)) > 0
        tally["proved"] += bt.prove_chaos(saddle_2).entropy_lower_bound > 0
    seconds = (time.perf_counter() - start) / TABLES
    yield Figure(
        f"{TABLES} random tables: catalog, manifolds, tangle and proof",
        f"index sums close on {tally['closed']}; manifolds for {tally['grown']} periods, "
        f"{tally['weak']} with only weak saddles, {tally['failed']} failed; worst defect "
        f"{max(defects):.0e}; {tally['measured']} measured and {tally['proved']} proved; "
        f"{seconds:.0f} s a table",
        "no failure",
    )
