"""Two kinds of wall that are no Fourier series, and what each public stage does with them."""

import numpy as np
import pytest
from flint import acb, arb

import billiard_tangles as bt
from billiard_tangles.table import table_with
from billiard_tangles.walls.wall import Wall
from tables import GOLDEN


def pairs(points):
    return np.stack([points.real, points.imag], axis=-1)


class Limacon(Wall):
    """z + z²/8 in closed form: smooth and convex, but with no coefficients to read."""

    breaks, size, detail, symmetries = (), 1.0, 2, ((-1, 0.0),)
    convexity, flattest, as_ellipse, bounce_seconds = "strict", (0.5, 8 / 6.75), None, 25e-9

    def derivative(self, theta, order):
        z = np.exp(2j * np.pi * np.mod(theta, 1))
        return pairs((2j * np.pi) ** order * (z + 2**order * z * z / 8))

    def derivative_bound(self, order):
        return (2 * np.pi) ** order * (1 + 2**order / 8)

    def precise_jets(self, theta):
        rate, turns = acb(0, 2 * arb.pi()), [acb(2 * angle).exp_pi_i() for angle in theta]
        jets = [[rate**k * (z + 2**k * z * z / 8) for z in turns] for k in range(3)]
        parts = [([w.real for w in row], [w.imag for w in row]) for row in jets]
        return np.array(parts).reshape(6, -1)

    def record(self):
        return {"conformal": "z + z^2/8"}


class Stadium(Wall):
    """Two sides of length π and two unit half disks. It has no dent, yet must not pass."""

    breaks, size, detail, symmetries = (0, 0.25, 0.5, 0.75), 2.0, 4, ((1, 0.5),)
    convexity, flattest, as_ellipse, bounce_seconds = "flat", (0.375, 0.0), None, 25e-9

    def derivative(self, theta, order):
        half, length = np.divmod(4 * np.pi * np.mod(theta, 1), 2 * np.pi)
        arc = 1j ** (order - 1) * np.exp(1j * length) + np.pi / 2 * (order == 0)
        side = {0: 1.5 * np.pi - length + 1j, 1: -1}.get(order, 0)
        return pairs((-1) ** half * (4 * np.pi) ** order * np.where(length < np.pi, arc, side))

    def derivative_bound(self, order):
        return 3 * (4 * np.pi) ** order

    def precise_jets(self, theta):
        raise AssertionError("a stage went on with a wall that it should have refused")

    def record(self):
        return {"shape": "stadium"}


SERIES = bt.Table(conformal="z + z^2/8")
LIMACON, STADIUM = (table_with(wall, allow_nonconvex=False) for wall in (Limacon(), Stadium()))


def saddle(table):
    return bt.birkhoff_orbits(table, 1, 2)[0]


SMOOTH_STAGES = {
    "step": lambda table: table.step([0.1, 0.6], 0.3, bounces=3),
    "trajectory": lambda table: table.trajectory(0.1, 0.3, bounces=3),
    "jacobian": lambda table: table.jacobian(0.1, 0.3),
    "classify": lambda table: bt.classify(table, 0.1, 0.95).frequency,
    "poincare_section": lambda table: bt.poincare_section(table, orbits=2, bounces=3).r,
    "measure_chaos": lambda table: bt.measure_chaos(table, samples=16).share,
    "refine_orbit": lambda table: bt.refine_orbit(table, 0.01, 0, 2).residue,
    "birkhoff_orbits": lambda table: [orbit.residue for orbit in bt.birkhoff_orbits(table, 1, 3)],
    "find_orbits": lambda table: bt.find_orbits(table, max_period=3).frame.length,
    "flux": lambda table: bt.flux(table, 0.5),
    "invariant_circle": lambda table: bt.invariant_circle(table, GOLDEN / 8)(0.25),
}
ANALYTIC_STAGES = {
    "complex step": lambda table: table.step(0.1 + 0.01j, 0.3),
    "complex jacobian": lambda table: table.jacobian(0.1 + 0.01j, 0.3),
    "local_manifold": lambda table: bt.local_manifold(saddle(table), "stable"),
    "find_homoclinics": lambda table: bt.find_homoclinics(saddle(table)),
    "find_tangle": lambda table: bt.find_tangle(saddle(table)),
    "prove_chaos": bt.prove_chaos,
    "prove_orbits": lambda table: bt.prove_orbits(bt.find_orbits(table, max_period=2)),
    "Family": lambda table: bt.Family(table=table, perturbation={"x_cos": [1]}),
}
STAGES = SMOOTH_STAGES | ANALYTIC_STAGES | {"last_circle": bt.last_circle}


@pytest.mark.parametrize("stage", SMOOTH_STAGES)
def test_a_smooth_wall_needs_no_series(stage):
    found, expected = (np.asarray(SMOOTH_STAGES[stage](table)) for table in (LIMACON, SERIES))
    assert found == pytest.approx(expected, abs=1e-11)


@pytest.mark.parametrize("stage", ANALYTIC_STAGES)
def test_what_needs_a_series_refuses_another_smooth_wall(stage):
    with pytest.raises(bt.Unsuitable, match="needs a wall that is a Fourier series"):
        ANALYTIC_STAGES[stage](LIMACON)


@pytest.mark.parametrize("stage", STAGES)
def test_a_wall_in_pieces_is_refused(stage):
    with pytest.raises(bt.Unsuitable, match="needs a smooth wall"):
        STAGES[stage](STADIUM)


def test_a_wall_in_pieces_has_its_shape():
    assert not STADIUM.convex
    assert STADIUM.position([0.125, 0.375]) == pytest.approx(np.array([[np.pi / 2 + 1, 0], [0, 1]]))
    assert STADIUM.curvature([0.1, 0.3]) == pytest.approx([1, 0])
    assert STADIUM.perimeter == pytest.approx(4 * np.pi)
    assert STADIUM.theta_at(STADIUM.arclength(0.3)) == pytest.approx(0.3)
