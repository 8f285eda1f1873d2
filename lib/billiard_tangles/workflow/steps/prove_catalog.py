"""Proves that the isolated orbits of a table's catalog exist, and says which in its listing."""

from functools import cache
from pathlib import Path
from typing import Any

from billiard_tangles.errors import ComputationError
from billiard_tangles.proofs.search.orbits import prove_orbits
from billiard_tangles.storage.catalog_tables import write_catalog_table, write_missing_table
from billiard_tangles.storage.catalogs import read_catalog
from billiard_tangles.storage.netcdf import read_netcdf
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.proving import store_proof


def run(
    *, catalog: Path, certificate: Path, tables: list[Path], table: dict[str, Any], name: str
) -> None:
    orbits = cache(lambda: read_catalog(read_netcdf(catalog)))
    proof = store_proof(certificate, table_of(table), lambda: prove_orbits(orbits()), "orbits")
    try:
        write_catalog_table(name, orbits(), set(proof.frame["id"] if proof else ()), tables)
    except ComputationError as error:
        write_missing_table(name, str(error), tables)
