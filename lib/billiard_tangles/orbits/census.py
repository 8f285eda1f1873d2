"""The census: a search for every orbit of one period, by Newton's method from seeded starts.

The starts are pieces of trajectories, random polygons, and splices of two known orbits. They double
until that finds nothing new, and the fixed-point indices of each winding add up to zero. Where they
do not, more starts lie between known orbits. Each find brings its reverse, and its images under the
table's symmetries.
"""

from bisect import bisect_left, bisect_right, insort
from collections import defaultdict
from contextlib import suppress
from itertools import islice
from operator import attrgetter

import numpy as np
from numpy.random import Generator

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits import newton, polygons
from billiard_tangles.orbits.index import fixed_point_index
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import polish
from billiard_tangles.orbits.reduced_action import ReducedAction
from billiard_tangles.support.arrays import Floats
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

# In θ: rounding divided by the flattest W″ that doubles are trusted with, which is `newton.FLAT`.
SAME_POINT = 1e-9
# As a share. The length is stationary at an orbit, so two views of one differ only by rounding, and
# this is ten thousand times that.
SAME_LENGTH = 2e-12
# The most polygons of one flat chain that are polished, since each takes many steps in Arb.
FLAT_TRIES = 12
# In θ. Between children that are further apart, random starts find the parent.
CLOSE_TWINS = 0.02
# Of the way to an orbit's next copy: starts that keep clear of both, to find what lies between.
PARTNER_STARTS = np.linspace(0.05, 0.95, 15)
# Fingerprints only save work. With more decimals, rounding would part two views of one polygon.
# With fewer, two close orbits would share one.
FINGERPRINT_DECIMALS = 6

_LENGTH = attrgetter("length")


def take_census(known: "KnownOrbits", period: int, seed: int) -> bool:
    """Double the starts until that finds nothing new and every index sum is zero.

    Returns whether this happened within the budget.
    """
    random = np.random.default_rng([seed, period])
    _search(known, period, 1, random)
    fruitless = 0
    for doubling in range(MAX_DOUBLINGS):
        count = len(known.entries)
        _search(known, period, 2**doubling, random)
        known.add_parents(period)
        fruitless = fruitless + 1 if len(known.entries) == count else 0
        closed = not any(known.index_sum(period, winding) for winding in range(1, period))
        if fruitless and closed:
            return True
        if fruitless == PATIENCE:
            break
    return False


def _search(known: "KnownOrbits", period: int, batches: int, random: Generator) -> None:
    count = BATCH_PER_BOUNCE * period
    runs = _runs(known.orbits, period)
    for _ in range(batches):
        starts = [
            pieces_of_trajectories(known.table, period, count // 3, random),
            random.random((count // 6, period)),
            _splices(runs, period, count // 2, random),
        ]
        ends, converged = newton.solve(known.table, np.concatenate(starts))
        known.offer(ends[converged], "other")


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


class KnownOrbits:
    """The orbits found so far, each held once. `entries` pairs them with their origins."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.entries: list[tuple[Orbit, str]] = []
        # The orbits of each period and winding, by rising length.
        self._classes: dict[tuple[int, int], list[Orbit]] = defaultdict(list)
        self._flat_lengths: dict[tuple[int, int], list[float]] = defaultdict(list)
        self._fingerprints: set[complex] = set()
        self._indices: dict[tuple[int, int], int] = {}
        self._symmetries = () if table.wall.is_ellipse else table.wall.symmetries

    @property
    def orbits(self) -> list[Orbit]:
        return [orbit for orbit, _ in self.entries]

    def add(self, orbit: Orbit, origin: str) -> None:
        """Hold an orbit, unless it is known. A cyclically ordered one is Birkhoff's by nature."""
        if polygons.is_ordered(orbit.theta):
            origin = "birkhoff"
        if not self._hold(orbit, origin):
            return
        self._hold(orbit.reversed(), origin)
        for sign, shift in self._symmetries if orbit.isolated else []:
            image = wrap(sign * orbit.theta + shift)
            if not self._knows(image, orbit.length):
                with suppress(ComputationError):
                    self.add(polish(self.table, image).orbit, origin)

    def offer(self, candidates: Floats, origin: str) -> None:
        """Add the orbits of those rows, critical in doubles, that are new and no repeats."""
        for theta, fingerprint in zip(candidates, _fingerprints(candidates), strict=True):
            if fingerprint in self._fingerprints:
                continue
            self._fingerprints.add(fingerprint)
            if polygons.least_period(theta, SAME_POINT) < len(theta):
                continue
            length, reduction = newton.measure(self.table, theta)
            length *= self.table.wall.size
            # Drop what fails to polish or leaves the table. If that loses an orbit, the index sum
            # shows it.
            with suppress(ComputationError):
                if reduction.is_flat:
                    self._offer_flat(theta, length, origin)
                elif not self._knows(theta, length):
                    self.add(polish(self.table, theta).orbit, origin)

    def add_partners(self, period: int) -> None:
        """Seek the orbits that alternate with the known ones of a period in their chains."""
        # The list grows as we go, so the partners are searched from too.
        for orbit, origin in self.entries:
            if orbit.period != period or 2 * orbit.winding > period or origin == "other":
                continue
            if not self.index_sum(period, orbit.winding):
                continue
            shift = polygons.shift_to_nearest_copy(orbit.theta)
            starts = orbit.theta + PARTNER_STARTS[:, None] * shift
            ends, converged = newton.solve(self.table, wrap(starts))
            moved = np.abs(centred(ends - starts)).max(axis=1)
            ends = ends[converged & (moved < np.abs(shift).max() / 2)]
            if origin == "birkhoff":
                ends = ends[[polygons.is_ordered(end) for end in ends]]
            self.offer(ends, origin)

    def add_parents(self, period: int) -> None:
        """Where an index sum is open, start halfway between each two close orbits of one length.

        Just past a pitchfork the parent lies there, and Newton's method takes almost every other
        start to one of its two children.
        """
        starts = []
        for winding in range(1, period // 2 + 1):
            held = self._classes[period, winding] if self.index_sum(period, winding) else []
            for index, orbit in enumerate(held):
                for twin in islice(held, index + 1, None):
                    if not is_same_length(orbit.length, twin.length):
                        break
                    shift = polygons.shift_between(orbit.theta, twin.theta)
                    if np.abs(shift).max() < CLOSE_TWINS:
                        starts.append(orbit.theta + shift / 2)
        if starts:
            ends, converged = newton.solve(self.table, wrap(starts))
            self.offer(ends[converged], "other")

    def index_sum(self, period: int, winding: int) -> int:
        """The sum of the indices of the known fixed points of that iterate and winding."""
        held = self._with_repeats(period, winding)
        return sum(orbit.period * self._index(orbit, period // orbit.period) for orbit in held)

    def _index(self, orbit: Orbit, repeats: int) -> int:
        """Remembered, since at a resonance it takes Arb."""
        key = id(orbit), repeats
        if key not in self._indices:
            self._indices[key] = fixed_point_index(orbit, repeats)
        return self._indices[key]

    def _offer_flat(self, theta: Floats, length: float, origin: str) -> None:
        """Doubles stop anywhere on a flat chain, so know it by its length, and scan it once.

        While the index sum is open, a few more of its polygons slide to their nearest orbits.
        """
        period, winding = len(theta), polygons.winding_of(theta)
        tried = self._flat_lengths[period, winding]
        tries = sum(is_same_length(length, other) for other in tried)
        held = [o.length * period / o.period for o in self._with_repeats(period, winding)]
        if not tries and not any(is_same_length(length, other) for other in held):
            action = ReducedAction(self.table, climbing=False)
            with suppress(ComputationError):
                probes = action.probes(theta, polygons.shift_to_nearest_copy(theta))
                for polished in action.orbits_between(probes):
                    self.add(polished.orbit, origin)
        elif tries >= FLAT_TRIES or not self.index_sum(period, winding):
            return
        tried.append(length)
        self.add(polish(self.table, theta).orbit, origin)

    def _hold(self, orbit: Orbit, origin: str) -> bool:
        if self._knows(orbit.theta, orbit.length):
            return False
        orbit = orbit._from_least_point()
        insort(self._classes[orbit.period, orbit.winding], orbit, key=_LENGTH)
        self.entries.append((orbit, origin))
        return True

    def _knows(self, theta: Floats, length: float) -> bool:
        held = self._classes[len(theta), polygons.winding_of(theta)]
        first = bisect_left(held, length * (1 - 2 * SAME_LENGTH), key=_LENGTH)
        last = bisect_right(held, length * (1 + 2 * SAME_LENGTH), key=_LENGTH)
        for orbit in held[first:last]:
            if is_same_length(orbit.length, length):
                distance = np.abs(polygons.shift_between(orbit.theta, theta)).max()
                if distance < SAME_POINT or not orbit.isolated:
                    return True
        return False

    def _with_repeats(self, period: int, winding: int) -> list[Orbit]:
        repeats = [n for n in range(1, period) if period % n == 0 and winding % n == 0]
        return [orbit for n in repeats for orbit in self._classes[period // n, winding // n]]


def is_same_length(first: float, second: float) -> bool:
    return abs(first - second) < SAME_LENGTH * first


def _fingerprints(candidates: Floats) -> list[complex]:
    """For each row, a number that is the same from whichever vertex the row starts."""
    z = np.exp(2j * np.pi * candidates)
    before, earlier = polygons.behind(z), np.roll(z, 2, axis=1)
    # Any smooth function with no symmetry will do.
    terms = 1 / ((1.2 + 0.3j - z) * (0.4 - 1.3j - before) + earlier / 20)
    return terms.sum(axis=1).round(FINGERPRINT_DECIMALS).tolist()
