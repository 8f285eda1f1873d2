"""Walls that are written as coefficients."""

import warnings
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest

import billiard_tangles as bt


def test_fractions_are_kept_exactly():
    table = bt.Table([Fraction(4, 3), "2 / 60"], [1, Fraction(1, 8) / 5])
    assert table.wall.coefficients["x_cos"] == ["4/3", "1/30"]
    assert table.wall.coefficients["y_sin"] == ["1", "0.025"]
    assert table != bt.Table([4 / 3, 1 / 30], [1, 0.025])
    assert eval(repr(table), {"Table": bt.Table, "Family": bt.Family}) == table
    with pytest.raises(ValueError, match="real number"):
        bt.Table(["1/0"], [1])


def test_a_number_with_more_digits_than_a_float_keeps_them():
    with mp.workdps(40):
        root = mp.sqrt(2)
    kept = Fraction(bt.Table([root], [1]).wall.coefficients["x_cos"][0])
    assert abs(kept**2 - 2) < 1e-39
    assert bt.Table([mp.mpf("1.1")], [np.float32(0.5)]) == bt.Table([1.1], [0.5])


def test_a_distant_centre_moves_the_wall_and_changes_no_bounce():
    here, there = (bt.Table([1.1, 0.03], [1, 0.03], centre=c) for c in [(0, 0), (1e12, "1/4")])
    assert here == bt.paper_table("A") != there
    assert there.centre == there.ellipse.centre == (1e12, 0.25)
    assert list(there.position(0)) == [1e12 + 1.13, 0.25]
    assert there.step(0.1, 0.2, bounces=50) == here.step(0.1, 0.2, bounces=50)
    with pytest.raises(ValueError, match="two numbers"):
        bt.Table([1], [1], centre=[1])


@pytest.mark.parametrize(
    ("x_cos", "y_sin"),
    [([0, 1.1, 0.03], [1, 0.03]), ([0, 1.1, 0.03], [0, 1, 0.03]), ([0.5, 1.1], [1])],
)
def test_lists_that_start_at_zero_are_recognised(x_cos, y_sin):
    with pytest.raises(ValueError, match="start at k = 1") as refusal:
        bt.Table(x_cos, y_sin)
    assert "allow_nonconvex" not in str(refusal.value)


@pytest.mark.parametrize("bump", [0.26, 0.3, 0.45])
def test_a_true_dent_is_not_blamed_on_the_lists(bump):
    with pytest.raises(ValueError, match="set allow_nonconvex"):
        bt.Table([1, bump], [1, bump])


def through_fft(points, harmonics):
    x, y = 2 * np.fft.rfft(points, norm="forward")[:, 1 : harmonics + 1]
    return {"x_cos": x.real, "x_sin": -x.imag, "y_cos": y.real, "y_sin": -y.imag}


PHI = 2 * np.pi * np.arange(256) / 256
CIRCLE = np.array([np.cos(PHI), np.sin(PHI)])
IN_POLAR_ANGLE = CIRCLE / np.hypot(CIRCLE[0] / 1.5, CIRCLE[1])


@pytest.mark.parametrize(
    "lists",
    [
        {"x_cos": [1.5, 0, 1e-16], "y_sin": [1]},
        through_fft(CIRCLE * [[1.5], [1]], 20),
        through_fft((CIRCLE * [[1.5], [1]]).astype(np.float32), 20),
        through_fft(IN_POLAR_ANGLE, 21),
        through_fft(IN_POLAR_ANGLE, 100),
    ],
)
def test_an_ellipse_that_went_through_an_fft_gets_a_caution(lists):
    with pytest.warns(RuntimeWarning, match="an ellipse to within .*rounding"):
        bt.Table(**lists)


def test_the_caution_is_repeated_with_the_proof():
    with pytest.warns(RuntimeWarning):
        saddle = bt.birkhoff_orbits(bt.Table([1.5, 0, 1e-16], [1]), 1, 2)[0]
    with pytest.warns(RuntimeWarning, match="an ellipse to within rounding"):
        assert bt.prove_chaos(saddle, max_boxes=1).entropy_lower_bound > 0


def test_a_deliberate_perturbation_gets_none():
    quadrupole = CIRCLE * np.sqrt(1 + 0.2 * np.cos(2 * PHI))
    with warnings.catch_warnings(action="error"):
        tables = [bt.Table([1.5, 1e-10], [1]), bt.Table(**through_fft(quadrupole, 30))]
    assert all(table.convex for table in tables)
