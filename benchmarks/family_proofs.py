"""Certificates for whole intervals of families, and searches that must fail. Times are CPU."""

import time
from collections.abc import Iterator

import billiard_tangles as bt
from benchmarks.measuring import Figure
from billiard_tangles.proofs.certificate import FamilyCertificate

EPSILON = bt.Family(
    table={"x_cos": [1.1], "y_sin": [1]}, perturbation={"x_cos": [0, 0.03], "y_sin": [0, 0.025]}
)
LIMACON = bt.Family(conformal="z + a*z^2", parameter="a")
OVALS = bt.Family(polar="1 + a*cos(2*phi)", parameter="a")
CONSTANT_WIDTH = bt.Family(support="1 + a*cos(3*phi)", parameter="a")

CASES = [
    ("the ε family", EPSILON, ("0.01", "9.16"), "five minutes to find, two to verify"),
    ("the limaçon", LIMACON, ("0.08", "0.249"), "proved"),
    ("the ovals", OVALS, ("0.02", "0.19"), "proved"),
    ("walls of constant width", CONSTANT_WIDTH, ("0.02", "0.12"), ""),
    ("the ε family", EPSILON, ("-0.001", "0.001"), "not proved"),
    ("the limaçon", LIMACON, ("0", "0.1"), "not proved"),
    ("the ovals", OVALS, ("0", "0.03"), "not proved"),
]


def measure() -> Iterator[Figure]:
    for name, family, interval, target in CASES:
        work, start = f"The proof of {name} on [{', '.join(interval)}]", time.process_time()
        try:
            certificate = bt.prove_chaos(family, interval=interval)
        except bt.NotProved as error:
            yield Figure(work, f"after {time.process_time() - start:.0f} s: {error}", target)
            continue
        found = time.process_time()
        FamilyCertificate(certificate._data)
        yield Figure(
            work,
            f"entropy at least {certificate.entropy_lower_bound}, {len(certificate.frame)} pieces, "
            f"{found - start:.2g} s to find, {time.process_time() - found:.2g} s to verify, "
            f"{len(certificate._data) / 1000:,.0f} kB",
            target,
        )
