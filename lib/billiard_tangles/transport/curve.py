"""A table's flux against rotation, through its resonances and the barriers between them."""

from fractions import Fraction
from itertools import pairwise

import numpy as np
import xarray as xr

from billiard_tangles.errors import ComputationError
from billiard_tangles.support.progress import progress
from billiard_tangles.table import Table, table_attributes
from billiard_tangles.transport.costs import CURVE_CONVERGENT_PERIOD
from billiard_tangles.transport.flux import flux_through
from billiard_tangles.transport.greene import check_surely_convex
from billiard_tangles.transport.rotations import noble_between
from billiard_tangles.underflow import ignoring_underflow

LONG_NAMES = {
    "rotation": "rotation number, in turns per bounce",
    "winding": "numerator of a rational rotation, or 0 for a noble one",
    "period": "denominator of a rational rotation, or 0 for a noble one",
    "flux": "Mather's Delta W, an area in (arclength, r) per bounce; 0 where a circle lives",
    "flux_error": "from the last convergents, the choice between passes, and the wall's fit_error",
    "reason": "why the flux is NaN, or empty",
}


@ignoring_underflow
def flux_curve(table: Table, max_period: int) -> xr.Dataset:
    """The flux through each rational up to 1/2 and that period, and through noble rotations.

    There is one of those between each two neighbouring rationals of up to half the period.
    """
    check_surely_convex(table, "a flux")
    nobles = [noble_between(*pair) for pair in pairwise(_farey(max(2, max_period // 2)))]
    rotations: list[Fraction | float] = [*_farey(max_period)[1:], *nobles]
    rows = [_row(table, rotation) for rotation in progress(sorted(rotations), "fluxes")]
    variables = {
        name: xr.Variable("rotation", np.array(column), {"long_name": LONG_NAMES[name]})
        for name, column in zip(LONG_NAMES, zip(*rows, strict=True), strict=True)
    }
    return xr.Dataset(variables, attrs={"max_period": max_period, **table_attributes(table)})


def _farey(max_period: int) -> list[Fraction]:
    return sorted({Fraction(p, q) for q in range(1, max_period + 1) for p in range(q // 2 + 1)})


def _row(table: Table, rotation: Fraction | float) -> tuple[float, int, int, float, float, str]:
    ratio = rotation.as_integer_ratio() if isinstance(rotation, Fraction) else (0, 0)
    try:
        found = flux_through(table, rotation, CURVE_CONVERGENT_PERIOD)
    except ComputationError as error:
        return float(rotation), *ratio, np.nan, np.nan, str(error)
    return float(rotation), *ratio, float(found), found.error, ""
