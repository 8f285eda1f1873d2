"""The invariant circle of a given rotation, from no guess."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.optimize import brentq

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.longest import longest_polygon
from billiard_tangles.orbits.rotation import GOLDEN, Rotation, checked_irrational
from billiard_tangles.support.limits import MAX_PERIOD, positive_number, whole_number
from billiard_tangles.table import Table
from billiard_tangles.transport import greene
from billiard_tangles.transport.confocal import ConfocalCircle, confocal_hull
from billiard_tangles.transport.costs import GREENE_PERIOD, LEAST_PERIOD
from billiard_tangles.transport.levi_moser import best_hull
from billiard_tangles.transport.results import Circle
from billiard_tangles.transport.series import Series
from billiard_tangles.underflow import ignoring_underflow
from billiard_tangles.walls.plane import centred

# A circle's defect is usually near 1e-14. This leaves room for one that is close to breaking.
TOLERANCE = 1e-9
# Each start is an orbit of a longer period than the last. More than this many seldom help.
MOST_STARTS = 4
# Points at which the defect is measured: for each mode, and at the least.
CHECKS_A_MODE, LEAST_CHECKS = 2, 1_000
# Brent's method places φ = 0 to rounding, however nearly the hull stands still there.
TO_ROUNDING = {"xtol": 1e-17, "maxiter": 500}


@ignoring_underflow
def invariant_circle(
    table: Table,
    rotation: Rotation,
    *,
    tolerance: float = TOLERANCE,
    max_period: int = GREENE_PERIOD,
) -> Circle:
    """The rotational invariant circle with that irrational rotation number, in (0, 1).

    The longest orbits of the rotation's convergents are found in turn, up to `max_period`. Once
    their residues have died out, one of them starts Newton's method, which runs down to rounding.
    The result is accepted if its `defect` on the real map is within `tolerance`.

    Otherwise ComputationError says that the circle is "broken", by Greene's criterion, or that it
    is "out of reach", as it is where a fitted wall's error leaves that open. A table that is not
    convex raises ValueError, and so does a rational rotation, which is any within 1e-12 of p/q with
    q ≤ 1,000. The rotation is written as for `flux`.
    """
    rotation, tolerance = checked_irrational(rotation), positive_number("tolerance", tolerance)
    max_period = whole_number("max_period", max_period, LEAST_PERIOD, MAX_PERIOD)
    greene.check_may_have_circles(table)
    if not holds_within_fit(table, rotation, max_period):
        raise ComputationError(
            f"the circle of rotation {rotation:.12g} is out of reach: the wall's fit_error of "
            f"{table.fit_error:.2g} leaves open whether it lives"
        )
    return find_circle(table, rotation, tolerance, max_period)


def holds_within_fit(table: Table, rotation: float, max_period: int) -> bool:
    """Whether the circle is broken on all the walls within the fit, or on none of them."""
    slower, others = min(rotation, 1 - rotation), greene.tables_within_fit(table)
    tables = [table, *others] if others else []
    verdicts = {greene.until_decided(each, slower, max_period)[-1].verdict for each in tables}
    return "broken" not in verdicts or verdicts == {"broken"}


def find_circle(table: Table, rotation: float, tolerance: float, max_period: int) -> Circle:
    """`invariant_circle`, for valid arguments. The ball's two directions share one hull."""
    slower = min(rotation, 1 - rotation)
    if table.wall.is_ellipse:
        circle = _measured(ConfocalCircle, table, rotation, confocal_hull(table, slower))
        if circle.defect <= tolerance:
            return circle
        if not table.fit_error:
            raise ComputationError(
                f"the circle of rotation {rotation:.12g} is out of reach: it lives, as all do on "
                f"an ellipse, but its series has a defect of {circle.defect:.1e}"
            )
    seen: list[greene.Reading] = []
    defects: list[float] = []
    for reading in greene.readings(table, slower, max_period):
        seen.append(reading)
        if len(defects) < MOST_STARTS and _is_worth_a_start(reading):
            guess = _hull_of_orbit(table, reading.approximant.fraction)
            circle = _measured(Circle, table, rotation, best_hull(table, slower, guess))
            if circle.defect <= tolerance and _is_a_graph(circle.hull):
                return circle
            defects.append(circle.defect)
        if reading.verdict == "broken" or (
            reading.verdict == "lives" and len(defects) == MOST_STARTS
        ):
            break
    raise ComputationError(_why_not(rotation, seen, defects, tolerance))


def _is_worth_a_start(reading: greene.Reading) -> bool:
    """A short orbit may have a small residue by chance, and says little of the hull."""
    is_long = reading.approximant.fraction.denominator >= LEAST_PERIOD / 2
    return is_long and reading.residue.at_most < greene.SMALL


def _hull_of_orbit(table: Table, fraction: Fraction) -> Series:
    """The points of an ordered orbit lie on the hull of its own rotation, at equal steps of φ."""
    theta = np.sort(longest_polygon(table, fraction.numerator, fraction.denominator))
    return Series.through(theta - np.arange(len(theta)) / len(theta))


def _is_a_graph(hull: Series) -> bool:
    return bool(hull.derivative().on_grid(4 * len(hull)).min() > -1)


def _measured(kind: type[Circle], table: Table, rotation: float, hull: Series) -> Circle:
    """The circle, with φ = 0 moved to θ = 0, and with its defect."""
    reach = 1 + 2 * np.abs(hull.modes).sum()
    origin = brentq(lambda phi: phi + hull(phi), -reach, reach, **TO_ROUNDING)
    hull = hull.shifted(origin)
    hull.modes[0] += origin
    circle = kind(table, rotation, hull, np.inf)
    # Golden steps spread evenly, and miss every grid.
    phi = np.arange(LEAST_CHECKS + CHECKS_A_MODE * len(hull)) * GOLDEN % 1
    with np.errstate(invalid="ignore", divide="ignore"):
        (theta, r), (next_theta, next_r) = circle(phi), circle(phi + rotation)
    if not np.all(np.abs(r) < 1):
        return circle
    theta, r = table.step(theta, r)
    return replace(circle, defect=float(np.hypot(centred(theta - next_theta), r - next_r).max()))


def _why_not(
    rotation: float, seen: list[greene.Reading], defects: list[float], tolerance: float
) -> str:
    subject = f"the circle of rotation {rotation:.12g}"
    residues = f"the residues near it are {greene.last_residues(seen)}"
    if seen[-1].verdict == "broken":
        return f"{subject} is broken, by Greene's criterion: {residues}"
    causes = [
        "Greene's criterion says that it lives"
        if seen[-1].verdict == "lives"
        else "Greene's criterion does not decide whether it lives",
        f"since {residues}",
    ]
    if defects:
        causes.append(
            f"and the least defect was {min(defects):.1e}, over the {tolerance:g} allowed"
        )
    return f"{subject} is out of reach: {', '.join(causes)}"
