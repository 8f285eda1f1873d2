"""The bifurcation diagram of a family, from the family alone."""

import logging
from collections.abc import Iterator, Sequence

import pandas as pd

from billiard_tangles.bifurcations.assembly import Assembly
from billiard_tangles.bifurcations.costs import (
    MAX_DIAGRAM_PERIOD,
    diagram_megabytes,
    diagram_seconds,
)
from billiard_tangles.bifurcations.diagram import (
    BIFURCATION_COLUMNS,
    BRANCH_COLUMNS,
    STRETCH_COLUMNS,
    Diagram,
    typed_frame,
)
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.bifurcations.ranges import Survey, survey
from billiard_tangles.bifurcations.search import BranchSearch
from billiard_tangles.family import Family, check_family, checked_interval
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.support.limits import MAX_SEED, whole_number
from billiard_tangles.support.progress import forewarn, warn
from billiard_tangles.walls.coefficients import Number

# Of the wall's size: a looser fit could move a bifurcation by more than 1e-9.
CLOSE_FIT = 1e-11
# A warning names this many places, and counts the rest.
MOST_NAMED = 3
BROKEN_SYMMETRY = (
    "the walls have a symmetry to some 12 digits only, so its pitchforks open into folds. If the "
    "symmetry was meant, give the family exactly"
)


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
    size = max_period, max(wall.degree for wall in found.walls)
    seconds, megabytes = diagram_seconds(*size), diagram_megabytes(*size)
    forewarn("On a very chaotic family, such a diagram", seconds=seconds, megabytes=megabytes)

    assembly, cautions = Assembly(family, found), [*_of_members(found)]
    resolution = 0.0
    for usable in found.usable:
        search = BranchSearch(WallPath(family, *usable, found, max_period), max_period, seed)
        search.run()
        assembly.add(search)
        resolution = max(resolution, search.resolution)
        cautions += _of_missing_orbits(search)
        cautions += [BROKEN_SYMMETRY] * search.has_broken_symmetry
        if search.has_families:
            logging.getLogger(__name__).warning(
                "From %g to %g some orbits lie in continuous families, which have no branch.",
                *usable,
            )
    frame, vertices = assembly.frame_and_vertices()
    branches = typed_frame(assembly.branches, BRANCH_COLUMNS)
    bifurcations = typed_frame(assembly.bifurcations, BIFURCATION_COLUMNS)
    cautions += [*_of_lost_ends(branches), *_of_odd_folds(bifurcations)]
    for caution in cautions:
        warn(caution)
    stretches = typed_frame(found.stretches, STRETCH_COLUMNS)
    findings = frame, bifurcations, branches, tuple(cautions), stretches, vertices, resolution
    return Diagram(family, (low, high), max_period, *findings)


def _of_members(found: Survey) -> Iterator[str]:
    for low, high, _, fault in found.stretches:
        if fault:
            yield f"the interval is cut short: from {low:.12g} to {high:.12g}, {fault}"
    loosest = max(found.walls, key=lambda wall: wall.fit_error / wall.size)
    if loosest.fit_error > CLOSE_FIT * loosest.size:
        yield (
            f"the members have a fit_error of up to {loosest.fit_error:.2g}. The diagram is that "
            "of the formula, so their own orbits and bifurcations differ from it accordingly"
        )


def _of_missing_orbits(search: BranchSearch) -> Iterator[str]:
    signs = {
        "a catalog has an orbit that is on no branch": search.unfollowed(),
        "an index sum is not zero": search.unbalanced().items(),
    }
    for sign, cases in signs.items():
        if places := [f"period {period} at {value:.9g}" for value, period in sorted({*cases})]:
            yield f"the diagram is incomplete, since {sign}: {_some(places)}"


def _of_lost_ends(branches: pd.DataFrame) -> Iterator[str]:
    places = [
        f"branch {row['branch']} at {row[side]:.9g}, where {row[f'{side}_reason']}"
        for row in branches.to_dict("records")
        for side in ("low", "high")
        if row[f"{side}_end"] == "lost"
    ]
    if places:
        yield f"some branches are lost, as the diagram's branches say: {_some(places)}"


def _of_odd_folds(bifurcations: pd.DataFrame) -> Iterator[str]:
    folds = bifurcations[bifurcations["kind"] == "fold"]
    odd = folds["parameter"][[len(branches) != 2 for branches in folds["branches"]]]
    if places := [f"{value:.9g}" for value in odd]:
        yield f"the diagram is incomplete, since a fold lacks its two branches: {_some(places)}"


def _some(places: list[str]) -> str:
    more = len(places) - MOST_NAMED
    return "; ".join(places[:MOST_NAMED]) + (f"; and {more} more" if more > 0 else "")
