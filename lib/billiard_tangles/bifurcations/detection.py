"""The detection of bifurcations on a segment, and of whatever ends its branch there.

A multiplier exp(2πij/k) means a residue of sin²(πj/k), and k laps of the orbit are then degenerate.
Every complex root of the residue's series that lies near the segment is looked at on a magnified
one. So two crossings that are close together, a touch and a near miss are all told apart.

A branch ends at a fold, where it joins a parent of a lower period, at the edge of the range, or
where a chord meets a dented wall.
"""

import math
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq
from numpy.polynomial import chebyshev

from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.bifurcations.ranges import bisected
from billiard_tangles.bifurcations.segments import (
    LENGTH,
    NODES,
    RESIDUE,
    Segment,
    error_of,
    roots_near,
    series_through,
    slope_of,
    zeros_of,
)
from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.polish import FIRST_BITS
from billiard_tangles.orbits.polygons import least_period
from billiard_tangles.support.arrays import Floats
from billiard_tangles.support.precision import precision
from billiard_tangles.walls.plane import centred, wrap

# In x: half the width of a magnified segment. A root is looked at if it is a third as near as that.
RADIUS = 0.03
# A quotient's error, as a share of its size, that splits a double root by less than that third.
QUOTIENT_ERROR = 1e-6
# In x: a node nearer than this to a known zero would magnify the error in that zero's place.
NEAREST_NODE = 0.04
# No zero's order is higher than twice the longest period, even on a symmetric table.
MOST_ORDER = 24
# The sign of a series is trusted where it is this many times its error.
MARGIN = 10
# In x: rounding may put an event at a segment's very end on either side of it.
OVERLAP = 1e-9
# A residue moves by less than this many times an error in the wall, at periods up to the limit.
SENSITIVITY = 1e3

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
# In x: a chord is followed to the wall more finely than OVERLAP blurs the end of a segment.
EDGE_WIDTH = OVERLAP / 100
# In θ. A drop in the period is a root of the series itself, so it is sharper than SAME_POLYGON.
REPEATED = SAME_POLYGON / 100


class Unresolved(ComputationError):
    """A segment is too long for its series."""


class Event(NamedTuple):
    """At the point z, `laps` periods of the orbit are degenerate. `drift` is dθ/du there."""

    z: Floats
    drift: Floats
    laps: int
    crosses: bool


def events_on(
    path: WallPath, segment: Segment, known: float | None, max_period: int
) -> list[Event]:
    """`known` is an x at which the residue may vanish, to any order, and that is no event."""
    events = []
    for laps, level in _levels(max(2, max_period // segment.period)):
        if laps == 1:
            series, noise = _deflated_residue(segment, known)
        else:
            series, noise = segment.series[:, RESIDUE].copy(), segment.errors[RESIDUE]
            series[0] -= float(level)
        seen = -np.inf
        for x in roots_near(series, noise, -1, segment.end, RADIUS / 3):
            radius = RADIUS if known is None else min(RADIUS, abs(x - known) / 2)
            if x > seen and radius > OVERLAP:
                events += _events_near(path, segment, x, radius, laps, level)
                seen = x + radius / 2
    return events


@cache
def _levels(most_laps: int) -> list[tuple[int, arb]]:
    with precision(FIRST_BITS):
        return [
            (laps, arb.sin_pi_fmpq(fmpq(turns, laps)) ** 2)
            for laps in range(1, most_laps + 1)
            for turns in range(laps // 2 + 1)
            if math.gcd(turns, laps) == 1
        ]


def _deflated_residue(segment: Segment, known: float | None) -> tuple[Floats, float]:
    """The series of R/(x − known)^m, for the largest m that leaves no pole, and its error.

    Rounding would split a zero of order m into m false ones. But the nodes have all their digits,
    however small R is, so it can be divided out of them.
    """
    x, values = NODES, segment.residues.astype(float)
    series = segment.series[:, RESIDUE]
    if known is not None:
        far = np.abs(NODES - known) > NEAREST_NODE
        quotients = values[far, None] / (NODES[far, None] - known) ** np.arange(MOST_ORDER + 1)
        fits = np.linalg.solve(chebyshev.chebvander(NODES[far], far.sum() - 1), quotients)
        smooth = error_of(fits) < QUOTIENT_ERROR * np.abs(quotients).max(axis=0)
        if order := np.flatnonzero(smooth).max(initial=0):
            x, values, series = NODES[far], quotients[:, order], fits[:, order]
    noise = float(error_of(series))
    # Where the residue spans many decades, the series cannot show the sign of its small end.
    if np.abs(values[x <= segment.end]).min(initial=np.inf) < MARGIN**3 * noise:
        raise Unresolved("the sign of the residue is lost in rounding")
    return series, noise


def _events_near(
    path: WallPath, segment: Segment, x: float, radius: float, laps: int, level: arb
) -> list[Event]:
    close_up = segment.magnified(path, x, radius)
    with precision(FIRST_BITS):
        series = series_through((close_up.residues - level).astype(float))
    # Beside an ellipse an error in the wall is no measure of the residue's, but both are tiny.
    size = np.abs(close_up.series[:, RESIDUE]).sum()
    noise = MARGIN * float(error_of(series)) + min(SENSITIVITY * path.error, QUOTIENT_ERROR * size)
    events = []
    for y, crosses in zeros_of(series, noise):
        is_inside = -1 - OVERLAP <= x + radius * y <= segment.end + OVERLAP
        # A multiplier that comes to a root of unity and turns back sheds nothing, unless it is ±1.
        if is_inside and (crosses or laps <= 2):
            tangent = close_up.tangent(y)
            events.append(Event(close_up.point(y), tangent[:-1] / tangent[-1], laps, crosses))
    return events


class Termination(NamedTuple):
    x: float
    how: str
    reason: str = ""


def first_termination(path: WallPath, segment: Segment) -> Termination | None:
    """The first of those that the series show. `obstruction` finds the other kind."""
    # Where the parameter turns just as the period drops, the drop gives the place more digits.
    drops, same = _period_drops(segment), 2 * SAME_POLYGON / abs(segment.width)
    turns = [x for x in turning_points(segment) if all(abs(x - drop) > same for drop in drops)]
    terminations = [Termination(x, JUNCTION) for x in drops + turns]
    for bound, outwards in zip(path.bounds, (-1, 1), strict=True):
        for x in reaching(segment, bound, OVERLAP):
            if segment.tangent(x)[-1] * outwards > 0:
                terminations.append(Termination(x, BOUND))
    return min(terminations, default=None)


def _period_drops(segment: Segment) -> list[float]:
    """Where the polygon is a shorter one, run several times."""
    period, found = segment.period, []
    for shift in (shift for shift in range(2, period // 2 + 1) if period % shift == 0):
        gaps = segment.series[:, shift:period] - segment.series[:, : period - shift]
        gaps[0] += centred(segment.origin[shift:period] - segment.origin[: period - shift])
        fastest = gaps[:, np.abs(gaps[1]).argmax()]
        roots = roots_near(fastest, segment.uncertainty / MARGIN, -1, 1, OVERLAP)
        found += [x for x in roots if least_period(segment.point(x)[:-1], REPEATED) < period]
    return found


def turning_points(segment: Segment) -> list[float]:
    slope = slope_of(segment.series[:, segment.period])
    # Markov's inequality bounds the error of the derivative.
    noise = len(NODES) ** 2 * segment.errors[segment.period]
    zeros = zeros_of(slope, noise, BEYOND_ENDS)
    return [x for x, crosses in zeros if crosses and -1 < x <= 1 + OVERLAP]


def reaching(segment: Segment, u: float, reach: float) -> list[float]:
    """Each x within `reach` of the segment at which the parameter is u."""
    roots = roots_near(segment.u_series(u), segment.errors[segment.period] / MARGIN, -1, 1, reach)
    return roots.tolist()


def obstruction(path: WallPath, segment: Segment) -> Termination | None:
    """On a dented table, the last x at which the polygon is still an orbit."""

    def fault(x: float) -> str:
        values, count = segment.values(x), segment.period + 1
        return obstacle(path, values[:count], values[count:LENGTH])

    for inside, x in pairwise([-1.0, *NODES[segment.end > NODES].tolist(), segment.end]):
        if fault(x):
            last, first = bisected(lambda x: not fault(x), inside, x, EDGE_WIDTH)
            return Termination(last, LOST, fault(first))
    return None


def obstacle(path: WallPath, z: Floats, r: Floats) -> str:
    """Why a critical polygon is no orbit, as it may not be on a dented table, or else no text."""
    if not path.is_dented(np.clip(z[-1], *path.bounds)):
        return ""
    theta = wrap(z[:-1])
    if (sines := 1 - r**2).min() < GRAZING**2:
        return f"a chord comes to lie along the wall at theta = {theta[sines.argmin()]:.6f}"
    hits = path.table(z[-1]).step(theta, r)[0]
    misses = np.abs(centred(hits - np.roll(theta, -1)))
    if misses.max() > ON_TARGET:
        return f"a chord meets the wall at theta = {hits[misses.argmax()]:.6f}"
    return ""
