"""The text of a certificate. The checker reads it with code of its own."""

import json
from typing import Any

from billiard_tangles.proofs.check.form import FORMAT, Series, Source
from billiard_tangles.proofs.hypotheses.horseshoe import Horseshoe, Whole, coefficients
from billiard_tangles.version import __version__
from billiard_tangles.walls.fourier import FourierWall
from billiard_tangles.walls.records import attributes_of, is_plain


def source_of(wall: FourierWall) -> Source:
    """What a certificate records of a wall besides its lists. A plain one needs only version 1."""
    if is_plain(wall):
        return None
    form = attributes_of(wall, allow_nonconvex=False).get("form", "{}")
    return {"centre": list(wall.centre), "form": form, "fit_error": f"{wall.fit_error:g}"}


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
