"""What a search is asked for, and whether the wall can give it at all."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from billiard_tangles.errors import NotProved
from billiard_tangles.proofs.certificate import workprec
from billiard_tangles.proofs.check.chaos import NearbyCurves
from billiard_tangles.proofs.check.form import Refused
from billiard_tangles.proofs.check.geometry import TABLE_BITS, check_curvature
from billiard_tangles.support.limits import MAX_BOXES, MIN_RADIUS, proof_radius, whole_number
from billiard_tangles.support.precision import decimal_digits
from billiard_tangles.table import Table
from billiard_tangles.walls.fourier import FourierWall, as_series

# A few seconds. The time grows in proportion to the boxes, and the bound ever more slowly.
DEFAULT_BOXES = 4000
# By default a fitted wall is proved with this many times its fit_error as the radius.
FIT_MARGIN = 10
# More than the 17 that tell two doubles apart, so one step up stays below the next double.
RADIUS_DIGITS = 20


class Goal(NamedTuple):
    """The size of the certificate, how far from the table it must hold, and what a failure adds."""

    max_boxes: int
    radius: float
    advice: str = ""


class NotConvex(NotProved):
    """H0 fails, which no other boxes and no other orbit can mend."""


def goal_of(table: Table, max_boxes: int | None, radius: float | None) -> Goal:
    """The arguments of `prove_chaos`, checked and with their defaults."""
    max_boxes = DEFAULT_BOXES if max_boxes is None else max_boxes
    max_boxes = whole_number("max_boxes", max_boxes, 1, MAX_BOXES)
    if radius is None and table.fit_error:
        radius = max(MIN_RADIUS, FIT_MARGIN * table.fit_error)
        advice = (
            f". The radius of {radius:.2g} is {FIT_MARGIN} times the fit_error, which could "
            "explain a weaker tangle. A smaller radius, or 0, asks about the fitted series alone"
        )
        return Goal(max_boxes, radius, advice)
    radius = proof_radius(0 if radius is None else radius)
    return Goal(max_boxes, radius, f". A radius below {radius:g} is easier" if radius else "")


def check_convexity(table: Table, goal: Goal) -> None:
    """Raise NotConvex if H0 is seen to fail before any search."""
    coefficients = convex_series(table).coefficients
    if goal.radius:
        try:
            with workprec(TABLE_BITS):
                check_curvature(NearbyCurves(coefficients, radius_text(goal.radius)))
        except Refused as error:
            reason = f"a wall within the radius may not be convex ({error})"
            raise NotConvex(reason + goal.advice) from error


def convex_series(table: Table) -> FourierWall:
    """What every proof needs of a wall: exact coefficients, and positive curvature."""
    table.wall.require("a proof", "analytic")
    if table.wall.convexity == "uncertain":
        raise NotConvex(
            "the wall's fit_error leaves open whether it is convex, and a proof needs positive "
            "curvature"
        )
    if not table.convex:
        within = " to within its fit" if table.fit_error else ""
        fault = "a dent" if table.wall.dented else f"a flat point{within}"
        raise NotConvex(
            f"the wall is not strictly convex: it has {fault}, and a proof needs positive curvature"
        )
    return as_series(table.wall)


def radius_text(radius: float) -> str:
    """A decimal from this double to below the next: its short spelling, unless that is lower."""
    short = Decimal(repr(radius))
    if Fraction(short) >= Fraction(radius):
        return f"{short:f}"
    with decimal_digits(RADIUS_DIGITS) as context:
        return f"{context.next_plus(context.divide(*radius.as_integer_ratio())):f}"
