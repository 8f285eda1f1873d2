"""The flux through a rotation: Mather's ΔW, the area that crosses its turnstile in one bounce."""

import sys
import warnings
from fractions import Fraction
from functools import lru_cache

from billiard_tangles.errors import ComputationError
from billiard_tangles.limits import MAX_PERIOD, whole_number
from billiard_tangles.orbits.birkhoff import polished_ring
from billiard_tangles.orbits.polish import LAST_BITS, forewarn_of_orbit
from billiard_tangles.orbits.within_fit import length_blur
from billiard_tangles.precision import precision
from billiard_tangles.progress import progress
from billiard_tangles.table import Table
from billiard_tangles.transport import greene
from billiard_tangles.transport.costs import FLUX_PERIOD, GREENE_PERIOD, LEAST_PERIOD
from billiard_tangles.transport.estimate import Estimate
from billiard_tangles.transport.rotations import checked_rotation
from billiard_tangles.underflow import ignoring_underflow

# Shares of the flux: the agreement of two convergents that ends the search, and the error that
# gets a warning.
SETTLED, NOTABLE_ERROR = 1e-11, 1e-6
# A convergent's flux differs from the limit by a share of about 1/|R|, or less.
CONVERGING_RESIDUE = 1e4


@ignoring_underflow
def flux(
    table: Table, rotation: float | Fraction | str, *, max_period: int = FLUX_PERIOD
) -> Estimate:
    """The area in (arclength, r) that crosses the barrier of that rotation at each bounce.

    For a rational, such as "1/3", it is the length of the longest orbit less that of the minimax
    orbit, subtracted in Arb. Of several minimax orbits it takes the shortest, as `birkhoff_orbits`
    does. For an irrational it is the limit over the convergents, up to `max_period`, and exactly 0
    where Greene's criterion says that the circle lives.

    The result is a float with an `error`: the change from the convergent before, plus what a
    fitted wall's error could do. A RuntimeWarning says if that leaves fewer than six digits.
    """
    value = checked_rotation(rotation)
    max_period = whole_number("max_period", max_period, LEAST_PERIOD, MAX_PERIOD)
    greene.check_convex(table, "a flux")
    found = flux_through(table, value, max_period)
    if found.error > NOTABLE_ERROR * found:
        causes = ["the wall's fit_error"] * bool(table.fit_error)
        causes += [f"the convergents up to period {max_period:,}"] * isinstance(value, float)
        warnings.warn(
            f"the flux {found:.3g} through rotation {rotation} is uncertain by {found.error:.1g}, "
            f"to judge by {' and '.join(causes)}",
            RuntimeWarning,
            stacklevel=3,
        )
    return found


def flux_through(table: Table, rotation: Fraction | float, max_period: int) -> Estimate:
    """`flux`, for valid arguments and with no warning. Time reversal keeps it."""
    slower = min(rotation, 1 - rotation)
    if isinstance(slower, Fraction):
        whole_number("the rotation's period", slower.denominator, 2, MAX_PERIOD)
        return _rational(table, slower)
    if greene.verdict_on(table, slower, max(max_period, GREENE_PERIOD)) == "lives":
        return Estimate(0.0)
    return _limit(table, slower, max_period)


@lru_cache(maxsize=256)  # neighbouring rotations share their convergents
def _rational(table: Table, rotation: Fraction) -> Estimate:
    winding, period = rotation.as_integer_ratio()
    blur = length_blur(table, period)
    if table.wall.is_ellipse and period > 2:
        return Estimate(0.0, blur)
    forewarn_of_orbit(table, period)
    ring = polished_ring(table, winding, period)
    with precision(LAST_BITS):
        difference = (ring[0].length - ring[-1].length).mid()
        if 0 < difference < sys.float_info.min:
            raise ComputationError(
                f"the flux through {rotation} is {difference.str(10, radius=False)}, which is too "
                "small for a float"
            )
        return Estimate(float(difference), blur)


def _limit(table: Table, rotation: float, max_period: int) -> Estimate:
    """Arb takes only the approximants that are near the limit, or else the last two."""
    waiting: list[Fraction] = []
    fluxes: list[Estimate] = []
    for reading in progress(greene.readings(table, rotation, max_period), "convergents"):
        if reading.residue.at_least > 0:
            waiting.append(reading.approximant.fraction)
        if reading.residue.at_least > CONVERGING_RESIDUE:
            fluxes.append(_rational(table, waiting[-1]))
            if len(fluxes) > 1 and abs(fluxes[-1] - fluxes[-2]) <= SETTLED * fluxes[-1]:
                return _last_of(fluxes[-2:])
    if len(waiting) < 2:
        near = Fraction(rotation).limit_denominator(max_period)
        raise ComputationError(
            f"the flux through rotation {rotation:.12g} is out of reach: it lies so near "
            f"{near} that no orbits up to period {max_period:,} tell whether its circle lives. If "
            "that fraction is meant, give it as text"
        )
    return _last_of([_rational(table, fraction) for fraction in waiting[-2:]])


def _last_of(fluxes: list[Estimate]) -> Estimate:
    last = fluxes[-1]
    return Estimate(last, last.error + max(abs(last - other) for other in fluxes))
