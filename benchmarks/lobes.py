"""The outlines of the lobes of every saddle of Tables B to E, up to period 8."""

import time
from collections import Counter
from collections.abc import Iterator

import numpy as np

import billiard_tangles as bt
from benchmarks.measuring import Figure
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.progress import silenced

PERIOD = 8


def saddles() -> Iterator[Orbit]:
    """One of each set that time reversal or a mirror turns into one another."""
    for name in "BCDE":
        orbits = bt.find_orbits(bt.paper_table(name), max_period=PERIOD).values()
        alike = {(orbit.period, f"{orbit.length:.10f}", orbit.stability): orbit for orbit in orbits}
        yield from (orbit for orbit in alike.values() if orbit.stability == "hyperbolic")


def outlined(saddle: Orbit) -> tuple[np.ndarray, str]:
    """How far each outline's area is from its lobe's, by row and image, and the note."""
    with silenced():
        tangle = bt.find_tangle(saddle)
    theta, r = (tangle["lobes"][name].values for name in ("theta", "r"))
    under_sides = np.trapezoid(r, saddle.table.arclength(np.nan_to_num(theta)))
    areas = np.abs(np.diff(under_sides)[..., 0])
    misses = np.abs(areas / tangle["lobe_area"].values[:, None] - 1)
    return misses, tangle["lobes"].attrs.get("note", "")


def measure() -> Iterator[Figure]:
    tally: Counter[str] = Counter()
    worst = 0.0
    for saddle in saddles():
        try:
            misses, note = outlined(saddle)
        except bt.ComputationError:
            tally["refused"] += 1
            continue
        missing = np.isnan(misses).any(axis=1).sum()
        tally.update(measured=1, lobes=len(misses), outlines=np.isfinite(misses).sum())
        tally["thin" if note.endswith("too thin for doubles") else "other"] += missing
        worst = max(worst, np.nan_to_num(misses).max())
    yield Figure(
        f"The lobes of {tally['measured']} saddles of B to E; {tally['refused']} are out of reach",
        f"{tally['outlines']:,} outlines enclose their areas to {worst:.2%}; of {tally['lobes']} "
        f"lobes, {tally['thin']} are too thin for doubles and {tally['other']} others have none",
        "1%",
    )

    start = time.process_time()
    table = bt.Table(implicit="x^2 + y^2/0.998^2 + 0.000001*y^4 = 1")
    crossings = bt.find_homoclinics(bt.birkhoff_orbits(table, 1, 2)[0])
    yield Figure(
        "A lobe far below a formula's usual fit, with no `tolerance` given",
        f"{crossings.lobe_area.max():.3g}, in {time.process_time() - start:.0f} s",
        "3.58e-34",
    )
