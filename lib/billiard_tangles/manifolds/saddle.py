"""Both manifolds of a saddle, local and global, and the choice of a saddle for each period."""

import math
from dataclasses import dataclass
from typing import Any

import xarray as xr

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.charts import KINDS, Kind, LocalManifold
from billiard_tangles.manifolds.growth import grow_manifold
from billiard_tangles.manifolds.newton import TINY
from billiard_tangles.manifolds.parameterization import local_manifold
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.orbits.orbit import Orbit

# The ln |multiplier| that shows a tangle best. Weaker saddles split too little to see, and much
# stronger ones only shadow the tangle of a shorter orbit.
BEST_INSTABILITY = 2.0
# The saddles that are tried. Each failure costs a search for two charts.
MOST_CANDIDATES = 5
# Ranks are rounded to this many, so that mirror images stay tied.
RANK_DECIMALS = 6


@dataclass(frozen=True, eq=False, repr=False)
class SaddleManifolds:
    """For each kind, `local[kind]` is a chart and `curves[kind]` is the curve grown from it."""

    orbit: Orbit
    local: dict[Kind, LocalManifold]
    curves: dict[Kind, xr.Dataset]

    def __repr__(self) -> str:
        sizes = " and ".join(f"{self.curves[kind].sizes['sample']:,} {kind}" for kind in KINDS)
        return f"<manifolds of {self.orbit!r}: {sizes} samples>"


def saddle_manifolds(
    orbit: Orbit,
    *,
    order: int | None = None,
    scale_unstable: float | None = None,
    scale_stable: float | None = None,
    **growth: Any,
) -> SaddleManifolds:
    """Both charts, and the curves that `grow_manifold` grows from them with those options."""
    local = {
        kind: local_manifold(orbit, kind, order=order, scale=scale)
        for kind, scale in zip(KINDS, (scale_unstable, scale_stable), strict=True)
    }
    curves = {kind: grow_manifold(chart, **growth) for kind, chart in local.items()}
    return SaddleManifolds(orbit, local, curves)


def manifolds_of_period(catalog: Catalog, period: int, **growth: Any) -> SaddleManifolds:
    """The manifolds of the catalog's most telling saddle of that least period."""
    orbits = catalog.orbits(period=period)
    saddles = sorted((orbit for orbit in orbits if orbit.stability == "hyperbolic"), key=_rank)
    if not saddles:
        kinds = set(map(_kind, orbits))
        found = f"its orbits are {' or '.join(sorted(kinds))}" if orbits else "no orbit was found"
        raise ComputationError(f"the catalog has no saddle of period {period}: {found}")
    reasons = []
    for saddle in saddles[:MOST_CANDIDATES]:
        try:
            return saddle_manifolds(saddle, **growth)
        except ComputationError as error:
            reasons.append(str(error))
    raise ComputationError(f"no saddle of period {period} is usable. For the best, {reasons[0]}")


def _kind(orbit: Orbit) -> str:
    if orbit.stability == "undecided":
        return "undecided by the wall's fit"
    return orbit.stability if orbit.isolated else "in a continuous family"


def _rank(saddle: Orbit) -> tuple[float, int]:
    """The longest diameter carries the table's main tangle."""
    if saddle.period == 2:
        return -saddle.length, 0
    mismatch = abs(math.log(max(saddle.lyapunov * saddle.period, TINY) / BEST_INSTABILITY))
    return round(mismatch, RANK_DECIMALS), saddle.winding
