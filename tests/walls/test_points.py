"""Walls that are fitted to points, against the walls that the points came from."""

import warnings

import numpy as np
import pytest
from scipy.spatial import KDTree

import billiard_tangles as bt

pytestmark = pytest.mark.filterwarnings("ignore:the points lie about")

WALL = bt.Table(polar="1 + 0.08 cos 2φ + 0.02 cos 3φ")


def sampled(table, count, noise=0, seed=0, even=False):
    random = np.random.default_rng(seed)
    theta = np.arange(count) / count if even else np.sort(random.random(count))
    return table.position(theta) + noise * random.normal(size=(count, 2))


def misses(fitted, true):
    """The largest differences in position and in curvature, between nearest points."""
    dense, theta = np.arange(100_000) / 100_000, np.arange(300) / 300
    distance, nearest = KDTree(true.position(dense)).query(fitted.position(theta))
    return distance.max(), np.abs(fitted.curvature(theta) - true.curvature(dense[nearest])).max()


@pytest.mark.parametrize("shift", [0, 1000])
def test_nine_decimals_of_table_b_give_its_orbits(shift):
    true = bt.paper_table("B")
    with warnings.catch_warnings(action="error"):
        table = bt.Table(points=(sampled(true, 400) + shift).round(9))
    assert table.residual == pytest.approx(1e-9 / 12**0.5, rel=0.15, abs=0)
    for ours, theirs in zip(*(bt.birkhoff_orbits(t, 1, 3) for t in (table, true)), strict=True):
        assert ours.length == pytest.approx(theirs.length, abs=1e-8)
        assert abs(ours.residue - theirs.residue) < ours.residue_error < 1e-5


@pytest.mark.parametrize("seed", range(10))
def test_noise_is_smoothed_away_and_the_error_covers_what_is_left(seed):
    with pytest.warns(RuntimeWarning, match="4 harmonics.*dynamics may depend on that choice"):
        table = bt.Table(points=sampled(WALL, 200, 1e-3, seed, even=seed % 2))
    position, curvature = misses(table, WALL)
    assert position < 1e-3
    assert curvature < table.fit_error < 0.03
    assert curvature < 0.02
    assert table.residual == pytest.approx(1e-3, rel=0.2, abs=0)


def test_order_direction_and_a_repeated_point_change_nothing(tmp_path):
    points = sampled(WALL, 200, 1e-4)
    table = bt.Table(points=points)
    shuffled = np.random.default_rng(0).permutation(points)
    for same in (points[::-1], np.vstack([points, points[:1]]), shuffled, points.tolist()):
        assert bt.Table(points=same) == table
    np.savetxt(tmp_path / "wall.txt", points, header="x y")
    assert bt.Table(points=tmp_path / "wall.txt") == table


def test_units_change_only_the_scale():
    points = sampled(WALL, 200, 1e-4)
    small, large = bt.Table(points=points * 1e-6), bt.Table(points=points * 1e3 + 5e6)
    assert large.perimeter == pytest.approx(small.perimeter * 1e9, rel=1e-7, abs=0)
    assert large.fit_error == pytest.approx(small.fit_error * 1e9, rel=0.1, abs=0)
    assert large.centre == pytest.approx([5e6, 5e6], abs=5)


@pytest.mark.filterwarnings("ignore:.*undecided")
@pytest.mark.parametrize("noise", [0, 1e-9, 1e-5, 1e-2])
def test_a_noisy_ellipse_is_never_called_chaotic(noise):
    ellipse = bt.Table([1.2], [0.8], x_sin=[-0.6], y_cos=[0.9], centre=(30, 5))
    for seed in range(4):
        table = bt.Table(points=sampled(ellipse, 100, noise, seed))
        with pytest.raises(bt.NotProved, match="ellipse or a circle to within its fit"):
            bt.prove_chaos(bt.birkhoff_orbits(table, 1, 2)[0])


@pytest.mark.parametrize("noise", [0, 1e-6, 1e-3])
def test_points_of_a_wall_with_flat_points_give_one(noise):
    true = bt.Table(implicit="x^4 + y^4 = 1")
    table = bt.Table(points=sampled(true, 400, noise, even=True))
    assert not table.convex
    assert misses(table, true)[0] < 5e-5 + noise


def test_a_wall_may_fold_back_on_itself():
    x, y = (f"(1 + 0.35 cos t) {wave}(2.2 sin t)" for wave in ("cos", "sin"))
    horseshoe = bt.Table(x=x, y=y, allow_nonconvex=True)
    points = sampled(horseshoe, 600, 1e-4)
    assert misses(bt.Table(points=points[::-1], allow_nonconvex=True), horseshoe)[0] < 3e-4
    with pytest.raises(ValueError, match="allow_nonconvex"):
        bt.Table(points=points)


@pytest.mark.parametrize(("k", "count", "noise"), [(40, 1000, 1e-6), (19, 100, 0), (90, 400, 0)])
def test_a_fine_ripple_is_not_taken_for_noise(k, count, noise):
    rippled = bt.Table(polar=f"1 + 0.5 cos({k}φ)/{k}^2")
    table = bt.Table(points=sampled(rippled, count, noise, even=not noise))
    assert misses(table, rippled)[1] < 0.01
    assert table.fit_error < 0.01


def test_a_stated_noise_smooths_more_and_a_false_one_is_set_aside():
    points = sampled(WALL, 200, 1e-4)
    with pytest.raises(ValueError, match="larger than the wall"):
        bt.Table(points=points, noise=1e300)
    assert len(bt.Table(points=points, noise=0.08).x_cos) < len(bt.Table(points=points).x_cos)
    with pytest.warns(RuntimeWarning, match="set aside"):
        assert bt.Table(points=points, noise=1e-8) == bt.Table(points=points)


def test_an_outlier_and_a_gap_are_remarked_on():
    points = sampled(WALL, 200, 1e-5, even=True)
    with pytest.warns(RuntimeWarning, match="10% of the wall has no points"):
        bt.Table(points=points[:181])
    points[0] = 1.12, 0
    with pytest.warns(RuntimeWarning, match=r"the point \(1.12, .*a mistake"):
        bt.Table(points=points)


POINTS = sampled(WALL, 200, even=True)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"points": POINTS[:100]}, "does not close"),
        ({"points": POINTS[::20]}, "needs 12 distinct"),
        ({"points": POINTS.T}, r"shape \(n, 2\).*transpose"),
        ({"points": np.vstack([POINTS, [0, 0]])}, r"point \(0, 0\) lies far"),
        ({"points": [[1, 2], [3]]}, r"shape \(n, 2\)"),
        ({"points": POINTS * [1, 0]}, "one line"),
        ({"points": POINTS * [1, np.nan]}, "finite"),
        ({"points": POINTS * 1e200}, "limit"),
        ({"points": np.zeros((100_001, 2))}, "limit is 100,000"),
        ({"points": np.random.default_rng(0).random((200, 2))}, "from the best smooth closed"),
        ({"points": "no such file.csv"}, "no such file.csv: No such file"),
        ({"points": POINTS.round(4), "tolerance": 1e-9}, "fit_error of .* above 1e-09"),
        ({"points": POINTS, "noise": -1}, "noise must be positive"),
    ],
)
def test_a_refusal_names_its_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        bt.Table(**arguments)
