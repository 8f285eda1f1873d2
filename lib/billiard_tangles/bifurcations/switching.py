"""Branch switching: the orbits that are born at a bifurcation, from the Hessian's null vectors.

With one null vector, they lie along it. With two, the polygon is held on a small circle in their
plane, and the parameter adjusts so that the only force needed is along that circle. The orbits are
where the force changes sign. That finds them all, however flat their chain is.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import pairwise

import numpy as np
from scipy.optimize import brentq

from billiard_tangles.bifurcations.corrector import Point, correct, softest_directions
from billiard_tangles.bifurcations.detection import SENSITIVITY, Event
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.orbits.polish import Diverged
from billiard_tangles.support.arrays import Floats

# The distance in θ from the parent. Its square, the change in u, is far above the event's error.
AMPLITUDE = 1e-4
# A second eigenvalue this small, as a share of the largest, competes at that amplitude.
NEARLY_NULL = 1e-4
# In one lap's share of the circle. That holds 2 orbits, or up to 12 on a symmetric table.
ANGLES = 24
# Of a step between angles, to keep them off the lines of symmetry.
OFFSET = 0.382
# In radians. The zero is only a guess for Newton's method, but a flat chain needs a close one.
ANGLE_TOLERANCE = 1e-10


def switch_branches(path: WallPath, event: Event) -> list[Point]:
    """An orbit on each branch that leaves the event. There is none if a whole family does."""
    centre = np.append(np.tile(event.z[:-1], event.laps), event.z[-1])
    drift = np.tile(event.drift, event.laps)
    sizes, vectors = softest_directions(path, centre)
    born = []
    if event.laps <= 2 and event.crosses:
        for side in (1, -1):
            with suppress(Diverged):
                born.append(_displaced(path, centre, drift, side * vectors[:, 0]))
    if sizes[1] < NEARLY_NULL * sizes[-1]:
        born += _round_circle(path, centre, drift, vectors[:, :2], event.laps)
    # On a wall of constant width, the residue of a diameter is the error of the fit.
    noise = SENSITIVITY * path.error
    return [point for point in born if event.laps > 1 or abs(point.residue) > noise]


def _displaced(
    path: WallPath, centre: Floats, drift: Floats, outwards: Floats, along: Floats | None = None
) -> Point:
    """The polygon at AMPLITUDE from the parent, which itself moves as the parameter adjusts."""
    directions = np.array([outwards] if along is None else [outwards, along])
    normals = np.column_stack([directions, -directions @ drift])
    return correct(path, centre + AMPLITUDE * np.append(outwards, 0), normals, along)


def _round_circle(
    path: WallPath, centre: Floats, drift: Floats, plane: Floats, laps: int
) -> Iterator[Point]:
    """Starting a polygon one lap later turns it in the plane, so one lap's share is enough."""

    @cache
    def held(angle: float) -> Point:
        cos, sin = np.cos(angle), np.sin(angle)
        return _displaced(path, centre, drift, plane @ [cos, sin], plane @ [-sin, cos])

    angles = 2 * np.pi / laps * (np.arange(ANGLES + 1) + OFFSET) / ANGLES
    for before, after in pairwise(angles.tolist()):
        with suppress(Diverged):
            if (held(before).force > 0) != (held(after).force > 0):
                angle = brentq(lambda angle: held(angle).force, before, after, xtol=ANGLE_TOLERANCE)
                normal = np.append(plane @ [np.cos(angle), np.sin(angle)], 0)
                yield correct(path, held(angle).z, normal[None])
