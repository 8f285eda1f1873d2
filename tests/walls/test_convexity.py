from contextlib import nullcontext
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from scipy.integrate import quad
from scipy.special import ellipe

import billiard_tangles as bt
from tables import angles, convex_tables, reference_table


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


@pytest.mark.parametrize(
    ("x_cos", "y_sin", "cause"),
    [
        ([1], [-1], "clockwise"),
        ([1, 0.3], [-1, -0.3], "clockwise"),
        ([1, 0.6], [1, 0.6], "self-crossing"),
        ([1], [0, 1], "self-crossing"),
        ([0, 2], [0, 1], "retraced"),
        ([1], [1, 0, 1.5], "self-crossing"),
        ([1], [0], "degenerate"),
        ([], [], "degenerate"),
        ([1, 0.5], [1, 0.5], "cusp"),
        ([1, float("nan")], [1], "entry 2 of x_cos must be finite"),
        ([1], ["1,5"], "entry 1 of y_sin must be a real number"),
        ([1], [True], "real number"),
        ([1j], [1], "real number"),
        (1.0, [1], "list"),
        ([1] + [0] * 1100, [1], "limit"),
        (["1e999999999"], [1], "size"),
    ],
)
def test_bad_tables_are_refused_even_if_convexity_is_waived(x_cos, y_sin, cause):
    with pytest.raises(ValueError, match=cause):
        bt.Table(x_cos, y_sin, allow_nonconvex=True)


@pytest.mark.parametrize(("x", "y"), [(0.25, 0.25), (0.03 * 55 / 6, 0.025 * 55 / 6)])
def test_convexity_ends_exactly_where_it_should(x, y):
    def table(factor, **options):
        return bt.Table([1 if x == y else 1.1, x * factor], [1, y * factor], **options)

    assert table(1 - 1e-9).convex
    assert not table(1 + 1e-9, allow_nonconvex=True).convex
    with pytest.raises(ValueError, match=r"not strictly convex.*theta = 0\.5"):
        table(1 + 1e-9)


def test_spellings_of_one_table_are_equal():
    table = bt.Table(x_cos=[1.1, 0.001], y_sin=[1])
    same = bt.Table(x_cos=["1.10", Decimal("1e-3"), 0], y_sin=np.array([1.0, -0.0]))
    assert table == same
    assert hash(table) == hash(same)
    assert table != bt.Table([1.1, 0.001], [1, 1e-100])
    assert table != bt.Table(["1.10000000000000000001", 0.001], [1])
    assert eval(repr(table), {"Table": bt.Table}) == table


@pytest.mark.parametrize(
    ("bump", "verdict"), [(0, None), (0.4, "not strictly convex"), (0.7, "turns 2 times")]
)
def test_many_harmonics_are_judged_without_finding_roots(bump, verdict, monkeypatch):
    monkeypatch.delattr(np, "roots")
    noise = np.random.default_rng(0).normal(size=(2, 254)) * 0.02 / np.arange(3, 257) ** 3
    with pytest.raises(ValueError, match=verdict) if verdict else nullcontext():
        assert bt.Table([1.2, bump, *noise[0]], [1, bump, *noise[1]]).convex


@pytest.mark.parametrize("phase", [0, 0.001, 0.3])
def test_a_fault_between_the_samples_is_found(phase):
    def limacon(bump):
        cos, sin = np.array([1, bump]) * [np.cos([phase, 2 * phase]), np.sin([phase, 2 * phase])]
        return bt.Table(cos, cos, x_sin=-sin, y_cos=sin, allow_nonconvex=True)

    assert limacon(0.25 - 1e-9).convex
    assert not limacon(0.25 + 1e-9).convex
    assert not limacon(0.5 - 1e-6).convex
    with pytest.raises(ValueError, match="turns 2 times"):
        limacon(0.5 + 1e-6)


def test_the_first_crossing_is_named():
    with pytest.raises(ValueError, match=r"meets itself near theta = 0\.182 and 0\.817"):
        bt.Table([1], [1, 0, 3], allow_nonconvex=True)


@pytest.mark.parametrize("a", [0.1, 0.25, 0.3, 0.44])
def test_a_limacon_turns_once_and_twice_more_by_its_dent(a):
    inflection = np.arccos(-(1 + 8 * a * a) / (6 * a)) if a > 0.25 else np.pi
    dent = 2 * (inflection + np.angle(1 + 2 * a * np.exp(1j * inflection)) - np.pi)
    wall = bt.Table([1, a], [1, a], allow_nonconvex=True).wall
    assert wall.total_turning == pytest.approx(1 + dent / np.pi, rel=1e-3)
