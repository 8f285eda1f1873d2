"""The paper's quick flag for chaos, which its own figures show in place of the verdict."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from billiard_tangles.chaos.classify import PAPERS_DIGITS, classify
from billiard_tangles.table import Table


def flagged(
    table: Table,
    theta: ArrayLike,
    r: ArrayLike,
    *,
    bounces: int,
    chaos_digits: float = PAPERS_DIGITS,
) -> xr.Dataset:
    """Each state's `frequency`, `digits` and `paper_flag`."""
    result = classify(table, theta, r, bounces=bounces, chaos_digits=chaos_digits)
    return result.rename_vars(chaotic="paper_flag")


def flag_portrait(
    table: Table, *, columns: int, rows: int, seed: int, bounces: int, chaos_digits: float
) -> xr.Dataset:
    """Those of a random state in each cell. The flag differs along an orbit, so each needs its own.

    The grid covers 0 ≤ θ < 1 and −1 < r < 1, with row 0 at r = −1.
    """
    # The margin keeps every sample off r = ±1.
    across, up = np.random.default_rng(seed).uniform(1e-6, 1 - 1e-6, (2, rows, columns))
    theta, r = (np.arange(columns) + across) / columns, 2 * (np.c_[:rows] + up) / rows - 1
    portrait = flagged(table, theta, r, bounces=bounces, chaos_digits=chaos_digits)
    return portrait.rename_dims(orbit_0="row", orbit_1="column").assign_attrs(seed=seed)
