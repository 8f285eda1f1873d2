"""What a plot draws when it is given a table and no result.

The imports wait for the call, so that drawing a stored result does not load the compiler.
"""

from functools import lru_cache

import numpy as np
import xarray as xr

from billiard_tangles.table import Table
from billiard_tangles.transport.costs import CURVE_PERIOD

# About one cell for each pixel of Matplotlib's default axes.
COLUMNS, ROWS = 480, 360
STARTS_ON_A_LINE = 4_000


def whole_phase_space(table: Table) -> xr.Dataset:
    return _whole_phase_space(table, table.fit_error)


# A portrait and a map of exponents often come as a pair. Equal tables may differ in `fit_error`,
# which decides whether a wall counts as an ellipse or as dented, so that is in the key.
@lru_cache(maxsize=1)
def _whole_phase_space(table: Table, fit_error: float) -> xr.Dataset:
    from billiard_tangles.chaos.portrait import sample_portrait

    return sample_portrait(table, columns=COLUMNS, rows=ROWS, seed=0)


def usual_section(table: Table) -> xr.Dataset:
    from billiard_tangles.chaos.section import poincare_section

    return poincare_section(table)


def line_of_starts(table: Table, theta: float) -> xr.Dataset:
    from billiard_tangles.chaos.classify import classify

    r = np.linspace(-1, 1, STARTS_ON_A_LINE + 2)[1:-1]
    return classify(table, theta, r)


def usual_fluxes(table: Table) -> xr.Dataset:
    from billiard_tangles.transport.curve import flux_curve

    return flux_curve(table, CURVE_PERIOD)
