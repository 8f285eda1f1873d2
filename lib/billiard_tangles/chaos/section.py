"""A Poincaré section: the states that some orbits pass through.

Unless they are given, each orbit starts in the widest gap that the earlier ones leave. An island
that is still empty is such a gap, and so is the band between two circles. A sea gets new orbits
only while its dots lie further apart than the curves do elsewhere.
"""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from billiard_tangles.bounce.flight import Flight, flight_seconds, in_batches
from billiard_tangles.chaos.classify import classify, followed_bounces
from billiard_tangles.chaos.defaults import (
    FIRST_BOUNCES,
    LONGEST_BOUNCES,
    SECTION_BOUNCES,
    SECTION_ORBITS,
    SECTION_POINTS,
)
from billiard_tangles.support import limits
from billiard_tangles.support.arrays import Floats, Integers, checked_states, ignoring_underflow
from billiard_tangles.support.limits import whole_number
from billiard_tangles.support.progress import forewarn, progress
from billiard_tangles.table import Table, check_table, table_attributes
from billiard_tangles.walls.plane import wrap
from billiard_tangles.walls.wall import Wall

# The starts are drawn from a jittered grid. An island that holds one of its points can be found.
CANDIDATE_COLUMNS, CANDIDATE_ROWS = 128, 96
# Gaps are measured as a picture shows them: arclength across, in a frame of this shape.
FRAME_WIDTH, FRAME_HEIGHT = 1.0, 0.75
# An orbit that is longer than this leaves no gap worth a start of its own.
LONGEST_TRIAL = 2_000
# For the forecast: one search for the widest gap.
START_SECONDS = 0.004

# A thinned orbit keeps runs of successive bounces. Every k-th alone would show one island of a
# chain of k.
KEPT_RUN = 250


@ignoring_underflow
def poincare_section(
    table: Table,
    *,
    theta: ArrayLike | None = None,
    r: ArrayLike | None = None,
    orbits: int | None = None,
    bounces: int = SECTION_BOUNCES,
    max_points: int = SECTION_POINTS,
    seed: int = 0,
) -> xr.Dataset:
    """`theta` and `r` along (orbit, bounce), from bounce 0, with θ in [0, 1).

    Give the starts as `theta` and `r`, or the number of `orbits`, by default 200. Each of those
    starts in the widest gap that the earlier ones leave, so islands, circles and seas all show.

    If the orbits have more than `max_points` states in all, each keeps evenly spaced runs of
    successive ones, and the coordinate `bounce` says which. Each orbit also has the `frequency`,
    `lyapunov`, `bounces_run`, `chaotic` and `undecided` that `classify` gives, over at least its
    `bounces`.
    """
    check_table(table)
    bounces = whole_number("bounces", bounces, 1, limits.MAX_BOUNCES)
    seed = whole_number("seed", seed, 0, limits.MAX_SEED)
    if theta is None and r is None:
        starts, count = None, SECTION_ORBITS if orbits is None else orbits
    elif theta is None or r is None or orbits is not None:
        raise ValueError("give the starts as both theta and r, or else the number of orbits")
    else:
        theta, r = checked_states(theta, r)
        starts, count = (wrap(theta.ravel()), r.ravel()), r.size
    count = whole_number("the number of orbits", count, 1, limits.MAX_SECTION_ORBITS)
    max_points = whole_number("max_points", max_points, 2 * count, limits.MAX_SECTION_POINTS)
    kept = _kept_bounces(bounces, max_points // count)
    followed = followed_bounces(bounces, max(bounces, LONGEST_BOUNCES))
    seconds = flight_seconds(table.wall, count, LONGEST_TRIAL + bounces + followed)
    forewarn("The section", seconds=seconds + (0 if starts else count * START_SECONDS))

    starts = starts or _spread_starts(table.wall, count, bounces, seed)
    thetas, rs = _states_at(table.wall, *starts, kept)
    verdicts = classify(table, *starts, bounces=max(bounces, FIRST_BOUNCES))
    along = ("orbit", "bounce")
    return xr.Dataset(
        {
            "theta": (along, thetas, {"long_name": "boundary parameter, in turns"}),
            "r": (along, rs, {"long_name": "cosine of the angle from the tangent to the ray"}),
            **{
                name: verdicts[name].variable
                for name in ("frequency", "lyapunov", "bounces_run", "chaotic", "undecided")
            },
        },
        {"bounce": ("bounce", kept.astype(np.int32), {"long_name": "bounces from the start"})},
        {
            "bounces": bounces,
            **{name: verdicts.attrs[name] for name in ("max_bounces", "least_exponent")},
            "max_points": max_points,
            "seed": seed,
            **table_attributes(table),
        },
    )


def _spread_starts(wall: Wall, count: int, bounces: int, seed: int) -> tuple[Floats, Floats]:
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


def _kept_bounces(bounces: int, most: int) -> Integers:
    """0, and then all bounces, or runs of them of which the last ends the orbit."""
    if bounces < most:
        return np.arange(bounces + 1)
    runs = -(-(most - 1) // KEPT_RUN)
    length = (most - 1) // runs
    lasts = bounces - np.arange(runs)[::-1] * (bounces - length) // max(runs - 1, 1)
    return np.append(0, lasts[:, None] + np.arange(1 - length, 1))


def _states_at(wall: Wall, theta: Floats, r: Floats, kept: Integers) -> Floats:
    """θ and r after each of those numbers of bounces, which rise from 0."""
    states = np.empty((2, len(theta), len(kept)))
    states[:, :, 0] = theta, r
    places = np.arange(1, len(kept))
    is_first = (np.diff(kept) > 1) | (places % KEPT_RUN == 1)
    runs = np.split(places, np.flatnonzero(is_first)[1:])

    def work(batch: slice) -> None:
        flight = Flight(wall, theta[batch], r[batch])
        for run in runs:
            flight.advance(int(kept[run[0]] - kept[run[0] - 1]) - 1)
            states[:, batch, run[0] : run[-1] + 1] = flight.record(len(run))

    in_batches(work, len(theta), int(kept[-1]), "bouncing")
    return states
