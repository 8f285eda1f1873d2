"""The boxes of polygons that the theorem of periodic orbits is about, and their form."""

import re
from fractions import Fraction
from typing import Any, NamedTuple

from billiard_tangles.proofs.check.form import (
    DECIMAL,
    LIMB_BITS,
    MAX_BITS,
    TERM_BITS,
    fields,
    integer,
    listed,
    require,
)

ROW_KEYS = ("id", "winding", "residue", "precision", "unit_bits", "radius", "centre")
LABEL = re.compile(r"[A-Za-z0-9_-]{1,40}")
# A whole turn of θ. Boxes are read into this one unit, so that all can be compared as integers.
TURN = 2**MAX_BITS

MAX_PERIOD = 256
MAX_IDS = 200_000
MAX_VERTICES = 400_000
MAX_WORK = 5_000_000
MAX_REASON = 400

LeftOut = dict[str, str]  # by id, the reason


class Row(NamedTuple):
    """The box X of all polygons with |θ_j − centre[j]| ≤ radius, and what is claimed of its orbit.

    The period is the number of vertices. The id is a label, and nothing is proved of it.
    """

    id: str
    winding: int
    residue: tuple[str, str]
    precision: int
    radius: int
    centre: list[int]

    @property
    def period(self) -> int:
        return len(self.centre)

    @property
    def bounds(self) -> tuple[Fraction, Fraction]:
        return Fraction(self.residue[0]), Fraction(self.residue[1])


def work(period: int, harmonics: int, precision: int) -> int:
    """Of checking one box: the wall at each vertex, and two products of matrices."""
    return period * (harmonics + 3 + period**2 // 1000) * precision // TERM_BITS


def _labels(ids: list[Any]) -> None:
    valid = all(type(label) is str and LABEL.fullmatch(label) for label in ids)
    require(valid, "Form", "an id must be 1 to 40 letters, digits, hyphens or underscores")


def check_lifts(centre: list[int], turn: int) -> None:
    """The search for repeats looks only one turn to either side."""
    require(all(0 <= x < turn for x in centre), "Form", "a centre must lie in [0, 1)")


def _row(value: dict[str, Any]) -> Row:
    unit_bits = integer(value["unit_bits"], "unit_bits", 1, MAX_BITS)
    turn, scale = 2**unit_bits, 2 ** (MAX_BITS - unit_bits)
    radius = value["radius"]
    require(type(radius) is int and 0 < radius < turn, "Form", "a radius must lie in (0, 1)")
    check_lifts(value["centre"], turn)
    low, high = listed(value["residue"], "a residue", str, 2, 2)
    decimals = DECIMAL.fullmatch(low) and DECIMAL.fullmatch(high)
    require(bool(decimals), "Form", "the bounds of a residue must be decimals")
    winding = integer(value["winding"], "a winding", 1, MAX_PERIOD)
    centre = [x * scale for x in value["centre"]]
    return Row(value["id"], winding, (low, high), value["precision"], radius * scale, centre)


def read_rows(value: Any, harmonics: int) -> list[Row]:
    """Form: each field has its type and range, and the work is within its limits."""
    vertices = total = 0
    for row in listed(value, "orbits", dict, 1, MAX_IDS):
        fields(row, "an orbit", ROW_KEYS)
        period = len(listed(row["centre"], "a centre", int, 2, MAX_PERIOD))
        precision = integer(row["precision"], "precision", LIMB_BITS, MAX_BITS)
        vertices, total = vertices + period, total + work(period, harmonics, precision)
    require(vertices <= MAX_VERTICES, "Form", f"the orbits have over {MAX_VERTICES} vertices")
    require(total <= MAX_WORK, "Form", f"the work of checking the orbits is over {MAX_WORK}")
    _labels([row["id"] for row in value])
    return [_row(row) for row in value]


def read_left_out(value: Any, rows: list[Row]) -> LeftOut:
    """What the search did not prove."""
    left_out: LeftOut = {}
    ids = [row.id for row in rows]
    for group in listed(value, "left_out", dict, 0, MAX_IDS):
        reason = fields(group, "an entry of left_out", ("reason", "ids"))["reason"]
        valid = type(reason) is str and len(reason) <= MAX_REASON and reason.isprintable()
        require(valid, "Form", f"a reason must be one line of at most {MAX_REASON} characters")
        ids += listed(group["ids"], "ids", str, 1, MAX_IDS)
        require(len(ids) <= MAX_IDS, "Form", f"there are over {MAX_IDS} ids")
        _labels(group["ids"])
        left_out |= dict.fromkeys(group["ids"], reason)
    require(len(set(ids)) == len(ids), "Form", "an id is listed twice")
    return left_out
