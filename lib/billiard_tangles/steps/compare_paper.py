"""Writes comparison.md from stored results."""

import json
from pathlib import Path

import pandas as pd

from billiard_tangles.paper.comparison.document import comparison_text
from billiard_tangles.paper.comparison.evidence import Evidence
from billiard_tangles.paper.datasets import load_coverage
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
    comparison: Path,
) -> None:
    measured = read_dataset(numbers)
    rows = pd.concat(map(pd.read_csv, appendix), ignore_index=True)
    seas, missing_seas = load_coverage(coverage)
    failures = json.loads(measured.attrs["failures"]) | missing_seas
    for row in rows.dropna(subset="note").itertuples():
        failures[f"Table {row.table}, {row.label}"] = row.note
    examples = {"ellipse": read_dataset(on_ellipse), "table": read_dataset(on_table)}
    evidence = Evidence(measured, rows, read_dataset(study), examples, seas, failures)
    write_text(comparison_text(evidence), comparison)
