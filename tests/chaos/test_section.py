import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import billiard_tangles as bt
from billiard_tangles.chaos.section import _kept_bounces
from tables import circular_distance

TABLE = bt.paper_table("B")


@pytest.fixture(scope="module")
def section():
    return bt.poincare_section(TABLE)


def test_each_state_is_the_image_of_the_one_before(section):
    assert dict(section.sizes) == {"orbit": 200, "bounce": 2001}
    theta, r = TABLE.step(section.theta[:, :-1], section.r[:, :-1])
    assert circular_distance(theta, section.theta.values[:, 1:]).max() < 1e-12
    assert np.abs(r - section.r.values[:, 1:]).max() < 1e-12


def test_circles_and_the_sea_show_and_no_part_is_empty(section):
    assert 10 < section.chaotic.sum() < 60
    assert (np.abs(section.r).min("bounce") > 0.8).sum() > 20
    states = section.theta.values.ravel(), section.r.values.ravel()
    assert np.histogram2d(*states, bins=50, range=[[0, 1], [-1, 1]])[0].min() > 0


def test_the_island_of_every_short_stable_orbit_holds_an_orbit(section):
    catalog = bt.find_orbits(TABLE, max_period=5)
    stable = [orbit for orbit in catalog.values() if 0.01 < orbit.residue < 0.9]
    assert len(stable) >= 5
    for orbit in stable:
        distance = np.hypot(
            circular_distance(section.theta, orbit.theta[0]), section.r.values - orbit.r[0]
        )
        locked = np.abs(section.frequency.values - orbit.winding / orbit.period) < 1e-7
        assert distance[locked & ~section.chaotic.values].min() < 0.03


def test_an_orbits_exponent_and_verdict_cover_all_of_it():
    starts = {"theta": 0.5, "r": np.linspace(0, 0.9, 30)}
    section = bt.poincare_section(TABLE, **starts, bounces=60_000, max_points=60)
    whole = bt.classify(TABLE, **starts, bounces=100_000, lyapunov=True)
    assert (section.bounces_run == 100_000).all()
    assert np.array_equal(section.lyapunov, whole.lyapunov)


def test_given_starts_are_kept_in_their_order():
    section = bt.poincare_section(TABLE, theta=1.5, r=[0.9, 0.01], bounces=7)
    assert section.theta[:, 0].values.tolist() == [0.5, 0.5]
    assert section.r[:, 0].values.tolist() == [0.9, 0.01]
    assert section.chaotic.values.tolist() == [False, True]


@pytest.mark.parametrize("max_points", [4, 5, 600, 1700, 6001])
def test_a_thinned_orbit_keeps_the_states_that_it_names(max_points):
    starts = {"theta": 0.5, "r": np.array([0.9, 0.01])}
    section = bt.poincare_section(TABLE, **starts, bounces=3000, max_points=max_points)
    _, r = TABLE.trajectory(**starts, bounces=3000)
    assert max_points - 30 <= section.r.size <= max_points
    assert np.array_equal(section.r, r[:, section.bounce])


@given(st.integers(1, 10**8), st.integers(2, 10**4))
def test_kept_bounces_rise_from_the_start_to_the_end(bounces, most):
    kept = _kept_bounces(bounces, most)
    assert (kept[0], kept[-1]) == (0, bounces)
    assert len(kept) <= most
    assert (np.diff(kept) > 0).all()


def test_a_long_section_holds_no_more_than_its_budget():
    def peak(bounces):
        tracemalloc.start()
        bt.poincare_section(TABLE, theta=0.5, r=[0.9, 0.8], bounces=bounces, max_points=5000)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(10)
    assert peak(3_000_000) < 1.5 * peak(600_000)


def test_a_circle_gets_evenly_spread_lines():
    """A greedy choice leaves gaps at most twice as wide as the best one does."""
    section = bt.poincare_section(bt.Table([1], [1]), orbits=15)
    assert np.diff(np.sort([-1, *section.r.values[:, 0], 1])).max() < 2 * (2 / 16)


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"theta": 0.1}, "both theta and r"),
        ({"theta": 0.1, "r": 0, "orbits": 3}, "or else"),
        ({"theta": 0.1, "r": 1}, "strictly between"),
        ({"theta": [], "r": []}, "number of orbits"),
        ({"orbits": 10**6}, "number of orbits"),
        ({"bounces": 0}, "bounces"),
        ({"max_points": 399}, "max_points"),
    ],
)
def test_bad_arguments_are_named(wrong, cause):
    with pytest.raises(ValueError, match=cause):
        bt.poincare_section(TABLE, **wrong)
