"""The paper's quick flag for chaos, which its figures show in place of the verdict.

The flag differs along an orbit, so each cell of a portrait needs an orbit of its own.
"""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from billiard_tangles.chaos.classify import PAPERS_DIGITS, classify
from billiard_tangles.manifolds.charts import SaddleManifolds
from billiard_tangles.paper.datasets import described
from billiard_tangles.support.arrays import Floats
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred, wrap

MARGIN = 1.15  # so that the arcs of a close-up end inside their picture
TANGLE_WINDOW = (0.01, 0.06)  # half the width and half the height of Figure 15's close-up

# The paper gives no starts for Figure 1. On the ellipse these lie outside, next to and inside the
# separatrix.
START_THETA = 0.25
START_R = np.array([0.85, 0.43, 0.12])
BOUNCES = 4000  # enough dots to draw a curve, or a layer, in phase space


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


def flag_portrait(table: Table, *, columns: int, rows: int, **test: Any) -> xr.Dataset:
    """Those of the middle of each cell, on 0 ≤ θ < 1 and −1 < r < 1, with row 0 at r = −1.

    On a table with the paper's mirror, θ → 1 − θ, the rows with r > 0 are left out. They follow
    from the others, and are there when the stored portrait is loaded.
    """
    theta, r = _middles(0, 1, columns), _middles(-1, 1, rows)
    if (-1, 0) not in table.wall.symmetries:
        return _flag_grid(table, theta, r, **test)
    lower = _flag_grid(table, theta, r[: (rows + 1) // 2], **test)
    return lower.assign_attrs(mirrored_rows=rows // 2)


def close_up(
    saddle: SaddleManifolds, window: tuple[float, float], *, cells: int, **test: Any
) -> xr.Dataset:
    """Those of a square grid in a window about the orbit's first point: Figures 12, 13 and 15."""
    orbit, (width, height) = saddle.orbit, window
    theta = _middles(max(orbit.theta[0] - width, 0), min(orbit.theta[0] + width, 1), cells)
    r = _middles(max(orbit.r[0] - height, -1), min(orbit.r[0] + height, 1), cells)
    return _flag_grid(orbit.table, theta, r, **test)


def arcs_window(saddle: SaddleManifolds) -> tuple[float, float]:
    """Half the width and half the height that hold the manifolds of the orbit's first point."""
    arcs = [curve.isel(sample=curve["point"].values == 0) for curve in saddle.curves.values()]
    width = max(np.abs(centred(arc["theta"].values - saddle.orbit.theta[0])).max() for arc in arcs)
    height = max(np.abs(arc["r"].values - saddle.orbit.r[0]).max() for arc in arcs)
    return MARGIN * width, MARGIN * height


def example_orbits(table: Table) -> xr.Dataset:
    """The three orbits of Figure 1 on one table, with their digits and their verdicts."""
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


def _flag_grid(table: Table, theta: Floats, r: Floats, **test: Any) -> xr.Dataset:
    return flagged(table, theta, r[:, None], **test).rename_dims(orbit_0="row", orbit_1="column")


def _middles(low: float, high: float, cells: int) -> Floats:
    return low + (high - low) * (np.arange(cells) + 0.5) / cells
