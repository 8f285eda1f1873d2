"""Tells from the order of points whether they are plainly not one closed outline."""

import numpy as np

from billiard_tangles.support.arrays import Complexes, Floats
from billiard_tangles.walls.convexity import LEAST_SIZE

FEWEST = 12  # points of an outline that is recognised
# An outline encloses this share of its squared length, as an ellipse of up to 20 : 1 does. A zigzag
# does not. No step takes the next share of that length, as the chord of half a wall would.
LEAST_AREA, LONGEST_STEP = 0.009, 0.2
# Another outline is further from it than so many times its roughness, plus this share of a side,
# by which the wall may bulge.
APART, BULGE = 3, 1 / 8
PROBES = 25


def counting_column(points: Floats) -> int | None:
    """A coordinate that rises in even steps belongs to a graph, such as a radius by its angle."""
    if len(points) < FEWEST:
        return None
    even = [np.ptp(steps) < 0.1 * np.abs(steps).min() for steps in np.diff(points, axis=0).T]
    # Points on a line are left to the fit, which calls them degenerate.
    return even.index(True) if sum(even) == 1 and np.ptp(points, axis=0).all() else None


def end_of_first_outline(points: Floats) -> int | None:
    """How many points come before a second outline, if there is one. Laps of one wall are one."""
    z = points @ np.array([1, 1j])
    if len(z) < 2 * FEWEST or np.abs(z - z[0]).max() < LEAST_SIZE:
        return None
    z = (z - z[0]) / np.abs(z - z[0]).max()
    # A lobe of one wall may pass for a loop, but hardly at both ends of the list.
    count = _separate_loop(z)
    return count if count and _separate_loop(z[::-1] - z[-1]) else None


def _separate_loop(z: Complexes) -> int | None:
    """The points start at 0. A loop comes back there, and heads the way that it set out."""
    steps, gap = np.abs(np.diff(z, prepend=0)), np.abs(z)
    length = np.cumsum(steps) + gap
    area = np.abs(np.cumsum((np.roll(z, 1).conj() * z).imag)) / 2
    heading = ((z - np.roll(z, 3)) * z[3].conj()).real
    longest = np.maximum.accumulate(steps)
    closes = (gap <= 2 * longest) & (heading > 0) & (area > LEAST_AREA * length**2)
    closes &= np.maximum(gap, longest) < LONGEST_STEP * length
    closes[: FEWEST - 1] = closes[-FEWEST:] = False
    if not closes.any():
        return None
    count = 1 + int(np.where(closes, gap, np.inf).argmin())
    loop, rest = z[:count], z[count:]
    if np.abs(rest - rest[0]).max() < 2 * gap[count - 1]:
        return None  # the rest may only fill the gap
    following = np.roll(loop, -1)
    roughness = np.median(_to_segments(loop, np.roll(loop, 1), following))
    slack = BULGE * np.abs(following - loop)
    probes = rest[:: 1 + len(rest) // PROBES]
    distances = [(_to_segments(probe, loop, following) - slack).min() for probe in probes]
    is_smooth = roughness < 0.1 * np.abs(loop).max()
    return count if is_smooth and np.median(distances) > APART * roughness else None


def _to_segments(z: Complexes, start: Complexes, end: Complexes) -> Floats:
    side = end - start
    squares = np.maximum(np.abs(side) ** 2, np.finfo(float).eps ** 2)
    along = np.clip(((z - start) * side.conj()).real / squares, 0, 1)
    return np.abs(z - start - along * side)
