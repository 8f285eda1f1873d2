"""The periodic orbit that passes nearest to a state, as a picture of phase space shows it."""

from collections.abc import Iterator

import numpy as np

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits import ellipse as poncelet
from billiard_tangles.orbits.action import chords
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.refine import NearbySearch
from billiard_tangles.orbits.within_fit import judged
from billiard_tangles.support.progress import progress

# The members of a family that are compared at once, for each bounce of its period and after that.
PHASES_A_BOUNCE, PHASES = 32, 33
# Members are compared until their distances agree to this share, or their phases to rounding.
FINE, ROUNDING = 1e-3, 1e-13


def nearest_orbit(
    catalog: Catalog, theta: float, r: float, *, within: tuple[float, float] = (1e-12, 2e-12)
) -> Orbit:
    """Of a catalog's orbits, the members of its families, and others of its periods near the state.

    `within` is what a few pixels span in θ and in r, and distances are measured in those units.
    Of the orbits that pass within 1, the shortest period wins. It starts at its nearest point.
    """
    table, longest, tolerance = catalog.table, catalog.max_period, within[0]
    search = NearbySearch(table, theta, r, aspect=within[1] / within[0])

    def rank(orbit: Orbit | None) -> tuple[float, float, float]:
        distance = search.distance_of(orbit)
        return max(distance, tolerance), orbit.period if orbit else np.inf, distance

    best = min(catalog.values(), key=rank, default=None)
    for period in progress(range(2, longest + 1), "orbits nearby"):
        distance, shortest, _ = rank(best)
        if distance == tolerance and shortest < period:
            break
        if table.wall.is_ellipse:
            best = min([best, *_nearest_members(search, period)], key=rank)
        else:
            search.reach = distance
            search.shoot(period)
            search.widen(period)
            best = min(best, search.best, key=rank)
    if best is None:
        raise ComputationError(f"no periodic orbit was found up to period {longest}")
    return search.from_nearest_point(judged(best) if best is search.best else best)


def _nearest_members(search: NearbySearch, period: int) -> Iterator[Orbit]:
    """Of each of an ellipse's families of that period, and of its reverse."""
    for hull in poncelet.hulls(search.table, period):
        # A swinging orbit is on one side of the major axis at even bounces, and the other at odd.
        for bounce in range(2):
            phase, is_reversed = _nearest_phase(search, hull, bounce, period)
            orbit = poncelet.member(search.table, hull(np.array(phase), np.arange(period)))
            yield orbit.reversed() if is_reversed else orbit


def _nearest_phase(
    search: NearbySearch, hull: poncelet.Hull, bounce: int, period: int
) -> tuple[float, bool]:
    """Zoom in on the member whose state at that bounce is nearest, with r of either sign."""
    table, phases = search.table, np.linspace(0, 1, PHASES_A_BOUNCE * period + 1)
    while True:
        theta, following = hull(phases, np.array([[bounce], [bounce + 1]]))
        r = -chords(table, theta, following).d1 / table.wall.speed(theta)
        distances = search.distances(theta, np.array([r, -r]))
        side, nearest = divmod(int(distances.argmin()), len(phases))
        step, around = phases[1] - phases[0], distances[side, max(nearest - 1, 0) : nearest + 2]
        if np.ptp(around) < FINE * around.min() or step < ROUNDING:
            return float(phases[nearest]), bool(side)
        phases = phases[nearest] + np.linspace(-step, step, PHASES)
