"""Stores the manifolds of one well-chosen saddle of each period."""

from functools import cache
from pathlib import Path
from typing import Any

from billiard_tangles.manifolds.growth import manifolds_of_period
from billiard_tangles.storage.catalogs import read_catalog
from billiard_tangles.storage.manifolds import save_manifolds
from billiard_tangles.storage.netcdf import read_netcdf
from billiard_tangles.support.progress import progress
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.failures import reason_stored


def run(
    *, catalog: Path, manifolds: list[Path], table: dict[str, Any], growth: dict[str, Any]
) -> None:
    billiard = table_of(table)
    stored = cache(lambda: read_catalog(read_netcdf(catalog)))
    for period, path in enumerate(progress(manifolds, f"{catalog.parent.name}: manifolds"), 2):
        # Many tables lack a saddle of some period, which is no cause for a warning.
        with reason_stored(path, billiard, expected=True):
            save_manifolds(manifolds_of_period(stored(), period, **growth), path)
