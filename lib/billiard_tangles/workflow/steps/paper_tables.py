"""Writes the paper's three tables, and proves that the saddles in its appendix exist."""

from functools import partial
from pathlib import Path
from typing import Any

from billiard_tangles.errors import ComputationError, NotProved
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.paper.appendix import (
    appendix_row,
    printed_part,
    proved_part,
    write_appendix,
    write_coefficients,
)
from billiard_tangles.proofs.certificate import OrbitCertificate
from billiard_tangles.proofs.search.orbits import prove_orbits
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.tabular import TableRow
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.proving import store_proof


def run(
    *,
    saddles: list[Path],
    coefficients: list[Path],
    short_periods: list[Path],
    long_periods: list[Path],
    certificates: list[Path],
    tables: dict[str, dict[str, Any]],
    printed: list[dict[str, Any]],
) -> None:
    write_coefficients({name: table_of(spec) for name, spec in tables.items()}, coefficients)
    found = [_row(row, path) for row, path in zip(printed, saddles, strict=True)]
    proofs = {
        name: store_proof(path, table_of(spec), partial(_prove, name, found), "orbits")
        for (name, spec), path in zip(tables.items(), certificates, strict=True)
    }
    rows = [{**row, **proved_part(orbit, proofs[row["table"]])} for row, orbit in found]
    write_appendix(rows, short_periods, long_periods)


def _row(printed: dict[str, Any], path: Path) -> tuple[TableRow, Orbit | None]:
    try:
        saddle = load_manifolds(path)
    except ComputationError as error:
        return {**printed_part(printed), "note": str(error)}, None
    return appendix_row(printed, saddle), saddle.orbit


def _prove(table: str, found: list[tuple[TableRow, Orbit | None]]) -> OrbitCertificate:
    orbits = [orbit for row, orbit in found if orbit and row["table"] == table]
    if not orbits:
        raise NotProved("none of the table's rows led to a saddle")
    return prove_orbits(orbits)
