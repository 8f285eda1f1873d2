from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial import KDTree

import billiard_tangles as bt
from billiard_tangles.chaos.portrait import sample_portrait
from billiard_tangles.paper.coverage import BOX, connected_sea, sea_coverage


def cells(*rows):
    return np.array([[cell != "." for cell in row] for row in rows])


def test_a_sea_joins_across_the_seam_but_not_across_corners_or_the_poles():
    chaotic = cells("##......##", "..#.......", "..........", "..........", "##........")
    saddle = SimpleNamespace(theta=np.array([0.85]), r=np.array([-0.9]))
    expected = cells("##......##", *[".........."] * 4)
    assert np.array_equal(connected_sea(chaotic, saddle), expected)


def test_a_saddle_with_no_chaos_beside_it_has_no_sea():
    saddle = SimpleNamespace(theta=np.array([0.5]), r=np.array([0.0]))
    with pytest.raises(bt.ComputationError, match="no chaotic cell"):
        connected_sea(cells("#.......", *["........"] * 6), saddle)


@pytest.fixture(scope="module")
def tangle():
    table = bt.paper_table("E")
    portrait = sample_portrait(table, columns=300, rows=200, bounces=1000, seed=0)
    orbit = bt.refine_orbit(table, 0.5, 0, 2)
    charts = [bt.local_manifold(orbit, kind) for kind in ("unstable", "stable")]
    return portrait, charts, sea_coverage(portrait, charts, bounces=150, max_points=40_000)


def test_the_reach_lies_between_two_bounds_from_distances(tangle):
    portrait, charts, coverage = tangle
    bounces = coverage["resolved"].item()
    curves = [bt.grow_manifold(chart, bounces=bounces, max_gap=BOX / 4) for chart in charts]
    tree = KDTree(np.vstack([np.column_stack([curve.theta, curve.r]) for curve in curves]))
    sea = connected_sea(portrait["chaotic"].values, charts[0].orbit)
    samples = np.column_stack([portrait["theta"].values[sea], portrait["r"].values[sea]])
    distance = tree.query(samples, p=np.inf)[0]
    areas = np.linalg.norm(charts[0].orbit.table.tangent(samples[:, 0]), axis=1)
    near, far = (np.average(distance < reach, weights=areas) for reach in (BOX / 4, BOX))
    assert near < coverage["reach"][bounces] < far
    assert coverage["sea_share"].item() == pytest.approx(
        0.305, abs=0.012
    )  # of 0.312 that is chaotic


def test_followed_points_go_on_filling_the_sea_and_stay_in_it(tangle):
    coverage = tangle[2]
    reach, resolved = coverage["reach"].values, coverage["resolved"].item()
    assert 0 < resolved < 150
    assert (np.diff(reach) >= 0).all()
    assert reach[resolved] < 0.6 and 0.85 < reach[-1] <= 1
    assert (coverage["inside"] > 0.95).all()


def test_curves_that_are_resolved_to_the_end_need_no_points(tangle):
    portrait, charts, longer = tangle
    coverage = sea_coverage(portrait, charts, bounces=2, max_points=40_000)
    assert coverage["resolved"] == 2
    assert coverage["reach"].values == pytest.approx(longer["reach"].values[:3], abs=0.002)
