import numpy as np
import pytest
from hypothesis import given

import billiard_tangles as bt
from tables import angles, convex_tables, cosines

DENTED = bt.Table([1, 0.44], [1, 0.44], allow_nonconvex=True)


def stretch(table, theta, r, bounces):
    result = bt.classify(table, theta, r, bounces=bounces, max_bounces=bounces)
    return bounces * result.lyapunov.values


def stretch_by_jacobians(table, theta, r, bounces):
    """On the vector and in the norm of docs/chaos.md."""
    thetas, rs = table.trajectory(theta, r, bounces=bounces)
    sines = np.sqrt((1 - rs) * (1 + rs))
    vector, logarithm = np.array([0, -sines[0]]), 0
    for matrix in table.jacobian(thetas[:-1], rs[:-1]):
        vector = matrix @ vector
        logarithm += np.log(np.hypot(*vector))
        vector /= np.hypot(*vector)
    along = vector[0] * np.hypot(*table.tangent(thetas[-1]))
    return logarithm + np.log(np.hypot(2 * np.pi * along / table.perimeter, vector[1] / sines[-1]))


@given(convex_tables, angles, cosines)
def test_stretching_is_that_of_the_jacobians(table, theta, r):
    theta %= 1
    expected = stretch_by_jacobians(table, theta, r, 20)
    assert stretch(table, theta, r, 20) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    "table",
    [
        DENTED,
        bt.Table(polar="1 + 0.6*cos(2*phi)", allow_nonconvex=True),
        bt.Table(implicit="(x - 0.2)^4 + y^4 = 1"),
    ],
    ids=["dent", "waist", "flat points"],
)
def test_so_it_is_where_the_wall_is_not_strictly_convex(table):
    rng = np.random.default_rng(0)
    theta, r = rng.random(20), rng.uniform(-1, 1, 20)
    expected = [stretch_by_jacobians(table, *state, 12) for state in zip(theta, r, strict=True)]
    assert stretch(table, theta, r, 12) == pytest.approx(expected, abs=1e-9)


def test_a_stretch_far_beyond_the_range_of_doubles():
    expected = stretch_by_jacobians(DENTED, 0.3, 0.2, 3000)
    assert expected > 1500
    assert stretch(DENTED, 0.3, 0.2, 3000) == pytest.approx(expected, abs=1e-7)


def test_on_a_circle_the_beam_widens_by_twice_the_angle_at_each_bounce():
    r = [0, 0.3, -0.99, 1 - 1e-8]
    expected = np.log(np.hypot(1, 2 * 500))
    assert stretch(bt.Table([3], [3]), 0.1, r, 500) == pytest.approx(expected, abs=1e-4)
    assert stretch(bt.Table([3], [3]), 0.1, r[:3], 500) == pytest.approx(expected, abs=1e-9)


def test_a_saddle_stretches_by_its_multiplier():
    saddle = bt.birkhoff_orbits(bt.paper_table("A"), 1, 2)[0]
    short, long = (stretch(saddle.table, saddle.theta[0], saddle.r[0], n) for n in (14, 18))
    assert (long - short) / 4 == pytest.approx(saddle.lyapunov, abs=1e-8)


@pytest.mark.parametrize("size", [1e-29, 1e29])
def test_the_size_of_the_table_does_not_matter(size):
    scaled = bt.Table(*(size * np.array([[1.1, 0.08], [1, 0.095]])))
    r = [-0.999999, 0.1, 0.7]
    expected = stretch(bt.Table([1.1, 0.08], [1, 0.095]), 0.3, r, 10)
    assert stretch(scaled, 0.3, r, 10) == pytest.approx(expected, abs=1e-8)


def test_exponents_change_no_other_bit():
    states = bt.paper_table("C"), np.linspace(0, 1, 700), 0.2
    plain = bt.classify(*states, chaos_digits=4.2)
    assert list(plain) == ["frequency", "digits", "chaotic"]
    assert (
        bt.classify(*states, chaos_digits=4.2, lyapunov=True).drop_vars("lyapunov").identical(plain)
    )
