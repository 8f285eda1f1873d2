"""Charts by the parameterization method of Cabré, Fontich and de la Llave (2003).

Newton's method acts on the Taylor coefficients of P_j in f(P_j(σ)) = P_(j+1)(λ_j σ). Series have
the shape (point, 2, order + 1). Those of f∘P come from its values on a circle of complex σ, with
twice as many nodes as coefficients, and the defect is sampled halfway between the nodes. The
coefficients are real, so the upper half of the circle determines them. The map is continued along
it, node by node, from the real point σ > 0.

The Newton matrix is never built, and a step takes time linear in the period.
"""

import math

import numpy as np

from billiard_tangles.bounce.analytic import continuation_seconds, continue_along
from billiard_tangles.errors import ComputationError, Unsuitable
from billiard_tangles.manifolds.charts import KINDS, Kind, LocalManifold
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.arrays import Complexes, Floats, ignoring_underflow
from billiard_tangles.support.compiled import jit
from billiard_tangles.support.limits import (
    MAX_CHART_COEFFICIENTS,
    MAX_ORDER,
    positive_number,
    whole_number,
)
from billiard_tangles.support.progress import chunks, forewarn, per_spurt
from billiard_tangles.table import Table
from billiard_tangles.walls.fourier import as_series
from billiard_tangles.walls.plane import centred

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

# The size of the last known coefficients at the working scale: far above rounding, and small enough
# that the series is close to the manifold all round the circle.
WORKING_TAIL = 1e-4
# In (θ, r): the first step's circle, on which the eigenvector alone is near the manifold.
FIRST_REACH = 0.02

# Aliasing goes as the square of the tail, so the last step stays below this, and is rescaled.
FINAL_TAIL = 1e-8

# An error this large in orders that are already known means a singularity inside the circle.
LOST = 1e-6
# The step that starts from this error squares it, and so ends at rounding.
CONVERGED = 1e-12
# Ten steps double the order up to a thousand. The rest allow for retreats from a singularity.
MOST_STEPS = 60
# A step that is lost or stalls shrinks the scale by this, to the power 1/√order. A high order's
# scale is nearly right already.
RETREAT = 0.25
# The tail is the last three orders, and one more for each this many, since a symmetry can make some
# coefficients vanish.
ORDERS_A_TAIL_TERM = 8
# Stands for 0 in a divisor or a logarithm.
TINY = 1e-300

# The number of nodes is a multiple of this, which suits the FFT.
NODE_MULTIPLE = 16
# The real σ at which a dented table is checked. A wall that gets in the way between two goes
# unseen.
REAL_SAMPLES = 257

# For one point and one pair of orders in the Newton system.
PRODUCT_SECONDS = 2e-9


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

    usual_order = order or min(ORDER, highest_order)
    _forewarn(orbit, usual_order)
    series = _ChartSeries(orbit, kind)
    if scale is None:
        series.extend(usual_order, tail=min(TAIL_MARGIN * tolerance, FINAL_TAIL))
        return _largest_chart(series, tolerance)
    if order is not None:
        series.extend(order, ceiling=scale)
        return series.chart(scale)
    for order in sorted({min(order, highest_order) for order in ORDERS_FOR_A_SCALE}):
        series.extend(order, ceiling=scale)
        if series.scale_for_tail(tolerance) >= scale:
            chart = series.chart(scale)
            if chart.defect < MARGIN * tolerance:
                return chart
    raise ComputationError(
        f"no {kind} chart of scale {scale:g} has a defect below {tolerance:g}, up to order "
        f"{series.order}: leave the scale out to get the largest that does"
    )


def _check_saddle(orbit: Orbit) -> None:
    if not isinstance(orbit, Orbit):
        raise ValueError(f"expected a periodic orbit, not {type(orbit).__name__}")
    orbit.table.wall.require("a chart", "analytic")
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
    nodes = orbit.period * _node_count(order) // 2
    harmonics = as_series(orbit.table.wall).degree
    seconds = nodes * (PASSES * continuation_seconds(harmonics) + order * PRODUCT_SECONDS)
    forewarn("The chart", seconds=seconds, megabytes=nodes * NODE_MEGABYTES)


class _ChartSeries:
    """The Taylor series of a saddle's manifold, to any order that is asked for.

    A Newton step doubles the number of right coefficients, and those tell how far σ can reach in
    the next step. So order and scale grow together from the eigenvector, and the steps cannot
    diverge. A stable manifold is the unstable manifold of the reversed orbit, with r negated.
    """

    def __init__(self, orbit: Orbit, kind: Kind) -> None:
        self.saddle, self.kind = orbit, kind
        self.orbit = orbit if kind == "unstable" else orbit.reversed()
        tangents, self._eigenvalues = unstable_tangents(self.orbit)
        self._scale = FIRST_REACH / np.abs(tangents).max()
        points = np.column_stack([self.orbit.theta, self.orbit.r])
        self._series = np.stack([points, self._scale * tangents], axis=-1)

    @property
    def order(self) -> int:
        return self._series.shape[-1] - 1

    def chart(self, scale: float) -> LocalManifold:
        with np.errstate(over="ignore", invalid="ignore"):
            series = _rescaled(self._series, scale / self._scale)
        if not np.abs(series).max() < OVERFLOWING:
            raise ComputationError(
                f"the scale {scale:g} is far past the radius of convergence: the series overflows"
            )
        eigenvalues = self._eigenvalues
        if self.kind == "stable":
            series = series[-np.arange(self.orbit.period)] * [[1], [-1]]
            if eigenvalues[0] * eigenvalues[-1] < 0:
                # Reversal leaves the flip of σ on the first bounce, and it belongs on the last.
                series[1:] = _rescaled(series[1:], -1.0)
            eigenvalues = 1 / eigenvalues
        error = defect(self.orbit.table, series, eigenvalues)
        return LocalManifold(self.saddle, self.kind, series, float(eigenvalues[0]), scale, error)

    def scale_for_tail(self, tail: float) -> float:
        """The scale at which the last few coefficients are at most `tail`. Some may be zero."""
        orders = np.arange(
            max(1, self.order - 2 - self.order // ORDERS_A_TAIL_TERM), self.order + 1
        )
        sizes = np.abs(self._series[..., orders]).max(axis=(0, 1))
        factors = (tail / np.maximum(sizes, TINY)) ** (1 / orders)
        return self._scale * float(factors[orders >= min(2, self.order)].min())

    def extend(self, order: int, *, ceiling: float = math.inf, tail: float = FINAL_TAIL) -> None:
        """Solve to `order`, for use at scales up to `ceiling`, or up to a tail of that size."""
        residual = math.inf
        for _ in range(MOST_STEPS):
            known, wanted = self.order, min(2 * self.order + 1, order)
            # In the last step, the known coefficients lie part of the way down to the final tail.
            known_tail = (
                WORKING_TAIL if wanted < order else min(WORKING_TAIL, tail ** (known / order))
            )
            reach = self.scale_for_tail(known_tail)
            scale = min(ceiling, self._scale if known == 1 else reach)
            self._series, self._scale = _rescaled(self._series, scale / self._scale), scale
            previous, residual = residual, self._step(wanted)
            if wanted == order and residual < CONVERGED:
                return
            if residual > LOST or (known == order and previous / 2 < residual < 2 * previous):
                ceiling = self._scale * RETREAT ** (1 / math.sqrt(known))
        raise ComputationError(
            f"Newton's method found no {self.kind} chart at any scale down to {self._scale:.1e}: "
            "the orbit is too close to a singularity of the map"
        )

    def _step(self, order: int) -> float:
        """One Newton step at that order, unless it is lost. Returns the known orders' error."""
        series = np.zeros((self.orbit.period, 2, order + 1))
        series[..., : self.order + 1] = self._series
        samples = sample(self.orbit.table, series, self._eigenvalues)
        if samples is None:
            return math.inf
        error, jacobian = (taylor_coefficients(values, order) for values in samples)
        if not np.abs(error[..., : self.order + 1]).max() <= LOST:
            return math.inf
        # Orders 0 and 1 are the orbit and its eigenvector, which stay as they are.
        residual = float(np.abs(error[..., 2 : self.order + 1]).max(initial=0))
        self._series = series + _newton_correction(error, jacobian, self._eigenvalues)
        return residual


def _largest_chart(series: _ChartSeries, tolerance: float) -> LocalManifold:
    """Find the scale at which the defect, which grows as scale^(order + 1), meets the goal."""
    goal, power = MARGIN * tolerance, series.order + 1
    scale = first = series.scale_for_tail(goal / 2) if series.order > 1 else math.sqrt(goal)
    best, too_large, least_defect, retreat = None, math.inf, math.inf, 0.5 / power
    while scale > LEAST_SCALE * first:
        chart = series.chart(scale)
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


def unstable_tangents(orbit: Orbit) -> tuple[Floats, Floats]:
    """Vectors v_j of total norm 1 and factors λ_j of one modulus, with Df v_j = λ_j v_(j+1).

    The signs follow `LocalManifold.eigenvalue`. Nothing overflows, however large the multiplier.
    """
    jacobians = orbit.table.jacobian(orbit.theta, orbit.r)
    directions, stretches = np.empty((orbit.period, 2)), np.empty(orbit.period)
    _push_forward(jacobians, directions, stretches)
    growth = np.log(stretches)
    rate = growth.mean()
    # A second centring spreads the rounding of the mean, which would pile up at the last bounce.
    excess = (growth - rate) - (growth - rate).mean()
    sizes = np.concatenate([[0], np.cumsum(excess[:-1])])
    tangents = directions * np.exp(sizes - sizes.max())[:, None]
    eigenvalues = np.full(orbit.period, math.exp(rate))
    if orbit.trace < 0 and orbit.period % 2:
        eigenvalues *= -1
        tangents[1::2] *= -1
    elif orbit.trace < 0:
        eigenvalues[-1] *= -1
    return tangents / math.copysign(np.linalg.norm(tangents), tangents[0, 0]), eigenvalues


@jit
def _push_forward(jacobians: Floats, directions: Floats, stretches: Floats) -> None:
    """The dominant eigenvector of the rescaled monodromy matrix, carried round the orbit."""
    a, b, c, d = 1.0, 0.0, 0.0, 1.0
    for j in range(len(jacobians)):
        p, q, s, t = jacobians[j, 0, 0], jacobians[j, 0, 1], jacobians[j, 1, 0], jacobians[j, 1, 1]
        a, b, c, d = p * a + q * c, p * b + q * d, s * a + t * c, s * b + t * d
        size = abs(a) + abs(b) + abs(c) + abs(d)
        a, b, c, d = a / size, b / size, c / size, d / size
    half_gap = (a - d) / 2
    root = math.copysign(math.sqrt(half_gap * half_gap + b * c), a + d)
    x, y = (half_gap + root, c) if half_gap * root > 0 else (b, root - half_gap)
    # The first lap damps the rounding error of that eigenvector.
    for _ in range(2):
        for j in range(len(jacobians)):
            size = math.hypot(x, y)
            directions[j, 0], directions[j, 1] = x / size, y / size
            x = jacobians[j, 0, 0] * directions[j, 0] + jacobians[j, 0, 1] * directions[j, 1]
            y = jacobians[j, 1, 0] * directions[j, 0] + jacobians[j, 1, 1] * directions[j, 1]
            stretches[j] = math.hypot(x, y)


def sample(
    table: Table, series: Floats, eigenvalues: Floats, *, between_nodes: bool = False
) -> tuple[Complexes, Complexes] | None:
    """f(P_j(σ)) − P_(j+1)(λ_j σ) and Df(P_j(σ)), or None if f is singular.

    The last axis has the interpolation nodes, or the points halfway between them.
    """
    radius, count = _inner_radius(eigenvalues), _node_count(series.shape[-1] - 1)

    def on_circle(polynomials: Floats) -> Complexes:
        if not between_nodes:
            return np.fft.ihfft(polynomials, count, norm="forward")
        return np.fft.ihfft(polynomials, 2 * count, norm="forward")[..., np.r_[0, 1:count:2]]

    states = on_circle(_rescaled(series, radius))
    if not (np.abs(states[:, 1, 0]) < 1).all():
        return None
    image = continue_along(as_series(table.wall), states[:, 0], states[:, 1])
    if not image.followed.all():
        return None
    error = np.stack([image.theta, image.r], axis=1)
    error -= on_circle(_rescaled(np.roll(series, -1, axis=0), radius * eigenvalues))
    error[:, 0] -= np.rint(error[:, 0, :1].real)
    return error, np.moveaxis(image.jacobian, 1, -1)


def _rescaled(series: Floats, factor: float | Floats) -> Floats:
    """The series of σ ↦ P(factor · σ). An array gives one factor for each point."""
    return series * np.power.outer(factor, np.arange(series.shape[-1]))[..., None, :]


def _inner_radius(eigenvalues: Floats) -> float:
    """The largest |σ| at which both sides of the equation stay within |σ| ≤ 1."""
    return min(1.0, 1 / abs(eigenvalues[0]))


def _node_count(order: int) -> int:
    """Nodes on the whole circle: at least twice as many as coefficients."""
    return NODE_MULTIPLE * math.ceil(2 * (order + 1) / NODE_MULTIPLE)


def taylor_coefficients(values: Complexes, order: int) -> Floats:
    """The series, in σ/radius, of a function sampled at the interpolation nodes."""
    return np.fft.hfft(values, norm="forward")[..., : order + 1]


def _newton_correction(error: Floats, jacobian: Floats, eigenvalues: Floats) -> Floats:
    """Solve Df(P_j(σ/|λ|)) H_j(σ/|λ|) − H_(j+1)(λ_j σ/|λ|) = −E_j(σ) for H, from order 2 on.

    `error` and `jacobian` are the series of E and of Df, with the order last. The system is block
    lower triangular in the order, and each diagonal block is a recurrence round the orbit.
    """
    correction = np.ascontiguousarray(error.T)
    blocks = np.ascontiguousarray(jacobian.transpose(3, 1, 2, 0))
    radius = 1 / abs(eigenvalues[0])
    inner, signs = np.zeros_like(correction), np.sign(eigenvalues)
    at_once = per_spurt(len(correction) * len(signs) * PRODUCT_SECONDS)
    for orders in chunks(len(correction), at_once):
        _substitute(blocks, correction, inner, radius, signs, max(2, orders.start), orders.stop)
    correction[:2] = 0
    return correction.T


@jit
def _substitute(
    blocks: Floats,
    series: Floats,
    inner: Floats,
    radius: float,
    signs: Floats,
    start: int,
    stop: int,
) -> None:
    """Replace the error in `series[start:stop]` by the correction. `inner` gets it at σ·radius."""
    period = series.shape[2]
    for n in range(start, stop):
        for m in range(1, n - 1):
            for row in range(2):
                for j in range(period):
                    series[n, row, j] += (
                        blocks[m, row, 0, j] * inner[n - m, 0, j]
                        + blocks[m, row, 1, j] * inner[n - m, 1, j]
                    )

        # h_(j+1) = ±(radiusⁿ Df_j h_j + known_j) contracts. The first lap finds the map
        # h_0 ↦ (a b; c d) h_0 + (x, y), and the second starts from its fixed point.
        shrink = math.pow(radius, n)
        a, b, c, d, x, y = 1.0, 0.0, 0.0, 1.0, 0.0, 0.0
        for lap in range(2):
            for j in range(period):
                sign = signs[j] if n % 2 else 1.0
                p, q = sign * shrink * blocks[0, 0, 0, j], sign * shrink * blocks[0, 0, 1, j]
                s, t = sign * shrink * blocks[0, 1, 0, j], sign * shrink * blocks[0, 1, 1, j]
                known_x, known_y = sign * series[n, 0, j], sign * series[n, 1, j]
                if lap == 0:
                    a, b, c, d = p * a + q * c, p * b + q * d, s * a + t * c, s * b + t * d
                else:
                    series[n, 0, j], series[n, 1, j] = x, y
                    inner[n, 0, j], inner[n, 1, j] = shrink * x, shrink * y
                x, y = p * x + q * y + known_x, s * x + t * y + known_y
            determinant = (1 - a) * (1 - d) - b * c
            x, y = ((1 - d) * x + b * y) / determinant, (c * x + (1 - a) * y) / determinant


def defect(table: Table, series: Floats, eigenvalues: Floats) -> float:
    """The largest error in any component. That on the circle bounds that on the disc."""
    samples = sample(table, series, eigenvalues, between_nodes=True)
    if samples is None:
        return np.inf
    largest = float(np.abs(samples[0]).max())
    if table.wall.single_hit:
        return largest
    return max(largest, _real_defect(table, series, eigenvalues))


def _real_defect(table: Table, series: Floats, eigenvalues: Floats) -> float:
    """The error on the real map. Its continuation passes through a wall that comes into the way."""
    sigma = _inner_radius(eigenvalues) * np.linspace(-1, 1, REAL_SAMPLES)
    powers = np.vander(sigma, series.shape[-1], increasing=True).T
    theta, r = np.moveaxis(series @ powers, 1, 0)
    if not (np.abs(r) < 1).all():
        return np.inf
    next_theta, next_r = table.step(theta, r)
    target = _rescaled(np.roll(series, -1, axis=0), eigenvalues) @ powers
    return float(np.abs([centred(next_theta - target[:, 0]), next_r - target[:, 1]]).max())
