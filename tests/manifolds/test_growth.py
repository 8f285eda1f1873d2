import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.manifolds import growth
from tables import circular_distance, reference_table


def chart(name, theta, r, period, kind="unstable", **options):
    table = reference_table(name) if isinstance(name, str) else name
    return bt.local_manifold(bt.refine_orbit(table, theta, r, period), kind, **options)


def steps(curve):
    """The steps between neighbours of one segment, with NaN between segments."""
    step = np.diff(curve.theta) + 1j * np.diff(curve.r)
    return np.where(np.diff(curve.segment) == 0, step, np.nan)


@pytest.mark.parametrize("kind", ["unstable", "stable"])
@pytest.mark.parametrize(
    ("saddle", "bounces"),
    [
        (("A", 0.5, 0, 2), 8),
        (("B", 0.4223, 0.2641, 5), 23),
        ((bt.Table([1, 0.23], [1, 0.23]), 0, 0, 2), 7),
    ],
    ids=["positive", "negative-odd", "negative-even"],
)
def test_curves_are_smooth_ordered_images_of_the_chart(saddle, bounces, kind):
    local = chart(*saddle, kind)
    curve = bt.grow_manifold(local, bounces=bounces, max_gap=0.01, max_turn=0.1)
    assert (curve.attrs["breaks"], curve.attrs["budget_hit"]) == (0, 0)
    assert ((curve.theta >= 0) & (curve.theta < 1)).all()

    step = steps(curve)
    assert np.nanmax(np.abs(step)) <= 0.01
    resolved = np.minimum(np.abs(step[1:]), np.abs(step[:-1])) > 2e-6
    assert np.abs(np.angle(step[1:] * step[:-1].conj()))[resolved].max() <= 0.1

    direction, period = (1 if kind == "unstable" else -1), local.orbit.period
    for count in range(bounces + 1):
        piece = curve.isel(sample=curve.bounce == count)
        start = local(piece.sigma.values, point=(piece.point.values - direction * count) % period)
        theta, r = local.orbit.table.step(*start, bounces=direction * count)
        assert circular_distance(theta, piece.theta).max() < 1e-9
        assert np.abs(r - piece.r).max() < 1e-9

    arcs = curve.to_dataframe().groupby(["point", "branch"])
    assert len(arcs) == 2 * period
    for (point, _), arc in arcs:
        assert (arc.theta.iloc[0], arc.r.iloc[0]) == (
            local.orbit.theta[point],
            local.orbit.r[point],
        )
        assert arc.bounce.is_monotonic_increasing
        assert circular_distance(arc.theta[1:], arc.theta.values[:-1]).max() <= 0.01


def test_an_ellipses_manifold_is_its_separatrix():
    curve = bt.grow_manifold(chart(bt.Table([2], [1]), 0.5, 0, 2), bounces=4)
    speed_squared = 1 + 3 * np.sin(2 * np.pi * curve.theta) ** 2
    assert np.abs(speed_squared * (1 - curve.r**2) - 1).max() < 1e-12


def test_the_last_piece_of_figure_15_has_its_known_length():
    curve = bt.grow_manifold(chart("E", 0.5, 0, 2, order=40, scale=0.52), bounces=10, max_gap=0.01)
    piece = (curve.bounce == 10) & (curve.point == 0) & (curve.branch == 1)
    assert np.nansum(np.abs(steps(curve))[piece[1:]]) == pytest.approx(187, abs=1)


@pytest.mark.parametrize("budget", [8, 500, 20_000])
def test_the_budget_bounds_the_result_and_is_reported(budget):
    curve = bt.grow_manifold(chart("E", 0.5, 0, 2), bounces=40, max_points=budget)
    assert curve.sizes["sample"] <= budget
    assert curve.attrs["budget_hit"]
    assert curve.bounce.max() == curve.attrs["bounces"] < curve.attrs["requested_bounces"] == 40


def test_a_stage_that_is_too_long_to_keep_is_not_refined(monkeypatch):
    """One bounce stretches this saddle's curve 14 times."""
    local, sizes, at = chart("E", 0.5, 0, 2), [], growth.Arcs.at
    monkeypatch.setattr(growth.Arcs, "at", lambda *given: sizes.append(len(given[2])) or at(*given))
    curve = bt.grow_manifold(local)
    assert sum(sizes) < 2 * curve.sizes["sample"]
    assert curve.equals(bt.grow_manifold(local, bounces=curve.attrs["bounces"]))


def test_a_nonconvex_wall_breaks_the_curve():
    curve = bt.grow_manifold(chart("dented", 0.17, 0, 2), bounces=4, max_gap=0.01)
    assert curve.attrs["breaks"] > 0
    assert np.nanmax(np.abs(steps(curve))) <= 0.01


def test_the_curve_ignores_the_size_of_its_windows(monkeypatch):
    dented = chart("dented", 0.17, 0, 2)
    options = {"bounces": 4, "max_gap": 0.1, "max_turn": 1}
    whole = bt.grow_manifold(dented, **options)
    assert whole.attrs["breaks"] > 0
    monkeypatch.setattr(growth, "WINDOW", 1)
    assert bt.grow_manifold(dented, **options).identical(whole)


def test_a_bad_chart_is_not_grown():
    with pytest.raises(bt.ComputationError, match="defect"):
        bt.grow_manifold(chart("A", 0.5, 0, 2, order=20, scale=1), bounces=2)
