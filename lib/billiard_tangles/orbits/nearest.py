"""The periodic orbit that passes nearest to a state."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.cautions import silenced
from billiard_tangles.errors import ComputationError
from billiard_tangles.geometry.angles import centred
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.refine import refine_orbit
from billiard_tangles.progress import progress


def nearest_orbit(
    catalog: Catalog, theta: float, r: float, *, within: tuple[float, float] = (1e-12, 2e-12)
) -> Orbit:
    """Of a catalog's orbits, and others of its periods that Newton's method finds from the state.

    `within` is what a few pixels span in θ and in r, and distances are measured in those units.
    Of the orbits that pass within 1, the shortest period wins. It starts at its nearest point.
    """

    def distances(thetas: Floats, rs: Floats) -> Floats:
        return np.hypot(centred(thetas - theta) / within[0], (rs - r) / within[1])

    longest = int(catalog.searches["period"].max())
    returns = distances(*catalog.table.trajectory(theta, r, bounces=longest))[2:]
    # A periodic orbit nearby shows as a return that is closer than all before it.
    periods = 2 + np.flatnonzero(returns == np.minimum.accumulate(returns))
    orbits = [*catalog.values(), *_refined(catalog, theta, r, periods.tolist())]
    if not orbits:
        raise ComputationError(f"no periodic orbit was found up to period {longest}")

    def rank(orbit: Orbit) -> tuple[float, int, float]:
        distance = distances(orbit.theta, orbit.r).min()
        return max(distance, 1), orbit.period, distance

    best = min(orbits, key=rank)
    return best._starting_at(int(distances(best.theta, best.r).argmin()))


def _refined(catalog: Catalog, theta: float, r: float, periods: list[int]) -> Iterator[Orbit]:
    for period in progress(periods, "trying close returns"):
        # These are only candidates: one that lands far away is simply not the nearest.
        with suppress(ComputationError), silenced():
            yield refine_orbit(catalog.table, theta, r, period)
