from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from scipy.optimize import fsolve

import billiard_tangles as bt
from billiard_tangles.manifolds import homoclinics, intersections, primary, splitting
from billiard_tangles.manifolds.action import DOUBLES, LEVELS, solve_excursions
from billiard_tangles.manifolds.charts import ChartPoints, states
from billiard_tangles.manifolds.intersections import Crossings, charts_of
from billiard_tangles.manifolds.saddles import main_saddle
from billiard_tangles.manifolds.twins import inherited_homoclinics
from billiard_tangles.orbits.labels import orbit_to_dataset
from billiard_tangles.walls.plane import centred
from tables import circular_distance, convex_tables, random_table, reference_table

COLUMNS = [
    "theta",
    "r",
    "unstable_branch",
    "stable_branch",
    "angle",
    "lobe_area",
    "lobe_area_error",
]
SADDLES = {
    "symmetric": (reference_table("A"), 0.5, 0, 2),
    "no symmetry": (reference_table("skew"), 0, 0, 2),
    "period 3": (reference_table("C"), 0.5, 0.4454, 3),
    "negative odd": (reference_table("B"), 0.4223, 0.2641, 5),
    "negative even": (bt.Table([1, 0.23], [1, 0.23]), 0, 0, 2),
}


@pytest.mark.parametrize(
    ("name", "area"), [("A", 0.00576956021723), ("C", 0.03001021468563), ("E", 0.15648530795741)]
)
def test_lobe_areas_match_the_reference(name, area):
    frame = bt.find_homoclinics(main_saddle(reference_table(name)))
    assert list(frame) == COLUMNS
    assert sorted(frame["unstable_branch"]) == [-1, -1, 1, 1]
    assert np.abs(frame["lobe_area"] - area).max() < 2e-14
    assert frame["lobe_area_error"].between(1e-20, 1e-13).all()


def exact_crossing(crossing):
    """Both σ of a crossing, from the charts and the real map alone."""

    def mismatch(sigma):
        places = (crossing.unstable, crossing.stable)
        ends = zip(crossing.charts, places, sigma, strict=True)
        first, second = (
            np.ravel(states(c, ChartPoints(np.array([s]), p.point))) for c, p, s in ends
        )
        return centred(first - second)

    guess = [crossing.unstable.sigma[0], crossing.stable.sigma[0]]
    return fsolve(mismatch, guess, xtol=1e-13, full_output=True)[0]


def integral_of_r_ds(chart, point, start, end, panels):
    """Piecewise Chebyshev quadrature along the manifold."""
    edges, x = np.geomspace(start, end, panels + 1), np.polynomial.chebyshev.chebpts2(17)
    sigma = edges[:-1, None] + np.diff(edges)[:, None] * (1 + x) / 2
    theta, r = states(chart, ChartPoints(sigma, point))
    s = chart.orbit.table.arclength(np.unwrap(theta, period=1))
    return np.einsum("pi,ij,pj", r, integrals_of_cardinals(tuple(x)), s - s[:, :1])


@cache
def integrals_of_cardinals(x):
    """∫ lᵢ dlⱼ, for the polynomials that are 1 at one of these nodes and 0 at the rest."""
    cardinals = [np.polynomial.Chebyshev.fit(x, y, len(x) - 1) for y in np.eye(len(x))]
    return np.array([[(a * b.deriv()).integ(lbnd=-1)(1) for b in cardinals] for a in cardinals])


def assert_areas_by_quadrature(saddle, panels=40, tolerance=1e-12):
    charts = charts_of(saddle)
    for branch in primary.primary_orbits(charts):
        area = homoclinics.measured_pair(branch).rows["lobe_area"][0]
        start, end = branch.front.take([0]), branch.front.take([1])
        to_middle = round(-(np.subtract(*start.ages) + np.subtract(*end.ages)).item() / 4)
        start, end = start.after(to_middle), end.after(to_middle)
        points = (start.unstable.point, start.stable.point)
        sides = zip(charts, points, exact_crossing(start), exact_crossing(end), strict=True)
        unstable, stable = (integral_of_r_ds(*side, panels) for side in sides)
        assert abs(unstable - stable) == pytest.approx(area, abs=tolerance, rel=0)


@pytest.mark.parametrize("name", SADDLES)
def test_the_length_difference_is_the_area_by_quadrature(name):
    assert_areas_by_quadrature(bt.refine_orbit(*SADDLES[name]))


@pytest.mark.slow
def test_a_long_lobe_whose_crossings_have_the_same_direction():
    saddle = bt.refine_orbit(reference_table("skew"), 0.0051, 0.1839, 5)
    assert_areas_by_quadrature(saddle, panels=2000, tolerance=1e-10)


@pytest.mark.parametrize(
    ("seed", "harmonics"), [(0, 200), pytest.param(3, 256, marks=pytest.mark.slow)]
)
def test_tables_of_hundreds_of_harmonics(seed, harmonics):
    noise = np.random.default_rng(seed).normal(size=(4, harmonics - 1))
    series = np.column_stack([[1.2, 1, 0, 0], 0.02 * noise / np.arange(2, harmonics + 1) ** 3])
    table = bt.Table(series[0], series[1], x_sin=series[2], y_cos=series[3])
    assert_areas_by_quadrature(main_saddle(table), panels=40, tolerance=1e-9)


@pytest.fixture
def far_reaching_saddle():
    """Its crossings do not alternate, and lie far along the manifolds."""
    table = bt.Table(
        [1, 0.200277], [1, 0.077557], x_sin=[0.375794, 0.020576], y_cos=[0.496837, 0.043712]
    )
    return bt.birkhoff_orbits(table, 1, 4)[1]


@pytest.mark.slow
def test_crossings_far_along_the_manifolds(far_reaching_saddle):
    assert_areas_by_quadrature(far_reaching_saddle, panels=4000, tolerance=1e-8)


def test_running_out_of_points_is_not_called_a_tangency(far_reaching_saddle, monkeypatch):
    monkeypatch.setattr(intersections, "MAX_POINTS", 20_000)
    with pytest.raises(bt.ComputationError, match="budget of points"):
        bt.find_homoclinics(far_reaching_saddle)


def test_a_branch_that_runs_into_a_twin_saddle_is_left_out_with_a_warning(monkeypatch):
    monkeypatch.setattr(primary, "MAX_CROSSINGS", 100)
    with pytest.warns(RuntimeWarning, match="is left out"):
        frame = bt.find_homoclinics(main_saddle(bt.Table([1.1, 0.18], [1, 0.15])))
    assert frame["unstable_branch"].nunique() == 1
    assert "is left out" in frame.attrs["note"]


def assert_same_when_reversed(saddle):
    """Only for saddles with no symmetry, whose orbits have no tie for the farthest point."""
    frames = [bt.find_homoclinics(each) for each in (saddle, saddle.reversed())]
    forward, backward = (frame.sort_values("angle") for frame in frames)
    assert len(forward) == len(backward)
    assert circular_distance(forward["theta"], backward["theta"].values).max() < 1e-10
    assert forward["r"].values == pytest.approx(-backward["r"].values, abs=1e-10)
    for name in ("angle", "lobe_area"):
        assert np.sort(forward[name]) == pytest.approx(np.sort(backward[name]), rel=1e-8, abs=0)
    root = xr.Dataset(frames[0], attrs=frames[0].attrs)
    known = xr.DataTree.from_dict({"/": root, "orbit": orbit_to_dataset(saddle)})
    inherited = inherited_homoclinics(saddle.reversed(), known)[1].sort_values("angle")
    assert inherited.values[:, :-1] == pytest.approx(backward.values[:, :-1], rel=1e-8, abs=1e-14)
    return frames[0]


def test_a_stable_branch_is_listed_with_the_unstable_branch_that_it_reaches_first():
    table = bt.Table(
        [1.05, -0.0075, 0.0056, 0.0085, 0.0005, -0.0018],
        [1, 0.049, 0.0036, -0.0092, -0.0046, 0.0053],
        x_sin=[0, -0.052, -0.0011, -0.0087, -0.003, -0.0016],
        y_cos=[0, 0.0166, -0.0008, -0.0044, 0.002, 0.0028],
    )
    saddle = bt.refine_orbit(table, 0.165222, 0.695745, 4)
    frame = assert_same_when_reversed(saddle)
    assert frame["unstable_branch"].tolist() == [1] * 6 + [-1] * 2
    assert frame["stable_branch"].tolist() == [1] * 2 + [-1] * 6
    assert frame.loc[3, ["theta", "r"]].tolist() == pytest.approx([0.525728793, 0.560275906])
    assert_areas_by_quadrature(saddle, panels=200)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "guess"),
    [
        (2, (0.023867, 0.198471, 6)),
        (11, (0.015962, -0.248588, 5)),
        (16, (0.452124, -0.082758, 6)),
        (17, (0.930432, -0.634563, 4)),
    ],
)
def test_time_reversal_gives_the_same_orbits_on_random_tables(seed, guess):
    assert_same_when_reversed(bt.refine_orbit(random_table(seed), *guess))


def test_arcs_that_are_reached_almost_together_are_both_first():
    charts = charts_of(main_saddle(reference_table("A")))
    unstable = ChartPoints(np.array([2, 2, 2, -1]), np.zeros(4, int))
    stable = ChartPoints(np.array([3, -3.02, 3.04, 1]), np.array([0, 1, 1, 0]))
    first = primary._first_on(Crossings(charts, unstable, stable), "unstable", 1)
    assert first.tolist() == [True, True, False, False]


@pytest.mark.parametrize(
    ("x_cos", "y_sin", "area"), [([6, 0.01], [1], 0.00222187), ([30, 0.09], [1, 0.004], 0.00026665)]
)
def test_long_nearly_elliptic_tables(x_cos, y_sin, area):
    saddle = main_saddle(bt.Table(x_cos, y_sin))
    assert bt.find_homoclinics(saddle)["lobe_area"].tolist() == pytest.approx([area] * 4, abs=1e-8)
    # The quadrature is only as good as the charts, and it runs round the whole table.
    defect = max(chart.defect for chart in charts_of(saddle))
    assert_areas_by_quadrature(saddle, tolerance=defect * saddle.table.perimeter)


@pytest.mark.slow
def test_the_primary_orbits_of_a_long_table_prove_chaos():
    assert bt.prove_chaos(main_saddle(bt.Table([20, 0.06], [1, 0.004]))).entropy_lower_bound > 0.2


def test_the_scan_of_a_strong_saddle_has_the_zeros_of_dense_samples():
    charts = charts_of(main_saddle(bt.Table([30, 0, 0, 0, 0.003], [1])))
    seed = next(primary.primary_orbits(charts)).front.take([0])
    phases = (np.arange(600) + 0.5) / 300
    side = splitting._sample(seed, phases, DOUBLES)[0] > 0
    assert len(splitting.scan(seed, DOUBLES)) == np.sum(side != np.roll(side, 1)) == 8


def test_crossings_near_a_tangency_are_not_multiplied_by_the_sampling():
    frame = bt.find_homoclinics(bt.refine_orbit(reference_table("C"), 0.07371, 0.61275, 7))
    assert len(frame) == len(frame[["theta", "r"]].round(6).drop_duplicates()) == 4


@pytest.mark.parametrize(
    ("size", "ratio", "rows"),
    [(1e-3, 0.498, 8), (1e-3, 0.4985, 8), (1e-3, 0.49, 4), (1e-9, 0.498, 8), (1e-9, 0.49, 4)],
)
def test_three_crossings_just_past_their_pitchfork(size, ratio, rows):
    """The larger splitting is found on the curves, and the smaller by the scan."""
    saddle = main_saddle(bt.Table([1.5, size, size * ratio], [1]))
    frame = bt.find_homoclinics(saddle)
    seed = next(primary.primary_orbits(charts_of(saddle))).front.take([0])
    side = splitting._sample(seed, (np.arange(400) + 0.5) / 200, DOUBLES)[0] > 0
    assert len(frame) == 2 * np.sum(side != np.roll(side, 1)) == rows
    if rows == 8 and size == 1e-3:
        assert_areas_by_quadrature(saddle)


def test_guesses_that_lead_to_one_orbit_give_one_row():
    pair = next(primary.primary_orbits(charts_of(main_saddle(reference_table("A")))))
    doubled = pair.front.take([0, 0, 1, 0]).slid([0, 1e-7, 0, -1e-7]).after([0, 0, 0, 2])
    rows = homoclinics.measured_pair(primary._polished(doubled, DOUBLES)).rows
    assert rows["lobe_area"].tolist() == pytest.approx([0.00576956021723] * 2, abs=1e-13)


def test_two_crossings_are_kept_until_they_merge():
    """Near a fold, the lobe between the two shrinks as the power 3/2 of the way that is left."""

    def least_lobe(size):
        table = bt.Table([1.5, 0.03, size], [1], x_sin=[0, 0, 0.002])
        return bt.find_homoclinics(main_saddle(table)).lobe_area.min()

    fold = 0.017431155
    sizes = fold + np.array([1, 2, 3]) * 1e-7
    steps = np.diff([least_lobe(size) ** (2 / 3) for size in sizes])
    assert steps[0] == pytest.approx(steps[1], rel=1e-3) and steps[0] > 0
    assert least_lobe(fold - 1e-7) > 1e-4


@settings(max_examples=3)
@given(convex_tables)
def test_the_length_difference_is_the_area_on_random_tables(table):
    assert_areas_by_quadrature(main_saddle(table))


def from_saddle(saddle, theta, r):
    return np.hypot(circular_distance(theta[..., None], saddle.theta), r[..., None] - saddle.r).min(
        -1
    )


@pytest.mark.parametrize("name", SADDLES)
def test_each_row_is_homoclinic_with_the_angle_and_branches_given(name):
    saddle = bt.refine_orbit(*SADDLES[name])
    table, bounces = saddle.table, round(13 / saddle.lyapunov)
    for row in bt.find_homoclinics(saddle).itertuples():
        tangents = []
        for chart, way in zip(charts_of(saddle), (-1, 1), strict=True):
            theta, r = table.trajectory(row.theta, row.r, bounces=way * bounces)
            distance = from_saddle(saddle, theta, r)
            assert distance[-1] < 1e-3
            assert distance[0] > distance.max() - 1e-8

            point = np.argmin(np.hypot(centred(theta[-1] - saddle.theta), r[-1] - saddle.r))
            offset = [centred(theta[-1] - saddle.theta[point]), r[-1] - saddle.r[point]]
            vector = chart.coefficients[point, :, 1]
            side = np.sign(vector @ offset) * chart._sign_after(point, -way * bounces)
            assert side == getattr(row, f"{chart.kind}_branch")

            for j in range(bounces, 0, -1):
                start = j if way < 0 else j - 1
                jacobian = table.jacobian(theta[start], r[start])
                vector = jacobian @ vector if way < 0 else np.linalg.solve(jacobian, vector)
            tangents.append(vector[0] * np.hypot(*table.tangent(row.theta)) + 1j * vector[1])
        sine = abs((tangents[0] / tangents[1]).imag) / abs(tangents[0] / tangents[1])
        assert np.arcsin(sine) == pytest.approx(row.angle, rel=1e-6, abs=0)


def test_turning_scaling_and_reparametrising_the_table_changes_only_the_units():
    harmonics = np.array([2, 0.05]) + 0j, np.array([1, 0.065]) * -1j
    x, y = (300 * series * np.exp(2j * np.pi * 0.137 * np.array([1, 2])) for series in harmonics)
    x, y = 0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y
    table = bt.Table(x.real, y.imag * -1, x_sin=x.imag * -1, y_cos=y.real)
    frame = bt.find_homoclinics(main_saddle(table))
    assert frame["lobe_area"].tolist() == pytest.approx(
        [300 * 0.15648530795741] * 4, rel=1e-12, abs=0
    )


@pytest.mark.filterwarnings("ignore:the wall is an ellipse")
def test_splittings_far_below_rounding_follow_the_first_order_law():
    def per_unit(size):
        frame = bt.find_homoclinics(main_saddle(bt.Table([1.5, size], [1, size])))
        assert (frame["lobe_area_error"] < 1e-8 * frame["lobe_area"]).all()
        return np.sort(frame[["angle", "lobe_area"]].to_numpy(), axis=0) / float(size)

    assert per_unit("1e-25") == pytest.approx(per_unit("1e-7"), rel=1e-5, abs=0)


def test_the_scan_finds_the_crossings_that_the_curves_show():
    charts = charts_of(main_saddle(bt.Table([1.3, 0, 0, 0, 1e-4], [1])))
    branch = next(primary.primary_orbits(charts))
    zeros = splitting.scan(branch.front.take([0]), DOUBLES)
    scanned = homoclinics.measured_pair(primary._polished(zeros, DOUBLES)).rows
    expected = homoclinics.measured_pair(branch).rows
    assert len(expected) > 2
    assert np.sort(scanned["angle"]) == pytest.approx(np.sort(expected["angle"]), rel=1e-9, abs=0)


@pytest.mark.slow
def test_table_d_period_10_keeps_its_digits_when_the_precision_is_doubled():
    saddle = bt.refine_orbit(reference_table("D"), 0.3802, 0, 10)
    for branch in primary.primary_orbits(charts_of(saddle)):
        frame = homoclinics.measured_pair(branch).rows
        finer = solve_excursions(branch.excursions.at(LEVELS[2])).excursions
        again = homoclinics.measured_pair(branch._replace(excursions=finer)).rows
        assert frame["lobe_area"].max() < 1e-17
        assert (np.abs(again["lobe_area"] - frame["lobe_area"]) <= frame["lobe_area_error"]).all()
        for name in ("angle", "lobe_area"):
            assert np.abs(again[name] / frame[name] - 1).max() < 1e-10


def test_an_ellipse_has_no_splitting_even_when_it_is_not_recognised():
    saddle = bt.refine_orbit(bt.Table([2], [1]), 0, 0, 2)
    with pytest.raises(bt.NoSplitting, match="coincide"):
        bt.find_homoclinics(saddle)
    with pytest.raises(bt.NoSplitting, match="coincide to within"):
        list(primary.primary_orbits(charts_of(saddle)))


def test_what_has_no_tangle_is_refused_with_the_reason():
    longest, shortest = bt.birkhoff_orbits(reference_table("A"), 1, 2)
    with pytest.raises(ValueError, match="elliptic"):
        bt.find_homoclinics(shortest)
    with pytest.raises(bt.ComputationError, match="too weak"):
        bt.find_homoclinics(replace(longest, lyapunov=1e-9))
    with pytest.raises(bt.ComputationError, match="not convex"):
        bt.find_homoclinics(bt.refine_orbit(reference_table("C_times_3_5"), 0.18, 0, 2))
