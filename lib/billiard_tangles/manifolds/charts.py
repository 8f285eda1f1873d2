"""A local stable or unstable manifold, as one polynomial at each point of a periodic orbit."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from billiard_tangles.arrays import Floats, Integers
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.arrays import finite_array
from billiard_tangles.underflow import ignoring_underflow

Kind = Literal["unstable", "stable"]
KINDS: tuple[Kind, Kind] = ("unstable", "stable")
# A σ that was computed to lie on the unit circle may be rounded past it.
LARGEST_SIGMA = 1 + 1e-9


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
