"""Steps that write the paper's tables and its comparison."""

import json
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from billiard_tangles.errors import ComputationError, NotProved
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.paper.appendix import (
    appendix_row,
    printed_part,
    proved_part,
    write_appendix,
    write_coefficients,
)
from billiard_tangles.paper.comparison.document import comparison_text, index_text
from billiard_tangles.paper.comparison.evidence import Evidence
from billiard_tangles.paper.datasets import load_coverage
from billiard_tangles.proofs.certificate import OrbitCertificate
from billiard_tangles.proofs.search.orbits import prove_orbits
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.netcdf import read_dataset
from billiard_tangles.storage.tabular import TableRow, write_text
from billiard_tangles.table import table_of
from billiard_tangles.workflow.steps.proofs import store_proof


def tabulate_appendix(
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


def compare_paper(
    *,
    numbers: Path,
    appendix: list[Path],
    study: Path,
    on_ellipse: Path,
    on_table: Path,
    coverage: list[Path],
    certificates: list[Path],
    comparison: Path,
    index: Path,
    names: list[str],
    captions: dict[str, str],
) -> None:
    measured = read_dataset(numbers)
    rows = pd.concat(map(pd.read_csv, appendix), ignore_index=True)
    seas, missing_seas = load_coverage(coverage)
    failures = json.loads(measured.attrs["failures"]) | missing_seas
    for row in rows.dropna(subset="note").itertuples():
        failures[f"Table {row.table}, {row.label}"] = row.note
    entropies = {}
    for name, path in zip(names, certificates, strict=True):
        try:
            entropies[name] = load_certificate(path).entropy_lower_bound
        except ComputationError as error:
            failures[f"The proof for Table {name}"] = str(error)
    examples = {"ellipse": read_dataset(on_ellipse), "table": read_dataset(on_table)}
    evidence = Evidence(measured, rows, read_dataset(study), examples, seas, failures)
    write_text(comparison_text(evidence, entropies), comparison)
    write_text(index_text(captions), index)
