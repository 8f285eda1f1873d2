"""The periodic orbit that passes nearest to a state."""

import warnings
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.errors import ComputationError
from billiard_tangles.geometry.angles import centred
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.refine import refine_orbit
from billiard_tangles.progress import progress


def nearest_orbit(catalog: Catalog, theta: float, r: float) -> Orbit:
    """Of a catalog's orbits, and others of its periods that Newton's method finds from the state.

    The distance is √(δθ² + (δr/2)²), as in a square picture of phase space. The orbit starts at
    its nearest point.
    """

    def distances(thetas: Floats, rs: Floats) -> Floats:
        return np.hypot(centred(thetas - theta), (rs - r) / 2)

    longest = int(catalog.searches["period"].max())
    returns = distances(*catalog.table.trajectory(theta, r, bounces=longest))[2:]
    # A periodic orbit nearby shows as a return that is closer than all before it.
    periods = 2 + np.flatnonzero(returns == np.minimum.accumulate(returns))
    orbits = [*catalog.values(), *_refined(catalog, theta, r, periods.tolist())]
    if not orbits:
        raise ComputationError(f"no periodic orbit was found up to period {longest}")
    best = min(orbits, key=lambda orbit: distances(orbit.theta, orbit.r).min())
    return best._starting_at(int(distances(best.theta, best.r).argmin()))


def _refined(catalog: Catalog, theta: float, r: float, periods: list[int]) -> Iterator[Orbit]:
    for period in progress(periods, "trying close returns"):
        # These are only candidates: one that lands far away is simply not the nearest.
        with suppress(ComputationError), warnings.catch_warnings(action="ignore"):
            yield refine_orbit(catalog.table, theta, r, period)
