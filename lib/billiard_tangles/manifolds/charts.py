"""A saddle's manifolds as results: a polynomial chart at each point, and points named by its σ.

`parameterization.py` computes charts, and `growth.py` curves. Whatever opens a stored manifold
imports this module, so it needs no compiler.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
import xarray as xr
from numpy.polynomial.polynomial import polyder, polyval
from numpy.typing import ArrayLike

from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.arrays import Floats, Integers, finite_array, ignoring_underflow
from billiard_tangles.walls.plane import centred

Kind = Literal["unstable", "stable"]
KINDS: tuple[Kind, Kind] = ("unstable", "stable")
# A σ that was computed to lie on the unit circle may be rounded past it.
LARGEST_SIGMA = 1 + 1e-9

# A chart's error is mostly in its last terms, so within this |σ| it is right to rounding.
INNER = 0.7
# Each of Newton's steps doubles the digits of σ, and a guess has one at least.
NEWTON_STEPS = 5


@dataclass(frozen=True, eq=False, repr=False)
class LocalManifold:
    """Polynomials P_j(σ) = (θ, r) with f(P_j(σ)) = P_(j+1)(λσ), valid for |σ| ≤ 1.

    Attributes:
        orbit: The saddle. P_j(0) is its point j.
        kind: "unstable" or "stable".
        coefficients: The Taylor coefficients, with shape (point, 2, order + 1). They are read-only.
        eigenvalue: λ, the real K-th root of the multiplier of the period-K orbit. A negative
            multiplier has none if K is even. Then λ > 0, and the bounce back to point 0 negates σ.
        scale: The norm of all the first-order coefficients. At point 0, dθ/dσ > 0.
        defect: The largest error in the equation above, on the circle |σ| = min(1, 1/|λ|). It is
            infinite if that circle reaches a singularity of the map.
    """

    orbit: Orbit
    kind: Kind
    coefficients: Floats
    eigenvalue: float
    scale: float
    defect: float

    def __post_init__(self) -> None:
        self.coefficients.flags.writeable = False

    @property
    def order(self) -> int:
        """The degree of the polynomials."""
        return self.coefficients.shape[-1] - 1

    @ignoring_underflow
    def __call__(self, sigma: ArrayLike, *, point: ArrayLike = 0) -> tuple[Floats, Floats]:
        """P_point(σ), for real or complex |σ| ≤ 1. The arguments broadcast.

        θ is continuous in σ, so it may leave [0, 1).
        """
        sigma = finite_array("sigma", sigma, allow_complex=True)
        if (np.abs(sigma) > LARGEST_SIGMA).any():
            raise ValueError("a chart holds only for |sigma| <= 1: grow_manifold goes further")
        points, period = np.asarray(point), self.orbit.period
        if points.dtype.kind not in "iu" or ((points < -period) | (points >= period)).any():
            raise ValueError(f"point must be a whole number from 0 to {period - 1}, not {point!r}")
        points = points.reshape((1,) * (sigma.ndim - points.ndim) + points.shape)
        value = np.zeros((2, *np.broadcast_shapes(sigma.shape, points.shape)), sigma.dtype)
        for terms in np.ascontiguousarray(self.coefficients.T[::-1]):
            value *= sigma
            value += terms.take(points, axis=1)
        return value[0], value[1]

    def _sign_after(self, point: ArrayLike, bounces: ArrayLike) -> Integers:
        """The sign that σ gains over that many bounces from that point, forwards or backwards."""
        if self.eigenvalue < 0:
            flips = np.broadcast_arrays(bounces, point)[0]
        else:
            flips = np.add(point, bounces) // self.orbit.period * (self.orbit.trace < 0)
        return 1 - 2 * (flips % 2)

    def __repr__(self) -> str:
        return (
            f"<{self.kind} chart of a period-{self.orbit.period} saddle: order {self.order}, "
            f"scale {self.scale:.4g}, eigenvalue {self.eigenvalue:.6g}, defect {self.defect:.1e}>"
        )


@dataclass(frozen=True, eq=False, repr=False)
class SaddleManifolds:
    """For each kind, `local[kind]` is a chart and `curves[kind]` is the curve grown from it."""

    orbit: Orbit
    local: dict[Kind, LocalManifold]
    curves: dict[Kind, xr.Dataset]

    def __repr__(self) -> str:
        sizes = " and ".join(f"{self.curves[kind].sizes['sample']:,} {kind}" for kind in KINDS)
        return f"<manifolds of {self.orbit!r}: {sizes} samples>"


class ChartPoints(NamedTuple):
    """The states P_point(σ). The law f(P_j(σ)) = P_{j+1}(λσ) continues each chart past |σ| = 1."""

    sigma: Floats
    point: Integers

    def take(self, index: ArrayLike) -> "ChartPoints":
        return ChartPoints(self.sigma[np.asarray(index)], self.point[np.asarray(index)])


def moved(chart: LocalManifold, where: ChartPoints, bounces: ArrayLike) -> ChartPoints:
    """The images of `where` after that many bounces, which may be negative."""
    stretch = abs(chart.eigenvalue) ** np.asarray(bounces)
    sigma = where.sigma * stretch * chart._sign_after(where.point, bounces)
    return ChartPoints(sigma, np.add(where.point, bounces) % chart.orbit.period)


def age(chart: LocalManifold, sigma: Floats) -> Floats:
    """How many bounces from the chart's edge, as a real number that is negative inside it."""
    return np.log(np.abs(sigma)) / chart.orbit.lyapunov


def states(chart: LocalManifold, where: ChartPoints) -> tuple[Floats, Floats]:
    """θ and r at `where`."""
    outwards = 1 if chart.kind == "unstable" else -1
    where = ChartPoints(*np.broadcast_arrays(*where))
    bounces = np.ceil(age(chart, where.sigma / INNER)).clip(0).astype(int)
    sigma, point = moved(chart, where, -outwards * bounces)
    theta, r = chart(sigma, point=point)
    for count in np.unique(bounces[bounces > 0]).tolist():
        out = bounces == count
        theta[out], r[out] = chart.orbit.table.step(theta[out], r[out], bounces=outwards * count)
    return theta, r


def history(chart: LocalManifold, where: ChartPoints, bounces: int) -> tuple[Floats, Floats]:
    """θ and r on the way from the saddle out to `where`, which are the last of bounces + 1 rows.

    The rows run forwards in time on an unstable manifold, and backwards on a stable one.
    """
    outwards = 1 if chart.kind == "unstable" else -1
    sigma, point = moved(chart, where, outwards * np.arange(-bounces, 1)[:, None])
    beyond = np.abs(sigma) > 1
    theta, r = chart(np.where(beyond, 0, sigma), point=point)
    for row in np.flatnonzero(beyond.any(axis=1)):
        out = beyond[row]
        before = theta[row - 1, out], r[row - 1, out]
        theta[row, out], r[row, out] = chart.orbit.table.step(*before, bounces=outwards)
    return theta, r


def located(chart: LocalManifold, guesses: ChartPoints, theta: Floats, r: Floats) -> ChartPoints:
    """The parameters of states that lie on the chart itself, by the Gauss–Newton method."""
    sigma, point = guesses
    terms = chart.coefficients[point].T
    slopes = polyder(terms)
    for _ in range(NEWTON_STEPS):
        miss = centred(polyval(sigma, terms, tensor=False) - [theta, r])
        tangent = polyval(sigma, slopes, tensor=False)
        sigma = sigma - np.sum(miss * tangent, axis=0) / np.sum(tangent**2, axis=0)
    return ChartPoints(sigma, point)
