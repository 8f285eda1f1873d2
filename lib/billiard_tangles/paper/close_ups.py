"""Fine portraits of the small windows that Figures 12, 13 and 15 enlarge."""

from typing import Any

import numpy as np
import xarray as xr

from billiard_tangles.manifolds.saddle import SaddleManifolds
from billiard_tangles.paper.flag import flagged
from billiard_tangles.walls.plane import centred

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
