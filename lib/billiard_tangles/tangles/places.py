"""Points of a stable or unstable manifold, named by the parameter of its chart."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval
from numpy.typing import ArrayLike

from billiard_tangles.arrays import Floats, Integers
from billiard_tangles.manifolds.charts import LocalManifold
from billiard_tangles.walls.plane import centred

# A chart's error is mostly in its last terms, so within this |σ| it is right to rounding.
INNER = 0.7
# Each of Newton's steps doubles the digits of σ, and a guess has one at least.
NEWTON_STEPS = 5


class Places(NamedTuple):
    """The states P_point(σ). The law f(P_j(σ)) = P_{j+1}(λσ) continues each chart past |σ| = 1."""

    sigma: Floats
    point: Integers

    def take(self, index: ArrayLike) -> "Places":
        return Places(self.sigma[np.asarray(index)], self.point[np.asarray(index)])


def moved(chart: LocalManifold, places: Places, bounces: ArrayLike) -> Places:
    """The images of `places` after that many bounces, which may be negative."""
    stretch = abs(chart.eigenvalue) ** np.asarray(bounces)
    sigma = places.sigma * stretch * chart._sign_after(places.point, bounces)
    return Places(sigma, np.add(places.point, bounces) % chart.orbit.period)


def age(chart: LocalManifold, sigma: Floats) -> Floats:
    """How many bounces from the chart's edge, as a real number that is negative inside it."""
    return np.log(np.abs(sigma)) / chart.orbit.lyapunov


def history(chart: LocalManifold, places: Places, bounces: int) -> tuple[Floats, Floats]:
    """θ and r on the way from the saddle out to `places`, which are the last of bounces + 1 rows.

    The rows run forwards in time on an unstable manifold, and backwards on a stable one.
    """
    outwards = 1 if chart.kind == "unstable" else -1
    sigma, point = moved(chart, places, outwards * np.arange(-bounces, 1)[:, None])
    beyond = np.abs(sigma) > 1
    theta, r = chart(np.where(beyond, 0, sigma), point=point)
    for row in np.flatnonzero(beyond.any(axis=1)):
        out = beyond[row]
        before = theta[row - 1, out], r[row - 1, out]
        theta[row, out], r[row, out] = chart.orbit.table.step(*before, bounces=outwards)
    return theta, r


def states(chart: LocalManifold, places: Places) -> tuple[Floats, Floats]:
    """θ and r at `places`."""
    outwards = 1 if chart.kind == "unstable" else -1
    places = Places(*np.broadcast_arrays(*places))
    bounces = np.ceil(age(chart, places.sigma / INNER)).clip(0).astype(int)
    sigma, point = moved(chart, places, -outwards * bounces)
    theta, r = chart(sigma, point=point)
    for count in np.unique(bounces[bounces > 0]).tolist():
        out = bounces == count
        theta[out], r[out] = chart.orbit.table.step(theta[out], r[out], bounces=outwards * count)
    return theta, r


def located(chart: LocalManifold, guesses: Places, theta: Floats, r: Floats) -> Places:
    """The places of states that lie on the chart itself, by the Gauss–Newton method."""
    sigma, point = guesses
    terms = chart.coefficients[point].T
    slopes = polyder(terms)
    for _ in range(NEWTON_STEPS):
        miss = centred(polyval(sigma, terms, tensor=False) - [theta, r])
        tangent = polyval(sigma, slopes, tensor=False)
        sigma = sigma - np.sum(miss * tangent, axis=0) / np.sum(tangent**2, axis=0)
    return Places(sigma, point)
