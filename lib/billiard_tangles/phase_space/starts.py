"""Starts for a Poincaré section, each in the widest gap that the earlier orbits leave.

An island that is still empty is such a gap, and so is the band between two circles. A sea gets new
orbits only while its dots lie further apart than the curves do elsewhere.
"""

import numpy as np
from scipy.spatial import KDTree

from billiard_tangles.arrays import Floats
from billiard_tangles.bounce.flight import Flight
from billiard_tangles.support.progress import progress
from billiard_tangles.walls.fourier import FourierWall

# The starts are drawn from a jittered grid. An island that holds one of its points can be found.
CANDIDATE_COLUMNS, CANDIDATE_ROWS = 128, 96
# Gaps are measured as a picture shows them: arclength across, in a frame of this shape.
FRAME_WIDTH, FRAME_HEIGHT = 1.0, 0.75
# An orbit that is longer than this leaves no gap worth a start of its own.
LONGEST_TRIAL = 2_000


def spread_starts(wall: FourierWall, count: int, bounces: int, seed: int) -> tuple[Floats, Floats]:
    """That many states (θ, r), whose orbits of that length together cover phase space evenly."""
    knots = np.linspace(0, 1, 1025)
    shares = wall.arclength(knots) / wall.perimeter

    def in_frame(theta: Floats, r: Floats) -> Floats:
        across = np.interp(theta, knots, shares)
        return np.column_stack([FRAME_WIDTH * across, FRAME_HEIGHT * (r + 1) / 2])

    cells = np.indices((CANDIDATE_COLUMNS, CANDIDATE_ROWS)).reshape(2, -1)
    column, row = cells + np.random.default_rng(seed).uniform(0.01, 0.99, cells.shape)
    theta, r = np.interp(column / CANDIDATE_COLUMNS, shares, knots), 2 * row / CANDIDATE_ROWS - 1
    candidates = in_frame(theta, r)

    # The edges r = ±1 count as drawn: they are the limits of the circles.
    gaps = np.minimum(candidates[:, 1], FRAME_HEIGHT - candidates[:, 1])
    chosen = np.empty(count, int)
    for index in progress(range(count), "choosing starts"):
        chosen[index] = widest = gaps.argmax()
        flight = Flight(wall, theta[[widest]], r[[widest]], alone=True)
        later_theta, later_r = flight.record(min(bounces, LONGEST_TRIAL))
        points = np.vstack([candidates[widest], in_frame(later_theta[0], later_r[0])])
        gaps = np.minimum(gaps, _distances(candidates, points, reach=gaps[widest]))
    return theta[chosen], r[chosen]


def _distances(places: Floats, points: Floats, reach: float) -> Floats:
    """From each place to the nearest point, round the seam too, or inf if none is within reach."""
    # A tree that wraps round by itself takes twice as long.
    copies = np.vstack([points + np.array([turn * FRAME_WIDTH, 0]) for turn in (-1, 0, 1)])
    near = np.abs(copies[:, 0] - FRAME_WIDTH / 2) < FRAME_WIDTH / 2 + reach
    tree = KDTree(copies[near], balanced_tree=False)
    return tree.query(places, distance_upper_bound=reach)[0]
