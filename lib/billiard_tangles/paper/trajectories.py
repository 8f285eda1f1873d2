"""The three orbits of Figure 1."""

import numpy as np
import xarray as xr

from billiard_tangles.chaos.classify import classify
from billiard_tangles.paper.datasets import described
from billiard_tangles.paper.flag import flagged
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import wrap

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
