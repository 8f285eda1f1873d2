"""Proves that the isolated orbits of a table's catalog exist."""

from pathlib import Path
from typing import Any

from billiard_tangles.steps.proving_orbits import store_orbits_proof
from billiard_tangles.storage.catalogs import read_catalog
from billiard_tangles.storage.netcdf import read_netcdf


def run(*, catalog: Path, certificate: Path, table: dict[str, Any]) -> None:
    store_orbits_proof(certificate, table, lambda: read_catalog(read_netcdf(catalog)))
