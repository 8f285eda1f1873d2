"""Diagrams to period 6, against reference bifurcations and against catalogs."""

import math
import time
from collections.abc import Iterator

import numpy as np

import billiard_tangles as bt
from benchmarks.measuring import Figure
from billiard_tangles.bifurcations.diagram import Diagram
from billiard_tangles.orbits.polygons import is_same_polygon

PERIOD, PARAMETERS = 6, 20
LIMACON = bt.Family(conformal="z + a*z^2", parameter="a")
EPSILON = bt.Family(
    table={"x_cos": [1.1], "y_sin": [1]}, perturbation={"x_cos": [0, 0.03], "y_sin": [0, 0.025]}
)
IMPLICIT = bt.Family(implicit="x^2/1.3 + y^2 + a*x^4 + 0.1*a*y^3 = 1", parameter="a")
# Each with its interval, and the kind, the period and the parameter of two bifurcations.
CASES = {
    "the limaçon": (
        LIMACON,
        (0.02, 0.24),
        [("period doubling", 2, (math.sqrt(2) - 1) / 2), ("period doubling", 3, 0.184053050209)],
    ),
    "the ε family": (
        EPSILON,
        (0.5, 9),
        [("pitchfork", 2, 5.92056676120621), ("period doubling", 2, 7.74429676292339)],
    ),
}


def measure() -> Iterator[Figure]:
    bt.find_orbits(LIMACON(0.1), max_period=3)  # compiles
    for name, (family, interval, references) in CASES.items():
        start = time.perf_counter()
        diagram = bt.follow_orbits(family, interval, max_period=PERIOD)
        seconds = time.perf_counter() - start
        values = np.random.default_rng(0).uniform(*interval, PARAMETERS)
        orbits, missing, extra = np.sum([_compared(diagram, value) for value in values], axis=0)
        yield Figure(
            f"A diagram of {name} to period {PERIOD}, at {PARAMETERS} seeded parameters",
            f"{seconds:.0f} s for {len(diagram.branches)} branches; of the catalogs' {orbits} "
            f"orbits, {missing} missing and {extra} extra; {len(diagram.cautions)} warnings",
            "about a minute; none missing",
        )
        error = max(_error(diagram, *reference) for reference in references)
        yield Figure(f"The two reference bifurcations of {name}", f"within {error:.0e}", "1e-9")
    start = time.perf_counter()
    diagram = bt.follow_orbits(IMPLICIT, (0.1, 0.3), max_period=3)
    seconds = time.perf_counter() - start
    orbits, missing, extra = np.sum([_compared(diagram, value) for value in (0.13, 0.27)], axis=0)
    yield Figure(
        "A diagram of an implicit family to period 3, at 2 parameters",
        f"{seconds:.0f} s; of the catalogs' {orbits} orbits, {missing} missing and {extra} extra",
    )


def _compared(diagram: Diagram, value: float) -> tuple[int, int, int]:
    """How many orbits a catalog has, how many of those the diagram lacks, and how many it adds."""
    catalog = bt.find_orbits(diagram.family(value), max_period=diagram.max_period, seed=1).orbits()
    orbits = diagram.orbits(value)
    shared = sum(any(is_same_polygon(a.theta, b.theta, 1e-10) for b in orbits) for a in catalog)
    return len(catalog), len(catalog) - shared, len(orbits) - shared


def _error(diagram: Diagram, kind: str, period: int, value: float) -> float:
    rows = diagram.bifurcations
    alike = rows["parameter"][(rows["kind"] == kind) & (rows["period"] == period)]
    return float(np.abs(alike.to_numpy() - value).min(initial=np.inf))
