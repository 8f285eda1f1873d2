"""Every search ends with an answer or a true reason, after a bounded count of work."""

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.manifolds import budget, intersections
from billiard_tangles.manifolds.entropy import estimate_entropy
from billiard_tangles.manifolds.saddles import main_saddle, searching

SEARCHES = [bt.find_homoclinics, bt.prove_chaos]


@pytest.fixture
def saddle():
    return main_saddle(bt.paper_table("A"))


@pytest.mark.slow
@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize(
    "table", [bt.Table([1, 0.001], [1]), bt.Table([1.0001, 0, 0.000025], [1])], ids=["cos2", "cos3"]
)
def test_a_weak_saddle_is_out_of_reach_and_not_unsplit(table, search, monkeypatch):
    monkeypatch.setattr(budget, "FAINT_SECONDS", 1)
    with pytest.raises(bt.ComputationError, match="so weak a saddle") as caught:
        search(main_saddle(table))
    assert not isinstance(caught.value, bt.NoSplitting)


def test_manifolds_that_seem_to_coincide_at_a_weak_saddle_are_only_out_of_reach():
    weak = main_saddle(bt.Table([1, 0.001], [1]))
    with (
        pytest.raises(bt.ComputationError, match=r"out of reach.*so weak a saddle") as caught,
        searching(weak, "work"),
    ):
        raise bt.NoSplitting("the separatrices coincide")
    assert not isinstance(caught.value, bt.NoSplitting)


@pytest.mark.filterwarnings("ignore:the wall is an ellipse")
def test_a_strong_saddle_that_splits_too_little_is_still_said_to_coincide():
    with pytest.raises(bt.NoSplitting, match="1e-78"):
        bt.find_homoclinics(main_saddle(bt.Table([1.5, 1e-90], [1])))


@pytest.mark.parametrize("search", SEARCHES)
def test_a_search_stops_at_its_budget_and_the_next_has_a_new_one(search, saddle, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(budget, "SEARCH_SECONDS", 0.01)
        patch.setattr("billiard_tangles.proofs.search.chaos._expected_cost", lambda *_: (0, 0))
        with pytest.raises(bt.ComputationError, match="budget"):
            search(saddle)
    assert len(bt.find_homoclinics(saddle)) == 4


def test_memory_is_refused_before_it_is_taken(saddle, monkeypatch):
    monkeypatch.setattr(budget, "MEGABYTES", 0.1)
    with pytest.raises(bt.ComputationError, match="GB, beyond the budget"):
        bt.find_homoclinics(saddle)


def test_ten_billion_pairs_are_refused_without_being_listed(saddle):
    middles = 0.5 + 1e-6 * np.random.default_rng(0).random((2, 100_000, 3))
    with budget.bounded("pairing", saddle), pytest.raises(intersections.Crowded):
        next(intersections.close_pairs(list(middles), list(np.full((2, 100_000), 1e-3))))


def test_work_that_may_pass_a_minute_is_announced_once(saddle, caplog, monkeypatch):
    monkeypatch.setattr(budget, "SEARCH_SECONDS", 300)
    with budget.bounded("the search", saddle):
        budget.budget().spend(20, "a start")
        assert not caplog.records
        for _ in range(2):
            budget.budget().spend(50, "more")
    assert caplog.messages == ["At the most, the search will take about 5 minutes of one core."]


@pytest.mark.parametrize("size", [1e-5, 1e-3])
def test_a_manifold_that_hardly_grows_gives_no_entropy_estimate(size):
    with pytest.raises(bt.ComputationError, match="too slowly"):
        estimate_entropy(main_saddle(bt.Table([1, size], [1])))


def test_no_entropy_estimate_is_given_where_rounding_may_make_it():
    with pytest.raises(bt.ComputationError, match="rounding"):
        estimate_entropy(main_saddle(bt.Table([1.001, 0.001], [1])))
