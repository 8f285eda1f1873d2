"""Certificates on disk, and the record that stands in for one when the search failed."""

import json

from billiard_tangles.errors import NotProved
from billiard_tangles.files import PathLike, atomic_path
from billiard_tangles.proofs import checker
from billiard_tangles.proofs.certificate import Certificate, header
from billiard_tangles.proofs.hypotheses.form import parse
from billiard_tangles.table import Table


def save_not_proved(path: PathLike, table: Table, reason: str) -> None:
    record = header(table._decimals) | {"failure": reason}
    with atomic_path(path) as draft:
        draft.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")


def load_certificate(path: PathLike) -> Certificate:
    """Check the file afresh. A stored failure raises NotProved, and a false proof ValueError."""
    data = checker.read(path)
    document = parse(data)
    if isinstance(document, dict) and "failure" in document:
        raise NotProved(document["failure"])
    return Certificate(data)
