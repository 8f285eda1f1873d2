"""A search for every orbit of one period, by Newton's method from many seeded starts."""

import numpy as np
from numpy.random import Generator

from billiard_tangles.arrays import Floats
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.findings import KnownOrbits
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred, wrap

# The starts of one batch, for each bounce of the period: a third are pieces of trajectories, a
# sixth random polygons and a half splices.
BATCH_PER_BOUNCE = 100
# A census so makes at most 2⁸ batches, which bounds its time.
MAX_DOUBLINGS = 8
# While an index sum stays open, the search gives up after this many fruitless doublings in a row.
PATIENCE = 4
# Each splice is the best fit of this many. More fit better, and are less varied.
SPLICE_TRIALS = 6
# Of a half turn. No trajectory starts nearer to the wall, where its polygon is nearly a point.
GRAZING = 0.005


def take_census(findings: KnownOrbits, period: int, seed: int) -> bool:
    """Double the starts until that finds nothing new and every index sum is zero.

    Returns whether this happened within the budget.
    """
    random = np.random.default_rng([seed, period])
    _search(findings, period, 1, random)
    fruitless = 0
    for doubling in range(MAX_DOUBLINGS):
        known = len(findings.entries)
        _search(findings, period, 2**doubling, random)
        findings.add_parents(period)
        fruitless = fruitless + 1 if len(findings.entries) == known else 0
        closed = not any(findings.index_sum(period, winding) for winding in range(1, period))
        if fruitless and closed:
            return True
        if fruitless == PATIENCE:
            break
    return False


def _search(findings: KnownOrbits, period: int, batches: int, random: Generator) -> None:
    count = BATCH_PER_BOUNCE * period
    runs = _runs(findings.orbits, period)
    for _ in range(batches):
        starts = [
            pieces_of_trajectories(findings.table, period, count // 3, random),
            random.random((count // 6, period)),
            _splices(runs, period, count // 2, random),
        ]
        ends, converged = polygons.solve(findings.table, np.concatenate(starts))
        findings.offer(ends[converged], "other")


def pieces_of_trajectories(table: Table, period: int, count: int, random: Generator) -> Floats:
    """Pieces of real trajectories, uniform in the angle of the ray."""
    r = np.cos(np.pi * random.uniform(GRAZING, 1 - GRAZING, count))
    return wrap(table.trajectory(random.random(count), r, bounces=period - 1)[0])


def _runs(orbits: list[Orbit], period: int) -> Floats:
    """From each point of each orbit: the vertex before it, itself and the next `period`."""
    steps = np.arange(-1, period + 1)
    runs = [o.theta[(np.arange(o.period)[:, None] + steps) % o.period] for o in orbits]
    return np.concatenate([np.empty((0, len(steps))), *runs])


def _splices(runs: Floats, period: int, count: int, random: Generator) -> Floats:
    """Polygons that follow one known orbit and then another, changing where the two are close."""
    if not len(runs):
        return np.empty((0, period))
    first, second = random.integers(len(runs), size=(2, count, SPLICE_TRIALS))
    cut = random.integers(1, period, size=(count, 1))
    mismatch = sum(
        centred(runs[first, cut + k] - runs[second, k]) ** 2
        + centred(runs[second, period - cut + k] - runs[first, k]) ** 2
        for k in (0, 1)
    )
    best = np.arange(count), np.argmin(mismatch, axis=1)
    steps = np.arange(period)
    head = runs[first[best][:, None], steps + 1]
    tail = runs[second[best][:, None], (steps - cut) % period + 1]
    return np.where(steps < cut, head, tail)
