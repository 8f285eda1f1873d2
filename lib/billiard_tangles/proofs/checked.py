"""What all certificates share: each is the bytes of a file that the checker has accepted."""

import json
import math
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from billiard_tangles.files import atomic_path
from billiard_tangles.geometry.wall import Wall
from billiard_tangles.precision import ARB_LOCK, precision
from billiard_tangles.progress import stop_if_cancelled
from billiard_tangles.proofs import checker
from billiard_tangles.proofs.hypotheses.form import FORMAT, Series, Source
from billiard_tangles.proofs.hypotheses.horseshoe import Horseshoe, Whole, coefficients
from billiard_tangles.proofs.theorems.printing import entropy_bound
from billiard_tangles.table import Table, table_with
from billiard_tangles.version import __version__
from billiard_tangles.walls.records import attributes_of, is_plain, wall_of_attributes


class Checked:
    """Made only if the checker accepts the bytes, so every instance is a proof.

    Printing it gives the theorem.
    """

    _claim: Any

    def __init__(self, data: bytes) -> None:
        self._claim = checker.check(data, workprec)
        with ARB_LOCK:
            self._theorem: str = self._claim.statement()
        self._data = data

    def save(self, path: str | Path) -> None:
        """Write the JSON file that `billiard-tangles verify` checks and `load` reads."""
        with atomic_path(Path(path)) as temporary:
            temporary.write_bytes(self._data)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._claim == other._claim

    def __str__(self) -> str:
        return self._theorem


@contextmanager
def workprec(bits: int) -> Iterator[None]:
    """Lends Arb to the checker for one part of its work, unless that work is cancelled."""
    stop_if_cancelled()
    with precision(bits):
        yield


def entropy_of(mu: Fraction) -> Decimal:
    """ln μ, rounded down as the theorem prints it."""
    with ARB_LOCK:
        return entropy_bound(mu)


def float_below(value: Fraction) -> float:
    """The greatest double that is no greater."""
    largest = Fraction(sys.float_info.max)
    nearest = float(max(-largest, min(value, largest)))
    return nearest if Fraction(nearest) <= value else math.nextafter(nearest, -math.inf)


def source_of(wall: Wall) -> Source:
    """What a certificate records of a wall besides its lists. A plain one needs only version 1."""
    if is_plain(wall):
        return None
    form = attributes_of(wall, allow_nonconvex=False).get("form", "{}")
    return {"centre": list(wall.centre), "form": form, "fit_error": f"{wall.fit_error:g}"}


def recorded_table(table: Series, source: Source) -> Table:
    """It has the coefficients that were checked. Its formula is only a record."""
    series = table | {"centre": (source or {}).get("centre", (0, 0)), "allow_nonconvex": False}
    attributes = (source or {}) | {"table": json.dumps(series)}
    try:
        wall, _ = wall_of_attributes(attributes)
    except (ValueError, TypeError, AttributeError):
        wall, _ = wall_of_attributes(attributes | {"form": "{}"})
    return table_with(wall, allow_nonconvex=False)


def header(table: Series, source: Source, kind: str = "table") -> dict[str, Any]:
    """The fields that open a certificate, in the earliest version that can hold them."""
    version = 3 if kind != "table" else 2 if source else 1
    fields = {
        "format": FORMAT,
        "version": version,
        "kind": kind,
        "written_by": f"billiard-tangles {__version__}",
        "table": table,
        "source": source,
    }
    absent = {1: ("kind", "source"), 2: ("kind",), 3: ()}[version]
    return {key: value for key, value in fields.items() if key not in absent}


def horseshoe_fields(horseshoe: Horseshoe) -> dict[str, Any]:
    def written(entries: tuple[Whole, ...]) -> list[Any]:
        return [entry if type(entry) is int else coefficients(entry) for entry in entries]

    return {
        "precision": horseshoe.precision,
        "period": horseshoe.period,
        "mu": list(horseshoe.mu.as_integer_ratio()),
        "unit_bits": horseshoe.unit_bits,
        "edges": [list(edge) for edge in horseshoe.edges],
        "vertices": [
            {"weight": weight, "centre": written(box[:2]), "frame": written(box[2:])}
            for weight, box in zip(horseshoe.weights, horseshoe.boxes, strict=True)
        ],
    }


def encoded(document: dict[str, Any]) -> bytes:
    """JSON with a line for each key, and for each object in a list."""

    def is_listing(value: Any) -> bool:
        return isinstance(value, list) and bool(value) and isinstance(value[0], dict)

    def lines(fields: dict[str, Any]) -> str:
        return "{\n" + ",\n".join(f'"{key}": {text(item)}' for key, item in fields.items()) + "\n}"

    def text(value: Any) -> str:
        if is_listing(value):
            return "[\n" + ",\n".join(map(text, value)) + "\n]"
        if isinstance(value, dict) and any(map(is_listing, value.values())):
            return lines(value)
        return json.dumps(value, ensure_ascii=False)

    return f"{lines(document)}\n".encode()
