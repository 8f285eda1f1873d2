"""Birkhoff's two orbits of each rotation: the longest polygon, and the pass between its copies."""

import math
from functools import lru_cache

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.errors import ComputationError
from billiard_tangles.limits import MAX_PERIOD, whole_number
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.mountain_pass import passes
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import Polished, polish
from billiard_tangles.orbits.poncelet import rotating_family
from billiard_tangles.orbits.ring import Ring
from billiard_tangles.table import Table

PHASES = (0.07, 0.31, 0.58, 0.83)
# Up to this period every seed is tried. Above it, only those that keep the cost linear.
SHORT = 64


def birkhoff_orbits(table: Table, winding: int, period: int) -> tuple[Orbit, Orbit]:
    """The longest orbit of rotation winding/period, and then a minimax one.

    Both are cyclically ordered, with Morse indices 0 and 1. `winding` and `period` must be
    coprime. Where the rotation is a continuous family, as on an ellipse, both are the same member
    of it, with `isolated` false.
    """
    period = whole_number("period", period, 2, MAX_PERIOD)
    winding = whole_number("winding", winding, 1, period - 1)
    common = math.gcd(winding, period)
    if common != 1:
        raise ValueError(
            f"winding and period must be coprime: {winding}/{period} is "
            f"{winding // common}/{period // common} repeated"
        )
    if not table.convex:
        raise ValueError("Birkhoff's orbits need a convex table, and this one is not convex")
    if 2 * winding > period:
        longest, minimax = birkhoff_orbits(table, period - winding, period)
        return longest.reversed(), minimax.reversed()
    orbits = ring_of_rotation(table, winding, period)
    return orbits[0], orbits[-1]


def ring_of_rotation(table: Table, winding: int, period: int) -> list[Orbit]:
    """Ordered orbits of a rotation up to 1/2, from the longest down to the lowest pass."""
    if table._boundary.is_ellipse and period > 2:
        return [rotating_family(table, winding, period)]
    theta = _longest(table, winding, period)
    gaps = polygons.gaps(theta)
    found = []
    for polished in Ring(table, climbing=True).orbits(theta, gaps):
        if not polished.orbit.isolated:
            return [polished.orbit._from_least_point()]
        if polygons.is_ordered(polished.orbit.theta):
            found.append(polished)
    if not any(polished.morse_index == 1 for polished in found):
        found += [polish(table, dip) for dip in passes(table, theta, gaps)]
    found.sort(key=lambda polished: polished.length, reverse=True)
    dips = [polished for polished in found[1:] if _may_be_pass(polished)]
    summits = found[:1] + [polished for polished in found[1:] if not _may_be_pass(polished)]
    if not dips or (found[0].morse_index and found[0].orbit.stability != "parabolic"):
        raise ComputationError(f"the two orbits of rotation {winding}/{period} were not found")
    return [polished.orbit._from_least_point() for polished in summits + dips]


def _may_be_pass(polished: Polished) -> bool:
    """A pass has Morse index 1, except exactly at a bifurcation."""
    return polished.morse_index == 1 or polished.orbit.stability == "parabolic"


@lru_cache(maxsize=1024)
def _longest(table: Table, winding: int, period: int) -> Floats:
    """The longest ordered polygon that ascent reaches in doubles."""
    summits = [_ordered_summit(table, seed, winding) for seed in _seeds(table, winding, period)]
    lengths = np.array([polygons.measure(table, theta)[0] for theta in summits])
    # The first of those that tie, so that rounding does not choose between mirror images.
    return summits[int(np.argmax(lengths >= lengths.max() * (1 - 1e-15)))]


def _ordered_summit(table: Table, points: Floats, winding: int) -> Floats:
    """Climb, and sort the vertices back into order, which by Aubry's lemma only adds length."""
    for _ in range(8):
        points = polygons.climb(table, polygons.ordered(points, winding))[0]
        if polygons.is_ordered(points):
            return points
    return polygons.ordered(points, winding)


def _seeds(table: Table, winding: int, period: int) -> list[Floats]:
    """Sets of `period` points: evenly spread, and spread like those of the Farey parents."""
    small, large = sorted([pow(winding, -1, period), period - pow(winding, -1, period)])
    periods = [small, large] if period <= SHORT or large < 4 * small else [small]
    parents = [_longest(table, round(q * winding / period), q) for q in periods if q > 1]
    hulls = [np.sort(parent) for parent in parents]
    if period <= SHORT or not hulls:
        hulls.append(_lazutkin_points(table))
    seeds = [_resample(hull, period, phase) for hull in hulls for phase in PHASES]
    if winding > 1 and len(parents) == 2:
        seeds.append(np.concatenate(parents))
    return seeds


def _resample(points: Floats, count: int, phase: float) -> Floats:
    """`count` points that are distributed around the boundary as the sorted `points` are."""
    positions = (np.arange(count) + phase) * len(points) / count
    return np.interp(positions, np.arange(len(points) + 1), np.append(points, points[0] + 1))


@lru_cache(maxsize=16)
def _lazutkin_points(table: Table) -> Floats:
    """Points at equal steps of ∫ κ^(2/3) ds, where the orbits close to the wall bounce."""
    theta = np.linspace(0, 1, 64 * len(table._boundary.harmonics) + 513)
    middles = (theta[1:] + theta[:-1]) / 2
    density = np.abs(table.curvature(middles)) ** (2 / 3) * table._boundary.speed(middles)
    coordinate = np.append(0, np.cumsum(density / density.sum()))
    return np.interp(np.arange(len(middles)) / len(middles), coordinate, theta)
