"""Where on a panel the multipliers reach a root of unity.

A multiplier exp(2πij/k) means a residue of sin²(πj/k), and k laps of the orbit are then degenerate.
Every complex root of the residue's series that lies near the panel is looked at on a magnified
one. So two crossings that are close together, a touch and a near miss are all told apart.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq
from numpy.polynomial import chebyshev

from billiard_tangles.arrays import Floats
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.bifurcations.segments import RESIDUE, Panel
from billiard_tangles.bifurcations.series import (
    NODES,
    error_of,
    roots_near,
    series_through,
    zeros_of,
)
from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.floor import FIRST_BITS
from billiard_tangles.precision import precision

# In x: half the width of a magnified panel. A root is looked at if it is a third as near as that.
RADIUS = 0.03
# A quotient's error, as a share of its size, that splits a double root by less than that third.
QUOTIENT_ERROR = 1e-6
# In x: a node nearer than this to a known zero would magnify the error in that zero's place.
NEAREST_NODE = 0.04
# No zero's order is higher than twice the longest period, even on a symmetric table.
MOST_ORDER = 24
# The sign of a series is trusted where it is this many times its error.
MARGIN = 10
# In x: rounding may put an event at a panel's very end on either side of it.
OVERLAP = 1e-9
# A residue moves by less than this many times an error in the wall, at periods up to the limit.
SENSITIVITY = 1e3


class Unresolved(ComputationError):
    """A panel is too long for its series."""


class Event(NamedTuple):
    """At the point z, `laps` periods of the orbit are degenerate. `drift` is dθ/du there."""

    z: Floats
    drift: Floats
    laps: int
    crosses: bool


def events_on(path: WallPath, panel: Panel, known: float | None, max_period: int) -> list[Event]:
    """`known` is an x at which the residue may vanish, to any order, and that is no event."""
    events = []
    for laps, level in _levels(max(2, max_period // panel.period)):
        if laps == 1:
            series, noise = _deflated_residue(panel, known)
        else:
            series, noise = panel.series[:, RESIDUE].copy(), panel.errors[RESIDUE]
            series[0] -= float(level)
        seen = -np.inf
        for x in roots_near(series, noise, -1, panel.stop, RADIUS / 3):
            radius = RADIUS if known is None else min(RADIUS, abs(x - known) / 2)
            if x > seen and radius > OVERLAP:
                events += _events_near(path, panel, x, radius, laps, level)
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


def _deflated_residue(panel: Panel, known: float | None) -> tuple[Floats, float]:
    """The series of R/(x − known)^m, for the largest m that leaves no pole, and its error.

    Rounding would split a zero of order m into m false ones. But the nodes have all their digits,
    however small R is, so it can be divided out of them.
    """
    x, values = NODES, panel.residues.astype(float)
    series = panel.series[:, RESIDUE]
    if known is not None:
        far = np.abs(NODES - known) > NEAREST_NODE
        quotients = values[far, None] / (NODES[far, None] - known) ** np.arange(MOST_ORDER + 1)
        fits = np.linalg.solve(chebyshev.chebvander(NODES[far], far.sum() - 1), quotients)
        smooth = error_of(fits) < QUOTIENT_ERROR * np.abs(quotients).max(axis=0)
        if order := np.flatnonzero(smooth).max(initial=0):
            x, values, series = NODES[far], quotients[:, order], fits[:, order]
    noise = float(error_of(series))
    # Where the residue spans many decades, the series cannot show the sign of its small end.
    if np.abs(values[x <= panel.stop]).min(initial=np.inf) < MARGIN**3 * noise:
        raise Unresolved("the sign of the residue is lost in rounding")
    return series, noise


def _events_near(
    path: WallPath, panel: Panel, x: float, radius: float, laps: int, level: arb
) -> list[Event]:
    close_up = panel.magnified(path, x, radius)
    with precision(FIRST_BITS):
        series = series_through((close_up.residues - level).astype(float))
    # Beside an ellipse an error in the wall is no measure of the residue's, but both are tiny.
    size = np.abs(close_up.series[:, RESIDUE]).sum()
    noise = MARGIN * float(error_of(series)) + min(SENSITIVITY * path.error, QUOTIENT_ERROR * size)
    events = []
    for y, crosses in zeros_of(series, noise):
        is_inside = -1 - OVERLAP <= x + radius * y <= panel.stop + OVERLAP
        # A multiplier that comes to a root of unity and turns back sheds nothing, unless it is ±1.
        if is_inside and (crosses or laps <= 2):
            tangent = close_up.tangent(y)
            events.append(Event(close_up.point(y), tangent[:-1] / tangent[-1], laps, crosses))
    return events
