"""How much of phase space the paper's flag calls chaotic."""

import numpy as np
import xarray as xr

from billiard_tangles.table import Table


def chaotic_share(table: Table, portrait: xr.Dataset) -> float:
    """The share of the invariant area |B′(θ)| dθ dr, from samples that are uniform in (θ, r)."""
    speed = table.wall.speed(portrait["theta"].values)
    return float(np.average(portrait["chaotic"].values, weights=speed))
