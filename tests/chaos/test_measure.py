import warnings

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import billiard_tangles as bt
from billiard_tangles.chaos.measure import _pairs_in_cells
from billiard_tangles.storage.netcdf import stored_table
from billiard_tangles.storage.portraits import save_measure
from billiard_tangles.table import table_with
from billiard_tangles.walls.fourier import FourierWall
from tables import reference


def table_named(name):
    return bt.paper_table(name) if name.isalpha() else bt.Table(conformal=f"z + {name}*z^2")


@pytest.mark.parametrize("row", list(reference("chaos").itertuples()), ids=lambda row: row.table)
def test_the_reference_values(row):
    # The largest error is this limaçon's. The others meet the bounds with fewer than the default.
    sizes = {} if row.table == "0.15" else {"samples": 4000}
    result = bt.measure_chaos(table_named(row.table), **sizes)
    assert result.share.item() == pytest.approx(row.share, abs=0.01 if row.share else 0.002)
    assert result.mean_lyapunov.item() == pytest.approx(row.mean_lyapunov, abs=0.003)
    assert 0 < result.share_error < 0.004
    assert 0 < result.mean_lyapunov_error < 0.001


def test_the_sampling_errors_are_the_scatter_over_seeds():
    table = bt.paper_table("C")
    runs = [bt.measure_chaos(table, seed=k, samples=600, max_bounces=10_000) for k in range(20)]
    results = xr.concat(runs, "seed")
    for name in ("share", "mean_lyapunov"):
        assert 1 / 1.5 < results[name].std(ddof=1) / results[f"{name}_sampling_error"].mean() < 1.5


def test_the_errors_of_a_short_run_reach_the_answer_of_a_long_one():
    short, long = (
        bt.measure_chaos(bt.paper_table("A"), samples=3000, max_bounces=most)
        for most in (1000, 100_000)
    )
    assert short.share_error == pytest.approx(short.share_sampling_error + short.undecided_share)
    assert short.share_sampling_error < long.share - short.share < short.share_error
    assert 0 < long.mean_lyapunov - short.mean_lyapunov < short.mean_lyapunov_error


def test_the_numbers_belong_to_the_shape_and_not_to_its_parameter():
    """The second parameter runs three times as fast on one side as on the other."""
    uneven = "(t + 0.5*sin(2*t)/2)"
    first, second = (
        bt.measure_chaos(
            bt.Table(
                x=f"2*cos({t}) + 0.05*cos(2*{t})", y=f"sin({t}) + 0.065*sin(2*{t})", tolerance=1e-9
            ),
            samples=1000,
            max_bounces=8000,
        )
        for t in ("t", uneven)
    )
    assert first.share.item() == pytest.approx(second.share.item(), abs=0.005)
    assert first.mean_lyapunov.item() == pytest.approx(second.mean_lyapunov.item(), abs=0.002)


@pytest.mark.parametrize("a", [1, 2])
def test_a_circle_and_an_ellipse_have_no_chaos(a):
    result = bt.measure_chaos(bt.Table([a], [1]))
    assert result.share == result.mean_lyapunov == result.undecided_share == 0
    assert result.share_error == 1 / result.attrs["samples"]


def test_the_errors_allow_for_a_sea_that_no_sample_found():
    thin = bt.Table([30, 0.5], [1, 0.1])
    runs = (bt.measure_chaos(thin, seed=seed, samples=40, max_bounces=4000) for seed in range(50))
    blind = next(run for run in runs if run.share == 0 and run.undecided_share == 0)
    seeing = bt.measure_chaos(thin, samples=4000, max_bounces=4000)
    assert 0 < seeing.share < 3 * blind.share_error
    assert 0 < seeing.mean_lyapunov < 3 * blind.mean_lyapunov_error


def test_a_dented_table_is_measured():
    table = bt.Table([1, 0.44], [1, 0.44], allow_nonconvex=True)
    result = bt.measure_chaos(table, samples=50, max_bounces=1000)
    one_orbit = bt.classify(table, 0.1, 0.2, bounces=100_000, lyapunov=True)
    assert result.share == 1
    assert result.mean_lyapunov.item() == pytest.approx(one_orbit.lyapunov.item(), abs=0.01)


def test_a_seed_gives_the_same_numbers_and_another_seed_others():
    first, again, other = (
        bt.measure_chaos(bt.paper_table("B"), seed=seed, samples=101, max_bounces=1000)
        for seed in (5, 5, 6)
    )
    assert first.identical(again)
    assert first.mean_lyapunov != other.mean_lyapunov
    assert first.attrs["samples"] == 102


def points_of(name, count, noise):
    points = bt.paper_table(name).position(np.arange(count) / count)
    with warnings.catch_warnings(action="ignore"):
        return bt.Table(points=points + np.random.default_rng(0).normal(0, noise, points.shape))


def rough_table_a(tolerance):
    u = "(t + 0.2 sin(t + 1))"
    return bt.Table(x=f"1.1cos{u} + 0.03cos 2{u}", y=f"sin{u} + 0.03sin 2{u}", tolerance=tolerance)


@pytest.mark.parametrize(
    ("name", "fit", "widest"),
    [
        ("A", lambda: points_of("A", 12, 0), 0.1),
        ("A", lambda: points_of("A", 60, 0.003), 0.45),
        ("A", lambda: rough_table_a(0.1), 0.45),
        ("B", lambda: points_of("B", 200, 0.001), 0.15),
    ],
)
def test_the_errors_of_a_loose_fit_reach_the_true_numbers(name, fit, widest):
    true = reference("chaos").set_index("table").loc[name]
    result = bt.measure_chaos(fit(), samples=600, max_bounces=50_000)
    assert abs(result.share - true.share) < result.share_error < widest
    assert abs(result.mean_lyapunov - true.mean_lyapunov) < 2 * result.mean_lyapunov_error
    assert result.mean_lyapunov_error < widest / 5
    assert result.share_error > result.share_sampling_error + result.undecided_share + 0.005


def test_a_close_fit_adds_a_bound_and_no_work(monkeypatch):
    monkeypatch.delattr("billiard_tangles.chaos.measure.neighbours")
    result = bt.measure_chaos(rough_table_a(1e-7), samples=100, max_bounces=1000)
    assert 0 < result.share_error - result.share_sampling_error - result.undecided_share < 1e-4


def test_a_stored_table_has_the_same_errors(tmp_path):
    sizes = {"samples": 50, "max_bounces": 2000}
    result = bt.measure_chaos(points_of("A", 60, 0.003), **sizes)
    save_measure(result, tmp_path / "chaos.nc")
    assert bt.measure_chaos(stored_table(bt.load(tmp_path / "chaos.nc")), **sizes).equals(result)


def test_a_fit_too_loose_for_its_neighbours_to_be_tables_is_refused():
    thin = table_with(
        FourierWall({"x_cos": [20], "y_sin": [0.1]}, fit_error=5), allow_nonconvex=False
    )
    with pytest.raises(bt.ComputationError, match="too loose"):
        bt.measure_chaos(thin, samples=10, max_bounces=1000)


@given(st.integers(2, 3000))
def test_any_number_of_cells_tiles_half_of_phase_space_evenly(cells):
    table = bt.paper_table("E")
    theta, r = _pairs_in_cells(table.wall, cells, seed=cells)
    across = table.arclength(theta) / table.perimeter
    assert ((across > 0) & (across < 1) & (r > 0) & (r < 1)).all()
    for share in (across, r):
        assert np.abs(np.sort(share) - np.linspace(0, 1, 2 * cells)).max() < 1.5 / np.sqrt(cells)
        assert np.abs(share[::2] - share[1::2]).max() < 2 / np.sqrt(cells)


@pytest.mark.parametrize(
    "wrong", [{"seed": -1}, {"samples": 1}, {"samples": 10**9}, {"max_bounces": 10}]
)
def test_bad_arguments_are_named(wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        bt.measure_chaos(bt.paper_table("A"), **wrong)
