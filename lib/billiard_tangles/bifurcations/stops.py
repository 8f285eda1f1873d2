"""What ends a branch on a panel: a junction, the edge of the range, or a chord on the wall."""

from typing import NamedTuple

import numpy as np

from billiard_tangles.bifurcations.detection import MARGIN, OVERLAP
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.bifurcations.ranges import bisected
from billiard_tangles.bifurcations.segments import Panel
from billiard_tangles.bifurcations.series import NODES, roots_near, slope_of, zeros_of
from billiard_tangles.orbits.polygons import least_period
from billiard_tangles.walls.plane import centred, wrap

# How a branch ends. At a junction its parameter turns back, or its least period drops.
JUNCTION, BOUND, LOST = "junction", "bound", "lost"
# In θ: two views of one junction agree to this. Its place comes from a derivative of a series,
# which has four digits fewer than the series.
SAME_POLYGON = 1e-7
# A ray that lands this near the next vertex has met nothing on the way.
ON_TARGET = 1e-7
# The sine of the angle at which a chord is taken to lie along the wall. The trace is infinite at 0.
GRAZING = 1e-4
# In x: zeros are sought this far out, since `zeros_of` cannot see one at the very end of its range.
BEYOND_ENDS = 1.01
# In x: a chord is followed to the wall more finely than OVERLAP blurs the end of a panel.
EDGE_WIDTH = OVERLAP / 100
# In θ. A drop in the period is a root of the series itself, so it is sharper than SAME_POLYGON.
REPEATED = SAME_POLYGON / 100


class Stop(NamedTuple):
    x: float
    how: str
    reason: str = ""


def first_stop(path: WallPath, panel: Panel) -> Stop | None:
    """The first of those that the series show. `chord_stop` finds the other kind."""
    stops = [Stop(x, JUNCTION) for x in _junctions(panel)]
    for bound, outwards in zip(path.bounds, (-1, 1), strict=True):
        places = [
            x for x in places_of(panel, bound, OVERLAP) if panel.tangent(x)[-1] * outwards > 0
        ]
        stops += [Stop(x, BOUND) for x in places]
    return min(stops, default=None)


def places_of(panel: Panel, u: float, reach: float) -> list[float]:
    """Each x within `reach` of the panel at which the parameter is u."""
    roots = roots_near(panel.u_series(u), panel.errors[panel.period] / MARGIN, -1, 1, reach)
    return roots.tolist()


def turning_points(panel: Panel) -> list[float]:
    slope = slope_of(panel.series[:, panel.period])
    # Markov's inequality bounds the error of the derivative.
    noise = len(NODES) ** 2 * panel.errors[panel.period]
    zeros = zeros_of(slope, noise, -BEYOND_ENDS, BEYOND_ENDS)
    return [x for x, crosses in zeros if crosses and -1 < x <= 1 + OVERLAP]


def chord_stop(path: WallPath, panel: Panel) -> Stop | None:
    """On a dented table, the last x at which the polygon is still an orbit."""
    inside = -1.0
    for x in [*NODES[panel.stop > NODES].tolist(), panel.stop]:
        if obstacle(path, panel, x):
            last, first = bisected(lambda x: not obstacle(path, panel, x), inside, x, EDGE_WIDTH)
            return Stop(last, LOST, obstacle(path, panel, first))
        inside = x
    return None


def obstacle(path: WallPath, panel: Panel, x: float) -> str:
    """Why the polygon at x is no orbit, or "" if it is one."""
    values, period = panel.values(x), panel.period
    if not path.is_dented(np.clip(values[period], *path.bounds)):
        return ""
    theta, r = wrap(values[:period]), values[period + 1 : 2 * period + 1]
    if (sines := 1 - r**2).min() < GRAZING**2:
        return f"a chord comes to lie along the wall at theta = {theta[sines.argmin()]:.6f}"
    hits = path.table(values[period]).step(theta, r)[0]
    misses = np.abs(centred(hits - np.roll(theta, -1)))
    if misses.max() > ON_TARGET:
        return f"a chord meets the wall at theta = {hits[misses.argmax()]:.6f}"
    return ""


def _junctions(panel: Panel) -> list[float]:
    """Where both happen together, the drop in the period gives the place more digits."""
    drops = _period_drops(panel)
    same = 2 * SAME_POLYGON / abs(panel.width)
    turns = [x for x in turning_points(panel) if all(abs(x - drop) > same for drop in drops)]
    return drops + turns


def _period_drops(panel: Panel) -> list[float]:
    """Where the polygon is a shorter one, run several times."""
    period, places = panel.period, []
    for shift in (shift for shift in range(2, period // 2 + 1) if period % shift == 0):
        gaps = panel.series[:, shift:period] - panel.series[:, : period - shift]
        gaps[0] += centred(panel.origin[shift:period] - panel.origin[: period - shift])
        fastest = gaps[:, np.abs(gaps[1]).argmax()]
        roots = roots_near(fastest, panel.blur / MARGIN, -1, 1, OVERLAP)
        places += [x for x in roots if least_period(panel.point(x)[:-1], REPEATED) < period]
    return places
