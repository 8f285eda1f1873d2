"""True certificates to tamper with, and the checker's verdict on the result."""

import copy
import json
from fractions import Fraction
from functools import cache

import pytest

import billiard_tangles as bt
from billiard_tangles.proofs.check import checker
from billiard_tangles.proofs.check.form import Refused
from tables import reference_table

BITS = 80
ONE = 2**BITS


@cache
def proved(theta, r, period):
    saddle = bt.refine_orbit(reference_table("E"), theta, r, period)
    document = json.loads(bt.prove_chaos(saddle, max_boxes=30)._data)
    factor = 2 ** (BITS - document["unit_bits"])
    for vertex in document["vertices"]:
        for key in ("centre", "frame"):
            vertex[key] = [int(value * factor) for value in vertex[key]]
    return document | {"unit_bits": BITS, "precision": 128}


def valid(**changes):
    return copy.deepcopy(proved(0.5, 0, 2)) | changes


def in_version(version, **changes):
    """With only the keys that an earlier version has."""
    later = {1: ("kind", "source"), 2: ("kind",)}[version]
    document = {key: value for key, value in valid().items() if key not in later}
    return document | {"version": version} | changes


def series(x_cos, y_sin):
    zeros = ["0"] * len(x_cos)
    return {"x_cos": x_cos, "x_sin": zeros, "y_cos": zeros, "y_sin": y_sin}


def axis_box(s, t, weight=1):
    """A box around a chord along the long axis of the ellipse (2, 1), whose λ is 13.93."""
    long, short = ONE // 10**6, ONE // 13_928_203
    centre = [int(Fraction(value) * ONE) for value in (s, t)]
    return {"weight": weight, "centre": centre, "frame": [short, long, long, short]}


def check(document):
    return checker.check(json.dumps(document).encode())


def refusal(data):
    with pytest.raises(Refused) as caught:
        checker.check(data if isinstance(data, bytes) else json.dumps(data).encode())
    return caught.value
