"""The shape of a wall that is a Fourier series."""

from decimal import Decimal

import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import ellipe

import billiard_tangles as bt
from billiard_tangles.support.precision import precision
from tables import angles, convex_tables, reference_table


@pytest.mark.parametrize(
    ("table", "reflections", "rotations"),
    [
        (reference_table("A"), 1, 0),
        (reference_table("skew"), 0, 0),
        (reference_table("constant_width"), 3, 2),
        (bt.Table([2], [1], x_sin=[0.3]), 2, 1),
        (bt.Table([2, 0, 0.01], [1], x_sin=[0, 0, 0.02], y_cos=[0.1]), 0, 1),
        (bt.Table([1.1], [1], x_sin=[0, 0.03], y_cos=[0, 1e-9]), 1, 0),
        (bt.Table([1.1, 1e-9], [1], x_sin=[0, 0.03]), 0, 0),
        (bt.Table([1], [1]), 0, 0),
    ],
)
def test_each_symmetry_is_found_and_keeps_distances(table, reflections, rotations):
    found = table.wall.symmetries
    assert sorted(sign for sign, _ in found) == [-1] * reflections + [1] * rotations

    def distances(theta):
        return np.linalg.norm(table.position(theta)[:, None] - table.position(theta), axis=-1)

    theta = np.random.default_rng(0).random(9)
    for sign, shift in found:
        assert distances(sign * theta + shift) == pytest.approx(distances(theta), abs=1e-13)


def test_paper_tables_are_the_reference_ones():
    assert [bt.paper_table(name) for name in "ABCDE"] == [reference_table(name) for name in "ABCDE"]
    with pytest.raises(ValueError, match="A, B, C, D, E"):
        bt.paper_table("F")


def test_all_four_lists_shape_the_wall():
    table, phi = reference_table("skew"), 2 * np.pi * 0.137 * np.arange(1, 4)
    x = np.dot([1.3, 0.02, -0.01], np.cos(phi)) + np.dot([0.1, 0.03, 0], np.sin(phi))
    y = np.dot([0, -0.025, 0.008], np.cos(phi)) + np.dot([1, 0.04, 0], np.sin(phi))
    assert table.position(0.137) == pytest.approx([x, y], abs=1e-15)
    assert table.ellipse == bt.Table([1.3], [1], x_sin=[0.1])


@pytest.mark.parametrize("a", [1, 2, 500])
def test_ellipse_perimeter_and_curvature(a):
    table = bt.Table([a], [1])
    assert table.perimeter == pytest.approx(4 * a * ellipe(1 - a**-2), rel=1e-14, abs=0)
    assert table.curvature([0, 0.25]) == pytest.approx([a, a**-2], rel=1e-14, abs=0)


@given(convex_tables, angles)
def test_tangent_and_arclength_are_derivative_and_integral(table, theta):
    slope = (table.position(theta + 1e-6) - table.position(theta - 1e-6)) / 2e-6
    assert table.tangent(theta) == pytest.approx(slope, abs=1e-7)
    length = quad(
        lambda t: np.hypot(*table.tangent(t)), 0, theta, epsabs=1e-11, epsrel=0, limit=200
    )[0]
    assert table.arclength(theta) == pytest.approx(length, abs=1e-10)


def test_spellings_of_one_table_are_equal():
    table = bt.Table(x_cos=[1.1, 0.001], y_sin=[1])
    same = bt.Table(x_cos=["1.10", Decimal("1e-3"), 0], y_sin=np.array([1.0, -0.0]))
    assert table == same
    assert hash(table) == hash(same)
    assert table != bt.Table([1.1, 0.001], [1, 1e-100])
    assert table != bt.Table(["1.10000000000000000001", 0.001], [1])
    assert eval(repr(table), {"Table": bt.Table}) == table


@pytest.mark.parametrize("a", [0.1, 0.25, 0.3, 0.44])
def test_a_limacon_turns_once_and_twice_more_by_its_dent(a):
    inflection = np.arccos(-(1 + 8 * a * a) / (6 * a)) if a > 0.25 else np.pi
    dent = 2 * (inflection + np.angle(1 + 2 * a * np.exp(1j * inflection)) - np.pi)
    wall = bt.Table([1, a], [1, a], allow_nonconvex=True).wall
    assert wall.total_turning == pytest.approx(1 + dent / np.pi, rel=1e-3)


@given(convex_tables, st.floats(-5, 5))
def test_theta_at_inverts_arclength_on_every_turn(table, theta):
    assert table.theta_at(table.arclength(theta)) == pytest.approx(theta, abs=4e-15)


def test_theta_at_keeps_shapes_and_copes_with_a_thin_table():
    table = bt.Table([1000], [1])
    length = table.perimeter * np.linspace(-1, 1, 2002).reshape(2, -1)
    theta = table.theta_at(length)
    assert table.arclength(theta) == pytest.approx(length, abs=2e-12)
    assert theta[1, 7] == table.theta_at(length[1, 7])
    assert table.theta_at(table.perimeter * np.arange(-2, 3)).tolist() == [-2, -1, 0, 1, 2]
    with pytest.raises(ValueError, match="length must be finite"):
        table.theta_at(np.nan)


def test_jets_agree_in_doubles_and_in_arb():
    wall, theta = reference_table("skew").wall, [0.137, -2.6]
    with precision(100):
        precise = wall.precise_jets(np.array([arb(angle) for angle in theta]))
    assert wall.jets(theta) == pytest.approx(precise.astype(float), abs=1e-13)
