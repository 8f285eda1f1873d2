"""Which parts of an interval are worth a search, and what is wrong with the others."""

from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from billiard_tangles.errors import Unsuitable
from billiard_tangles.family import Family, member_wall
from billiard_tangles.proofs.linear_family import LinearFamily, linear_forms
from billiard_tangles.proofs.search.convexity import POINTS_A_HARMONIC, convex_parts
from billiard_tangles.walls.fourier_series import FourierSeries

NOT_CONVEX = "the wall is not strictly convex, or is nearly flat"


class Range(NamedTuple):
    """`fault` says why no member can be proved, or is empty."""

    low: Fraction
    high: Fraction
    fault: str


def line_and_ranges(
    family: Family, low: Fraction, high: Fraction
) -> tuple[LinearFamily, list[Range]]:
    """The way round that gives the most tables, and ranges that make up the interval."""
    surveys = [(line, _ranges(family, line, low, high)) for line in linear_forms(family)]
    return max(surveys, key=lambda pair: sum(b - a for a, b, fault in pair[1] if not fault))


def _ranges(family: Family, line: LinearFamily, low: Fraction, high: Fraction) -> list[Range]:
    ends = [low, *(end for part in convex_parts(line, low, high) for end in part), high]
    return [
        Range(a, b, _fault(family, line, (a + b) / 2) if k % 2 else _not_convex(line, (a + b) / 2))
        for k, (a, b) in enumerate(pairwise(ends))
        if a < b
    ]


def _fault(family: Family, line: LinearFamily, value: Fraction) -> str:
    try:
        member_wall(family, value)
        line.member(value)
    except Unsuitable as error:
        return f"a member is no table ({error})"
    return "every member is an ellipse" if line.ellipses() is None else ""


def _not_convex(line: LinearFamily, value: Fraction) -> str:
    wall = FourierSeries(line.harmonics_at(value))
    with np.errstate(all="ignore"):
        backwards = (
            wall.curvature(np.linspace(0, 1, POINTS_A_HARMONIC * line.harmonics)) < 0
        ).all()
    return "a member runs clockwise" if backwards else NOT_CONVEX
