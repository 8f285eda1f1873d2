"""The paper's billiard tables beyond A–E: the ε family, and a table with its bumps enlarged."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from scipy.optimize import brentq

from billiard_tangles.table import Table
from billiard_tangles.walls.fourier import as_series

FAMILY_RATES = (0.03, 0.025)  # the second harmonics of x and y, for each unit of ε
LAST_RELIABLE, FIRST_UNRELIABLE = 5.778, 5.8434  # the ε at which the paper's solver gives out
AMPLIFICATION = 3.5  # of Table C, in the paper's Section 5.1
CONVEX, DENTED = 5, 10  # values of ε on each side of the loss of convexity in its Figure 6


def eccentricity(table: Table) -> float:
    """√(1 − b²/a²) of the associated ellipse, with semi-axes a ≥ b."""
    first_harmonic = as_series(table.wall).harmonics[0].reshape(2, 2)
    major, minor = np.linalg.svd(first_harmonic, compute_uv=False)
    return math.sqrt(1 - (minor / major) ** 2)


def family_table(epsilon: float) -> Table:
    """Return x = 1.1 cos 2πθ + 0.03 ε cos 4πθ, y = sin 2πθ + 0.025 ε sin 4πθ, convex or not."""
    x_bump, y_bump = (rate * epsilon for rate in FAMILY_RATES)
    return Table(x_cos=[1.1, x_bump], y_sin=[1, y_bump], allow_nonconvex=True)


def convexity_limit() -> float:
    """Return the ε at which the family's least curvature is zero."""
    return brentq(
        lambda epsilon: family_table(epsilon).wall.least_curvature, CONVEX, DENTED, xtol=1e-13
    )


def amplified_table(table: Table, *, from_harmonic: int = 2) -> Table:
    """Return the table with its harmonics k ≥ `from_harmonic` multiplied by 3.5."""
    lists: dict[str, Any] = {
        name: [
            Fraction(value) * (Fraction(str(AMPLIFICATION)) if k >= from_harmonic else 1)
            for k, value in enumerate(values, start=1)
        ]
        for name, values in as_series(table.wall).coefficients.items()
    }
    return Table(**lists, allow_nonconvex=True)
