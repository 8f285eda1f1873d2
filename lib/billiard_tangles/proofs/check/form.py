"""Form: from a certificate's bytes to values that have their types and ranges."""

import json
import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

FORMAT, VERSION = "billiard-tangles certificate", 3
SERIES = ("x_cos", "x_sin", "y_cos", "y_sin")
DECIMAL = re.compile(r"-?[0-9]{1,400}(\.[0-9]{1,400})?([eE][-+]?[0-9]{1,3})?")
RATIONAL = re.compile(r"-?[0-9]{1,600}(\.[0-9]{1,600}|/[1-9][0-9]{0,599})?")

# No proof rests on a MAX_ limit, here or in the other modules. Each bounds the time or the memory
# that a file can demand.
MAX_BYTES = 2**24
# Enough for an integer of MAX_BITS, which has 617.
MAX_DIGITS = 700
MAX_BITS = 2048
MAX_HARMONICS = 1024
# Arb computes in limbs of 64 bits, so no precision is lower. Work is counted in terms of 128.
LIMB_BITS, TERM_BITS = 64, 128

# All but ASCII, Latin-1, Greek and the signs of mathematics. Many of the rest print as blanks.
_UNPLAIN = re.compile("[^ -~¡-¬®-ÿΑ-ϵ′-‴⁰-₎∀-⋿]")

_OPENING = ("format", "version", "written_by", "table")
# By version, the keys that every certificate has. Before version 3 the only kind is "table".
HEADER = {1: _OPENING, 2: (*_OPENING, "source"), 3: (*_OPENING, "source", "kind")}

Series = dict[str, list[str]]
Source = dict[str, Any] | None


class Refused(ValueError):
    """The certificate proves nothing. `hypothesis` is the name that docs/ gives to what failed."""

    def __init__(self, hypothesis: str, reason: str) -> None:
        super().__init__(f"{hypothesis} fails: {reason}")
        self.hypothesis = hypothesis


def require(condition: bool, hypothesis: str, reason: str) -> None:
    if condition is not True:
        raise Refused(hypothesis, reason)


def one_line(text: Any) -> str:
    """A file's text, with nothing in it that could start a line or push it to the next."""
    return _UNPLAIN.sub(lambda found: ascii(found[0])[1:-1], " ".join(str(text).split()))


def quoted(text: Any, most: int = 400) -> str:
    """How a file's text is printed, so that it cannot pass for the checker's."""
    line = one_line(text).replace('"', "'")
    return f'"{line[:most]}{"..." * (len(line) > most)}"'


def integer(value: Any, name: str, low: int, high: int) -> int:
    valid = type(value) is int and low <= value <= high
    require(valid, "Form", f"{name} must be an integer from {low} to {high}")
    return value


def rational(value: Any, name: str) -> Fraction:
    valid = type(value) is str and bool(RATIONAL.fullmatch(value))
    require(valid, "Form", f"{name} must be a string that holds a decimal or a fraction")
    return Fraction(value)


def listed(value: Any, name: str, kind: type, low: int, high: int) -> list[Any]:
    valid = type(value) is list and low <= len(value) <= high
    valid = valid and all(type(item) is kind for item in value)
    count = low if low == high else f"{low} to {high}"
    require(valid, "Form", f"{name} must be a list of {count} items of type {kind.__name__}")
    return value


def fields(value: Any, name: str, keys: Iterable[str]) -> dict[str, Any]:
    valid = type(value) is dict and set(value) == set(keys)
    require(valid, "Form", f"{name} must be an object with exactly the keys {', '.join(keys)}")
    return value


def series(value: Any, name: str, version: int = VERSION) -> Series:
    """Four lists of equal length, of exact numbers."""
    most, spelling = (256, DECIMAL) if version == 1 else (MAX_HARMONICS, RATIONAL)
    expected = "a decimal" if version == 1 else "a decimal or a fraction"
    harmonics = len(listed(fields(value, name, SERIES)["x_cos"], "x_cos", str, 1, most))
    for key in SERIES:
        for text in listed(value[key], key, str, harmonics, harmonics):
            require(bool(spelling.fullmatch(text)), "Form", f"{quoted(text, 40)} is not {expected}")
    return value


def _source(value: Any) -> Source:
    source = fields(value, "source", ("centre", "form", "fit_error"))
    centre = listed(source["centre"], "the source's centre", str, 2, 2)
    valid = type(source["form"]) is type(source["fit_error"]) is str
    valid = valid and all(
        [DECIMAL.fullmatch(source["fit_error"]), *map(RATIONAL.fullmatch, centre)]
    )
    require(valid, "Form", "the source's form must be text, and its numbers exact strings")
    require(Fraction(source["fit_error"]) >= 0, "Form", "a fit_error cannot be negative")
    return source


def read_header(document: dict[str, Any], keys: Iterable[str]) -> tuple[Series, Source]:
    """The table and its source, from a document that has these keys besides the header's.

    The source records where the table came from. Nothing is proved of it, or by it.
    """
    version = document["version"]
    fields(document, "the certificate", (*HEADER[version], *keys))
    require(type(document["written_by"]) is str, "Form", "written_by must be a string")
    has_source = version == 2 or document.get("source") is not None
    table = series(document["table"], "table", version)
    return table, _source(document["source"]) if has_source else None


def kind_of(document: Any) -> Any:
    """Which theorem the document claims, if it is a certificate of a known version."""
    if type(document) is dict and "failure" in document:
        raise Refused("Form", f"the file records a failed search: {quoted(document['failure'])}")
    ours = type(document) is dict and document.get("format") == FORMAT
    require(ours, "Form", f"the file is not a {FORMAT}")
    version = integer(document.get("version"), "version", 1, VERSION)
    return "table" if version < 3 else document.get("kind")


def _json_integer(text: str) -> int:
    valid = len(text) <= MAX_DIGITS and text.removeprefix("-").isdigit()
    require(valid, "Form", f"{text[:20]} is not an integer of at most {MAX_DIGITS} digits")
    return int(Decimal(text))  # int(text) would obey sys.set_int_max_str_digits


def _json_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    require(len(dict(pairs)) == len(pairs), "Form", "an object repeats a key")
    return dict(pairs)


def parse_json(data: bytes) -> Any:
    """Read JSON in which every number is an integer and no key is repeated."""
    require(len(data) <= MAX_BYTES, "Form", f"the file is larger than {MAX_BYTES} bytes")
    hooks: Any = dict.fromkeys(("parse_int", "parse_float", "parse_constant"), _json_integer)
    try:
        return json.loads(data, object_pairs_hook=_json_object, **hooks)
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise Refused("Form", f"the file cannot be read as JSON ({error})") from None
