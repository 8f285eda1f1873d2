"""The paper's quick flag for chaos, which its own figures show in place of the verdict.

Fine portraits of the small windows that Figures 12, 13 and 15 enlarge.

The three orbits of Figure 1.
"""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from billiard_tangles.chaos.classify import PAPERS_DIGITS, classify
from billiard_tangles.manifolds.growth import SaddleManifolds
from billiard_tangles.paper.datasets import described
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred, wrap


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


MARGIN = 1.15  # so that the arcs end inside their picture
TANGLE_WINDOW = (0.01, 0.06)  # half the width and half the height of Figure 15's close-up


def arcs_window(saddle: SaddleManifolds) -> tuple[float, float]:
    """Half the width and half the height that hold the manifolds of the orbit's first point."""
    arcs = [curve.isel(sample=curve["point"].values == 0) for curve in saddle.curves.values()]
    width = max(np.abs(centred(arc["theta"].values - saddle.orbit.theta[0])).max() for arc in arcs)
    height = max(np.abs(arc["r"].values - saddle.orbit.r[0]).max() for arc in arcs)
    return MARGIN * width, MARGIN * height


def close_up(
    saddle: SaddleManifolds, window: tuple[float, float], *, cells: int, **test: Any
) -> xr.Dataset:
    """The paper's flag on a square grid of states in a window about the orbit's first point."""
    orbit, (width, height) = saddle.orbit, window
    theta = _middles(max(orbit.theta[0] - width, 0), min(orbit.theta[0] + width, 1), cells)
    r = _middles(max(orbit.r[0] - height, -1), min(orbit.r[0] + height, 1), cells)
    grid = flagged(orbit.table, theta, r[:, None], **test)
    return grid.rename_dims(orbit_0="row", orbit_1="column")


def _middles(low: float, high: float, cells: int) -> np.ndarray:
    return low + (high - low) * (np.arange(cells) + 0.5) / cells


# The paper gives no starts. On the ellipse these lie outside, next to and inside the separatrix.
START_THETA = 0.25
START_R = np.array([0.85, 0.43, 0.12])
BOUNCES = 4000  # enough dots to draw a curve, or a layer, in phase space


def example_orbits(table: Table) -> xr.Dataset:
    """Follow the three orbits on one table, and classify them."""
    theta, r = table.trajectory(START_THETA, START_R, bounces=BOUNCES)
    digits = flagged(table, START_THETA, START_R, bounces=BOUNCES)["digits"]
    verdict = classify(table, START_THETA, START_R)
    return xr.Dataset(
        {
            "theta": described("position on the boundary", wrap(theta), "orbit", "bounce"),
            "r": described("cosine of the angle to the tangent", r, "orbit", "bounce"),
            "digits": described("digits on which the averages agree", digits, "orbit"),
            "chaotic": described("whether the orbit is chaotic", verdict["chaotic"], "orbit"),
        }
    )
