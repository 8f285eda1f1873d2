"""Between a diagram and the members of its family: a common angle, and the orbits at one value.

Continuation needs a θ that changes smoothly from one member to the next. Every form but `implicit`
has that already. An implicit wall takes its θ from a frame that is rounded, and so jumps. Its
common angle is the polar angle about the origin, in turns.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from billiard_tangles.errors import ComputationError
from billiard_tangles.family import Family, family_spec, member_wall
from billiard_tangles.orbits.census import is_same_length
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import polish
from billiard_tangles.orbits.polygons import is_same_polygon
from billiard_tangles.orbits.within_fit import judged, warn_of_undecided
from billiard_tangles.support.arrays import Floats, ignoring_underflow
from billiard_tangles.support.progress import progress, stop_if_cancelled, warn
from billiard_tangles.table import Table
from billiard_tangles.walls.coefficients import Number, as_float, exact_text
from billiard_tangles.walls.formulas import implicit
from billiard_tangles.walls.formulas.curves import FormulaCurve
from billiard_tangles.walls.formulas.formula import Formula
from billiard_tangles.walls.formulas.numeric import Allowance, InDoubles
from billiard_tangles.walls.formulas.written import WrittenWall
from billiard_tangles.walls.fourier import FourierWall, as_series
from billiard_tangles.walls.plane import centred, wrap

# Of the values at hand. A frame is rounded to 1%, and does not change and return within this.
NEAR_MEMBERS = 0.02

# In θ: an orbit this far from the curve through the rows, a hundred times their sag, is another.
STRAYED = 2e-3


def wall_in_common_angle(family: Family, value: float, tolerance: float | None) -> FourierWall:
    """A member in its common angle. A formula is fitted to this tolerance, and not to its own."""
    spec = family_spec(family)
    if "perturbation" in spec:
        return as_series(member_wall(family, value))
    if "implicit" not in spec:
        spec["tolerance"] = tolerance
        return as_series(member_wall(Family(**spec), value))
    written = WrittenWall(spec | {"tolerance": tolerance})
    written.curve = _polar_curve
    return written.wall(exact_text("the parameter's value", value))


def _polar_curve(doubles: InDoubles, **formulas: Formula) -> FormulaCurve:
    return implicit.curve_on(implicit.polar_rays(implicit.best_rays(doubles, formulas["implicit"])))


def to_members(family: Family, values: Floats, angles: Floats, *, inverse: bool = False) -> Floats:
    """Each common angle, or row of them, as θ on the member at its value, or the `inverse`."""
    if "implicit" not in family_spec(family):
        return angles
    converted = np.empty_like(angles)
    for value, rays in _rays_along(family, np.unique(values).tolist()):
        source, target = rays[:: -1 if inverse else 1]
        given = angles[values == value].ravel()
        radians = 2 * np.pi * given
        points = np.column_stack([*source.points(radians, source.radii(radians)).values()])
        turns = np.angle(target.frame.rounded_out(points)) / (2 * np.pi)
        converted[values == value] = (given + centred(turns - given)).reshape(-1, *angles.shape[1:])
    return converted


def _rays_along(family: Family, values: list[float]) -> Iterator[tuple[float, list[implicit.Rays]]]:
    """Each of these rising values, with its member's polar rays and those that it is fitted on.

    Choosing a frame is dear, so members between two near ones with the same frame are given it too.
    """
    spans, near = [(0, len(values) - 1)], NEAR_MEMBERS * (values[-1] - values[0])
    while spans:
        stop_if_cancelled()
        first, last = spans.pop()
        before, after = (_chosen_rays(family, values[index]) for index in (first, last))
        is_same = all(map(np.array_equal, before[1].frame, after[1].frame))
        if last <= first + 1 or (is_same and values[last] - values[first] < near):
            for value in values[first + (first > 0) : last + 1]:
                member = InDoubles(Allowance()), _equation(family, value)
                yield value, [implicit.Rays(*member, rays.frame, rays.steps) for rays in after]
        else:
            spans += [((first + last) // 2, last), (first, (first + last) // 2)]


@lru_cache(maxsize=64)
def _chosen_rays(family: Family, value: float) -> list[implicit.Rays]:
    own = implicit.best_rays(InDoubles(Allowance()), _equation(family, value))
    return [implicit.polar_rays(own), own]


def _equation(family: Family, value: float) -> Formula:
    formula = WrittenWall(family_spec(family)).formulas["implicit"]
    return formula.at(Fraction(exact_text("the parameter's value", value)))


class BranchRows(NamedTuple):
    """A branch's range of the parameter, and the value and the vertices of each of its rows."""

    low: float
    high: float
    values: Floats
    theta: Floats


@ignoring_underflow
def orbits_at(family: Family, parameter: Number, branches: dict[int, BranchRows]) -> list[Orbit]:
    """The orbit of each of these branches on that member. A continuous family is listed once."""
    table, value = family(parameter), as_float(exact_text("parameter", parameter))
    orbits: list[Orbit] = []
    missed = []
    for number in progress(list(branches), "orbits"):
        orbit = _placed(table, family, branches[number], value)
        if orbit is None:
            missed.append(str(number))
        elif orbit.isolated or not any(_is_same_family(orbit, other) for other in orbits):
            orbits.append(orbit)
    if missed:
        warn(f"at {value:.15g}, no orbit could be placed on these branches: {', '.join(missed)}")
    warn_of_undecided(orbits)
    return orbits


def _placed(table: Table, family: Family, branch: BranchRows, value: float) -> Orbit | None:
    """That branch's orbit, unless Newton's method fails or reaches another."""
    with suppress(ComputationError):
        guess = _guess(family, branch, value)
        orbit = judged(polish(table, guess).orbit)
        is_member = not orbit.isolated and orbit.period == len(guess)
        if is_member or is_same_polygon(orbit.theta, guess, STRAYED):
            return orbit
    return None


def _guess(family: Family, branch: BranchRows, value: float) -> Floats:
    """A cubic through the nearest rows, in a variable in which a square-root end is smooth."""
    low, high, values, theta = branch

    def smooth(values: Floats) -> Floats:
        return np.sqrt(values - low) - np.sqrt(high - values)

    first = max(0, min(int(np.searchsorted(values, value)) - 2, len(values) - 4))
    values, theta, wanted = values[first : first + 4], theta[first : first + 4], np.array([value])
    angles = to_members(family, values, theta, inverse=True)
    if len(values) > 1:
        angles = BarycentricInterpolator(smooth(values), angles, rng=0)(smooth(wanted))
    return wrap(to_members(family, wanted, angles)[0])


def _is_same_family(orbit: Orbit, other: Orbit) -> bool:
    is_alike = (orbit.period, orbit.winding) == (other.period, other.winding)
    return is_alike and not other.isolated and is_same_length(orbit.length, other.length)
