"""Local manifolds, with the order and the scale chosen to meet a tolerance.

This is the parameterization method of Cabré, Fontich and de la Llave (2003).
"""

import math

import numpy as np

from billiard_tangles.bounce.costs import continuation_seconds
from billiard_tangles.errors import ComputationError, Unsuitable
from billiard_tangles.manifolds.charts import KINDS, Kind, LocalManifold
from billiard_tangles.manifolds.conjugacy import defect, node_count
from billiard_tangles.manifolds.linear import PRODUCT_SECONDS
from billiard_tangles.manifolds.newton import FINAL_TAIL, TINY, ChartSeries
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.limits import (
    MAX_CHART_COEFFICIENTS,
    MAX_ORDER,
    positive_number,
    whole_number,
)
from billiard_tangles.support.progress import forewarn
from billiard_tangles.underflow import ignoring_underflow

# Some hundreds of roundings, which leaves room for what the map and the FFT add.
TOLERANCE = 1e-13

# Rounding a state moves its image by up to 1e-16 |Df|, so on a very long table the default is this
# times the largest entry of Df.
ROUNDING = 5e-16

# Order N reaches about tolerance^(1/N) of the radius of convergence: three quarters at order 100.
ORDER = 100
# Tried in turn. They grow about geometrically, so that few are tried.
ORDERS_FOR_A_SCALE = (15, 30, 60, 100, 150, 220, 320, 450)

# Below this ln |multiplier|, the small divisors λⁿ − λ leave the coefficients few right digits.
LEAST_INSTABILITY = 1e-4

# The defect is sampled, so a chart must pass with this much to spare.
MARGIN = 0.8

# Measured: a chart takes about this many passes over its nodes, and this peak memory for each.
PASSES = 5
NODE_MEGABYTES = 3e-4
# The series is solved out to a tail of this many tolerances, so that the scale which is then chosen
# lies inside the circle that was solved on.
TAIL_MARGIN = 100
# A coefficient this large is of no use, and its products would soon overflow.
OVERFLOWING = 1e100
# Of the goal: the defect that the search for a scale aims at, and the least that ends it. At order
# 100, the scale is then within 1% of the largest.
AIM, NEAR_ENOUGH = 0.7, 0.4
# Far from the goal the power law fails, since rounding sets a floor and a singularity a wall. So a
# step aims to change the defect by at most this factor.
MOST_CHANGE = 1e4
# Of the first scale. A defect that is still too large there is rounding, which no scale mends.
LEAST_SCALE = 1e-6


@ignoring_underflow
def local_manifold(
    orbit: Orbit,
    kind: Kind,
    *,
    order: int | None = None,
    scale: float | None = None,
    tolerance: float | None = None,
) -> LocalManifold:
    """A saddle's "unstable" or "stable" manifold as a Taylor chart: the parameterization method.

    The chart is a polynomial P_j(σ) = (θ, r) at each point j of the orbit, for |σ| ≤ 1, with
    f(P_j(σ)) = P_(j+1)(λσ) for the billiard map f. `order` is its degree, `scale` is the norm of
    its first-order coefficients, and its defect is the largest error in that equation.

    With no `scale`, the chart has the largest one whose defect is below `tolerance`. With a scale
    and no `order`, the order is raised until the defect is. With both, the defect is only reported.
    The default tolerance is 1e-13, or more where the map magnifies rounding errors past that.
    ComputationError says why no chart meets the tolerance, or why none would be of use.
    """
    _check_saddle(orbit)
    if kind not in KINDS:
        raise ValueError(f'kind must be "unstable" or "stable", not {kind!r}')
    if tolerance is None:
        stretch = np.abs(orbit.table.jacobian(orbit.theta, orbit.r)).max()
        tolerance = max(TOLERANCE, ROUNDING * stretch)
    tolerance = positive_number("tolerance", tolerance)
    highest_order = min(MAX_ORDER, MAX_CHART_COEFFICIENTS // orbit.period)
    if order is not None:
        order = whole_number("order", order, 1, highest_order)
    if scale is not None:
        scale = positive_number("scale", scale)

    _forewarn(orbit, order or min(ORDER, highest_order))
    series = ChartSeries(orbit, kind)
    if scale is None:
        series.extend(
            order or min(ORDER, highest_order), tail=min(TAIL_MARGIN * tolerance, FINAL_TAIL)
        )
        return _largest_chart(orbit, series, tolerance)
    if order is not None:
        series.extend(order, ceiling=scale)
        return _chart(orbit, series, scale)
    for order in sorted({min(order, highest_order) for order in ORDERS_FOR_A_SCALE}):
        series.extend(order, ceiling=scale)
        if series.scale_for_tail(tolerance) >= scale:
            chart = _chart(orbit, series, scale)
            if chart.defect < MARGIN * tolerance:
                return chart
    raise ComputationError(
        f"no {kind} chart of scale {scale:g} has a defect below {tolerance:g}, up to order "
        f"{series.order}: leave the scale out to get the largest that does"
    )


def _check_saddle(orbit: Orbit) -> None:
    if not isinstance(orbit, Orbit):
        raise ValueError(f"expected a periodic orbit, not {type(orbit).__name__}")
    if orbit.stability != "hyperbolic":
        raise Unsuitable(
            f"only a hyperbolic orbit has such manifolds, and this is {orbit.stability}"
        )
    instability = orbit.lyapunov * orbit.period
    if instability < LEAST_INSTABILITY:
        raise ComputationError(
            "the saddle is too weak for a useful chart in double precision: its multiplier is "
            f"within {instability:.1e} of ±1, and a chart needs at least {LEAST_INSTABILITY:.0e}"
        )


def _forewarn(orbit: Orbit, order: int) -> None:
    nodes = orbit.period * node_count(order) // 2
    harmonics = orbit.table.wall.degree
    seconds = nodes * (PASSES * continuation_seconds(harmonics) + order * PRODUCT_SECONDS)
    forewarn("The chart", seconds=seconds, megabytes=nodes * NODE_MEGABYTES)


def _chart(orbit: Orbit, series: ChartSeries, scale: float) -> LocalManifold:
    with np.errstate(over="ignore", invalid="ignore"):
        coefficients = series.coefficients(scale)
    if not np.abs(coefficients).max() < OVERFLOWING:
        raise ComputationError(
            f"the scale {scale:g} is far past the radius of convergence: the series overflows"
        )
    error = defect(orbit.table, coefficients, series.eigenvalues)
    return LocalManifold(
        orbit, series.kind, coefficients, float(series.eigenvalues[0]), scale, error
    )


def _largest_chart(orbit: Orbit, series: ChartSeries, tolerance: float) -> LocalManifold:
    """Find the scale at which the defect, which grows as scale^(order + 1), meets the goal."""
    goal, power = MARGIN * tolerance, series.order + 1
    scale = first = series.scale_for_tail(goal / 2) if series.order > 1 else math.sqrt(goal)
    best, too_large, least_defect, retreat = None, math.inf, math.inf, 0.5 / power
    while scale > LEAST_SCALE * first:
        chart = _chart(orbit, series, scale)
        least_defect = min(least_defect, chart.defect)
        change = AIM * goal / max(chart.defect, TINY)
        scale *= min(max(change, 1 / MOST_CHANGE), MOST_CHANGE) ** (1 / power)
        if chart.defect < goal:
            best = chart
        else:
            too_large = chart.scale
        if best is None:
            scale, retreat = min(scale, too_large * math.exp(-retreat)), 2 * retreat
        elif best.defect > NEAR_ENOUGH * goal or math.log(too_large / best.scale) < 0.5 / power:
            return best
        elif too_large < math.inf:
            scale = math.sqrt(best.scale * too_large)
    raise ComputationError(
        f"no {series.kind} chart has a defect below {tolerance:g}: rounding leaves "
        f"{least_defect:.1e} at every scale, so raise the tolerance"
    )
