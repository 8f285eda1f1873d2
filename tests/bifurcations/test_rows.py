"""What a diagram's tables promise, and the invariants that they obey."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import billiard_tangles as bt
from billiard_tangles.walls.plane import centred


def test_every_trace_of_period_2_obeys_the_closed_form(epsilon_diagram):
    for row in epsilon_diagram.frame.query("period == 2")[::9].itertuples():
        table = epsilon_diagram.family(row.parameter)
        ends = row.theta, table.step(row.theta, row.r)[0]
        trace = 4 * np.prod(row.length / 2 * table.curvature(ends) - 1) - 2
        assert row.trace == pytest.approx(trace, abs=1e-10)


def test_the_end_rows_are_true_orbits_right_beside_the_ends(epsilon_diagram):
    for number, rows in epsilon_diagram.frame.groupby("branch"):
        assert (np.diff(rows["parameter"]) > 0).all()
        ends = epsilon_diagram.branches.loc[number, ["low", "high"]].tolist()
        assert rows["parameter"].iloc[[0, -1]].tolist() == pytest.approx(ends, abs=1e-9)
        for row in rows.iloc[[0, -1]].itertuples():
            table = epsilon_diagram.family(row.parameter)
            orbit = bt.refine_orbit(table, row.theta, row.r, row.period)
            assert (orbit.period, orbit.winding) == (row.period, row.winding)
            assert orbit.stability == row.stability
            assert abs(centred(orbit.theta[0] - row.theta)) < 1e-9
            assert (orbit.r[0], orbit.length) == pytest.approx((row.r, row.length), abs=1e-9)


@pytest.mark.parametrize("value", [0.003, 6, 7.8, 9.16])
def test_it_has_the_orbits_of_a_catalog(epsilon_diagram, value, assert_matches_catalog):
    assert_matches_catalog(epsilon_diagram, value)


@pytest.mark.parametrize("value", [0.003, 4.321, 5.920567, 5.9206, 7.7443, 8.5457, 9.16])
def test_straight_lines_between_rows_are_good(epsilon_diagram, value):
    numbers = epsilon_diagram.branches.query(f"low < {value} < high")["branch"]
    for number, orbit in zip(numbers, epsilon_diagram.orbits(value), strict=True):
        rows = epsilon_diagram.frame.query(f"branch == {number}")
        theta, r, length, trace = (
            np.interp(value, rows["parameter"], rows[name])
            for name in ("theta", "r", "length", "trace")
        )
        assert abs(centred(theta - orbit.theta[0])) < 4e-5
        assert r == pytest.approx(orbit.r[0], abs=2e-4)
        assert length == pytest.approx(orbit.length, rel=1e-6)
        assert trace == pytest.approx(orbit.trace, rel=4e-4, abs=4e-4)


def test_births_balance_the_index_of_their_parent(epsilon_diagram):
    frame, max_period = epsilon_diagram.frame, epsilon_diagram.max_period
    for value, period, _, kind, numbers in epsilon_diagram.bifurcations.to_numpy():
        iterate = period * (2 if kind == "period doubling" else 1)
        sums = [0, 0]
        for number in numbers:
            rows = frame.query(f"branch == {number}")
            sides = rows[rows["parameter"] < value][-1:], rows[rows["parameter"] > value][:1]
            for side, nearest in enumerate(sides):
                for row in nearest.itertuples():
                    trace = row.trace if row.period == iterate else row.trace**2 - 2
                    sums[side] += row.period * np.sign(2 - trace)
        assert sums[0] == sums[1] or iterate > max_period


def test_each_end_says_what_it_is(epsilon_diagram):
    branches = epsilon_diagram.branches
    assert branches["high"].tolist() == pytest.approx([55 / 6] * len(branches), abs=1e-10)
    assert set(branches["high_end"]) == {"unusable wall"}
    assert set(branches["high_reason"]) == {"the wall is not convex"}
    assert ((branches["low_end"] == "interval") == (branches["low"] == 0)).all()
    for row in branches.query("low > 0").itertuples():
        [(kind, numbers)] = epsilon_diagram.bifurcations.query(f"parameter == {row.low!r}")[
            ["kind", "branches"]
        ].to_numpy()
        assert (row.low_end, row.low_reason) == ("bifurcation", kind)
        assert row.branch in numbers[1:]


def test_an_ellipse_lists_each_family_once(epsilon_diagram):
    orbits = epsilon_diagram.orbits(0)
    kinds = [(orbit.period, orbit.winding, orbit.isolated) for orbit in orbits]
    assert kinds == [(2, 1, True)] * 2 + [
        (3, 1, False),
        (3, 2, False),
        (4, 1, False),
        (4, 3, False),
    ]


@pytest.mark.slow
@settings(max_examples=2)
@given(st.integers(0, 10**6))
def test_a_random_family_has_the_orbits_of_its_catalogs(assert_matches_catalog, seed):
    random = np.random.default_rng(seed)
    waves = [(wave, k) for wave in ("cos", "sin") for k in (2, 3, 4)]
    base, rate = (
        " + ".join(f"({random.uniform(-0.08, 0.08) / k**2:.4f})*{w}({k}*phi)" for w, k in waves)
        for _ in range(2)
    )
    family = bt.Family(polar=f"1 + {base} + a*({rate})", parameter="a")
    diagram = bt.follow_orbits(family, (-1, 1), max_period=3, seed=seed)
    assert not diagram.cautions
    for value in random.uniform(-1, 1, 4):
        assert_matches_catalog(diagram, value)
