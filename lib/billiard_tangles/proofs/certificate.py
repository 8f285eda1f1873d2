"""A proof of chaos that the checker has accepted."""

import json
from pathlib import Path
from typing import Any

from billiard_tangles.decimals import decimal_digits
from billiard_tangles.files import atomic_path
from billiard_tangles.geometry.wall import Wall
from billiard_tangles.precision import ARB_LOCK
from billiard_tangles.proofs import checker
from billiard_tangles.proofs.hypotheses.form import FORMAT, VERSION, Claim
from billiard_tangles.table import Table, table_with
from billiard_tangles.version import __version__
from billiard_tangles.walls.records import attributes_of, is_plain, wall_of_attributes


class Certificate:
    """A transverse homoclinic orbit and a lower bound on the entropy, proved in ball arithmetic.

    It is made from the bytes of its file, and only if the checker accepts them, so every instance
    is a proof. Printing it gives the theorem. docs/proofs.md describes the format.
    """

    def __init__(self, data: bytes) -> None:
        self._claim = checker.check(data, ARB_LOCK)
        with ARB_LOCK:
            self._bound = checker.entropy_bound(self._claim)
            self._theorem = checker.theorem(self._claim)
        self._data = data

    @property
    def table(self) -> Table:
        source = self._claim.source or {}
        series = self._claim.table | {"centre": source.get("centre", (0, 0))}
        stored = source | {"table": json.dumps(series | {"allow_nonconvex": False})}
        return table_with(*wall_of_attributes(stored))

    @property
    def period(self) -> int:
        """The least period of the saddle."""
        return self._claim.period

    @property
    def entropy_lower_bound(self) -> float:
        """The topological entropy per bounce is at least this. It is rounded down to six digits."""
        return float(self._bound)

    def save(self, path: str | Path) -> None:
        """Write the JSON file that `billiard-tangles verify` checks and `load` reads."""
        with atomic_path(Path(path)) as temporary:
            temporary.write_bytes(self._data)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Certificate) and self._claim == other._claim

    def __str__(self) -> str:
        return self._theorem

    def __repr__(self) -> str:
        with decimal_digits():
            return (
                f"<certificate of chaos: period {self.period}, {len(self._claim.boxes):,} boxes, "
                f"entropy at least {self._bound}>"
            )


def source_of(wall: Wall) -> dict[str, Any] | None:
    """What a certificate records of a wall besides its lists. A plain one needs only version 1."""
    if is_plain(wall):
        return None
    form = attributes_of(wall, allow_nonconvex=False).get("form", "{}")
    return {"centre": list(wall.centre), "form": form, "fit_error": f"{wall.fit_error:g}"}


def header(table: dict[str, list[str]], source: dict[str, Any] | None) -> dict[str, Any]:
    """The fields that open a certificate, and the record of a failed search."""
    version, written_by = VERSION if source else 1, f"billiard-tangles {__version__}"
    fields = {"format": FORMAT, "version": version, "written_by": written_by, "table": table}
    return fields | ({"source": source} if source else {})


def encode(claim: Claim) -> bytes:
    """The claim as JSON, with a line for each vertex."""
    fields = header(claim.table, claim.source) | {
        "precision": claim.precision,
        "period": claim.period,
        "mu": claim.mu.as_integer_ratio(),
        "unit_bits": claim.unit_bits,
        "edges": [(v, w) for v, targets in enumerate(claim.successors) for w in targets],
    }
    lines = [
        f'"{key}": {json.dumps(value, ensure_ascii=False)},\n' for key, value in fields.items()
    ]
    vertices = ",\n".join(
        json.dumps({"weight": weight, "centre": box[:2], "frame": box[2:]})
        for weight, box in zip(claim.weights, claim.boxes, strict=True)
    )
    return f'{{\n{"".join(lines)}"vertices": [\n{vertices}\n]\n}}\n'.encode()
