"""The catalogs along a path, which start branches and check them."""

import numpy as np

from billiard_tangles.bifurcations.members import steady_wall
from billiard_tangles.bifurcations.path import OFFSET, WallPath
from billiard_tangles.bifurcations.symmetries import turning_values
from billiard_tangles.errors import Unsuitable
from billiard_tangles.family import family_spec
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.search import search_orbits
from billiard_tangles.table import table_with

# In u, between catalogs: a change of 2% in the curvature. Fitted walls' are dearer, so fewer.
EXACT_SPACING, FITTED_SPACING = 0.005, 0.015
# Inside the range, besides those at its ends.
FEWEST_CATALOGS, MOST_CATALOGS = 4, 64


def catalog_values(path: WallPath, ellipses: list[float]) -> list[float]:
    """Evenly spaced ones first. The ends come last, since they are often degenerate."""
    spacing = FITTED_SPACING if any(wall.fit_error for wall in path.members) else EXACT_SPACING
    count = int(np.clip(np.ptp(path.bounds) / spacing, FEWEST_CATALOGS, MOST_CATALOGS))
    inside = path.low + (path.high - path.low) * (np.arange(count) + OFFSET) / count
    # A narrow range between an ellipse and an end gets a catalog too.
    edges = np.unique([path.low, path.high, *ellipses])
    between = edges[:-1] + OFFSET * np.diff(edges) if len(edges) > 2 else []
    values = [*inside[::-1], *between, *turning_values(path), path.low, path.high]
    return [float(value) for value in values]


def catalog_at(path: WallPath, value: float, max_period: int, seed: int) -> list[Orbit]:
    """The orbits of a census, in the path's steady angle."""
    try:
        wall = steady_wall(path.family, value, None)
    except Unsuitable:  # too rough for the default tolerance
        wall = steady_wall(path.family, value, family_spec(path.family).get("tolerance"))
    table = table_with(wall, allow_nonconvex=True)
    # A catalog's own doubts would be told for each member. The diagram tells what remains.
    return search_orbits(table, max_period, max_period, seed).orbits()
