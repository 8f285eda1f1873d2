"""Form: from a certificate's bytes to a claim whose every field has its type and range."""

import json
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

FORMAT, VERSION = "billiard-tangles certificate", 2
SERIES = ("x_cos", "x_sin", "y_cos", "y_sin")
HEADER = ("format", "version", "written_by", "table")
KEYS = (*HEADER, "precision", "period", "mu", "unit_bits", "vertices", "edges")
DECIMAL = re.compile(r"-?[0-9]{1,400}(\.[0-9]{1,400})?([eE][-+]?[0-9]{1,3})?")
RATIONAL = re.compile(r"-?[0-9]{1,600}(\.[0-9]{1,600}|/[1-9][0-9]{0,599})?")

MAX_BYTES = 2**24
MAX_DIGITS = 700
MAX_BITS = 2048
MAX_HARMONICS = 1024
MAX_EDGES = 100_000
MAX_TERMS = 2_000_000  # edges × harmonics × precision/128

# By version: the keys, the most harmonics, and the spelling of a coefficient.
LAYOUTS = {
    1: (KEYS, 256, DECIMAL, "a decimal"),
    2: ((*KEYS, "source"), MAX_HARMONICS, RATIONAL, "a decimal or a fraction"),
}

Pair = tuple[int, int]


class Refused(ValueError):
    """The certificate proves nothing. `hypothesis` is "Form" or one of "H0" to "H5"."""

    def __init__(self, hypothesis: str, reason: str) -> None:
        super().__init__(f"{hypothesis} fails: {reason}")
        self.hypothesis = hypothesis


class Box(NamedTuple):
    """The chords (s, t) + [[a, b], [c, d]]·[−1, 1]², in multiples of 2^−unit_bits."""

    s: int
    t: int
    a: int
    b: int
    c: int
    d: int

    @property
    def hull(self) -> Pair:
        """The half-widths σ and τ of the least rectangle around the box."""
        return abs(self.a) + abs(self.b), abs(self.c) + abs(self.d)


class Claim(NamedTuple):
    """A well-formed certificate. `successors[v]` lists the w of each edge v→w.

    `source` records where the table came from. Nothing is proved of it, or by it.
    """

    table: dict[str, list[str]]
    precision: int
    period: int
    mu: Fraction
    unit_bits: int
    boxes: list[Box]
    weights: list[int]
    successors: list[list[int]]
    source: dict[str, Any] | None = None


def require(condition: bool, hypothesis: str, reason: str) -> None:
    if condition is not True:
        raise Refused(hypothesis, reason)


def _integer(value: Any, name: str, low: int, high: int) -> int:
    valid = type(value) is int and low <= value <= high
    require(valid, "Form", f"{name} must be an integer from {low} to {high}")
    return value


def _list(value: Any, name: str, kind: type, low: int, high: int) -> list[Any]:
    valid = type(value) is list and low <= len(value) <= high
    valid = valid and all(type(item) is kind for item in value)
    count = low if low == high else f"{low} to {high}"
    require(valid, "Form", f"{name} must be a list of {count} items of type {kind.__name__}")
    return value


def _object(value: Any, name: str, keys: Iterable[str]) -> dict[str, Any]:
    valid = type(value) is dict and set(value) == set(keys)
    require(valid, "Form", f"{name} must be an object with exactly the keys {', '.join(keys)}")
    return value


def _source(value: Any) -> dict[str, Any]:
    source = _object(value, "source", ("centre", "form", "fit_error"))
    centre = _list(source["centre"], "the source's centre", str, 2, 2)
    valid = type(source["form"]) is type(source["fit_error"]) is str
    valid = valid and all(
        [DECIMAL.fullmatch(source["fit_error"]), *map(RATIONAL.fullmatch, centre)]
    )
    require(valid, "Form", "the source's form must be text, and its numbers exact strings")
    return source


def _json_integer(text: str) -> int:
    valid = len(text) <= MAX_DIGITS and text.removeprefix("-").isdigit()
    require(valid, "Form", f"{text[:20]} is not an integer of at most {MAX_DIGITS} digits")
    return int(Decimal(text))  # int(text) would obey sys.set_int_max_str_digits


def _json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "Form", "an object repeats a key")
    return dict(pairs)


def parse(data: bytes) -> Any:
    """Read JSON in which every number is an integer and no key is repeated."""
    require(len(data) <= MAX_BYTES, "Form", f"the file is larger than {MAX_BYTES} bytes")
    hooks: Any = dict.fromkeys(("parse_int", "parse_float", "parse_constant"), _json_integer)
    try:
        return json.loads(data, object_pairs_hook=_json_object, **hooks)
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise Refused("Form", f"the file cannot be read as JSON ({error})") from None


def check_form(document: Any) -> Claim:
    """Form: every field has its type and range, and no edge is listed twice."""
    if type(document) is dict and "failure" in document:
        raise Refused("Form", f"the file records a failed search: {document['failure']!r:.400}")
    ours = type(document) is dict and document.get("format") == FORMAT
    require(ours, "Form", f"the file is not a {FORMAT}")
    version = _integer(document.get("version"), "version", 1, VERSION)
    keys, most_harmonics, spelling, kind = LAYOUTS[version]
    _object(document, "the certificate", keys)
    require(type(document["written_by"]) is str, "Form", "written_by must be a string")

    table = _object(document["table"], "table", SERIES)
    harmonics = len(_list(table["x_cos"], "x_cos", str, 1, most_harmonics))
    for name in SERIES:
        for text in _list(table[name], name, str, harmonics, harmonics):
            require(bool(spelling.fullmatch(text)), "Form", f"{text!r:.40} is not {kind}")

    boxes, weights = [], []
    for vertex in _list(document["vertices"], "vertices", dict, 1, MAX_EDGES):
        _object(vertex, "a vertex", ("weight", "centre", "frame"))
        require(type(vertex["weight"]) is int, "Form", "a weight must be an integer")
        centre = _list(vertex["centre"], "a centre", int, 2, 2)
        boxes.append(Box(*centre, *_list(vertex["frame"], "a frame", int, 4, 4)))
        weights.append(vertex["weight"])

    edges = _list(document["edges"], "edges", list, 1, MAX_EDGES)
    successors: list[list[int]] = [[] for _ in boxes]
    for edge in edges:
        v, w = (
            _integer(v, "a vertex", 0, len(boxes) - 1) for v in _list(edge, "an edge", int, 2, 2)
        )
        successors[v].append(w)
    require(len(set(map(tuple, edges))) == len(edges), "Form", "an edge is listed twice")

    precision = _integer(document["precision"], "precision", 64, MAX_BITS)
    terms = len(edges) * harmonics * precision // 128
    require(terms <= MAX_TERMS, "Form", f"edges × harmonics × precision/128 is over {MAX_TERMS}")
    numerator, denominator = _list(document["mu"], "mu", int, 2, 2)
    require(denominator > 0, "Form", "the denominator of mu must be positive")
    period = _integer(document["period"], "period", 1, len(boxes))
    unit_bits = _integer(document["unit_bits"], "unit_bits", 0, MAX_BITS)
    mu = Fraction(numerator, denominator)
    source = _source(document["source"]) if version > 1 else None
    return Claim(table, precision, period, mu, unit_bits, boxes, weights, successors, source)
