"""Steps that grow manifolds."""

import logging
import math
from functools import cache
from pathlib import Path
from typing import Any

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.charts import SaddleManifolds
from billiard_tangles.manifolds.growth import manifolds_of_period, saddle_manifolds
from billiard_tangles.orbits.birkhoff import birkhoff_orbits
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.refine import refine_orbit
from billiard_tangles.storage.catalogs import read_catalog
from billiard_tangles.storage.manifolds import save_manifolds
from billiard_tangles.storage.netcdf import read_netcdf
from billiard_tangles.support.progress import progress
from billiard_tangles.table import Table
from billiard_tangles.workflow.steps.failures import reason_stored

NOTABLE_DEFECT = 1e-8  # half the digits of a double

logger = logging.getLogger(__name__)


def grow_manifolds(
    *, catalog: Path, manifolds: list[Path], table: Table, growth: dict[str, Any]
) -> None:
    """The files are those of the periods from 2 on."""
    stored = cache(lambda: read_catalog(read_netcdf(catalog)))
    for period, path in enumerate(progress(manifolds, f"{catalog.parent.name}: manifolds"), 2):
        # Many tables lack a saddle of some period, which is no cause for a warning.
        with reason_stored(path, table, expected=True):
            save_manifolds(manifolds_of_period(stored(), period, **growth), path)


def grow_saddles(
    *,
    catalog: list[Path],
    manifolds: Path,
    table: Table,
    saddle: dict[str, Any],
    growth: dict[str, Any],
) -> None:
    orbit = _named_orbit(table, saddle, catalog)
    grown = saddle_manifolds(orbit, **_chart_options(saddle, orbit), **growth)
    save_manifolds(grown, manifolds)
    _report(grown, manifolds)


def _report(grown: SaddleManifolds, path: Path) -> None:
    """Say where the config's own choices gave less than they asked for."""
    for kind, curve in grown.curves.items():
        if curve.attrs["budget_hit"]:
            logger.warning(
                "%s: the %s manifold stops after %d of %d bounces; raise manifolds.max_points",
                *(path, kind, curve.attrs["bounces"], curve.attrs["requested_bounces"]),
            )
        if (defect := grown.local[kind].defect) > NOTABLE_DEFECT:
            logger.warning(
                "%s: the %s chart has defect %.1e; lower its scale or raise its order",
                *(path, kind, defect),
            )


def _named_orbit(table: Table, saddle: dict[str, Any], catalog: list[Path]) -> Orbit:
    if "id" in saddle:
        orbits = read_catalog(read_netcdf(catalog[0]))
        if saddle["id"] not in orbits:
            raise ComputationError(f"orbits.csv has no orbit with the id {saddle['id']!r}")
        return orbits[saddle["id"]]
    if "rotation" in saddle:
        return birkhoff_orbits(table, *saddle["rotation"])[0]
    theta, r = saddle["theta"], saddle["r"]
    guess = (theta[0], r[0]) if len(theta) == 1 else (theta, r)
    return refine_orbit(table, *guess, saddle["period"])


def _chart_options(saddle: dict[str, Any], orbit: Orbit) -> dict[str, Any]:
    """A scale is a norm over all points, so one given for m laps of the orbit is √m too large."""
    laps = saddle.get("period", orbit.period) // orbit.period
    options = {key: saddle[key] for key in ("order", "bounces") if key in saddle}
    scales = [key for key in ("scale_unstable", "scale_stable") if key in saddle]
    return options | {key: saddle[key] / math.sqrt(laps) for key in scales}
