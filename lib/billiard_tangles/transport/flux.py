"""The flux through a rotation: Mather's ΔW, the area that crosses its turnstile in one bounce.

For a rational it is the difference of the actions of Birkhoff's two orbits, and for an irrational
the limit of that over the convergents. See Mather (1986), and MacKay, Meiss and Percival (1984).
"""

import sys
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import numpy as np
import xarray as xr

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.birkhoff import birkhoff_pair
from billiard_tangles.orbits.polish import LAST_BITS, forewarn_of_orbit
from billiard_tangles.orbits.rotation import (
    Rotation,
    approximants,
    checked_rotation,
    farey_sequence,
    noble_between,
)
from billiard_tangles.orbits.within_fit import length_blur
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.support.limits import GREENE_PERIOD, LEAST_PERIOD, MAX_PERIOD, whole_number
from billiard_tangles.support.precision import precision
from billiard_tangles.support.progress import progress, warn
from billiard_tangles.table import Table, table_attributes
from billiard_tangles.transport import greene
from billiard_tangles.transport.circles import TOLERANCE, find_circle
from billiard_tangles.transport.results import Estimate, Flux

# The longest convergents: of one flux, whose two orbits Arb places in about ten seconds, and of
# each noble rotation of a curve.
FLUX_PERIOD, CURVE_CONVERGENT_PERIOD = 20_000, 500
# Shares of the flux: the agreement of two convergents that ends the search, and the error that
# gets a warning.
SETTLED, NOTABLE_ERROR = 1e-11, 1e-6
# A convergent's flux differs from the limit by a share of about 1/|R|, or less.
CONVERGING_RESIDUE = 1e4

LONG_NAMES = {
    "rotation": "rotation number, in turns per bounce",
    "winding": "numerator of a rational rotation, or 0 for a noble one",
    "period": "denominator of a rational rotation, or 0 for a noble one",
    "flux": "Mather's Delta W, an area in (arclength, r) per bounce; 0 where a circle lives",
    "flux_error": "from the last convergents, the choice between passes, and the wall's fit_error",
    "reason": "why the flux is NaN, or empty",
}


@ignoring_underflow
def flux(table: Table, rotation: Rotation, *, max_period: int = FLUX_PERIOD) -> Flux:
    """Mather's ΔW: the area in (arclength, r) that crosses the barrier of a rotation at a bounce.

    The rotation is a number, a pair (winding, period), or text: "1/3", "golden" or "sqrt(2) - 1".

    For a rational, ΔW is the length of the longest orbit less that of the minimax orbit. It counts
    the area that only goes round within the islands, and so need not be a leak: an ellipse has a
    flux at 1/2, though no ball ever leaves its curve. For an irrational it is the limit over the
    convergents, up to `max_period`, and exactly 0 where Greene's criterion says that the circle
    lives. That is the area that leaks.

    The result is a float with an `error`, which covers the convergents, the choice between passes
    and a fitted wall's error. A RuntimeWarning says if that leaves fewer than six digits.
    """
    value = checked_rotation(rotation)
    max_period = whole_number("max_period", max_period, LEAST_PERIOD, MAX_PERIOD)
    greene.check_surely_convex(table, "a flux")
    found = _flux_through(table, value, max_period)
    if found.error > NOTABLE_ERROR * (found or table.wall.size):
        causes = ["the wall's fit_error"] * bool(table.fit_error)
        causes += [f"the convergents up to period {max_period:,}"] * isinstance(value, float)
        warn(
            f"the flux {found:.3g} through rotation {rotation} is uncertain by {found.error:.1g}, "
            f"to judge by {' and '.join(causes or ['the passes that tie for the minimax orbit'])}"
        )
    return Flux(found, found.error, table, value)


def _flux_through(table: Table, rotation: Fraction | float, max_period: int) -> Estimate:
    """`flux`, for valid arguments and with no warning. Time reversal keeps it."""
    slower = min(rotation, 1 - rotation)
    if isinstance(slower, Fraction):
        whole_number("the rotation's period", slower.denominator, 2, MAX_PERIOD)
        return _rational(table, slower)
    if _has_a_circle(table, slower, max(max_period, GREENE_PERIOD)):
        # On the true wall, a bounce misses the circle in r by twice the error of the tangent.
        return Estimate(0.0, table.fit_error * table.wall.perimeter / table.wall.size)
    return _limit(table, slower, max_period)


def _has_a_circle(table: Table, rotation: float, max_period: int) -> bool:
    """Where rounding blurs the residues, as beside the wall, Newton's method may still find it."""
    if table.wall.is_ellipse or not table.convex:
        return table.wall.is_ellipse
    verdict = greene.until_decided(table, rotation, max_period)[-1].verdict
    if verdict == "undecided":
        with suppress(ComputationError):
            return bool(find_circle(table, rotation, TOLERANCE, max_period))
    return verdict == "lives"


def _rational(table: Table, rotation: Fraction) -> Estimate:
    """Equal tables may differ in their fit_error, so what depends on that is not cached."""
    is_family = table.wall.is_ellipse and rotation.denominator > 2
    found = Estimate(0.0) if is_family else _difference_of_lengths(table, rotation)
    return Estimate(found, found.error + length_blur(table, rotation.denominator))


@lru_cache(maxsize=256)  # neighbouring rotations share their convergents
def _difference_of_lengths(table: Table, rotation: Fraction) -> Estimate:
    winding, period = rotation.as_integer_ratio()
    forewarn_of_orbit(table, period)
    pair = birkhoff_pair(table, winding, period)
    with precision(LAST_BITS):
        difference = (pair.longest.length - pair.minimax.length).mid()
        if 0 < difference < sys.float_info.min:
            raise ComputationError(
                f"the flux through {rotation} is {difference.str(10, radius=False)}, which is too "
                "small for a float"
            )
        return Estimate(float(difference), pair.doubt)


def _limit(table: Table, rotation: float, max_period: int) -> Estimate:
    """Arb takes only the approximants that are near the limit, or else the last two."""
    last_two = list(approximants(rotation, max_period))[-2:]
    fluxes: list[Estimate] = []
    for approximant, residue, _ in progress(greene.readings(table, rotation, max_period), "fluxes"):
        if residue.at_least > (0 if approximant in last_two else CONVERGING_RESIDUE):
            # One whose orbits cannot be found is passed over.
            with suppress(ComputationError):
                fluxes.append(_rational(table, approximant.fraction))
        change = np.ptp(fluxes[-2:]) if len(fluxes) > 1 else np.inf
        blur = length_blur(table, approximant.fraction.denominator)
        if fluxes and change <= SETTLED * fluxes[-1] + blur:
            return Estimate(fluxes[-1], fluxes[-1].error + change)
    if len(fluxes) < 2:
        raise ComputationError(
            f"the flux through rotation {rotation:.12g} is out of reach: fewer than two of the "
            f"orbits that approach it up to period {max_period:,} could be placed"
        )
    # On a symmetric table the fluxes fall unevenly, so two may be close by chance.
    return Estimate(fluxes[-1], fluxes[-1].error + np.ptp(fluxes[-3:]))


@ignoring_underflow
def flux_curve(table: Table, max_period: int) -> xr.Dataset:
    """The flux through each rational up to 1/2 and that period, and through noble rotations.

    There is one of those between each two neighbouring rationals of up to half the period.
    """
    greene.check_surely_convex(table, "a flux")
    nobles = [noble_between(*pair) for pair in pairwise(farey_sequence(max(2, max_period // 2)))]
    rotations: list[Fraction | float] = [*farey_sequence(max_period)[1:], *nobles]
    rows = [_row(table, rotation) for rotation in progress(sorted(rotations), "fluxes")]
    variables = {
        name: xr.Variable("rotation", np.array(column), {"long_name": LONG_NAMES[name]})
        for name, column in zip(LONG_NAMES, zip(*rows, strict=True), strict=True)
    }
    return xr.Dataset(variables, attrs={"max_period": max_period, **table_attributes(table)})


def _row(table: Table, rotation: Fraction | float) -> tuple[float, int, int, float, float, str]:
    ratio = rotation.as_integer_ratio() if isinstance(rotation, Fraction) else (0, 0)
    try:
        found = _flux_through(table, rotation, CURVE_CONVERGENT_PERIOD)
    except ComputationError as error:
        return float(rotation), *ratio, np.nan, np.nan, str(error)
    return float(rotation), *ratio, float(found), found.error, ""
