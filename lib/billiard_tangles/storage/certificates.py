"""Certificates on disk, and the record that stands in for one when the search failed."""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from billiard_tangles.errors import NotProved
from billiard_tangles.proofs.certificate import CLASS_OF, Certificate, Checked, header, source_of
from billiard_tangles.proofs.check import checker
from billiard_tangles.proofs.check.form import (
    FORMAT,
    MAX_BYTES,
    VERSION,
    Refused,
    kind_of,
    one_line,
    parse_json,
)
from billiard_tangles.proofs.check.horseshoe import Horseshoe
from billiard_tangles.proofs.outcome import Outcome, decode
from billiard_tangles.support.files import PathLike, atomic_path
from billiard_tangles.table import Table
from billiard_tangles.version import __version__
from billiard_tangles.walls.fourier import as_series


def save_certificate(path: PathLike, certificate: Checked) -> None:
    """And read it back. The same bytes need no second check."""
    certificate.save(path)
    if checker.read(path) != certificate._data:
        raise ValueError(f"{path} proves nothing: it is not the certificate that was checked")


def save_not_proved(path: PathLike, table: Table, reason: str, kind: str = "table") -> None:
    record = header(as_series(table.wall).coefficients, source_of(table.wall), kind)
    record["failure"] = reason
    with atomic_path(path) as draft:
        draft.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")


def save_outcome(path: PathLike, outcome: Outcome) -> None:
    with atomic_path(path) as draft:
        draft.write_bytes(outcome.encode())


def load_outcome(path: PathLike) -> Outcome:
    """The pieces and the gaps in a family's certificate or record of failure, all unchecked."""
    return decode(checker.read(path))


def load_certificate(path: PathLike) -> Any:
    """Check the file afresh. A stored failure raises NotProved, and a false proof ValueError."""
    data = checker.read(path)
    # The checker refuses a larger file for its size.
    fields = _fields(path, data) if len(data) <= MAX_BYTES else {}
    try:
        if "gaps" in fields and fields.get("kind") == "family":
            raise decode(data).failure()
        if "failure" in fields:
            raise NotProved(one_line(fields["failure"]))
        # The checker refuses an unknown kind, whichever class asks it.
        return CLASS_OF.get(str(fields.get("kind")), Certificate)(data)
    except Refused as error:
        error.args = (f"{path} proves nothing: {error}",)
        raise


def _fields(path: PathLike, data: bytes) -> dict[str, Any]:
    """A loose reading, to learn whether the file is in a format of ours at all."""
    try:
        fields = json.loads(data, parse_int=float)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"{path} is cut short, or is not JSON: {error}") from None
    found = fields.get("format") if isinstance(fields, dict) else None
    if found != FORMAT:
        has = "no format field" if found is None else f"the format {found!r:.60}"
        raise ValueError(
            f"{path} is not a result that billiard-tangles {__version__} reads: it has {has}, "
            f"and a certificate has {FORMAT!r}"
        )
    version = fields.get("version")
    if isinstance(version, float) and version > VERSION:
        raise ValueError(
            f"{path} has version {version:g} of the certificate format, and billiard-tangles "
            f"{__version__} reads up to version {VERSION}: upgrade the package"
        )
    return fields


def load_horseshoes(paths: Iterable[PathLike]) -> Iterator[Horseshoe]:
    """Of certificates of chaos, unchecked, for a search to start from. A failure has none."""
    for path in paths:
        with suppress(Refused):
            document = parse_json(checker.read(path))
            claim: Any = checker.READERS[kind_of(document)](document)
            yield claim.horseshoe
