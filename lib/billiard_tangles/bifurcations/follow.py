"""The search for every branch of periodic orbits across a family.

Branches start from catalogs along the way, from the bifurcations of other branches, and from the
ghosts of isolas. Two checks then look for missing ones: every orbit of a catalog must lie on a
branch, and on a convex table every index sum must be zero.
"""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise, product

import numpy as np
import pandas as pd

from billiard_tangles.bifurcations.assembly import Assembly, BranchClass, settled_values
from billiard_tangles.bifurcations.continuation import (
    ON_BRANCH,
    Branch,
    Continuation,
    degenerate_branch,
)
from billiard_tangles.bifurcations.corrector import Point, correct_holding
from billiard_tangles.bifurcations.diagram import (
    BIFURCATION_COLUMNS,
    BRANCH_COLUMNS,
    STRETCH_COLUMNS,
    Diagram,
    typed_frame,
)
from billiard_tangles.bifurcations.isolas import Ghosts
from billiard_tangles.bifurcations.members import wall_in_common_angle
from billiard_tangles.bifurcations.path import OFFSET, WallPath
from billiard_tangles.bifurcations.ranges import Survey, survey
from billiard_tangles.bifurcations.segments import RESIDUE
from billiard_tangles.bifurcations.switching import switch_branches
from billiard_tangles.bifurcations.symmetries import (
    distinct_images,
    ellipse_values,
    is_all_ellipses,
    restore_symmetries,
)
from billiard_tangles.errors import ComputationError, Unsuitable
from billiard_tangles.family import Family, check_family, checked_interval, family_spec
from billiard_tangles.orbits.index import linear_index
from billiard_tangles.orbits.orbit import Orbit, stability_of
from billiard_tangles.orbits.polygons import least_period, rotations, winding_of
from billiard_tangles.orbits.search import search_orbits
from billiard_tangles.support.arrays import Floats, ignoring_underflow
from billiard_tangles.support.limits import MAX_DIAGRAM_PERIOD, MAX_SEED, whole_number
from billiard_tangles.support.progress import forewarn, progress, warn
from billiard_tangles.table import table_with
from billiard_tangles.walls.coefficients import Number
from billiard_tangles.walls.ellipses import ROUNDING
from billiard_tangles.walls.plane import centred

# Of the wall's size: a looser fit could move a bifurcation by more than 1e-9.
CLOSE_FIT = 1e-11
# A warning names this many cases, and counts the rest.
MOST_NAMED = 3

# In u, between catalogs: a change of 2% in the curvature. Fitted walls' are dearer, so fewer.
EXACT_SPACING, FITTED_SPACING = 0.005, 0.015
# Inside the range, besides those at its ends.
FEWEST_CATALOGS, MOST_CATALOGS = 4, 64

# In u: between bifurcations that are closer than this, orbits are not counted.
NARROWEST_GAP = 1e-9

# Further catalogs, at values where the index sums show that an orbit is missing.
MOST_REPAIRS = 8
# In θ: a fit's error of 1e-13 moves a degenerate orbit by its cube root, which is well below this.
DEGENERATE_SPREAD = 1e-3


@ignoring_underflow
def follow_orbits(
    family: Family, interval: Sequence[Number], *, max_period: int = 4, seed: int = 0
) -> Diagram:
    """Follow every periodic orbit up to `max_period`, at most 12, across an interval of a family.

    The branches start from catalogs along the way, whose random starts come from `seed`, and from
    the bifurcations of other branches. Each is a graph over the parameter, so two meet at a fold.
    A branch runs through a member that is a circle or an ellipse, and that is no bifurcation.
    Orbits that lie in continuous families over the whole interval have no branch. Orbits that live
    only between two catalogs are sought too, but no search can be sure of them, so the diagram
    states its `resolution`.

    A RuntimeWarning tells of a branch that is lost, of members that cannot be used, and of any
    sign that an orbit is missing. If no range of members can be used, this raises Unsuitable.
    """
    check_family(family)
    low, high = checked_interval(interval)
    max_period = whole_number("max_period", max_period, 2, MAX_DIAGRAM_PERIOD)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    found = survey(family, low, high)
    for wall in found.walls:
        wall.require("a bifurcation diagram", "analytic")
    _forewarn(max_period, max(wall.detail for wall in found.walls))

    assembly, cautions = Assembly(family, found), [*_cautions_of_members(found)]
    resolution = 0.0
    for usable in found.usable:
        search = BranchSearch(WallPath(family, *usable, found, max_period), max_period, seed)
        search.run()
        assembly.add(search.path, search.classes(), search.ellipses)
        resolution = max(resolution, search.resolution)
        cautions += search.cautions()
        if search.has_families:
            logging.getLogger(__name__).warning(
                "From %g to %g some orbits lie in continuous families, which have no branch.",
                *usable,
            )
    frame, vertices = assembly.frame_and_vertices()
    branches = typed_frame(assembly.branches, BRANCH_COLUMNS)
    bifurcations = typed_frame(assembly.bifurcations, BIFURCATION_COLUMNS)
    cautions += _cautions_of_ends(branches, bifurcations)
    for caution in cautions:
        warn(caution)
    stretches = typed_frame(found.stretches, STRETCH_COLUMNS)
    findings = frame, bifurcations, branches, tuple(cautions), stretches, vertices, resolution
    return Diagram(family, (low, high), max_period, *findings)


def _forewarn(max_period: int, detail: int) -> None:
    """From measurements. Families differ by a factor of several, and these lean to the dearer."""
    # Over all the convex ovals R = 1 + a cos 2φ there are 94 to period 6, and 306 to period 8.
    # Walls with more symmetry have more, which cost less each.
    branches = 130 * 1.8 ** (max_period - 6)
    fits = 0.4 * max(0, detail - 10)  # some 70 of them, if the series is long
    forewarn(
        "On a very chaotic family, such a diagram",
        seconds=2 + fits + 0.14 * branches * (1 + detail / 30),
        megabytes=20 + detail / 5 + 0.2 * branches,
    )


class BranchSearch:
    """What has been found so far on one path.

    Attributes:
        branches: One of each class of branches that the symmetries and time reversal make.
        ellipses: The u of each single member that is a circle or an ellipse.
        resolution: The widest gap in the parameter between two catalogs.
    """

    def __init__(self, path: WallPath, max_period: int, seed: int) -> None:
        self.path, self.max_period, self.seed = path, max_period, seed
        self._all_ellipses = is_all_ellipses(path)
        values = [] if self._all_ellipses else ellipse_values(path)
        self.ellipses = [value / path.unit for value in values]
        self._images, self._has_broken_symmetry = restore_symmetries(path)
        self.branches: list[Branch] = []
        self.resolution = 0.0
        self._continuation = Continuation(path, self.ellipses, max_period)
        # The catalogs' orbits that were on no branch when they were met, with their points.
        self._strays: list[tuple[Orbit, Floats]] = []
        self._has_family: list[bool] = []

    @property
    def has_families(self) -> bool:
        """Whether some orbits lie in continuous families all along the range."""
        return self._all_ellipses or all(self._has_family)

    def run(self) -> None:
        values = _catalog_values(self.path, [u * self.path.unit for u in self.ellipses])
        # An ellipse has only its axes to follow, and any one that is no circle shows both.
        values = self.path.typical_values if self._all_ellipses else values
        for value in progress(values, "branches from catalogs"):
            self._follow_catalog(value)
        if not self._all_ellipses:
            self.resolution = float(np.diff(np.sort(values)).max())
            self._follow_ghosts()
        tried: set[float] = set()
        while len(tried) < MOST_REPAIRS and (gaps := {*self._open_sums()} - tried):
            tried.add(value := min(gaps))
            self._follow_catalog(value)

    def classes(self) -> list[BranchClass]:
        return [
            (branch, distinct_images(self._images, branch.middle[:-1], ON_BRANCH))
            for branch in self.branches
        ]

    def cautions(self) -> Iterator[str]:
        missed = [z for orbit, z in self._strays if not self._accounts_for(orbit, z)]
        unfollowed = {(z[-1] * self.path.unit, len(z) - 1) for z in missed}
        for sign, found in (
            ("a catalog has an orbit that is on no branch", unfollowed),
            ("an index sum is not zero", set(self._open_sums().items())),
        ):
            cases = [f"period {period} at {value:.9g}" for value, period in sorted(found)]
            yield from _naming(f"the diagram is incomplete, since {sign}", cases)
        if self._has_broken_symmetry:
            yield (
                "the walls have a symmetry to some 12 digits only, so its pitchforks open into "
                "folds. If the symmetry was meant, give the family exactly"
            )

    def _follow_catalog(self, value: float) -> None:
        family = self.path.family
        try:
            wall = wall_in_common_angle(family, value, None)
        except Unsuitable:  # too rough for the default tolerance
            wall = wall_in_common_angle(family, value, family_spec(family).get("tolerance"))
        table = table_with(wall, allow_nonconvex=True)
        # A catalog's own doubts would be told for each member. The diagram tells what remains.
        orbits = search_orbits(table, self.max_period, self.max_period, self.seed).orbits()
        # A chain that a fit cannot tell from a family may yet be followed on the path's finer fit.
        sought = [orbit for orbit in orbits if orbit.isolated or orbit.stability == "undecided"]
        self._has_family.append(len(sought) < len(orbits))
        for orbit in sought:
            z = np.append(orbit.theta, value / self.path.unit)
            if z[-1] in self.ellipses or self._knows(z):
                continue
            with suppress(ComputationError):
                if orbit.residue == 0 and orbit.isolated:
                    self.branches.append(degenerate_branch(self.path, z))
                else:
                    seed = correct_holding(self.path, z)
                    z = seed.z.astype(float)
                    self._follow_from(seed)
            self._strays.append((orbit, z))

    def _follow_ghosts(self) -> None:
        ghosts = Ghosts(self.path)
        for period in progress(range(2, self.max_period + 1), "branches between catalogs"):
            for z in ghosts.orbits(period, np.random.default_rng([self.seed, period])):
                if self._is_new(z) and (seed := ghosts.seed_at(z)):
                    self._follow_from(seed)

    def _open_sums(self) -> dict[float, int]:
        """The values of the parameter at which an index sum is not zero, with the least period.

        A sum changes only at a bifurcation or an end, so one value between each two is tried. It
        adds the sign of 2 − trace over the fixed points of one iterate and winding.
        """
        path, marks = self.path, [*self.path.bounds, *self.ellipses]
        for branch in self.branches:
            marks += [*branch.u_range, *(event.z[-1] for event in branch.events)]
        gaps = pairwise(np.unique(marks))
        trials = [low + OFFSET * (high - low) for low, high in gaps if high - low > NARROWEST_GAP]
        u = np.array([each for each in trials if not path.is_dented(each)])
        sums: Counter[tuple[int, int, float]] = Counter()
        unknown = set()
        for branch, images in self.classes():
            inside = u[(branch.u_range[0] < u) & (u < branch.u_range[1])]
            residues = settled_values(path, branch, inside, self.ellipses)[:, RESIDUE]
            theta, period = branch.middle[:-1], branch.period
            windings = [winding_of(image.theta(theta)) for image in images]
            for each, residue in zip(inside.tolist(), residues, strict=True):
                for laps, winding in product(range(1, self.max_period // period + 1), windings):
                    index = linear_index(stability_of(residue), 2 - 4 * residue, laps)
                    sums[laps * period, laps * winding, each] += period * index
                    if not index:  # the trace does not tell that of a degenerate orbit
                        unknown.add((laps * period, laps * winding, each))
        unbalanced = sorted({key for key, total in sums.items() if total} - unknown, reverse=True)
        return {each * path.unit: period for period, _, each in unbalanced}

    def _accounts_for(self, orbit: Orbit, z: Floats) -> bool:
        """An orbit that is degenerate or in doubt has no sharp place, and a chain has none."""
        if orbit.stability in ("elliptic", "hyperbolic"):
            return self._knows(z)
        rotation = min(orbit.winding, orbit.period - orbit.winding)
        for branch in self.branches:
            if branch.period == orbit.period and branch.u_range[0] <= z[-1] <= branch.u_range[1]:
                theta = branch.at(z[-1:])[0][0, : orbit.period]
                distance = np.abs(centred(self._polygons(z) - theta)).max(axis=1).min()
                is_alike = winding_of(theta) in (rotation, orbit.period - rotation)
                if is_alike and (distance < DEGENERATE_SPREAD or not orbit.isolated):
                    return True
        return False

    def _follow_from(self, first: Point) -> None:
        """Its branch, and every branch that can be reached from that one."""
        seeds = [first]
        # The list grows as we go.
        for seed in progress(iter(seeds), "branches"):
            if self._is_new(seed.z.astype(float)):
                with suppress(ComputationError):
                    branch = self._continuation.branch_through(seed)
                    if not self._knows(branch.middle):
                        seeds.extend(self._adopt(branch))

    def _adopt(self, branch: Branch) -> list[Point]:
        """Keep a branch, and return orbits of the branches that it meets."""
        seeds, events = [], []
        for event in branch.events:
            is_sought = event.laps * branch.period <= self.max_period and not self._all_ellipses
            born = switch_branches(self.path, event) if is_sought else []
            seeds += born
            # A trace of 2 with no branch beside it is a member on which the orbit joins a family.
            events += [event] if born or event.laps > 1 else []
        self.branches.append(branch._replace(events=events))
        while self._continuation.leads:
            with suppress(ComputationError):
                seeds.append(correct_holding(self.path, *self._continuation.leads.pop()))
        return seeds

    def _is_new(self, z: Floats) -> bool:
        is_inside = self.path.bounds[0] <= z[-1] <= self.path.bounds[1]
        return is_inside and least_period(z[:-1], ON_BRANCH) == len(z) - 1 and not self._knows(z)

    def _knows(self, z: Floats) -> bool:
        polygons = self._polygons(z)
        alike = (branch for branch in self.branches if branch.period == len(z) - 1)
        return any(branch.holds_any(polygons, z[-1]) for branch in alike)

    def _polygons(self, z: Floats) -> Floats:
        """Every image of an orbit, from each of its vertices."""
        return np.concatenate([rotations(image.theta(z[:-1])) for image in self._images])


def _catalog_values(path: WallPath, ellipses: list[float]) -> list[float]:
    """Evenly spaced ones first. The ends come last, since they are often degenerate."""
    spacing = FITTED_SPACING if any(wall.fit_error for wall in path.members) else EXACT_SPACING
    count = int(np.clip(np.ptp(path.bounds) / spacing, FEWEST_CATALOGS, MOST_CATALOGS))
    inside = path.low + (path.high - path.low) * (np.arange(count) + OFFSET) / count
    # A narrow range between an ellipse and an end gets a catalog too.
    edges = np.unique([path.low, path.high, *ellipses])
    between = edges[:-1] + OFFSET * np.diff(edges) if len(edges) > 2 else []
    values = [*inside[::-1], *between, *_turning_values(path), path.low, path.high]
    return [float(value) for value in values]


def _turning_values(path: WallPath) -> Floats:
    """Where the wall's change of shape turns back. A pair of orbits may live only about there."""
    steps = np.diff(path.shapes, axis=0).reshape(len(path.samples) - 1, -1)
    before, after = np.linalg.norm(steps[:-1], axis=1), np.linalg.norm(steps[1:], axis=1)
    turns = ((steps[:-1] * steps[1:]).sum(axis=1) < 0) & (before + after > ROUNDING)
    # The speed is taken to pass through 0 at a steady rate.
    offsets = before[turns] / (before + after)[turns] - 0.5
    return path.samples[1:-1][turns] + offsets * (path.samples[1] - path.samples[0])


def _cautions_of_members(found: Survey) -> Iterator[str]:
    for low, high, _, fault in found.stretches:
        if fault:
            yield f"the interval is cut short: from {low:.12g} to {high:.12g}, {fault}"
    loosest = max(found.walls, key=lambda wall: wall.fit_error / wall.size)
    if loosest.fit_error > CLOSE_FIT * loosest.size:
        yield (
            f"the members have a fit_error of up to {loosest.fit_error:.2g}. The diagram is that "
            "of the formula, so their own orbits and bifurcations differ from it accordingly"
        )


def _cautions_of_ends(branches: pd.DataFrame, bifurcations: pd.DataFrame) -> Iterator[str]:
    lost = [
        f"branch {row['branch']} at {row[side]:.9g}, where {row[f'{side}_reason']}"
        for row in branches.to_dict("records")
        for side in ("low", "high")
        if row[f"{side}_end"] == "lost"
    ]
    yield from _naming("some branches are lost, as the diagram's branches say", lost)
    folds = bifurcations[bifurcations["kind"] == "fold"].to_dict("records")
    odd = [f"{fold['parameter']:.9g}" for fold in folds if len(fold["branches"]) != 2]
    yield from _naming("the diagram is incomplete, since a fold lacks its two branches", odd)


def _naming(caution: str, cases: list[str]) -> Iterator[str]:
    """The caution with its first few cases, if there are any."""
    if cases:
        more = len(cases) - MOST_NAMED
        yield f"{caution}: {'; '.join(cases[:MOST_NAMED])}" + f"; and {more} more" * (more > 0)
