"""A family's members, with a θ that changes smoothly from one to the next.

Every form but `implicit` has that already. An implicit wall takes its θ from a frame that is
rounded, and so jumps. Its steady angle is the polar angle about the origin, in turns.
"""

from fractions import Fraction
from functools import lru_cache

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.family import Family, family_spec, member_wall
from billiard_tangles.formulas.exact import Inexact
from billiard_tangles.formulas.formula import Arithmetic, Formula
from billiard_tangles.formulas.numeric import Allowance, InBalls, InDoubles
from billiard_tangles.formulas.parser import parse
from billiard_tangles.formulas.waves import CIRCLE
from billiard_tangles.geometry.angles import centred
from billiard_tangles.geometry.coefficients import exact_text
from billiard_tangles.geometry.wall import Wall
from billiard_tangles.progress import progress
from billiard_tangles.walls import implicit
from billiard_tangles.walls.by_formula import WrittenWall
from billiard_tangles.walls.curve import Curve
from billiard_tangles.walls.frames import round_frame


def steady_wall(family: Family, value: float, tolerance: float | None) -> Wall:
    """A member in its steady angle. A formula is fitted to this tolerance, and not to its own."""
    spec = family_spec(family)
    if "perturbation" in spec:
        return member_wall(family, value)
    if "implicit" not in spec:
        spec["tolerance"] = tolerance
        return member_wall(Family(**spec), value)
    written = WrittenWall({"implicit": spec["implicit"]}, tolerance, family.parameter)
    written.curve = _polar_curve
    return written.wall(exact_text("the parameter's value", value))


def to_members(family: Family, values: Floats, angles: Floats) -> Floats:
    """Each row of steady angles, as θ on the member at that row's value."""
    return _converted(family, values, angles, backwards=False)


def from_members(family: Family, values: Floats, theta: Floats) -> Floats:
    """The inverse of `to_members`."""
    return _converted(family, values, theta, backwards=True)


def _converted(family: Family, values: Floats, angles: Floats, *, backwards: bool) -> Floats:
    if "implicit" not in family_spec(family):
        return angles
    converted = np.empty_like(angles)
    for value in progress(np.unique(values).tolist(), "frames of the members"):
        source, target = _polar_and_own_rays(family, value)[:: -1 if backwards else 1]
        given = angles[values == value].ravel()
        radians = 2 * np.pi * given
        points = np.column_stack([*source.points(radians, source.radii(radians)).values()])
        turns = np.angle(target.frame.rounded_out(points)) / (2 * np.pi)
        converted[values == value] = (given + centred(turns - given)).reshape(-1, angles.shape[1])
    return converted


@lru_cache(maxsize=64)
def _polar_and_own_rays(family: Family, value: float) -> tuple[implicit._Rays, implicit._Rays]:
    text, vocabulary = family_spec(family)["implicit"], implicit.KEYS["implicit"]
    formula = parse("implicit", text, vocabulary, family.parameter)
    member = formula.at(Fraction(exact_text("the parameter's value", value)))
    own = implicit._best_rays(InDoubles(Allowance()), member)
    return _polar_rays(own), own


def _polar_rays(own: implicit._Rays) -> implicit._Rays:
    radians = np.linspace(0, 2 * np.pi, implicit.FRAME_RAYS)
    distances = np.hypot(*own.points(radians, own.radii(radians)).values())
    steps = implicit._steps_across(distances)
    return implicit._Rays(own.doubles, own.equation, round_frame(np.zeros(2)), steps)


def _polar_curve(doubles: InDoubles, **formulas: Formula) -> Curve:
    rays = _polar_rays(implicit._best_rays(doubles, formulas["implicit"]))

    def radius(arithmetic: Arithmetic, angle: np.ndarray) -> np.ndarray:
        if arithmetic is doubles:
            return rays.radii(angle)
        if not isinstance(arithmetic, InBalls):
            raise Inexact
        return rays.precise_radii(arithmetic, angle)

    return Curve(radius, lambda radii: radii * CIRCLE)
