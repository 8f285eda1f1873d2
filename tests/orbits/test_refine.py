import dataclasses
import pickle

import numpy as np
import pytest
from flint import ctx
from hypothesis import given
from hypothesis import strategies as st

import billiard_tangles as bt
from billiard_tangles.orbits.action import gradient_of
from billiard_tangles.orbits.polish import largest_modulus, precise_polygon, precise_vertices
from orbit_checks import jacobian_trace, map_error, shoot
from tables import circular_distance, convex_tables, reference, reference_table

A = bt.paper_table("A")


@pytest.mark.filterwarnings("error")
def test_the_appendix_from_its_printed_guesses():
    for row in reference("appendix_orbits").itertuples():
        table = reference_table(row.table)
        orbit = bt.refine_orbit(table, row.printed_theta, row.printed_r, row.period)
        assert (orbit.period, orbit.winding) == (row.least_period, row.winding)
        found = orbit.theta[0], orbit.r[0], orbit.trace, orbit.length
        assert found == pytest.approx((row.theta, row.r, row.trace, row.length), 1e-15, 1e-15)


@pytest.mark.parametrize("theta", [1e-9, -1e-9, 7.0])
def test_a_repeat_on_the_seam_is_reduced(theta):
    orbit = bt.refine_orbit(A, theta, 0, 4)
    assert (orbit.theta.tolist(), orbit.r.tolist(), orbit.winding) == ([0, 0.5], [0, 0], 1)


@pytest.mark.parametrize(
    ("table", "theta", "trace", "stability"),
    [
        (bt.Table([2], [1]), 0, 194, "hyperbolic"),
        (bt.Table([2], [1]), 0.25, -1, "elliptic"),
        (bt.Table([1, 0.23], [1, 0.23]), 0, -3.44681237, "hyperbolic"),
        (reference_table("C_times_3_5"), 0.18, 3.7717323, "hyperbolic"),
    ],
)
def test_period_two_multipliers(table, theta, trace, stability):
    orbit = bt.refine_orbit(table, theta, 0, 2)
    assert (orbit.stability, orbit.isolated) == (stability, True)
    assert orbit.trace == pytest.approx(trace, abs=1e-7)
    assert orbit.multipliers.sum() == pytest.approx(orbit.trace)
    assert orbit.multipliers.prod() == pytest.approx(1)
    assert orbit.lyapunov == pytest.approx(np.log(abs(orbit.multipliers[0])) / 2, abs=1e-14)


@pytest.mark.parametrize(
    ("table", "theta", "residue"),
    [
        # The trace is 4(1 − ℓκ₁)(1 − ℓκ₂) − 2. Here ℓ = 2, and ℓκ₁ = 1 and then ℓκ₁ = ℓκ₂ = 2.
        (bt.Table([1, 0.07], [1.5, 0.05]), 0.01, 1),
        (bt.Table([1, 0.001], [1]), 0.26, 0),
    ],
)
def test_an_exact_bifurcation_is_parabolic_and_isolated(table, theta, residue):
    orbit = bt.refine_orbit(table, theta, 0, 2)
    assert (orbit.stability, orbit.residue, orbit.isolated) == ("parabolic", residue, True)
    assert jacobian_trace(orbit) == pytest.approx(2 - 4 * residue, abs=1e-12)


@pytest.mark.parametrize(
    ("table", "r", "period", "length"),
    [
        (bt.Table([1], [1]), 0.3, 5, 10 * np.sin(0.4 * np.pi)),
        (bt.Table([1], [1]), 0.01, 2, 4),
        (bt.Table([2], [1]), 0.6, 4, 4 * np.sqrt(5)),
        (reference_table("constant_width"), 0.01, 2, 4),
    ],
)
def test_a_member_of_a_family(table, r, period, length):
    orbit = bt.refine_orbit(table, 0.04, r, period)
    assert (orbit.stability, orbit.residue, orbit.isolated) == ("parabolic", 0, False)
    assert orbit.length == pytest.approx(length, rel=1e-15, abs=0)
    assert circular_distance(orbit.theta[0], 0.04) < 0.02
    assert map_error(orbit) < 1e-14


def test_a_resonant_centre_is_no_family():
    # The minor axis has trace −1, so its third iterate is the identity to first order.
    orbit = bt.refine_orbit(bt.Table([2], [1]), 0.251, 0.001, 6)
    assert (orbit.period, orbit.stability) == (2, "elliptic")


def test_a_whole_guess_finds_a_strongly_unstable_orbit():
    exact = bt.birkhoff_orbits(bt.paper_table("E"), 14, 29)[1]
    theta, r = np.roll(exact.theta, 17), np.roll(exact.r, 17)
    orbit = bt.refine_orbit(exact.table, theta + 1e-3 * np.sin(np.arange(29)), r, 29)
    assert orbit.residue == pytest.approx(exact.residue, rel=1e-15, abs=0)
    assert orbit.theta[0] == pytest.approx(theta[0], abs=1e-9)


def test_a_rough_guess_finds_a_nearly_integrable_orbit():
    orbit = bt.refine_orbit(A, 0.003, 0.994, 30)
    assert abs(orbit.residue) == pytest.approx(2.240014e-20, rel=1e-6, abs=0)
    assert circular_distance(orbit.theta[0], 0.003) < 0.02


@given(convex_tables, st.sampled_from([(1, 2), (1, 3), (3, 4), (2, 5)]), st.integers(0, 1))
def test_a_nearby_guess_returns_to_the_orbit(table, rotation, which):
    exact = bt.birkhoff_orbits(table, *rotation)[which]
    orbit = bt.refine_orbit(table, exact.theta[1] + 1e-4, exact.r[1] - 1e-4, exact.period)
    assert circular_distance(orbit.theta, np.roll(exact.theta, -1)).max() < 1e-15
    assert orbit.trace == pytest.approx(jacobian_trace(orbit), rel=1e-10, abs=1e-10)
    assert map_error(orbit) < 1e-13
    assert map_error(orbit.reversed()) < 1e-13


def test_every_digit_agrees_with_shooting_in_mpmath():
    orbit = bt.refine_orbit(reference_table("skew"), 0.1, 0.5, 3)
    assert (orbit.theta[0], orbit.r[0], orbit.residue) == pytest.approx(shoot(orbit), 3e-16, 0)


def test_a_chord_through_the_wall_is_refused():
    # The chord between a crescent's tips meets both squarely, but it runs outside.
    crescent = bt.Table([1, 0, 0.05], [0.5, 0, 0.4], y_cos=[0, 0.55], allow_nonconvex=True)
    with pytest.raises(bt.ComputationError, match="leaves the table"):
        bt.refine_orbit(crescent, [0, 0.5], [0, 0], 2)


@pytest.mark.parametrize(
    ("guess", "cause"),
    [
        ((0, 1, 2), "strictly between"),
        ((np.nan, 0, 2), "finite"),
        ((0, 0.1j, 2), "real"),
        ((0, 0, 1), "period"),
        ((0, 0, 2.0), "whole number"),
        ((0, 0, 10**9), "period"),
        (([0, 0.5], [0, 0], 3), "all 3 points"),
        (([0, 1, 0.5], [0, 0, 0], 3), "same theta"),
    ],
)
def test_bad_guesses_are_refused(guess, cause):
    with pytest.raises(ValueError, match=cause):
        bt.refine_orbit(A, *guess)


def test_an_orbit_is_a_frozen_value():
    orbit = bt.refine_orbit(A, 0.85, 0.53, 3)
    assert pickle.loads(pickle.dumps(orbit)) == orbit == orbit.reversed().reversed()
    assert len({orbit, orbit.reversed(), orbit.reversed().reversed()}) == 2
    with pytest.raises(dataclasses.FrozenInstanceError):
        orbit.length = 1
    with pytest.raises(ValueError, match="read-only"):
        orbit.theta[0] = 0


@pytest.mark.parametrize("period", [3, 30], ids=["firm", "flat"])
def test_a_known_orbit_gets_more_digits_in_its_own_order(period):
    orbit = bt.birkhoff_orbits(A, 1, period)[1]
    theta = precise_vertices(orbit, 512, 1e-100)
    assert theta.astype(float) == pytest.approx(orbit.theta, abs=2e-16)
    with ctx.workprec(512):
        assert largest_modulus(gradient_of(precise_polygon(A, theta, 512).chords)) < 1e-140
    with pytest.raises(bt.ComputationError, match="no simple orbit"):
        precise_vertices(dataclasses.replace(orbit, theta=orbit.theta + 1e-6), 512, 1e-100)


@pytest.mark.parametrize("whole", [True, False])
def test_a_close_guess_keeps_its_orbit_where_doubles_see_no_slope(whole):
    table = bt.Table([1, 0, 0, 1e-5], [1, 0, 0, 1e-5])
    for orbit in bt.birkhoff_orbits(table, 1, 5):
        theta, r = (orbit.theta, orbit.r) if whole else (orbit.theta[0], orbit.r[0])
        found = bt.refine_orbit(table, theta + 1e-7, r, 5)
        assert found.stability == orbit.stability
        assert circular_distance(found.theta, orbit.theta).max() < 1e-12


def test_an_orbit_far_from_the_guess_comes_with_its_distance():
    with pytest.warns(RuntimeWarning, match=r"lies 0\.16 from the guess"):
        orbit = bt.refine_orbit(A, 0.31, 0.123, 7)
    assert np.hypot(orbit.theta - 0.31, orbit.r - 0.123).min() == pytest.approx(0.16, abs=0.005)


def test_a_whole_guess_is_judged_by_its_worst_point():
    exact = bt.birkhoff_orbits(A, 1, 2)[0]
    with pytest.warns(RuntimeWarning, match=r"lies 0\.3 from the guess"):
        bt.refine_orbit(A, exact.theta, [0, 0.3], 2)
    with pytest.warns(RuntimeWarning, match=r"lies 0\.1\d from the guess"):
        bt.refine_orbit(bt.paper_table("D"), [0.25, 0.63], 0, 2)


@pytest.mark.filterwarnings("error")
def test_one_r_for_a_whole_guess_is_no_cause_for_a_warning():
    exact = bt.birkhoff_orbits(A, 1, 3)[0]
    assert bt.refine_orbit(A, exact.theta, 0, 3).length == exact.length


def test_four_decimals_of_one_point_give_a_strong_saddle():
    orbit = bt.refine_orbit(bt.paper_table("E"), 0.6504, 0.8474, 11)
    assert orbit.length == pytest.approx(33.63134, abs=1e-5)
    assert (orbit.theta[0], orbit.r[0]) == pytest.approx((0.6504, 0.8474), abs=5e-5)


def test_every_point_of_the_strongest_saddles_leads_back_to_them():
    catalog = bt.find_orbits(bt.paper_table("E"), max_period=9)
    for exact in sorted(catalog.values(), key=lambda orbit: -abs(orbit.trace))[:8:2]:
        for theta, r in zip(exact.theta.round(4), exact.r.round(4), strict=True):
            assert bt.refine_orbit(exact.table, theta, r, exact.period).length == exact.length


def test_one_point_that_cannot_single_out_an_orbit_is_refused():
    with pytest.raises(bt.ComputationError, match="too many pass near it"):
        bt.refine_orbit(bt.paper_table("E"), 0.6504, 0.8474, 200)
