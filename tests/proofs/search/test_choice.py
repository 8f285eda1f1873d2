"""A table is proved through a saddle that the search chooses."""

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.manifolds import budget
from billiard_tangles.manifolds.action import solve_excursions
from billiard_tangles.manifolds.saddles import main_saddle
from billiard_tangles.proofs.search import chaos
from billiard_tangles.proofs.search.chaos import candidates, search_through
from billiard_tangles.proofs.search.goal import Goal
from billiard_tangles.proofs.search.loops import farey_excursions, has_farey_loops
from tables import FAMILIES, circular_distance, reference_table

GOAL = Goal(30, 0)


@pytest.mark.parametrize(
    ("table", "period"),
    [
        (bt.Table(support="1 + 0.05*cos(3*phi)"), 3),
        (FAMILIES["epsilon"]("5.92"), 3),
        (bt.Table([1000, 10], [1, 0.004]), 2),
        pytest.param(bt.Table([1, 0.001], [1]), 3, marks=pytest.mark.slow),
        pytest.param(bt.Table(support="1 + 0.001*cos(11*phi)"), 11, marks=pytest.mark.slow),
    ],
    ids=["constant width", "parabolic", "too strong for a chart", "weak", "no short resonance"],
)
def test_a_table_needs_no_saddle_named(table, period):
    certificate = bt.prove_chaos(table, max_boxes=30)
    assert (certificate.table, certificate.period, certificate.radius) == (table, period, 0)


def test_a_strong_diameter_gives_the_same_proof_as_when_it_is_named():
    table = reference_table("E")
    named = bt.prove_chaos(main_saddle(table), max_boxes=30)
    assert bt.prove_chaos(table, max_boxes=30) == named


def test_the_next_saddle_is_tried_after_a_failure(monkeypatch):
    def all_but_diameters(saddle, goal):
        if saddle.period == 2:
            raise bt.NotProved("no")
        return search_through(saddle, goal)

    monkeypatch.setattr(chaos, "search_through", all_but_diameters)
    assert bt.prove_chaos(reference_table("E"), max_boxes=30).period > 2


def test_all_saddles_share_one_budget_and_each_failure_is_named(monkeypatch):
    spent = []

    def spendthrift(saddle, goal):
        with budget.bounded("a search", saddle):
            spent.append(budget.budget().seconds)
            budget.budget().spend(spent[-1], "all of it")
        raise bt.NotProved(f"period {saddle.period} failed")

    monkeypatch.setattr(chaos, "search_through", spendthrift)
    with pytest.raises(bt.NotProved, match=r"For 1/3: period 3 failed.*1/2: .*continuous family"):
        bt.prove_chaos(bt.Table(support="1 + 0.05*cos(3*phi)"), max_boxes=30)
    assert len(spent) == chaos.MOST_SADDLES
    assert spent[0] == budget.SEARCH_SECONDS < sum(spent) < 2 * budget.SEARCH_SECONDS


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        (bt.Table([2], [1]), "ellipse"),
        (bt.Table(polar="6/sqrt(4cos²φ + 9sin²φ)"), "ellipse or a circle to within its fit"),
        (bt.Table([1], [1]), "circle"),
        (bt.Table([1, 0.25], [1, 0.25]), "flat point"),
        (reference_table("dented"), "not convex"),
    ],
)
def test_a_fault_of_the_wall_is_found_before_any_saddle(table, reason, monkeypatch):
    monkeypatch.setattr(chaos, "candidates", None)
    with pytest.raises(bt.NotProved, match=reason):
        bt.prove_chaos(table)


def test_no_search_is_spent_on_a_later_saddle_that_is_far_too_weak(monkeypatch):
    def failing(saddle, goal):
        raise bt.NotProved("searched")

    monkeypatch.setattr(chaos, "search_through", failing)
    with pytest.raises(bt.NotProved, match=r"For 1/3, 1/2: searched\. For 1/4, .*too weak"):
        bt.prove_chaos(bt.Table([1, 0.001], [1]))


def test_what_the_diameter_gave_is_not_sought_again(monkeypatch):
    table = reference_table("E")
    main = bt.prove_chaos(main_saddle(table), max_boxes=30)
    assert chaos.prove_table(table, GOAL, bt.NotProved("no")).period > 2
    monkeypatch.setattr(chaos, "search_through", None)
    assert chaos.prove_table(table, GOAL, main) is main


def test_a_known_proof_is_kept_if_it_is_the_stronger():
    table = FAMILIES["epsilon"]("5.2")
    assert next(candidates(table)).name == "1/3"
    main = bt.prove_chaos(main_saddle(table), max_boxes=200)
    assert chaos.prove_table(table, Goal(1, 0), main) is main


@pytest.mark.parametrize(("winding", "period"), [(1, 2), (1, 3), (2, 5), (3, 5)])
def test_the_farey_loops_are_orbits_that_gain_and_lose_one_vertex(winding, period):
    table = reference_table("skew")
    saddle, minimax = bt.birkhoff_orbits(table, winding, period)
    assert has_farey_loops(saddle) and not has_farey_loops(minimax)
    theta = solve_excursions(farey_excursions(saddle)).excursions.padded(period)
    chord, tangent = np.diff(table.position(theta[:-1]), axis=0), table.tangent(theta[:-2])
    r = np.vecdot(chord, tangent) / np.hypot(*chord.T).T / np.hypot(*tangent.T).T
    assert circular_distance(table.step(theta[:-2], r, bounces=2)[0], theta[2:]).max() < 1e-7
    ends = theta[[0, -1]]
    place = circular_distance(ends[..., None], np.sort(saddle.theta)).argmin(axis=-1)
    turns = np.rint((np.diff(theta, axis=0) % 1).sum(axis=0) - (ends[1] - ends[0]))
    assert list(period * turns + place[1] - place[0] - winding * (len(theta) - 1)) == [1, -1]


def test_each_kind_of_subject_takes_only_its_own_arguments():
    family, interval = FAMILIES["limacon"], ("0.1", "0.2")
    for name in ("radius", "max_boxes"):
        with pytest.raises(ValueError, match=f"{name} is for one table"):
            bt.prove_chaos(family, interval=interval, **{name: 1})
    with pytest.raises(ValueError, match="needs an interval"):
        bt.prove_chaos(family)
    with pytest.raises(ValueError, match="interval is for a Family"):
        bt.prove_chaos(family("0.1"), interval=interval)
