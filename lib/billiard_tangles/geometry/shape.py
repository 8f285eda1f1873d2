"""Whether a curve bounds a billiard table, and if not, why."""

import numpy as np

from billiard_tangles.errors import Unsuitable
from billiard_tangles.geometry.boundary import Boundary, cross

# Shares of the curve's own size, below which a speed or a bending counts as zero.
LEAST_SPEED = 1e-7
LEAST_BENDING = 1e-13
LEAST_SIZE = 1e-30


def check_shape(boundary: Boundary, *, allow_nonconvex: bool) -> bool:
    """Raise Unsuitable unless the curve is smooth, simple, counter-clockwise and, if asked, convex.

    Returns whether it is strictly convex. A curve that always turns left and turns once is simple.
    """
    size = np.abs(boundary.harmonics).max()
    if size < LEAST_SIZE:
        raise Unsuitable(f"the table is degenerate: no coefficient reaches {LEAST_SIZE:g}")
    theta, speed = boundary.minimum(boundary.speed)
    if speed < LEAST_SPEED * size:
        raise Unsuitable(
            f"the table is degenerate: its tangent vanishes at theta = {_rounded(theta)}, "
            "so it has a cusp or no interior"
        )
    turns = _turning_number(boundary)
    if abs(turns) != 1:
        raise Unsuitable(
            f"the table is self-crossing or retraced: its tangent turns {abs(turns)} times"
        )
    theta, bending = boundary.minimum(lambda theta: turns * boundary.bending(theta))
    convex = bending > LEAST_BENDING * (2 * np.pi) ** 3 * size**2
    if not convex:
        _check_simple(boundary)
    if turns < 0:
        raise Unsuitable("the table is clockwise: negate x_sin and y_sin to reverse its direction")
    if not convex and not allow_nonconvex:
        theta, curvature = boundary.minimum(boundary.curvature)
        raise Unsuitable(
            f"the table is not strictly convex: its curvature is {curvature:.4g} at "
            f"theta = {_rounded(theta)}; set allow_nonconvex to use a non-convex table"
        )
    return bool(convex)


def _turning_number(boundary: Boundary) -> int:
    """The winding of x′ + iy′ about 0: its zeros inside the unit disc in z, less its pole at 0."""
    x, y = boundary.amplitudes.T
    k = np.arange(1, len(x) + 1)
    laurent = np.concatenate([(k * (x + 1j * y))[::-1], [0], -k * (x.conj() + 1j * y.conj())])
    # A negligible leading term would cost the other roots their accuracy.
    laurent[np.abs(laurent) < 1e-14 * np.abs(laurent).max()] = 0
    return int((np.abs(np.roots(laurent)) < 1).sum()) - len(x)


def _check_simple(boundary: Boundary) -> None:
    """Look for a crossing among the sides of a fine inscribed polygon."""
    count = 1024 + 16 * len(boundary.harmonics)
    # The offset keeps a symmetric curve's crossings off the vertices.
    theta = (np.arange(count + 1) + 0.382) / count
    vertices = boundary.derivative(theta, 0)
    sides = np.diff(vertices, axis=0)
    for first in range(count - 2):
        later = vertices[first + 2 : count + (first > 0)]
        left = cross(sides[first], later - vertices[first]) > 0
        for other in first + 2 + np.flatnonzero(left[:-1] != left[1:]):
            ends = cross(sides[other], vertices[first : first + 2] - vertices[other])
            if (ends[0] > 0) != (ends[1] > 0):
                raise Unsuitable(
                    f"the table is self-crossing: it meets itself near theta = {theta[first]:.3f} "
                    f"and {theta[other]:.3f}"
                )


def _rounded(theta: float) -> str:
    return f"{round(theta, 4) % 1:.4g}"
