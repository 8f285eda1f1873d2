"""Arclength and its inverse, against elliptic integrals at 30 digits."""

import subprocess
import sys
from functools import cache

import mpmath as mp
import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.walls.arclength import MANY_VALUES


def ellipse(b, cos="1", sin="0"):
    """Semi-axes 1 and b. The eccentric angle at θ = 0 has that cosine and sine."""

    def length(theta):
        start, m = mp.atan2(mp.mpf(sin), mp.mpf(cos)) - mp.pi / 2, 1 - mp.mpf(b) ** 2
        return mp.ellipe(start + 2 * mp.pi * theta, m) - mp.ellipe(start, m)

    form = {"x": f"{cos} cos t - {sin} sin t", "y": f"{b} ({cos} sin t + {sin} cos t)"}
    return form, length


def polar_ellipse(b):
    """It is fitted, with a long series."""

    def length(theta):
        phi = 2 * mp.pi * theta
        point = mp.mpc(mp.cos(phi), mp.sin(phi) / mp.mpf(b))
        return ellipse(b)[1]((phi + mp.arg(point * mp.expj(-phi))) / (2 * mp.pi))

    return {"polar": f"1/sqrt(cos(phi)^2 + (sin(phi)/{b})^2)"}, length


def epitrochoid(dents, depth):
    """Its speed is 2π |1 + depth · z^dents|, so a depth of 1 would give it cusps."""

    def length(theta):
        d = mp.mpf(depth)
        return 2 * (1 + d) / dents * mp.ellipe(dents * mp.pi * theta, 4 * d / (1 + d) ** 2)

    return {"conformal": f"z + {depth} * z^{dents + 1} / {dents + 1}"}, length


WALLS = {
    "circle": ellipse("1"),
    "ellipse": ellipse("0.5"),
    "very eccentric": ellipse("1e-5"),
    "with its tips between the samples": ellipse("1e-4", "0.6", "0.8"),
    "fitted": polar_ellipse("0.25"),
    "dented almost to a cusp": epitrochoid(1, "0.998"),
    "rippled": epitrochoid(60, "0.9"),
    "long": epitrochoid(1000, "0.01"),
}


@cache
def table_of(name):
    return bt.Table(**WALLS[name][0], allow_nonconvex=True)


@pytest.mark.parametrize("name", WALLS)
@mp.workdps(30)
def test_both_are_right_to_rounding(name):
    table, exact = table_of(name), WALLS[name][1]
    assert table.perimeter == pytest.approx(float(exact(1)), rel=2e-15, abs=0)
    tips = np.array([[0], [0.5], [0.5 - np.arctan2(0.8, 0.6) / (2 * np.pi)]])
    theta = np.append(
        np.random.default_rng(0).uniform(-1, 2, 12), tips + np.geomspace(1e-7, 0.01, 4)
    )
    lengths = np.array([float(exact(mp.mpf(each))) for each in theta])
    assert np.abs(table.arclength(theta) - lengths).max() < 4e-15 * table.perimeter
    reached = np.array([float(exact(mp.mpf(each))) for each in table.theta_at(lengths)])
    assert np.abs(reached - lengths).max() < 4e-15 * table.perimeter


@pytest.mark.parametrize("name", WALLS)
def test_many_values_come_back_and_have_the_bits_of_a_few(name):
    table = table_of(name)
    theta = np.append([0, 1, -1e-20, 1e300], np.random.default_rng(0).uniform(-1, 2, MANY_VALUES))
    lengths = table.arclength(theta)
    back = table.theta_at(lengths)
    assert np.abs(table.arclength(back) - lengths)[4:].max() < 4e-15 * table.perimeter
    assert np.array_equal(table.arclength(theta[:5000]), lengths[:5000])
    assert np.array_equal(table.theta_at(lengths[:5000]), back[:5000])


def test_whole_turns_are_exact():
    table, turns = table_of("fitted"), np.array([-1, 0, 1, 2])
    assert np.array_equal(table.arclength(turns), turns * table.perimeter)
    assert np.array_equal(table.theta_at(turns * table.perimeter), turns)


@pytest.mark.parametrize("shape", [(), (0,), (2, 3), (3, MANY_VALUES)])
def test_values_of_any_shape_and_layout_are_kept(shape):
    table, values = table_of("circle"), np.random.default_rng(0).random(shape[::-1]).T
    values.flags.writeable = False
    for found in (table.arclength(values) / (2 * np.pi), table.theta_at(values) * (2 * np.pi)):
        assert found.shape == shape
        assert np.abs(found - values).max(initial=0) < 4e-15


def test_a_picture_does_not_wait_for_the_compiler():
    code = """
import sys, numpy as np, billiard_tangles as bt
table = bt.paper_table("B")
table.theta_at(table.arclength(np.linspace(0, 1, 100_000)))
sys.exit("numba" in sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
