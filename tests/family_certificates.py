"""True certificates for families to tamper with."""

import json
from functools import cache

import billiard_tangles as bt
from billiard_tangles.proofs.check.horseshoe import KEYS
from tables import FAMILIES


@cache
def proved(low="0.1", high="1.2"):
    return bt.prove_chaos(FAMILIES["epsilon"], interval=(low, high))


def valid(*interval, **changes):
    return json.loads(proved(*interval)._data) | changes


def as_family(document):
    """A certificate for one table, as one piece of a family that hardly varies."""

    def constants(entries):
        return [entry if isinstance(entry, list) else [entry] for entry in entries]

    vertices = [
        vertex | {key: constants(vertex[key]) for key in ("centre", "frame")}
        for vertex in document["vertices"]
    ]
    piece = {key: document[key] for key in KEYS} | {"vertices": vertices}
    return {key: document[key] for key in ("format", "written_by", "table")} | {
        "version": 3,
        "kind": "family",
        "source": None,
        "perturbation": document["table"],
        "interval": ["0", "1/10000000000000000000000000"],
        "pieces": [piece | {"middle": "0", "half_width": f"1/{10**25}", "degree": 2}],
    }
