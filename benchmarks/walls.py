"""How long each example's table takes to build."""

import warnings
from collections.abc import Iterator
from functools import partial

import billiard_tangles as bt
from benchmarks.measuring import Figure, least_seconds
from billiard_tangles.workflow.config.document import read_document
from billiard_tangles.workflow.paths import ROOT


def measure() -> Iterator[Figure]:
    for config in sorted(ROOT.glob("examples/*.yaml")):
        for keys in read_document(config).values.get("tables", {}).values():
            form = {key: value for key, value in keys.items() if key != "saddles"}
            form |= {"points": config.parent / form["points"]} if "points" in form else {}
            with warnings.catch_warnings(action="ignore"):
                ours, plain = least_seconds(partial(bt.Table, **form), lambda: bt.paper_table("A"))
            yield Figure(
                f"Building the table of `{config.name}`, against Table A",
                f"{ours / plain:,.0f}× the time ({1000 * ours:.0f} ms)",
                "1 s",
            )
