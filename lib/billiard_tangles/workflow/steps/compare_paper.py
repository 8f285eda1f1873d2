"""Writes comparison.md from stored results, and the index of the paper's files."""

import json
from pathlib import Path

import pandas as pd

from billiard_tangles.errors import ComputationError
from billiard_tangles.paper.comparison.document import comparison_text, index_text
from billiard_tangles.paper.comparison.evidence import Evidence
from billiard_tangles.paper.datasets import load_coverage
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.storage.netcdf import read_dataset
from billiard_tangles.storage.tabular import write_text


def run(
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
