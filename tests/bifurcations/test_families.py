"""Families with circles, ellipses, dents and fits, and what is refused or warned of."""

import math
import threading

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.bifurcations import continuation, follow, members
from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.progress import Cancelled, cancelled_by
from billiard_tangles.table import table_with

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_branches_pass_through_a_circle_with_no_event(limacon, assert_matches_catalog):
    with np.errstate(all="raise"):
        diagram = bt.follow_orbits(limacon, (-0.01, 0.02), max_period=4)
    assert diagram.bifurcations.empty
    assert (diagram.branches[["low", "high"]] == [-0.01, 0.02]).all(axis=None)
    at_circle = diagram.frame["parameter"] == 0
    assert (at_circle == (diagram.frame["stability"] == "parabolic")).all()
    rows = diagram.frame[at_circle]
    sides = 2 * np.sin(np.pi * rows["winding"] / rows["period"])
    assert rows["length"].tolist() == pytest.approx((rows["period"] * sides).tolist(), abs=1e-12)
    assert_matches_catalog(diagram, -1e-7)


def test_ellipses_have_their_axes_alone(caplog):
    family = bt.Family(x="a*cos(t)", y="sin(t)", parameter="a")
    diagram = bt.follow_orbits(family, (0.9, 2.5), max_period=6)
    assert diagram.branches["period"].tolist() == [2, 2]
    # The short axis has the trace 4 (2/a² − 1)² − 2.
    assert diagram.bifurcations["kind"].tolist() == ["resonance", "period doubling", "resonance"]
    expected = [2 / math.sqrt(3), math.sqrt(2), 2]
    assert diagram.bifurcations["parameter"].tolist() == pytest.approx(expected, abs=1e-11)
    assert "continuous families" in caplog.text


@pytest.mark.slow
def test_constant_width_has_no_branch_of_period_2(assert_matches_catalog):
    family = bt.Family(support="1 + a*cos(3*phi)", parameter="a")
    diagram = bt.follow_orbits(family, (0.01, 0.02), max_period=3)
    assert set(diagram.branches["period"]) == {3}
    assert_matches_catalog(diagram, 0.015)


def test_one_member_of_constant_width_is_no_bifurcation():
    family = bt.Family(support="1 + 0.05*cos(3*phi) + a*cos(2*phi)", parameter="a")
    diagram = bt.follow_orbits(family, (-0.01, 0.013), max_period=2)
    assert (len(diagram.branches), len(diagram.bifurcations)) == (2, 0)


@pytest.mark.slow
def test_an_orbit_that_is_degenerate_on_every_member_has_a_branch(assert_matches_catalog):
    # At the top and the bottom, this wall osculates the unit circle.
    family = bt.Family(polar="1 - a*cos(phi)^4", parameter="a")
    diagram = bt.follow_orbits(family, (0.01, 0.05), max_period=2)
    assert set(diagram.frame.query("theta == 0.25")["stability"]) == {"parabolic"}
    assert_matches_catalog(diagram, 0.03)


@pytest.mark.slow
def test_a_branch_ends_where_its_chord_meets_a_dent():
    family = bt.Family(polar="1 + a*cos(3*phi)", parameter="a", allow_nonconvex=True)
    with pytest.warns(RuntimeWarning, match="lost.* a chord meets the wall"):
        diagram = bt.follow_orbits(family, (0.332, 0.335), max_period=3)
    # The dents reach 1 − a from the centre, and the sides of the large triangle (1 + a)/2.
    triangles = diagram.branches.query("high_end == 'lost' and period == 3")
    assert np.abs(triangles["high"] - 1 / 3).min() < 1e-10
    assert diagram.branches["high"].max() == 0.335


@pytest.mark.slow
def test_a_fitted_formula_may_start_at_a_circle(assert_matches_catalog):
    family = bt.Family(polar="exp(a*cos(2*phi))", parameter="a")
    diagram = bt.follow_orbits(family, (0, 0.13), max_period=3)
    # The short axis has Lκ = 2 (1 − 4a).
    doubling = diagram.bifurcations.query("period == 2")["parameter"].tolist()
    assert doubling == pytest.approx([1 / 8], abs=1e-11)
    assert_matches_catalog(diagram, 0.004)


@pytest.mark.slow
def test_an_implicit_wall_has_a_common_angle_although_its_theta_jumps():
    family = bt.Family(implicit="x^2/1.3 + y^2 + a*x^4 + 0.1*a*y^3 = 1", parameter="a")
    values, angles = np.array([0.1, 0.3]), np.tile([-0.01, 0.13, 0.6], (2, 1))
    theta = members.to_members(family, values, angles)
    assert np.abs(theta - angles).max() > 1e-3
    back = members.to_members(family, values, theta, inverse=True)
    assert back == pytest.approx(angles, abs=1e-13)
    points = family(0.3).position(theta[1])
    polar = table_with(members.wall_in_common_angle(family, 0.3, None), allow_nonconvex=False)
    assert points == pytest.approx(polar.position(angles[1]), abs=1e-12)
    assert np.arctan2(*points[1, ::-1]) == pytest.approx(2 * np.pi * 0.13, abs=1e-12)


def test_a_loose_fit_is_warned_of():
    family = bt.Family(polar="exp(a*cos(2*phi))", parameter="a", tolerance=1e-4)
    with pytest.warns(RuntimeWarning, match="fit_error of up to"):
        diagram = bt.follow_orbits(family, (0.124, 0.126), max_period=2)
    assert diagram.bifurcations["parameter"].tolist() == pytest.approx([1 / 8], abs=1e-11)
    assert "undecided" in set(diagram.frame["stability"])


def test_a_missing_branch_is_told(limacon, monkeypatch):
    branch_through = continuation.Continuation.branch_through

    def failing_on_saddles(self, seed):
        if seed.residue < 0:
            raise bt.ComputationError("no")
        return branch_through(self, seed)

    monkeypatch.setattr(continuation.Continuation, "branch_through", failing_on_saddles)
    monkeypatch.setattr(follow, "MOST_REPAIRS", 1)
    with pytest.warns(RuntimeWarning, match="incomplete"):
        diagram = bt.follow_orbits(limacon, (0.1, 0.11), max_period=2)
    assert "on no branch" in diagram.cautions[0]
    assert "index sum" in diagram.cautions[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": bt.paper_table("A")}, "must be a Family"),
        ({"interval": (0.2, 0.2)}, "is empty"),
        ({"interval": 0.2}, "two numbers"),
        ({"max_period": 1}, "from 2 to 12"),
        ({"max_period": 13}, "from 2 to 12"),
        ({"max_period": 2.0}, "whole number"),
        ({"seed": -1}, "seed must be"),
    ],
)
def test_bad_arguments(limacon, arguments, message):
    with pytest.raises(ValueError, match=message):
        bt.follow_orbits(**{"family": limacon, "interval": (0, 0.1)} | arguments)


@pytest.mark.parametrize("interval", [(0.25, 0.3), (0.3, 0.4)])
def test_an_interval_with_no_usable_range(limacon, interval):
    with pytest.raises(Unsuitable, match="not convex; set allow_nonconvex"):
        bt.follow_orbits(limacon, interval)


@pytest.mark.slow
def test_a_wall_that_is_not_smooth_in_its_parameter():
    with pytest.raises(bt.ComputationError, match="does not depend smoothly"):
        bt.follow_orbits(bt.Family(polar="1 + abs(a)*cos(2*phi)", parameter="a"), (-0.01, 0.02))


def test_orbits_are_refused_where_there_is_no_diagram(epsilon_diagram):
    with pytest.raises(ValueError, match="from 0 to 10, not 11"):
        epsilon_diagram.orbits(11)
    with pytest.raises(Unsuitable, match="not strictly convex"):
        epsilon_diagram.orbits(9.5)


def test_the_work_can_be_cancelled(limacon):
    signal = threading.Event()
    signal.set()
    with cancelled_by(signal), pytest.raises(Cancelled):
        bt.follow_orbits(limacon, (0, 0.1))
