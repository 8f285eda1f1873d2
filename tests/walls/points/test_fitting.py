"""Walls that are fitted to points, against the walls that the points came from."""

import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import KDTree

import billiard_tangles as bt

pytestmark = pytest.mark.filterwarnings("ignore:the points lie about")

MEASURED = Path(__file__).parents[2] / "measured"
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
    assert position < min(1e-3, table.wall.position_error)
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
    assert table.wall.convexity == ("uncertain" if noise else "flat")
    assert misses(table, true)[0] < 5e-5 + noise


def test_a_wall_may_fold_back_on_itself():
    x, y = (f"(1 + 0.35 cos t) {wave}(2.2 sin t)" for wave in ("cos", "sin"))
    horseshoe = bt.Table(x=x, y=y, allow_nonconvex=True)
    points = sampled(horseshoe, 600, 1e-4)
    assert misses(bt.Table(points=points[::-1], allow_nonconvex=True), horseshoe)[0] < 3e-4
    with pytest.raises(ValueError, match="allow_nonconvex"):
        bt.Table(points=points)


@pytest.mark.parametrize(
    ("k", "count", "noise"), [(40, 1000, 1e-6), (19, 100, 0), (25, 100, 0), (90, 400, 0)]
)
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


def stadium(count, side, start):
    """Of radius 1, at equal steps."""
    half, along = np.divmod((np.arange(count) + start) / count * 2 * (np.pi + side), np.pi + side)
    arc = np.minimum(along, np.pi)
    points = (-1) ** half * (side / 2 - 1j * np.exp(1j * arc) - (along - arc))
    return np.column_stack([points.real, points.imag])


@pytest.mark.parametrize(
    ("count", "side", "start"),
    [(100, 0.04, 0), (100, 0.04, 0.16), (100, 0.04, 0.5), (50, 0.04, 0.1), (300, 0.3, 0)],
)
def test_a_jump_in_the_curvature_is_in_the_error_or_refused(count, side, start):
    """The curvature jumps by 1, so no smooth wall has it to better than a half."""
    try:
        error = bt.Table(points=stadium(count, side, start), allow_nonconvex=True).fit_error
    except bt.Unsuitable as refusal:
        assert "a jump in its curvature" in str(refusal)
    else:
        assert error > 0.4


@pytest.mark.parametrize("count", [100, 300])
def test_a_square_is_refused_for_its_corners(count):
    turn = np.exp(2j * np.pi * (np.arange(count) + 0.3) / count)
    points = np.column_stack([turn.real, turn.imag])
    with pytest.raises(bt.Unsuitable, match="a corner"):
        bt.Table(points=points / np.abs(points).max(axis=1, keepdims=True))


@pytest.mark.parametrize("count", [12, 13, 16, 24])
def test_a_few_exact_points_of_table_a_are_no_ellipse(count):
    true = bt.paper_table("A")
    table = bt.Table(points=sampled(true, count, even=True))
    assert not table.wall.is_ellipse
    assert misses(table, true)[1] < max(table.fit_error, 1e-5) < 0.01


@pytest.mark.parametrize("factor", [1, 0.0137, 1 / 3, 2 * np.exp(0.4j)])
def test_a_staircase_of_pixels_is_noise_in_any_units_and_at_any_angle(factor):
    points = factor * (
        np.loadtxt(MEASURED / "pixel_ellipse.csv", delimiter=",", skiprows=1) @ [1, 1j]
    )
    table = bt.Table(points=np.column_stack([points.real, points.imag]).round(4))
    assert table.wall.is_ellipse
    assert table.perimeter == pytest.approx(255.3 * abs(factor), rel=0.015)


@pytest.mark.parametrize(("a", "b"), [(40, 40), (90, 60), (300, 200)])
@pytest.mark.parametrize("neighbourhood", [None, np.ones((3, 3))])
def test_the_edge_of_a_drawn_ellipse_is_one(a, b, neighbourhood):
    x, y = np.mgrid[-a - 2 : a + 3, -b - 2 : b + 3]
    inside = (x / a) ** 2 + (y / b) ** 2 <= 1
    points = np.argwhere(inside & ~ndimage.binary_erosion(inside, neighbourhood))
    assert bt.Table(points=points).wall.is_ellipse


def test_the_error_of_position_reaches_from_an_edges_pixels_to_the_edge():
    true = bt.Table(polar="100 + 10 cos 2φ + 2 cos 3φ")
    z = np.add.outer(np.arange(-120, 121), 1j * np.arange(-120, 121))
    inside = np.abs(z) < 100 + 10 * np.cos(2 * np.angle(z)) + 2 * np.cos(3 * np.angle(z))
    table = bt.Table(points=np.argwhere(inside & ~ndimage.binary_erosion(inside)) - 120)
    position, curvature = misses(table, true)
    assert 0.4 < position < table.wall.position_error < 2
    assert curvature * 100**2 < table.fit_error


def test_twenty_clicks_on_a_thin_lens():
    table = bt.Table(points=MEASURED / "clicked_lens.dat")
    assert table.perimeter == pytest.approx(419.7, rel=0.01)
    assert 4 < table.fit_error < 30


def test_convexity_is_not_claimed_beyond_the_points():
    """They are of R = 10(1 + 0.23 cos 2φ), which has two dents."""
    with pytest.warns(RuntimeWarning, match="too uncertain to tell whether the wall is convex"):
        assert bt.Table(points=MEASURED / "noisy_dent.csv").wall.convexity == "uncertain"
    for seed, bump in enumerate(np.linspace(0.15, 0.25, 12)):
        true = bt.Table(polar=f"1 + {bump} cos 2φ", allow_nonconvex=True)
        table = bt.Table(points=sampled(true, 40, 0.005, seed, even=True), allow_nonconvex=True)
        assert table.wall.convexity in (true.wall.convexity, "uncertain")


@pytest.mark.parametrize("noise", [0.2, 0.5, 1])
def test_too_large_a_noise_is_the_cause_that_is_named(noise):
    with pytest.raises(bt.Unsuitable, match=rf"^noise: {noise} is too large.* about 0.000"):
        bt.Table(points=sampled(WALL, 60, 3e-4, even=True), noise=noise)


@pytest.mark.parametrize(("count", "factor"), [(20, 0), (20, 1.5), (40, 0.8), (2000, 0)])
def test_one_wild_point_is_refused_by_name(count, factor):
    points = sampled(WALL, count, even=True)
    points[0] *= factor
    with pytest.raises(bt.Unsuitable, match=rf"the point \({1.1 * factor:g}, 0\) lies far"):
        bt.Table(points=points)


@pytest.mark.parametrize("inner", [0.5, 0.95, 0.999])
def test_two_sparse_outlines_are_not_averaged(inner):
    outer = sampled(WALL, 24, 1e-5, even=True)
    with pytest.raises(ValueError, match=r"(two|more than one) outline"):
        bt.Table(points=np.vstack([outer, inner * WALL.position((np.arange(24) + 0.4) / 24)]))


FITS_IN_THREADS = """
from concurrent.futures import ThreadPoolExecutor
import numpy as np
from threadpoolctl import threadpool_info
import billiard_tangles as bt

clouds = [bt.paper_table("B").position(np.arange(n) / n) for n in (40, 40, 200)]
bt.Table(points=clouds.pop(0))
before = threadpool_info()
with ThreadPoolExecutor(2) as pool:
    list(pool.map(lambda points: bt.Table(points=points), clouds))
assert threadpool_info() == before
"""


def test_fits_in_threads_leave_blas_as_it_was(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    subprocess.run([sys.executable, "-c", FITS_IN_THREADS], check=True)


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
