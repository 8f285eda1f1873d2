"""The saddles through which a table might be proved chaotic, from the most promising down."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.budget import budget
from billiard_tangles.orbits.birkhoff import ordered_orbits
from billiard_tangles.orbits.costs import orbit_seconds
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.progress import progress
from billiard_tangles.table import Table

# Every rotation up to this period is looked at, and so are this many of the wall's own resonances.
SHORT_PERIOD, RESONANCES, LONGEST_RESONANCE = 8, 2, 64
# A longest diameter with this exponent is seldom bettered, so it is tried before others are found.
STRONG_DIAMETER = 0.7
# A larger exponent than this adds difficulty faster than entropy.
STRONG_ENOUGH = 2.0
# A rotation's ring has about this many orbits to polish.
ORBITS_A_RING = 10
# A ring's other saddle is offered if its exponent is this many times the longest orbit's. A mirror
# image, with the same exponent, would only repeat a search.
CLEARLY_STRONGER = 1.1
# Samples of the curvature for each wave. It has higher harmonics than the wall, which would alias.
SAMPLES_A_WAVE = 8


class Candidate(NamedTuple):
    """An orbit with its name in a message, or the reason why a rotation gave none."""

    name: str
    orbit: Orbit | None
    reason: str = ""
    is_main: bool = False  # whether it is the longest diameter


def candidates(table: Table) -> Iterator[Candidate]:
    """Saddles first, and last the longest orbit of each rotation that has none."""
    found = _of_rotation(table, 1, 2)
    if found[0].orbit and found[0].orbit.lyapunov >= STRONG_DIAMETER:
        yield found.pop(0)
    for winding, period in progress(_later_rotations(table), "saddles"):
        found += _of_rotation(table, winding, period)
    yield from sorted(found, key=_promise, reverse=True)


def _promise(candidate: Candidate) -> float:
    """The entropy that is proved follows the exponent, and falls slowly with the period."""
    orbit = candidate.orbit
    return min(orbit.lyapunov, STRONG_ENOUGH) / orbit.period ** (1 / 3) if orbit else 0


def _of_rotation(table: Table, winding: int, period: int) -> list[Candidate]:
    """The longest orbit, and the ring's strongest saddle if that is clearly stronger."""
    name = f"{winding}/{period}"
    try:
        budget().spend(ORBITS_A_RING * orbit_seconds(period, table.wall.degree), "finding it")
        ring = ordered_orbits(table, winding, period)
    except ComputationError as error:
        return [Candidate(name, None, str(error))]
    found = [Candidate(name, ring[0], is_main=period == 2)]
    strongest = max(ring, key=lambda orbit: orbit.lyapunov)
    if strongest.lyapunov > CLEARLY_STRONGER * ring[0].lyapunov:
        found.append(Candidate(f"{name} through θ = {strongest.theta[0]:.4f}", strongest))
    return found


def _later_rotations(table: Table) -> list[tuple[int, int]]:
    """To first order, a ripple of k waves makes saddles only of the periods that divide k."""
    rotations = [
        (winding, period)
        for period in range(3, SHORT_PERIOD + 1)
        for winding in range(1, period // 2 + 1)
        if math.gcd(winding, period) == 1
    ]
    for waves in _ripples(table):
        winding = next(p for p in range(waves // 2, 0, -1) if math.gcd(p, waves) == 1)
        rotations.append((winding, waves))
    return rotations


def _ripples(table: Table) -> list[int]:
    """The strongest harmonics of the curvature along the wall, if they have no short factor."""
    count = SAMPLES_A_WAVE * max(table.wall.degree, LONGEST_RESONANCE)
    theta = table.theta_at(table.perimeter * np.arange(count) / count)
    strength = np.abs(np.fft.rfft(table.curvature(theta)))[2 : LONGEST_RESONANCE + 1]
    strongest = (2 + np.argsort(-strength, kind="stable")[:RESONANCES]).tolist()
    return [k for k in strongest if all(k % factor for factor in range(2, SHORT_PERIOD + 1))]
