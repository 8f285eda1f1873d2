import numpy as np
import pytest
from hypothesis import given, settings

import billiard_tangles as bt
from tables import circular_distance, convex_tables, reference, reference_table

KINDS = ["unstable", "stable"]
CASE = ["table", "period", "theta", "r", "kind", "order", "scale", "eigenvalue"]


def real_defect(chart):
    """The conjugacy equation on the real map, from the public conventions alone."""
    orbit, worst = chart.orbit, 0.0
    sigma = np.linspace(-1, 1, 101) * min(1, 1 / abs(chart.eigenvalue))
    for point in range(orbit.period):
        flips = point == orbit.period - 1 and orbit.trace < 0 and orbit.period % 2 == 0
        theta, r = orbit.table.step(*chart(sigma, point=point))
        target = chart(
            (-1 if flips else 1) * chart.eigenvalue * sigma, point=(point + 1) % orbit.period
        )
        worst = max(worst, circular_distance(theta, target[0]).max(), np.abs(r - target[1]).max())
    return worst


def test_reference_coefficients():
    for (name, period, theta, r, kind, order, scale, eigenvalue), rows in reference(
        "manifolds"
    ).groupby(CASE):
        orbit = bt.refine_orbit(reference_table(name), theta, r, period)
        chart = bt.local_manifold(orbit, kind, order=order, scale=scale)
        assert chart.coefficients.shape == (period, 2, order + 1)
        assert chart.eigenvalue == pytest.approx(eigenvalue, abs=1e-13)
        assert chart.coefficients[0].T[rows.n] == pytest.approx(
            rows[["theta_n", "r_n"]].values, abs=1e-13
        )


@pytest.mark.parametrize("kind", KINDS)
def test_automatic_charts_beat_the_appendix(kind):
    for row in reference("appendix_orbits").itertuples():
        orbit = bt.refine_orbit(reference_table(row.table), row.theta, row.r, row.period)
        chart = bt.local_manifold(orbit, kind)
        assert max(chart.defect, real_defect(chart)) < 1e-13
        assert chart.scale > getattr(row, f"scale_{kind[0]}") * (orbit.period / row.period) ** 0.5
        assert np.linalg.norm(chart.coefficients[..., 1]) == pytest.approx(chart.scale)


@pytest.mark.parametrize("kind", KINDS)
def test_a_negative_multiplier_with_an_even_period(kind):
    orbit = bt.refine_orbit(bt.Table([1, 0.23], [1, 0.23]), 0.25, 0, 2)
    orbit = orbit if orbit.trace < 0 else bt.refine_orbit(orbit.table, 0, 0, 2)
    chart = bt.local_manifold(orbit, kind)
    assert chart.eigenvalue**2 + chart.eigenvalue**-2 == pytest.approx(3.44681237)
    assert chart.eigenvalue > 0
    assert chart.coefficients[0, 0, 1] > 0
    assert real_defect(chart) < 1e-13


@settings(max_examples=8)
@given(convex_tables)
def test_charts_on_any_table(table):
    for rotation in [(1, 2), (3, 7)]:
        for orbit in bt.birkhoff_orbits(table, *rotation):
            if abs(orbit.trace) > 2.001:
                assert max(real_defect(bt.local_manifold(orbit, kind)) for kind in KINDS) < 1e-13


def test_a_multiplier_too_large_for_a_double():
    orbit = bt.birkhoff_orbits(bt.paper_table("E"), 200, 401)[0]
    chart = bt.local_manifold(orbit, "stable", order=30, tolerance=1e-12)
    assert orbit.trace == np.inf
    assert np.log(chart.eigenvalue) == pytest.approx(-orbit.lyapunov)
    assert real_defect(chart) < 1e-12


def test_a_long_table_gets_a_chart_as_good_as_rounding_allows():
    chart = bt.local_manifold(bt.refine_orbit(bt.Table([10, 0.05], [1, 0.02]), 0, 0, 2), "stable")
    assert chart.scale > 0.1
    assert real_defect(chart) < 1e-11


@pytest.fixture(scope="module")
def saddle():
    return bt.refine_orbit(bt.paper_table("A"), 0.5, 0, 2)


def test_the_automatic_scale_is_the_largest(saddle):
    chart = bt.local_manifold(saddle, "unstable", order=40, tolerance=1e-9)
    larger = bt.local_manifold(saddle, "unstable", order=40, scale=1.03 * chart.scale)
    assert chart.defect < 1e-9 < larger.defect


def test_the_order_is_chosen_for_a_scale(saddle):
    small, large = (bt.local_manifold(saddle, "stable", scale=scale) for scale in (0.05, 0.7))
    assert small.order < large.order
    assert max(real_defect(small), real_defect(large)) < 1e-13
    with pytest.raises(bt.ComputationError, match="leave the scale out"):
        bt.local_manifold(saddle, "stable", scale=2)


@pytest.mark.parametrize(("order", "scale"), [(1, 0.1), (3, 0.4), (60, 0.85), (60, 3)])
def test_a_large_defect_is_reported_and_bounds_the_real_one(saddle, order, scale):
    chart = bt.local_manifold(saddle, "unstable", order=order, scale=scale)
    assert chart.defect > 1e-6
    assert chart.defect == np.inf or real_defect(chart) < 1.05 * chart.defect


def test_refusals_say_why(saddle):
    weak, elliptic = bt.birkhoff_orbits(saddle.table, 1, 30)
    with pytest.raises(bt.ComputationError, match="too weak"):
        bt.local_manifold(weak, "stable")
    with pytest.raises(ValueError, match="elliptic"):
        bt.local_manifold(elliptic, "stable")
    with pytest.raises(bt.ComputationError, match="raise the tolerance"):
        bt.local_manifold(saddle, "stable", tolerance=1e-19)
    for options in ({"order": 0}, {"order": 10**6}, {"scale": -1}, {"scale": np.nan}):
        with pytest.raises(ValueError, match=next(iter(options))):
            bt.local_manifold(saddle, "stable", **options)
    with pytest.raises(ValueError, match="sigma"):
        bt.local_manifold(saddle, "stable")(1.5)
