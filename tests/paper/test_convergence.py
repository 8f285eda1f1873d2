import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.paper.solver import paper_bounce, study_convergence
from billiard_tangles.paper.tables import amplified_table, convexity_limit
from tables import circular_distance, reference, reference_table


@pytest.mark.parametrize("guess", ["same_angle", "reflected"])
@pytest.mark.parametrize("name", "ABDE")
def test_the_papers_solver_meets_the_reference_away_from_grazing(name, guess):
    rows = reference("bounces").query("table == @name and abs(r) < 0.9")
    bounce = paper_bounce(bt.paper_table(name), rows.theta.values, rows.r.values, guess=guess)
    assert len(rows) and bounce.converged.all()
    assert circular_distance(bounce.theta, rows.next_theta.values).max() < 1e-12
    assert np.abs(bounce.r - rows.next_r.values).max() < 1e-12


def test_the_study_finds_the_papers_threshold_and_its_silent_errors():
    study = study_convergence(np.array([5, 5.778, 5.8434, 9.15]))
    paper = study.sel(guess="same_angle")
    assert (paper["unconverged"].values > 0).tolist() == [False, False, True, True]
    assert (paper["wrong_root"].values > 0).tolist() == [False, True, True, True]
    assert (study["unconverged"] + study["wrong_root"] <= study["orbits"]).all()
    assert not study["our_failures"].any()
    assert 0 < study["aim_error"].max() < 1e-12


def test_convexity_is_lost_at_55_sixths():
    assert convexity_limit() == pytest.approx(55 / 6, abs=1e-11)


def test_only_the_higher_harmonics_are_amplified():
    assert amplified_table(bt.paper_table("C")) == reference_table("C_times_3_5")
