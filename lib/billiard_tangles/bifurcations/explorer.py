"""The search for every branch over one range: from catalogs, and from what each branch sheds."""

import logging
import threading
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.bifurcations import landmarks
from billiard_tangles.bifurcations.branch import ON_BRANCH, Branch
from billiard_tangles.bifurcations.corrector import Point, holding
from billiard_tangles.bifurcations.images import Image, distinct_images, images_under
from billiard_tangles.bifurcations.offspring import offspring
from billiard_tangles.bifurcations.panel import RESIDUE
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.bifurcations.rows import settled_values
from billiard_tangles.bifurcations.steady import steady_wall
from billiard_tangles.bifurcations.tracer import Tracer
from billiard_tangles.errors import ComputationError, Unsuitable
from billiard_tangles.family import family_spec
from billiard_tangles.orbits import search
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polygons import least_period, rotations, winding_of
from billiard_tangles.progress import progress
from billiard_tangles.table import table_with

# Catalogs inside the range, besides those at its ends. A fitted member's cost several times more.
EXACT_CATALOGS, FITTED_CATALOGS = 24, 8
# Of a step between catalogs: round values of a parameter are often degenerate.
OFFSET = 0.4472
# Further catalogs, at values where the index sums show that an orbit is missing.
MOST_REPAIRS = 8
# A smaller residue is too near a bifurcation, or an ellipse, to start a branch from.
LEAST_RESIDUE = 1e-30
# In u: between bifurcations that are closer than this, orbits are not counted.
NARROWEST_GAP = 1e-9


class Explorer:
    """Attributes:
    branches: One of each class of branches that the `images` map onto each other.
    ellipses: The u of each single member that is a circle or an ellipse.
    has_families: Whether some orbits lie in continuous families all along the range.
    """

    def __init__(self, path: WallPath, max_period: int, seed: int) -> None:
        self.path, self.max_period, self.seed = path, max_period, seed
        self._all_ellipses = landmarks.is_all_ellipses(path)
        values = [] if self._all_ellipses else landmarks.ellipse_values(path)
        self.ellipses = [value / path.unit for value in values]
        self.images = images_under(landmarks.common_symmetries(path))
        self.branches: list[Branch] = []
        self._tracer = Tracer(path, self.ellipses, max_period)
        self._cataloged: list[Floats] = []
        self._has_family: list[bool] = []

    @property
    def has_families(self) -> bool:
        return self._all_ellipses or all(self._has_family)

    def explore(self) -> None:
        for value in progress(self._catalog_values(), "branches from catalogs"):
            self._follow_catalog(value)
        tried: set[float] = set()
        while len(tried) < MOST_REPAIRS and (gaps := {*self.unbalanced()} - tried):
            tried.add(value := min(gaps))
            self._follow_catalog(value)

    def images_of(self, branch: Branch) -> list[Image]:
        return distinct_images(self.images, branch.middle[:-1], ON_BRANCH)

    def unfollowed(self) -> list[tuple[float, int]]:
        """The parameter and the period of each orbit of a catalog that is on no branch."""
        missed = [z for z in self._cataloged if not self._knows(z)]
        return [(z[-1] * self.path.unit, len(z) - 1) for z in missed]

    def unbalanced(self) -> dict[float, int]:
        """Values between the branches' ends and events at which an index sum is not zero, each with
        the least such period. On a convex table, that shows that an orbit is missing."""
        marks = [u for b in self.branches for u in (*b.u_range, *(e.z[-1] for e in b.events))]
        gaps = pairwise(np.unique([*self.path.bounds, *self.ellipses, *marks]))
        u = np.array([a + OFFSET * (b - a) for a, b in gaps if b - a > NARROWEST_GAP])
        u = u[[not self.path.is_dented(each) for each in u]] if len(u) else u
        sums: Counter[tuple[int, int, int]] = Counter()
        for branch in self.branches:
            sums.update(self._indices(branch, u))
        open_sums = sorted((key for key, total in sums.items() if total), reverse=True)
        return {float(u[place] * self.path.unit): period for place, period, _ in open_sums}

    def _indices(self, branch: Branch, u: Floats) -> Counter[tuple[int, int, int]]:
        """By place in `u`, period and winding: the signs of 2 − trace over its points and laps."""
        places = np.flatnonzero((branch.u_range[0] < u) & (u < branch.u_range[1]))
        residues = settled_values(self.path, branch, u[places], self.ellipses)[:, RESIDUE]
        theta, indices = branch.middle[:-1], Counter[tuple[int, int, int]]()
        for winding in (winding_of(image.theta(theta)) for image in self.images_of(branch)):
            for laps in range(1, self.max_period // branch.period + 1):
                signs = np.where((residues > 1) & (laps % 2 == 0), -1, np.sign(residues))
                for place, sign in zip(places.tolist(), signs.tolist(), strict=True):
                    indices[place, laps * branch.period, laps * winding] += branch.period * int(
                        sign
                    )
        return indices

    def _catalog_values(self) -> list[float]:
        path = self.path
        count = FITTED_CATALOGS if any(wall.fit_error for wall in path.members) else EXACT_CATALOGS
        inside = path.low + (path.high - path.low) * (np.arange(count) + OFFSET) / count
        # A narrow range between an ellipse and an end gets a catalog too.
        edges = np.unique([path.low, path.high, *np.multiply(self.ellipses, path.unit)])
        between = edges[:-1] + OFFSET * np.diff(edges) if len(edges) > 2 else []
        values = [*inside[::-1], *between, *landmarks.turning_values(path), path.low, path.high]
        return [float(value) for value in values]

    def _follow_catalog(self, value: float) -> None:
        orbits = self._catalog(value)
        self._has_family.append(any(not orbit.isolated for orbit in orbits))
        for orbit in orbits:
            is_clear = abs(orbit.residue) > max(LEAST_RESIDUE, orbit.residue_error)
            if orbit.isolated and is_clear:
                z = np.append(orbit.theta, value / self.path.unit)
                if not self._knows(z):
                    with suppress(ComputationError):
                        seed = holding(self.path, z)
                        z = seed.z.astype(float)
                        self._follow_from(seed)
                    self._cataloged.append(z)

    def _catalog(self, value: float) -> list[Orbit]:
        family = self.path.family
        try:
            wall = steady_wall(family, value, None)
        except Unsuitable:  # too rough for the default tolerance
            wall = steady_wall(family, value, family_spec(family).get("tolerance"))
        with _without_cautions():
            table, period = table_with(wall, allow_nonconvex=True), self.max_period
            found = search.find_orbits(
                table, max_period=period, census_period=period, seed=self.seed
            )
        return found.orbits()

    def _follow_from(self, first: Point) -> None:
        """Its branch, and every branch that can be reached from that one."""
        seeds = [first]
        # The list grows as we go.
        for seed in progress(iter(seeds), "branches"):
            if self._is_new(seed.z.astype(float)):
                with suppress(ComputationError):
                    branch = self._tracer.branch_through(seed)
                    if not self._knows(branch.middle):
                        seeds.extend(self._adopt(branch))

    def _adopt(self, branch: Branch) -> list[Point]:
        """Keep a branch, and return orbits of the branches that it meets."""
        seeds, events = [], []
        for event in branch.events:
            is_sought = event.laps * branch.period <= self.max_period and not self._all_ellipses
            born = offspring(self.path, event) if is_sought else []
            seeds += born
            # A trace of 2 with no branch beside it is a member on which the orbit joins a family.
            events += [event] if born or event.laps > 1 else []
        self.branches.append(branch._replace(events=events))
        while self._tracer.leads:
            with suppress(ComputationError):
                seeds.append(holding(self.path, *self._tracer.leads.pop()))
        return seeds

    def _is_new(self, z: Floats) -> bool:
        is_inside = self.path.bounds[0] <= z[-1] <= self.path.bounds[1]
        return is_inside and least_period(z[:-1], ON_BRANCH) == len(z) - 1 and not self._knows(z)

    def _knows(self, z: Floats) -> bool:
        polygons = np.concatenate([rotations(image.theta(z[:-1])) for image in self.images])
        alike = (branch for branch in self.branches if branch.period == len(z) - 1)
        return any(branch.holds_any(polygons, z[-1]) for branch in alike)


@contextmanager
def _without_cautions() -> Iterator[None]:
    """A catalog's own doubts would be told for each member. The diagram tells what remains."""
    logger, thread = logging.getLogger(search.__name__), threading.get_ident()

    def is_foreign(record: logging.LogRecord) -> bool:
        return record.thread != thread

    logger.addFilter(is_foreign)
    try:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            yield
    finally:
        logger.removeFilter(is_foreign)
