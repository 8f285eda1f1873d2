"""The fixed-point index of an orbit that is run several times over.

It is the sign of that run's 2 − trace, unless the trace is 2. Then it is the degree of the action's
gradient around the orbit, along the one or two directions in which the Hessian is singular. A
continuous family has the index 0.
"""

import math

import numpy as np

from billiard_tangles.orbits import newton, polygons
from billiard_tangles.orbits.action import diagonal_of, gradient_of, precise_chords
from billiard_tangles.orbits.newton import pivots_of, solve_tridiagonal
from billiard_tangles.orbits.orbit import Orbit, Stability
from billiard_tangles.orbits.polish import FIRST_BITS, ROUGHLY, hill_residue, relax, tiny_pivot
from billiard_tangles.support.arrays import Balls, Floats
from billiard_tangles.support.precision import precision
from billiard_tangles.walls.balls import midpoints
from billiard_tangles.walls.plane import centred

# Further than this from a resonance, the linear part of the map rules the circle below.
RESONANT = 1e-8
# Orbits that lie within this radius of another cannot be told from it, so they count with it.
RADIUS = 1e-11
# Round that circle, in turn, until no two neighbours differ by a quarter turn.
SAMPLES = (16, 64, 256, 1024)
# From an error of RADIUS, this many Newton steps reach the rounding of FIRST_BITS.
CHAIN_STEPS = 4
# A turn that is off by RESONANT moves the entries of the Jacobian by 2π times that, and by more
# where its ellipses are long.
NEAR_IDENTITY = 100 * RESONANT
# A Jacobian whose residue is below this share of its squared distance from the identity is a shear,
# as on a newborn chain, if that distance is more than rounding.
SHEAR, ROUNDING = 1e-4, 1e-12
# A slide in θ: far above the rounding of the orbit's doubles, and still beside it.
ASIDE = 1e-8


def fixed_point_index(orbit: Orbit, repeats: int) -> int:
    """The index of each point of the orbit, as a fixed point of `repeats` periods."""
    if not orbit.isolated:
        return 0
    laps = _laps_to_identity(orbit, repeats)
    # A map that is the identity to first order has the same index as all its iterates.
    if laps and (degree := _index_in_a_plane(orbit, laps)) is not None:
        return degree
    return linear_index(orbit.stability, orbit.trace, repeats) or _index_on_a_line(orbit, repeats)


def linear_index(stability: Stability, trace: float, repeats: int) -> int:
    """The sign of 2 − trace over that many periods, away from any resonance.

    It is 0 where a parabolic orbit leaves the index to the terms of higher order.
    """
    if stability == "elliptic" or (trace < 0 and repeats % 2):
        return 1
    return -1 if stability == "hyperbolic" else 0


def _laps_to_identity(orbit: Orbit, repeats: int) -> int | None:
    """The least divisor of `repeats` after which the Jacobian is the identity, if there is one."""
    if orbit.lyapunov * orbit.period > RESONANT:
        return None
    turn = np.angle(orbit.multipliers[0]) / (2 * np.pi)
    for laps in (n for n in range(1, repeats + 1) if repeats % n == 0):
        if abs(turn * laps - round(turn * laps)) < RESONANT:
            power = np.linalg.matrix_power(orbit._monodromy(), laps)
            away = np.abs(power - np.eye(2)).max()
            is_shear = away > ROUNDING and 0 < abs(orbit.residue) < SHEAR * away**2
            return laps if away < NEAR_IDENTITY and not is_shear else None
    return None


def _index_on_a_line(orbit: Orbit, repeats: int) -> int:
    """The mean of the signs of 2 − trace after a short slide to either side."""
    theta = np.tile(orbit.theta, repeats)
    theta = polygons.ending_at(theta, newton.softest_vertex(orbit.table, theta))
    signs = 0
    for side in (-ASIDE, ASIDE):
        moved = midpoints([*theta[:-1], theta[-1] + side])
        polygon = relax(orbit.table, moved, FIRST_BITS, ROUGHLY)
        with precision(polygon.bits):
            signs += 1 if hill_residue(polygon) > 0 else -1
    return signs // 2


def _index_in_a_plane(orbit: Orbit, laps: int) -> int | None:
    """Move the first and last vertices round a circle, and count the turns of the length's gradient
    in them. None if it turns too abruptly to follow, as where another orbit lies on the circle.
    """
    theta = np.tile(orbit.theta, laps)
    for count in SAMPLES:
        # The half step keeps the samples off the lines of symmetry.
        circle = np.exp(2j * np.pi * (np.arange(count) + 0.5) / count)
        gradients, signs = zip(*(_held_at(orbit, theta, RADIUS * z) for z in circle), strict=True)
        turns = centred(np.diff(np.angle([*gradients, gradients[0]])) / (2 * np.pi))
        if np.abs(turns).max() < 1 / 4:
            # By Hill's formula, 2 − trace has the sign of −det(−H).
            return -signs[0] * round(turns.sum())
    return None


def _held_at(orbit: Orbit, theta: Floats, offset: complex) -> tuple[complex, int]:
    """With the two ends moved by `offset` and the chain between them obeying the law of reflection:
    the gradient in the ends, and the sign of det(−H) on the chain.
    """
    points: Balls = midpoints([theta[0] + offset.real, *theta[1:-1], theta[-1] + offset.imag])
    sign = 1
    with precision(FIRST_BITS):
        for _ in range(CHAIN_STEPS):
            sides = precise_chords(orbit.table, np.append(points, points[0]))
            gradient = midpoints(gradient_of(sides))
            if len(points) > 2:
                diagonal, off = diagonal_of(sides)[1:-1], sides.d12[1:]
                pivots = pivots_of(diagonal, off, tiny_pivot(orbit.table, FIRST_BITS))
                step = solve_tridiagonal(pivots, off, gradient[1:-1])
                points[1:-1] = midpoints(points[1:-1] - step)
                sign = math.prod(-1 if pivot > 0 else 1 for pivot in pivots)
    return complex(float(gradient[0]), float(gradient[-1])), sign
