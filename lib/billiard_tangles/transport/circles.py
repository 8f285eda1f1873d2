"""The invariant circle of a given rotation ω, by Newton's method after Levi and Moser (2001).

The unknown is the circle's hull θ = u(φ). The ball bounces at u(φ), u(φ + ω), … exactly if
E(φ) = L₂(u(φ − ω), u(φ)) + L₁(u(φ), u(φ + ω)) is zero. With l = u′ and a = l(φ) l(φ + ω) L₁₂, the
correction lV solves the linearised equation, up to a term of second order, if

    W(φ) − W(φ − ω) = −lE    and    V(φ + ω) − V(φ) = W/a.

Both are diagonal in Fourier space, so a step costs a few FFTs. Here a `Series` is u(φ) − φ. The
guess is the longest orbit of a convergent whose residue is small.

An ellipse's circles come in closed form. Newton's method would fail there: beside the separatrix
the hull stands still, to rounding.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.action import chords
from billiard_tangles.orbits.ellipse import rotating_hull
from billiard_tangles.orbits.longest import longest_polygon
from billiard_tangles.orbits.rotation import GOLDEN, Rotation, checked_irrational
from billiard_tangles.support.arrays import Floats, ignoring_underflow
from billiard_tangles.support.limits import (
    GREENE_PERIOD,
    LEAST_PERIOD,
    MAX_PERIOD,
    positive_number,
    whole_number,
)
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.table import Table
from billiard_tangles.transport import greene
from billiard_tangles.transport.results import Circle, ConfocalCircle, Series
from billiard_tangles.walls.plane import centred, unit_vector

# A circle's defect is usually near 1e-14. This leaves room for one that is close to breaking.
TOLERANCE = 1e-9
# Each start is an orbit of a longer period than the last. More than this many seldom help.
MOST_STARTS = 4
# Points at which the defect is measured: for each mode, and at the least.
CHECKS_A_MODE, LEAST_CHECKS = 2, 1_000
# Brent's method places φ = 0 to rounding, however nearly the hull stands still there.
TO_ROUNDING = {"xtol": 1e-17, "maxiter": 500}

# The finest grid keeps 174,762 modes, and takes 500 MB with the table that evaluates them.
LEAST_GRID, MOST_GRID = 64, 2**19
# A third of the grid's size is kept as modes. The rest shows whether those are enough.
POINTS_A_MODE = 3
# Steps in a row that may fail to halve the error.
PATIENCE = 3
# Of a double, as a share of its size.
ROUNDING = 1e-16
# The grid doubles once the error beyond the kept modes is over 1/BEYOND of theirs, since a step
# could then gain little. An error of DIVERGED times the least is not worth a finer grid.
BEYOND, DIVERGED = 3, 10
# What rounding leaves in a mode of the hull, with a margin.
NEGLIGIBLE_MODE = 1e-15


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
        circle = _measured(ConfocalCircle, table, rotation, _confocal_hull(table, slower))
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
        winding, period = reading.approximant.fraction.as_integer_ratio()
        # A short orbit may have a small residue by chance, and says little of the hull.
        is_promising = period >= LEAST_PERIOD / 2 and reading.residue.at_most < greene.SMALL
        if is_promising and len(defects) < MOST_STARTS:
            # An ordered orbit's points lie on the hull of its own rotation, at equal steps of φ.
            theta = np.sort(longest_polygon(table, winding, period))
            guess = Series.through(theta - np.arange(period) / period)
            circle = _measured(Circle, table, rotation, _best_hull(table, slower, guess))
            if circle.defect <= tolerance and _is_a_graph(circle.hull):
                return circle
            defects.append(circle.defect)
        is_spent = reading.verdict == "lives" and len(defects) == MOST_STARTS
        if reading.verdict == "broken" or is_spent:
            break
    raise ComputationError(_why_not(rotation, seen, defects, tolerance))


class _Balance(NamedTuple):
    """E, l and a on a grid, and the root-mean-square error that rounding leaves in E."""

    error: Series
    slope: Floats
    twist: Floats
    noise: float


def _best_hull(table: Table, rotation: float, guess: Series) -> Series:
    """The iterate with the least error, which may still be large. The grid doubles as needed."""
    count = max(LEAST_GRID, 2 ** (POINTS_A_MODE * len(guess)).bit_length())
    best, least, stalls, hull = guess, np.inf, 0, guess
    while stalls < PATIENCE:
        stop_if_cancelled()
        balance = _balance(table, rotation, hull, count)
        kept, beyond = map(np.linalg.norm, np.split(balance.error.modes, [count // POINTS_A_MODE]))
        if not np.isfinite(error := np.hypot(kept, beyond)):
            break
        is_too_coarse = beyond > max(kept / BEYOND, balance.noise)
        if is_too_coarse and error < DIVERGED * least and count < MOST_GRID:
            count *= 2
            continue
        stalls = 0 if error < least / 2 else stalls + 1
        if error < least:
            best, least = hull, error
        if error < balance.noise:
            break
        hull = _corrected(hull, rotation, balance)
    return best


@np.errstate(invalid="ignore", divide="ignore")  # a failing iterate may fold over
def _balance(table: Table, rotation: float, hull: Series, count: int) -> _Balance:
    phi, ahead = np.arange(count) / count, hull.shifted(rotation)
    sides = chords(table, phi + hull.on_grid(count), phi + rotation + ahead.on_grid(count))
    arriving = Series.through(sides.d2).shifted(-rotation)
    error = Series(arriving.modes + Series.through(sides.d1).modes)
    slope, slope_ahead = (1 + each.derivative().on_grid(count) for each in (hull, ahead))
    # E is rounded itself, and so are the three θ that it depends on.
    scale = np.abs([sides.d1, sides.d11, sides.d12, sides.d22]).sum(axis=0)
    noise = ROUNDING * float(np.sqrt(np.mean(scale**2)))
    return _Balance(error, slope, slope * slope_ahead * sides.d12, noise)


@np.errstate(all="ignore")
def _corrected(hull: Series, rotation: float, balance: _Balance) -> Series:
    error, slope, twist, noise = balance
    count = len(slope)
    turns = unit_vector(np.arange(count // 2) * rotation)
    divisors = np.where(turns == 1, np.inf, turns - 1)
    force = Series.through(-slope * error.on_grid(count)).modes
    # Twice divided by a small divisor, rounding would grow into a wave that wrecks the next step.
    force[np.abs(force) < noise / np.sqrt(count)] = 0
    w = Series(force * turns / divisors).on_grid(count)
    w -= np.mean(w / twist) / np.mean(1 / twist)
    v = Series(Series.through(w / twist).modes / divisors).on_grid(count)
    modes = Series.through(slope * v).modes[: count // POINTS_A_MODE]
    modes[: len(hull)] += hull.modes
    return Series(modes)


def _confocal_hull(table: Table, rotation: float) -> Series:
    """θ − φ for a rotation below 1/2, from enough samples that half of its modes are negligible."""
    count = LEAST_GRID
    while True:
        phi = np.arange(count) / count
        hull = Series.through(np.unwrap(rotating_hull(table, rotation, phi), period=1) - phi)
        if count == MOST_GRID or np.abs(hull.modes[count // 4 :]).max() < NEGLIGIBLE_MODE:
            return hull
        count *= 2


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


def _is_a_graph(hull: Series) -> bool:
    return bool(hull.derivative().on_grid(4 * len(hull)).min() > -1)


def _why_not(
    rotation: float, seen: list[greene.Reading], defects: list[float], tolerance: float
) -> str:
    subject = f"the circle of rotation {rotation:.12g}"
    residues = f"the residues near it are {greene.last_residues(seen)}"
    if seen[-1].verdict == "broken":
        return f"{subject} is broken, by Greene's criterion: {residues}"
    says = "says that" if seen[-1].verdict == "lives" else "does not decide whether"
    message = f"{subject} is out of reach: Greene's criterion {says} it lives, since {residues}"
    if defects:
        message += f", and the least defect was {min(defects):.1e}, over the {tolerance:g} allowed"
    return message
