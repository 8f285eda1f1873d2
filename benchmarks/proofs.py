"""Proofs of one table with no saddle named, with and without a radius. Times are CPU times."""

import time
from collections.abc import Iterator
from contextlib import suppress

from tests.tables import random_table

import billiard_tangles as bt
from benchmarks.measuring import Figure
from billiard_tangles.proofs.certificate import Certificate

RELEASED_ENTROPIES = {"A": 0.209, "B": 0.239, "C": 0.238, "D": 0.471, "E": 0.521}
TABLES = 50


def attempt(table: bt.Table, radius: float | None = None) -> tuple[Certificate | None, float]:
    start, certificate = time.process_time(), None
    with suppress(bt.NotProved):
        certificate = bt.prove_chaos(table, radius=radius)
    return certificate, time.process_time() - start


def described(table: bt.Table, radius: float | None = None) -> str:
    proof, seconds = attempt(table, radius)
    found = f"{proof.entropy_lower_bound} through period {proof.period}" if proof else "not proved"
    return f"{found}, {seconds:.0f} s"


def measure() -> Iterator[Figure]:
    bt.prove_chaos(bt.Table(support="1 + 0.04*cos(3*phi)"), max_boxes=1)  # compiles
    for name, entropy in RELEASED_ENTROPIES.items():
        table = bt.paper_table(name)
        yield Figure(f"Entropy of Table {name}", described(table), f"at least {entropy}")
        yield Figure(f"Table {name} with a radius of 1e-7", described(table, 1e-7), "proved")
    for table in (
        bt.Table(support="1 + 0.05*cos(3*phi)"),
        bt.Table([1, 0.001], [1]),
        bt.Table(polar="sqrt(1 + 0.2*cos(2*phi))"),
    ):
        yield Figure(f"Entropy of `{table!r}`", described(table), "proved within a minute")
    near_ellipse = described(bt.Table([1.5, 1e-6], [1]), 4e-6)
    yield Figure("A radius that reaches an ellipse", near_ellipse, "not proved")

    found = [attempt(random_table(seed, symmetric=seed % 2 == 0)) for seed in range(TABLES)]
    proved, seconds = sum(proof is not None for proof, _ in found), [each for _, each in found]
    yield Figure(
        f"{TABLES} random tables",
        f"{proved} proved, in {sum(seconds) / TABLES:.0f} s each and at most {max(seconds):.0f} s",
        "all, each within a minute",
    )
