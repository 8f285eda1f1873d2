"""Certificates for the catalogs of the paper's tables, and for some long orbits. Times are CPU."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import billiard_tangles as bt
from benchmarks.measuring import Figure
from billiard_tangles.proofs.certificate import OrbitCertificate

LONG_ORBITS = [("A", 1, 30), ("A", 1, 200), ("E", 89, 233)]


def measure() -> Iterator[Figure]:
    total, isolated, proved = 0.0, 0, 0
    for name in "ABCDE":
        catalog = bt.find_orbits(bt.paper_table(name))
        certificate, seconds, costs = _proved(catalog)
        rows = certificate.frame.merge(catalog.frame)
        agree = rows["residue"].between(rows["residue_low"], rows["residue_high"]).sum()
        yield Figure(
            f"The proof of Table {name}'s catalog to period 30",
            f"{len(rows):,} of {len(catalog):,} orbits, {agree:,} with the catalog's residue "
            f"inside their bounds; {costs}",
        )
        total, proved = total + seconds, proved + len(rows)
        isolated += catalog.frame["isolated"].sum()
    yield Figure(
        "The proofs of all five catalogs",
        f"{proved:,} of {isolated:,} isolated orbits in {total:.0f} s",
        "all, in about two minutes",
    )
    for name, winding, period in LONG_ORBITS:
        certificate, _, costs = _proved(
            bt.birkhoff_orbits(bt.paper_table(name), winding, period)[0]
        )
        low, high = certificate.frame.loc[0, ["residue_low", "residue_high"]]
        yield Figure(
            f"The proof of the longest orbit {winding}/{period} of Table {name}",
            f"a residue in [{float(low)!r}, {float(high)!r}]; {costs}",
            "its sign" if period == 30 else "",
        )


def _proved(orbits: Any) -> tuple[OrbitCertificate, float, str]:
    certificate, seconds = _timed(partial(bt.prove_orbits, orbits))
    _, checking = _timed(partial(OrbitCertificate, certificate._data))
    bits = max(row.precision for row in certificate._claim.rows)
    costs = (
        f"{seconds:.2g} s to prove, {checking:.2g} s to verify, up to {bits:,} bits, "
        f"{len(certificate._data) / 1000:,.0f} kB"
    )
    return certificate, seconds, costs


def _timed(call: Callable[[], OrbitCertificate]) -> tuple[OrbitCertificate, float]:
    start = time.process_time()
    return call(), time.process_time() - start
