"""The checker refuses a malformed or oversized file quickly, and in one line."""

import json

import pytest

from billiard_tangles.proofs.check import form
from certificates import axis_box, check, in_version, refusal, series, valid


def with_vertex(**change):
    document = valid()
    document["vertices"][0] |= change
    return document


def with_edge(edge):
    document = valid()
    return document | {"edges": [*document["edges"], edge]}


def with_coefficient(value):
    return valid(table=series(["2", value], ["1", "0.065"]))


def text_with(old, new):
    return json.dumps(valid()).replace(old, new, 1).encode()


MALFORMED = {
    "repeated edge": lambda: with_edge([0, 1]),
    "vertex -1": lambda: with_edge([-1, 0]),
    "vertex N": lambda: with_edge([0, len(valid()["vertices"])]),
    "edge of three": lambda: with_edge([0, 1, 2]),
    "edge of booleans": lambda: with_edge([False, False]),
    "infinite weight": lambda: with_vertex(weight=float("inf")),
    "NaN weight": lambda: with_vertex(weight=float("nan")),
    "boolean weight": lambda: with_vertex(weight=True),
    "NaN centre": lambda: with_vertex(centre=[float("nan"), 0]),
    "float centre": lambda: with_vertex(centre=[0.5, 0]),
    "text frame": lambda: with_vertex(frame=["1", "0", "0", "1"]),
    "unknown key in a vertex": lambda: with_vertex(radius=1),
    "float coefficient": lambda: with_coefficient(0.05),
    "NaN coefficient": lambda: with_coefficient("nan"),
    "ball coefficient": lambda: with_coefficient("[0.05 +/- 1]"),
    "huge exponent": lambda: with_coefficient("1e-999999999"),
    "the same in version 1": lambda: in_version(1, table=series(["1e-999999999"], ["1"])),
    "foreign digits": lambda: with_coefficient("٠.٠٥"),
    "unequal lists": lambda: valid(table=series(["2", "0.05"], ["1"])),
    "many harmonics": lambda: valid(table=series(["1"] * 1025, ["1"] * 1025)),
    "many in version 1": lambda: in_version(1, table=series(["1"] * 257, ["1"] * 257)),
    "negative denominator": lambda: valid(mu=[-2, -1]),
    "zero denominator": lambda: valid(mu=[1, 0]),
    "period 0": lambda: valid(period=0),
    "period past N": lambda: valid(period=10**6),
    "huge precision": lambda: valid(precision=10**9),
    "huge unit": lambda: valid(unit_bits=10**9),
    "version 2 with no source": lambda: in_version(2, source=None),
    "version 3 with no kind": lambda: in_version(2) | {"version": 3},
    "unknown kind": lambda: valid(kind="lemma"),
    "kind that is a list": lambda: valid(kind=["table"]),
    "later version": lambda: valid(version=4),
    "boolean version": lambda: valid(version=True),
    "unknown key": lambda: valid(entropy=9),
    "repeated key": lambda: text_with('"period"', '"period": 3, "period"'),
    "huge integer": lambda: text_with('"weight": ', '"weight": ' + "9" * 10**5),
    "cut short": lambda: text_with("", "")[:-9],
    "empty": lambda: b"",
    "not text": lambda: b"\x89HDF\xff",
    "not an object": lambda: b"[]",
    "deep nesting": lambda: b"[" * 10**6,
    "oversized": lambda: text_with("", " " * form.MAX_BYTES),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_malformed_input_is_refused_in_a_line(name):
    error = refusal(MALFORMED[name]())
    assert error.hypothesis == "Form"
    assert len(str(error)) < 200


@pytest.mark.parametrize("version", [1, 2])
def test_an_earlier_version_makes_the_same_claim(version):
    assert check(in_version(version)).statement() == check(valid()).statement()


def test_too_much_arithmetic_is_refused_before_it_starts():
    document = valid(precision=2048, table=series(["1"] * 256, ["1"] * 256))
    document["vertices"] += [axis_box(0, 0.5)] * 1000
    document["edges"] += [[v, v + 1] for v in range(100, 1000)]
    assert "edges × harmonics" in str(refusal(document))
