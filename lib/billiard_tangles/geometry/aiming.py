"""From a point of the plane to a state whose ray passes through it."""

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.walls.fourier_series import FourierSeries, cross, norm
from billiard_tangles.walls.plane import wrap

# The wall is taken for a polygon of this many sides, which moves a ray by far less than a pixel.
SIDES = 8_192
# A ray that grazed more closely would be drawn on the wall itself.
LARGEST_R = 0.9999


def state_through(
    wall: FourierSeries, point: Floats, direction: Floats | None = None
) -> tuple[float, float]:
    """The state (θ, r) whose ray passes through `point`, which is measured from the wall's centre.

    With no `direction`, the ray runs along the nearest piece of wall, so that a caustic would pass
    near the point. From a point outside the table, the ray starts at that piece, and by default
    along its normal.
    """
    corners = wall.derivative_on_grid(SIDES, 0) - point
    nearest = norm(corners).argmin() / SIDES
    tangent = wall.derivative(nearest, 1)
    is_inside = cross(tangent, point - wall.derivative(nearest, 0)) > 0
    if direction is None or not np.any(direction):
        direction = tangent if is_inside else np.array([-tangent[1], tangent[0]])
    theta = _wall_behind(corners, direction) if is_inside else None
    if theta is None:
        theta = nearest
    tangent = wall.derivative(theta, 1)
    r = tangent @ direction / (norm(tangent) * norm(direction))
    return float(wrap(theta)), float(np.clip(r, -LARGEST_R, LARGEST_R))


def _wall_behind(corners: Floats, direction: Floats) -> float | None:
    """Where the line through the origin last crossed the polygon, if it did."""
    side, ahead = cross(direction, corners), corners @ direction
    next_side, next_ahead = np.roll(side, -1), np.roll(ahead, -1)
    crossed = np.flatnonzero((side > 0) != (next_side > 0))
    share = side[crossed] / (side - next_side)[crossed]
    distance = ahead[crossed] + share * (next_ahead - ahead)[crossed]
    if not (distance < 0).any():
        return None
    last = np.where(distance < 0, distance, -np.inf).argmax()
    return (crossed[last] + share[last]) / SIDES
