"""Newton's method on the Taylor coefficients of a chart."""

import math

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.charts import Kind
from billiard_tangles.manifolds.conjugacy import rescaled, sample, taylor_coefficients
from billiard_tangles.manifolds.linear import newton_correction, unstable_tangents
from billiard_tangles.orbits.orbit import Orbit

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


class ChartSeries:
    """The Taylor series of a saddle's manifold, to any order that is asked for.

    A Newton step doubles the number of right coefficients, and those tell how far σ can reach in
    the next step. So order and scale grow together from the eigenvector, and the steps cannot
    diverge. A stable manifold is the unstable manifold of the reversed orbit, with r negated.
    """

    def __init__(self, orbit: Orbit, kind: Kind) -> None:
        self.kind = kind
        self.orbit = orbit if kind == "unstable" else orbit.reversed()
        tangents, self._eigenvalues = unstable_tangents(self.orbit)
        self._scale = FIRST_REACH / np.abs(tangents).max()
        points = np.column_stack([self.orbit.theta, self.orbit.r])
        self._series = np.stack([points, self._scale * tangents], axis=-1)

    @property
    def order(self) -> int:
        return self._series.shape[-1] - 1

    @property
    def eigenvalues(self) -> Floats:
        """The factor by which each bounce multiplies σ."""
        return self._eigenvalues if self.kind == "unstable" else 1 / self._eigenvalues

    def coefficients(self, scale: float) -> Floats:
        series = rescaled(self._series, scale / self._scale)
        if self.kind == "unstable":
            return series
        series = series[-np.arange(self.orbit.period)] * [[1], [-1]]
        if self._eigenvalues[0] * self._eigenvalues[-1] < 0:
            # Reversal leaves the flip of σ on the first bounce, and it belongs on the last.
            series[1:] = rescaled(series[1:], -1.0)
        return series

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
            self._rescale(min(ceiling, self._scale if known == 1 else reach))
            previous, residual = residual, self._step(wanted)
            if wanted == order and residual < CONVERGED:
                return
            if residual > LOST or (known == order and previous / 2 < residual < 2 * previous):
                ceiling = self._scale * RETREAT ** (1 / math.sqrt(known))
        raise ComputationError(
            f"Newton's method found no {self.kind} chart at any scale down to {self._scale:.1e}: "
            "the orbit is too close to a singularity of the map"
        )

    def _rescale(self, scale: float) -> None:
        self._series, self._scale = rescaled(self._series, scale / self._scale), scale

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
        self._series = series + newton_correction(error, jacobian, self._eigenvalues)
        return residual
