import pytest

import billiard_tangles as bt
from billiard_tangles.manifolds.growth import saddle_manifolds
from billiard_tangles.paper import formulas, measurements
from billiard_tangles.paper.measurements import shooting_converges
from billiard_tangles.paper.tables import family_table

TABLES = {name: bt.paper_table(name) for name in "ABCDE"}


def plain(numbers):
    return {name: variable.values.tolist() for name, variable in numbers.items()}


@pytest.fixture(scope="module")
def charts():
    orbit = bt.refine_orbit(TABLES["B"], 0.4223, 0.2641, 5)
    return [bt.local_manifold(orbit, kind, order=60, scale=0.2) for kind in ("unstable", "stable")]


def test_shapes():
    numbers = plain(measurements.shapes(TABLES))
    assert numbers["eccentricity"] == pytest.approx([0.21**0.5 / 1.1, 3**0.5 / 2])
    assert numbers["focus_over_minor_axis"] == pytest.approx([0.21**0.5, 3**0.5])
    assert numbers["largest_epsilon"] == pytest.approx(3.8)


def test_frequencies():
    ends = plain(measurements.frequencies(TABLES["A"]))["end_frequencies"]
    assert ends == pytest.approx([0.86282295831644, 0.13717704168356], abs=1e-12)


def test_the_laws_of_the_map():
    area = plain(formulas.area_law(TABLES["E"]))
    assert area["least_determinant"] < 0.5 and area["greatest_determinant"] > 2
    assert area["arclength_determinant_error"] < 1e-12
    assert plain(formulas.circle_law())["circle_error"] < 1e-14
    assert plain(measurements.enlargement(TABLES["C"]))["enlargement_change"] < 1e-14


def test_each_misprinted_formula_fails_and_its_correction_holds(charts):
    numbers = plain(
        formulas.column_order(TABLES["A"])
        | formulas.eigenvalue_derivative(charts[1])
        | formulas.unstable_equation(charts[0])
        | formulas.scale_convention(charts)
    )
    printed = ["columns_as_printed", "c_as_printed", "large_mu_error", "tail_as_square"]
    corrected = ["columns_swapped", "c_over_lambda", "small_mu_error", "tail_as_norm"]
    assert min(numbers[name] for name in printed) > 1e-3
    assert max(numbers[name] for name in corrected) < 1e-9


def test_the_papers_solver_fails_on_a_large_perturbation_and_not_on_a_small_one():
    small = plain(measurements.solver_failures({"C": TABLES["C"]}))
    assert small["solver_stalls"] == small["solver_wrong_roots"] == 0
    large = plain(measurements.solver_failures({"large": family_table(8)}))
    assert min(large["solver_stalls"], large["solver_wrong_roots"]) > 0


def test_single_shooting_needs_a_better_guess_than_multiple_shooting():
    assert plain(measurements.rough_guess(TABLES["E"])) == {
        "single_shooting": False,
        "multiple_shooting": True,
    }
    assert shooting_converges(TABLES["E"], 0.1943, 0.8843, 4, legs=1)


@pytest.mark.parametrize(("order", "scale", "crossings"), [(60, 0.34, 0), (200, 0.51, 10)])
def test_figure_14s_charts_cross_once_beside_each_island_or_not_at_all(order, scale, crossings):
    orbit = bt.refine_orbit(TABLES["C"], 0.122, 0.1653, 10)
    scales = {"scale_unstable": scale, "scale_stable": scale}
    saddle = saddle_manifolds(orbit, order=order, bounces=0, **scales)
    assert plain(measurements.local_crossings("a", saddle)) == {"a_crossings": crossings}
