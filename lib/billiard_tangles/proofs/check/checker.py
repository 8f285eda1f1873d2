"""The checker, which gives a certificate to the theorem of its kind, and the command `verify`."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any, Protocol

from flint import ctx

from billiard_tangles.proofs.check import chaos, family, form, orbits
from billiard_tangles.proofs.check.form import MAX_BYTES, Refused, quoted, require
from billiard_tangles.proofs.check.geometry import Workprec


class Claim(Protocol):
    def check(self, workprec: Workprec) -> None:
        """Raise Refused unless every hypothesis of the theorem holds."""

    def statement(self) -> str:
        """The theorem that `check` proves."""


# By kind, the function that tests a document's form and returns what it claims.
READERS: dict[str, Callable[[dict[str, Any]], Claim]] = {
    "table": chaos.read_table,
    "neighbourhood": chaos.read_neighbourhood,
    "family": family.read,
    "orbits": orbits.read,
}


def check(data: bytes, workprec: Workprec = ctx.workprec) -> Claim:
    """Return the claim in a certificate's text if it is proved, and raise Refused if not.

    Threads that share Arb's precision pass a `workprec` that takes the lock which guards it.
    """
    document = form.parse_json(data)
    kind = form.kind_of(document)
    known = type(kind) is str and kind in READERS
    require(known, "Form", f"kind must be one of {', '.join(READERS)}")
    claim = READERS[kind](document)
    claim.check(workprec)
    return claim


def read(path: str | PathLike[str]) -> bytes:
    """The file's bytes, or just enough of them to show that there are too many."""
    with Path(path).open("rb") as file:
        return file.read(MAX_BYTES + 1)


def verify_files(paths: Iterable[str | Path]) -> int:
    """Print each file's theorem or its fault. Return 0 if there are files and all are proofs.

    A folder stands for all the certificates in it, and must have one.
    """
    proved = [
        _verify_folder(path) if path.is_dir() else _verify_file(path) for path in map(Path, paths)
    ]
    return 0 if proved and all(proved) else 1


def _verify_file(path: Path) -> bool:
    try:
        proved, verdict = True, f"PROVED\n{check(read(path)).statement()}"
    except (Refused, OSError) as error:
        proved, verdict = False, f"NOT PROVED. {getattr(error, 'strerror', error)}"
    # A failure to print is no fault of the file's.
    _report(path, verdict)
    return proved


def _verify_folder(folder: Path) -> bool:
    """The record of a failed search claims nothing, so it is listed and is no fault."""
    proved = []
    for path in _json_files(folder, seen=set()):
        if excuse := _why_no_claim(path):
            _report(path, excuse)
        else:
            proved.append(_verify_file(path))
    count = f"{sum(proved):,} of its {len(proved):,} certificates passed the check"
    _report(folder, count if proved else "NOT PROVED. The folder holds no certificate")
    return bool(proved) and all(proved)


def _json_files(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """At any depth, but for hidden ones and those that a run set aside. Links are followed."""
    seen.add(folder.resolve())
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
        folders = set(filter(Path.is_dir, paths))
    except OSError:
        yield folder  # to be reported as unreadable
        return
    for path in paths:
        if path not in folders:
            yield from [path] * (path.suffix.lower() == ".json" and not path.is_fifo())
        elif path.name != "set_aside" and path.resolve() not in seen:
            yield from _json_files(path, seen)


def _why_no_claim(path: Path) -> str:
    """Empty for a file that cannot be read, too: it may be a certificate that was damaged."""
    with suppress(OSError, ValueError, RecursionError):
        document = json.loads(read(path), parse_int=float)
        marks = map(document.get, ("format", "written_by")) if type(document) is dict else ()
        if not any("billiard-tangles" in str(mark) for mark in marks):
            return "skipped: it is not a certificate"
        if "failure" in document:
            return f"skipped: it records a failed search: {quoted(document['failure'])}"
    return ""


def _report(path: Path, verdict: str) -> None:
    name = str(path)
    is_plain = name.isprintable() and not re.search(r"\s\s|: ", name)
    print(f"{name if is_plain else quoted(name)}: {verdict}", flush=True)
