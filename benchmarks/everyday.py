"""The calls of a notebook, and the walls that cost most, against a bounce of a known kind.

A baseline bounce is the paper's, compiled. A vector bounce is one of the paper's flag.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

import billiard_tangles as bt
from benchmarks import baseline
from benchmarks.measuring import Figure, flag, least_seconds, random_states

ORBITS, BOUNCES = 2048, 1000
BASELINE_ORBITS = 100
LONG_ORBIT, LARGE_ARRAY, CALLS = 1_000_000, 1_000_000, 10_000


def measure() -> Iterator[Figure]:
    ratios = np.array([_ratios(bt.paper_table(name)) for name in "ABCDE"])
    rows = [
        ("One `trajectory` of 10⁶ bounces, for each bounce", "baseline", "1/3, aim 1/5"),
        ("One call of `step` on two floats", "baseline", "50, aim 15"),
        ("`step` on 10⁶ states, for each", "vector", "8, aim 4"),
        ("`jacobian` on 10⁶ states, for each", "vector", "15, aim 6"),
        ("`arclength` on 10⁶ values, for each", "vector", "6"),
        ("`theta_at` on 10⁶ values, for each", "vector", "6"),
    ]
    for (work, unit, target), values in zip(rows, ratios.T, strict=True):
        span = f"{values.min():.2g} to {values.max():.2g}"
        yield Figure(f"{work}, on Tables A to E", f"{span} {unit} bounces", target)

    worst = np.max([_arclength_ratios(bt.Table(**form)) for form in (*FITTED, *UNEVEN)], axis=0)
    yield Figure(
        "The same two, at worst on fitted, dented, rippled and very eccentric walls",
        "{:.2g} and {:.2g} vector bounces".format(*worst),
        "6",
    )

    limacon = bt.Family(conformal="z + a*z^2", parameter="a", allow_nonconvex=True)
    yield Figure(
        "The paper's flag on the dented limaçon 0.44, against the convex 0.24",
        _against(limacon(0.44), limacon(0.24)),
        "3×, aim 2×",
    )
    for form in FITTED:
        table = bt.Table(**form)
        yield Figure(
            f"The paper's flag on `{next(iter(form.values()))}`, fitted with {len(table.x_cos)} "
            "harmonics, against Table B",
            _against(table, bt.paper_table("B")),
            "" if table.allow_nonconvex else "10×, aim 3×",
        )


FITTED = (
    {"polar": "1/sqrt(cos(phi)^2/16 + sin(phi)^2) + 0.001*cos(3*phi)"},
    {"implicit": "x^6 + y^6 = 1"},
    {"implicit": "(x^2 + y^2)^2 - 2*(x^2 - y^2) = 0.1", "allow_nonconvex": True},
)
UNEVEN = (
    {"x_cos": [1], "y_sin": [1e-4]},
    {"conformal": "z + 0.499*z^2", "allow_nonconvex": True},
    {"polar": "1 + 0.0005*cos(40*phi)"},
    {"polar": "1 + 0.3*cos(100*phi)", "allow_nonconvex": True},
)


def _ratios(table: bt.Table) -> list[float]:
    many, few = random_states(LARGE_ARRAY), random_states(BASELINE_ORBITS)
    coefficients = np.array(table.x_cos), np.array(table.y_sin)

    def step_by_step() -> None:
        theta, r = 0.1, 0.2
        for _ in range(CALLS):
            theta, r = table.step(theta, r)

    counted = {
        partial(baseline.orbits, *coefficients, *few, BOUNCES): BASELINE_ORBITS * BOUNCES,
        partial(flag, table, *random_states(ORBITS), bounces=BOUNCES): ORBITS * BOUNCES,
        partial(table.trajectory, 0.1, 0.2, bounces=LONG_ORBIT): LONG_ORBIT,
        step_by_step: CALLS,
        partial(table.step, *many): LARGE_ARRAY,
        partial(table.jacobian, *many): LARGE_ARRAY,
        partial(table.arclength, many[0]): LARGE_ARRAY,
        partial(table.theta_at, table.perimeter * many[0]): LARGE_ARRAY,
    }
    plain, vector, *ours = np.divide(least_seconds(*counted), list(counted.values()))
    return np.divide(ours, [plain, plain, *[vector] * 4]).tolist()


def _arclength_ratios(table: bt.Table) -> list[float]:
    theta = random_states(LARGE_ARRAY)[0]
    vector, *ours = least_seconds(
        partial(flag, table, *random_states(ORBITS), bounces=BOUNCES),
        partial(table.arclength, theta),
        partial(table.theta_at, table.arclength(theta)),
        rounds=3,
    )
    return [seconds / LARGE_ARRAY / (vector / ORBITS / BOUNCES) for seconds in ours]


def _against(table: bt.Table, other: bt.Table) -> str:
    states = random_states(ORBITS)
    ours, theirs = least_seconds(
        *(partial(flag, each, *states, bounces=BOUNCES) for each in (table, other))
    )
    return f"{ours / theirs:.1f}× ({1e9 * ours / ORBITS / BOUNCES:.0f} ns a bounce)"
