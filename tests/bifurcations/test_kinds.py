"""Each kind of bifurcation, against reference values and closed forms."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import billiard_tangles as bt

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def places(diagram, kind, period):
    rows = diagram.bifurcations
    return rows["parameter"][(rows["kind"] == kind) & (rows["period"] == period)].tolist()


def axis_trace(table):
    """Of the orbit between θ = 0 and 1/2."""
    length = math.dist(*table.position([0, 0.5]))
    return 4 * np.prod(length * table.curvature([0, 0.5]) - 1) - 2


def test_the_reference_pitchfork_and_doubling(epsilon_diagram):
    assert places(epsilon_diagram, "pitchfork", 2) == pytest.approx([5.92056676120621], abs=1e-11)
    doubling = places(epsilon_diagram, "period doubling", 2)
    assert doubling == pytest.approx([7.74429676292339], abs=1e-11)


def test_a_doubling_is_listed_beyond_max_period_and_for_both_directions(limacon):
    diagram = bt.follow_orbits(limacon, (0.18, 0.21), max_period=3)
    rows = diagram.bifurcations
    assert set(rows["kind"]) == {"period doubling"}
    assert rows[["period", "winding"]].to_numpy().tolist() == [[3, 1], [3, 2], [2, 1]]
    expected = [0.184053050209, 0.184053050209, (math.sqrt(2) - 1) / 2]
    assert rows["parameter"].tolist() == pytest.approx(expected, abs=1e-12)
    assert [len(branches) for branches in rows["branches"]] == [1, 1, 1]


@pytest.mark.slow
def test_a_resonance_sheds_its_chains(limacon, assert_matches_catalog):
    diagram = bt.follow_orbits(limacon, (0.186, 0.187), max_period=6)
    exact = brentq(lambda a: axis_trace(limacon(a)) + 1, 0.18, 0.19, xtol=1e-15)
    [(value, period, _, kind, (parent, *chains))] = diagram.bifurcations.to_numpy()
    assert (value, period, kind) == (pytest.approx(exact, abs=1e-12), 2, "resonance")
    assert diagram.branches["period"][[parent, *chains]].tolist() == [2, 6, 6, 6, 6]
    assert_matches_catalog(diagram, 0.187)


def lopsided(size):
    x, y = f"1.1*cos(t) + 0.03*{size}*cos(2*t) + 0.02*sin(t)^3", f"sin(t) + 0.025*{size}*sin(2*t)"
    return bt.Family(x=x, y=y, parameter="a")


@pytest.fixture(scope="module")
def lopsided_diagram():
    return bt.follow_orbits(lopsided("a"), (5, 7), max_period=2)


def test_a_lopsided_axis_has_a_transcritical_point_after_a_fold(
    lopsided_diagram, assert_matches_catalog
):
    diagram, family = lopsided_diagram, lopsided_diagram.family
    exact = brentq(lambda a: axis_trace(family(a)) - 2, 5, 7, xtol=1e-14)
    fold, crossing = diagram.bifurcations.itertuples()
    assert (fold.kind, crossing.kind) == ("fold", "transcritical")
    assert crossing.parameter == pytest.approx(exact, abs=1e-11)
    assert len(fold.branches) == len(crossing.branches) == 2
    counts = [len(bt.find_orbits(family(fold.parameter + d), max_period=2)) for d in (-1e-9, 1e-9)]
    assert counts == [2, 4]
    assert_matches_catalog(diagram, (fold.parameter + crossing.parameter) / 2)


def test_a_trace_that_touches_minus_two_is_one_doubling(assert_matches_catalog):
    # The short axis has Lκ = 2 (1 − 5a)/(1 − a), which is 1 at a = 1/9.
    ovals = bt.Family(polar="1 + a*cos(2*phi)", parameter="a")
    diagram = bt.follow_orbits(ovals, (0.11, 0.112), max_period=4)
    [(value, _, _, kind, (parent, *born))] = diagram.bifurcations.query("period == 2").to_numpy()
    assert (value, kind) == (pytest.approx(1 / 9, abs=1e-12), "period doubling")
    assert set(diagram.frame.query(f"branch == {parent}")["stability"]) == {"elliptic"}
    assert len(born) > 2
    assert_matches_catalog(diagram, 0.1112)


@pytest.mark.parametrize(("excess", "count"), [("1e-14", 2), ("-1e-14", 0)])
def test_two_crossings_in_one_step_are_told_from_a_near_miss(excess, count):
    formula = f"z + ((sqrt(2) - 1)/2 + {excess} - (a - 0.03)^2)*z^2"
    diagram = bt.follow_orbits(bt.Family(conformal=formula, parameter="a"), (0, 0.1), max_period=2)
    expected = [0.03 - 1e-7, 0.03 + 1e-7][:count]
    assert places(diagram, "period doubling", 2) == pytest.approx(expected, abs=1e-11)


@pytest.mark.slow
def test_a_pair_that_lives_between_two_catalogs_is_found(lopsided_diagram):
    [birth] = places(lopsided_diagram, "fold", 2)
    family = lopsided(f"({birth} + 1e-6 - (a - 0.3)^2)")
    diagram = bt.follow_orbits(family, (0, 1), max_period=2)
    assert places(diagram, "fold", 2) == pytest.approx([0.299, 0.301], abs=1e-8)


def test_rounding_does_not_open_a_pitchfork():
    cos, sin = math.cos(0.7), math.sin(0.7)

    def turned(x, y):
        x, y = np.array(x), np.array(y)
        return {"x_cos": cos * x, "y_cos": sin * x, "x_sin": -sin * y, "y_sin": cos * y}

    family = bt.Family(table=turned([1.1], [1]), perturbation=turned([0, 0.03], [0, 0.025]))
    diagram = bt.follow_orbits(family, (5.8, 6.1), max_period=2)
    assert diagram.bifurcations["kind"].tolist() == ["pitchfork"]
    assert places(diagram, "pitchfork", 2) == pytest.approx([5.92056676120621], abs=1e-11)


@pytest.mark.slow
def test_a_slight_asymmetry_does(assert_matches_catalog):
    x, y = "1.1*cos(t) + 0.03*a*cos(2*t) + 1e-13*sin(2*t)", "sin(t) + 0.025*a*sin(2*t)"
    with pytest.warns(RuntimeWarning, match="pitchforks open into folds"):
        diagram = bt.follow_orbits(bt.Family(x=x, y=y, parameter="a"), (5.8, 6.1), max_period=2)
    assert diagram.bifurcations["kind"].tolist() == ["fold"]
    assert len(diagram.cautions) == 1
    assert_matches_catalog(diagram, 6.05)


@pytest.mark.slow
def test_a_chain_runs_through_its_parent_where_there_is_no_symmetry(assert_matches_catalog):
    polar = "1 + a*cos(2*phi) + 0.02*sin(3*phi) + 0.01*cos(3*phi) + 0.003*sin(4*phi)"
    diagram = bt.follow_orbits(bt.Family(polar=polar, parameter="a"), (-0.07, -0.065), max_period=6)
    [(value, *_, (_, *chains))] = diagram.bifurcations.query("kind == 'resonance'").to_numpy()
    assert (diagram.branches["period"][chains] == 6).all()
    for side in (-1e-7, 1e-7):
        assert_matches_catalog(diagram, value + side)
