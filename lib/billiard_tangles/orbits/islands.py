"""Island chains: orbits that circle an elliptic orbit, where its rotation passes a rational.

Trajectories start on rays out of the elliptic orbit in phase space. One that comes back to its ray
is a guess for Newton's method, whose result counts if it steps round the centre as a rotation does.

Just after a resonance, a chain is too near its centre for doubles. Its radius then comes from the
centre's Jacobian and the twist beside it, and its orbits are placed in Arb.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

import numpy as np

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits import newton, polygons
from billiard_tangles.orbits.action import outgoing_r
from billiard_tangles.orbits.census import KnownOrbits
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import polish
from billiard_tangles.support.arrays import Booleans, Complexes, Floats
from billiard_tangles.walls.plane import centred, wrap

# A chain is missed if it passes between the rays, and each ray costs a trajectory at every radius.
RAYS = 14
# In (θ, r), each 9% beyond the last.
RADII = np.geomspace(2e-4, 0.5, 96)
# The rotation of an island seldom grows outwards. So one that turns by less than this in a whole
# period of the chain has no such chain.
LEAST_TURN = 0.25
# Rays that would leave phase space stop at this |r|.
LARGEST_R = 0.9999
# Of ln(end/start) in the island's coordinate. Well below π, so that a jump across the logarithm's
# cut is not taken for a return.
LARGEST_MISS = 1.5
# A chain surrounds its centre if it leaves no gap of a half turn. A chain of two must leave one, so
# a gap may also be this many times the mean.
UNEVEN = 1.5
# A chain is born where the Jacobian of its period is the identity. While that holds to this, and
# the chain is within these radii, it is placed in Arb. Further in, its points count as one.
NEAR_BIRTH, YOUNG_RADII = 0.05, (1e-8, 0.01)
# The radius at which the terms of second and third order are measured: far above rounding, and with
# those of fourth order still negligible.
PROBE = 1e-4
# At that radius, a term of second order that is below this share of the third is taken for 0.
NEGLIGIBLE = 0.01
# Rays in one lap's share of the circle. That holds 2 orbits, or up to 12 on a symmetric table.
YOUNG_RAYS = 12


def find_island_chains(known: KnownOrbits, period: int) -> None:
    """Search around each known elliptic orbit whose period divides `period`."""
    for centre in known.orbits:
        turns, remainder = divmod(period, centre.period)
        # The reverse's chains are these chains reversed.
        if centre.stability != "elliptic" or remainder or 2 * centre.winding > centre.period:
            continue
        for theta, held in _newborn_starts(centre, turns):
            with suppress(ComputationError):
                known.add(polish(known.table, theta, held=held).orbit, "island")
        rotation = np.angle(centre.multipliers[0]) / (2 * np.pi)
        if turns < 2 or rotation * turns < LEAST_TURN:
            continue
        ends, converged = newton.solve(known.table, _resonant_starts(centre, period))
        ends = ends[converged]
        known.offer(ends[_circles(centre, ends)], "island")


def _newborn_starts(centre: Orbit, laps: int) -> Iterator[tuple[Floats, int]]:
    """Polygons on a chain that has just left the centre, each with the vertex that slides most.

    After that many laps, a state at ρ along a ray has moved sideways by ρ (δ + aρ + bρ²). The
    Jacobian gives δ, however small it is, and two probes give a and b. The chain is at a root.
    """
    turn = np.angle(centre.multipliers[0]) / (2 * np.pi)
    if abs(centred(laps * turn)) > NEAR_BIRTH or math.gcd(round(laps * turn), laps) > 1:
        return
    detuning = np.linalg.matrix_power(centre._monodromy(), laps) - np.eye(2)
    if np.abs(detuning).max() > NEAR_BIRTH:
        return
    state, period = np.array([centre.theta[0], centre.r[0]]), laps * centre.period

    def moves(offset: Floats) -> Floats:
        """From the centre's own θ and r, at each bounce."""
        theta, r = centre.table.trajectory(*(state + offset), bounces=period)
        points = np.arange(period + 1) % centre.period
        return np.array([centred(theta - centre.theta[points]), r - centre.r[points]])

    # The odd part of a step keeps the rays off the lines of symmetry.
    for angle in 2 * np.pi / laps * (np.arange(YOUNG_RAYS) + 0.382) / YOUNG_RAYS:
        direction = np.exp(1j * angle) * _frame(centre)
        ray, sideways = direction.real, np.array([-direction.real[1], direction.real[0]])
        delta = sideways @ detuning @ ray
        out, back = (sideways @ moves(rho * ray)[:, -1] / rho - delta for rho in (PROBE, -PROBE))
        a, b = (out - back) / (2 * PROBE), (out + back) / (2 * PROBE**2)
        # Only three laps give an a, and a symmetry can forbid that. The rest is of fourth order.
        a *= abs(a) > NEGLIGIBLE * PROBE * abs(b)
        roots = np.roots([b, a, delta])
        for rho in roots[np.isreal(roots)].real:
            if YOUNG_RADII[0] < rho < YOUNG_RADII[1]:
                theta = np.tile(centre.theta, laps) + moves(rho * ray)[0, :-1]
                yield wrap(theta), int(np.abs(moves(PROBE * direction.imag)[0, :-1]).argmax())


def _resonant_starts(centre: Orbit, period: int) -> Floats:
    """Trajectories from those places on rays out of the centre that come back to their ray."""
    directions = np.exp(2j * np.pi * np.arange(RAYS) / RAYS)[:, None]
    frame = _frame(centre)
    theta = centre.theta[0] + RADII * (directions * frame[0]).real
    r = np.clip(centre.r[0] + RADII * (directions * frame[1]).real, -LARGEST_R, LARGEST_R)
    theta, r = centre.table.trajectory(theta, r, bounces=period)
    start, end = (_normal_coordinate(centre, theta[..., j], r[..., j]) for j in (0, -1))
    miss = np.log(end / start)
    inner, outer = miss[:, :-1], miss[:, 1:]
    crossing = (inner.imag * outer.imag < 0) & (np.maximum(abs(inner), abs(outer)) < LARGEST_MISS)
    share = (inner.imag[crossing] / (inner - outer).imag[crossing])[:, None]
    return wrap((1 - share) * theta[:, :-1][crossing] + share * theta[:, 1:][crossing])[:, :-1]


def _circles(centre: Orbit, candidates: Floats) -> Booleans:
    """Which polygons surround the centre, and step round it in the order of a rigid rotation."""
    table, count = centre.table, candidates.shape[1] // centre.period
    theta = candidates[:, :: centre.period]
    r = outgoing_r(table, theta, candidates[:, 1 :: centre.period])
    angles = np.angle(_normal_coordinate(centre, theta, r)) / (2 * np.pi)
    steps = np.diff(np.argsort(angles), axis=1) % count
    angles.sort()
    widest = np.diff(angles, append=angles[:, :1] + 1).max(axis=1)
    windings = ((polygons.ahead(candidates) - candidates) % 1).sum(axis=1).round()
    rigid = (steps == steps[:, :1]).all(axis=1)
    return rigid & (widest < max(0.5, UNEVEN / count)) & (windings == count * centre.winding)


@lru_cache(maxsize=1)  # each search asks for one centre's many times
def _frame(centre: Orbit) -> Complexes:
    """A unit eigenvector v of the return map, which rotates z in (θ, r) = centre + Re(z v)."""
    monodromy = centre._monodromy()
    vector = np.array([monodromy[0, 1], centre.multipliers[0] - monodromy[0, 0]])
    # Where the return map is ±1 to rounding, so that v is lost, it rotates z in any frame.
    if not (vector[0] * vector[1]).imag:
        vector = np.array([1, 1j])
    return vector / np.linalg.norm(vector)


def _normal_coordinate(centre: Orbit, theta: Floats, r: Floats) -> Complexes:
    """The z of `_frame`, up to a constant factor."""
    frame = _frame(centre).conj()
    return frame[1] * centred(theta - centre.theta[0]) - frame[0] * (r - centre.r[0])
