import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import billiard_tangles as bt
from billiard_tangles.transport.results import Series
from billiard_tangles.walls.plane import cross
from tables import FAMILIES, GOLDEN, circular_distance, convex_tables, transport_reference

A, B = bt.paper_table("A"), bt.paper_table("B")
PHI = np.random.default_rng(0).uniform(-2, 2, 3000)
EVEN = np.arange(8192) / 8192


@pytest.fixture(scope="module")
def golden():
    return bt.invariant_circle(A, GOLDEN)


def miss(circle):
    theta, r = circle.table.step(*circle(PHI))
    next_theta, next_r = circle(PHI + circle.rotation)
    return np.hypot(circular_distance(theta, next_theta), r - next_r).max()


def test_the_golden_circle_of_table_a(golden):
    assert max(golden.defect, miss(golden)) < 1e-14
    assert golden.mean_length == pytest.approx(
        transport_reference("mean_length", "A", "golden"), abs=1e-12
    )
    frequency = bt.classify(A, *golden(0.3), bounces=100_000).frequency
    assert float(frequency) == pytest.approx(GOLDEN, abs=1e-13)


def test_a_circle_is_a_graph_that_starts_at_zero_and_keeps_the_shape_of_phi(golden):
    theta, r = golden(EVEN)
    assert theta[0] == 0 and (np.diff(theta) > 0).all() and theta[-1] < 1 and (r > 0).all()
    assert all(isinstance(value, float) for value in golden(0.2))
    assert golden(np.zeros((2, 3)))[1].shape == (2, 3)
    assert golden.caustic(np.zeros((2, 3))).shape == (2, 3, 2)
    assert golden.caustic(0.2).shape == (2,)
    assert pickle.loads(pickle.dumps(golden))(0.2) == golden(0.2)
    with pytest.raises(ValueError, match="phi must be finite"):
        golden(np.nan)


def test_above_a_half_the_ball_runs_the_same_circle_backwards(golden):
    reverse = bt.invariant_circle(A, 1 - GOLDEN)
    assert miss(reverse) < 1e-14
    assert np.array(reverse(PHI)) == pytest.approx([[1], [-1]] * np.array(golden(PHI)), abs=1e-10)
    assert reverse.caustic(PHI + GOLDEN) == pytest.approx(golden.caustic(PHI), abs=1e-8)


def test_the_caustic_is_tangent_to_each_chord_and_as_long_as_the_area_below_the_circle():
    table = bt.Table([1.2, 0.02], [1, 0.03], x_sin=[0, 0.01], centre=[5, -3])
    circle = bt.invariant_circle(table, 2**-2.5)
    (theta, r), point = circle(EVEN), circle.caustic(EVEN)
    start, end = table.position(theta), table.position(table.step(theta, r)[0])
    velocity = (circle.caustic(EVEN + 1e-6) - circle.caustic(EVEN - 1e-6)) / 2e-6
    assert np.abs(cross(end - start, point - start)).max() < 1e-13
    assert np.abs(cross(end - start, velocity)).max() < 1e-6
    area = np.trapezoid(np.append(r, r[0]), table.arclength(np.append(theta, 1)))
    assert np.hypot(*velocity.T).mean() == pytest.approx(area, rel=1e-7)


@pytest.mark.parametrize("rotation", [GOLDEN, 1 - GOLDEN, 0.01 * np.pi])
def test_the_disc_in_closed_form(rotation):
    circle = bt.invariant_circle(bt.Table([2], [2]), rotation)
    assert circle(PHI)[1] == pytest.approx(np.cos(np.pi * rotation), abs=1e-14)
    assert circle.mean_length == pytest.approx(4 * np.sin(np.pi * rotation), abs=1e-14)
    radii = np.hypot(*circle.caustic(PHI).T)
    assert radii == pytest.approx(2 * abs(np.cos(np.pi * rotation)), abs=1e-14)


@pytest.mark.parametrize("rotation", [0.1 * 2**0.5, GOLDEN, 1 - GOLDEN, 0.49 + 1e-4 * np.pi])
@pytest.mark.parametrize(
    ("table", "foci"),
    [
        (bt.Table([5], [4]), [(3, 0), (-3, 0)]),
        (bt.Table([1], [10]), [(0, 99**0.5), (0, -(99**0.5))]),
        (bt.Table([3], [2.4], x_sin=[-3.2], y_cos=[4], centre=[1, 1]), [(2.8, 3.4), (-0.8, -1.4)]),
        (bt.Table(polar="0.75/(1 + 0.5*cos(phi))"), [(0, 0), (-1, 0)]),
    ],
    ids=["wide", "thin", "turned", "fitted"],
)
def test_an_ellipses_caustics_are_confocal_and_touch_their_chords(table, foci, rotation):
    circle = bt.invariant_circle(table, rotation)
    point = circle.caustic(PHI)
    assert np.ptp(sum(np.hypot(*(point - focus).T) for focus in foci)) < 1e-11
    start, end = (table.position(circle(phi)[0]) for phi in (PHI, PHI + rotation))
    assert np.abs(cross(end - start, point - start)).max() < 1e-10
    assert miss(circle) < 1e-11


def test_an_ellipses_circle_lives_even_if_it_is_out_of_reach():
    with pytest.raises(bt.ComputationError, match="out of reach: it lives"):
        bt.invariant_circle(bt.Table([5], [1]), GOLDEN, tolerance=1e-20)


def test_a_circle_is_found_just_before_its_breakup_and_called_broken_just_after():
    critical = transport_reference("breakup", "epsilon", "golden")
    assert miss(bt.invariant_circle(FAMILIES["epsilon"](0.95 * critical), GOLDEN)) < 1e-13
    with pytest.raises(bt.ComputationError, match="is broken, by Greene's criterion") as error:
        bt.invariant_circle(FAMILIES["epsilon"](1.05 * critical), GOLDEN)
    assert "reach" not in str(error.value)


@pytest.mark.parametrize(
    ("share", "options", "cause"),
    [
        (1.05, {"max_period": 100}, "does not decide"),
        (0.95, {"max_period": 100}, "does not decide"),
        (0.5, {"tolerance": 1e-18}, "says that it lives.*least defect"),
    ],
)
def test_a_failure_of_the_method_is_not_called_a_breakup(share, options, cause):
    with pytest.raises(bt.ComputationError, match=f"out of reach.*{cause}") as error:
        bt.invariant_circle(FAMILIES["epsilon"](share * 1.53), GOLDEN, **options)
    assert "broken" not in str(error.value)


def test_beside_a_resonance_a_circle_lives_only_if_that_is_weak():
    assert miss(bt.invariant_circle(B, 1 / 30 + 1e-9)) < 1e-13
    with pytest.raises(bt.ComputationError, match="is broken"):
        bt.invariant_circle(B, 1 / 4 + 1e-9)


@pytest.mark.parametrize(("ripples", "rotation"), [(20, 0.212728406951), (40, 0.214531935952)])
def test_on_a_rippled_wall_a_circle_lives_between_two_very_unstable_orbits(ripples, rotation):
    table = bt.Table(support=f"1 + 0.3/({ripples}^2 - 1)*cos({ripples}*phi)")
    assert max(bt.birkhoff_orbits(table, 1, period)[0].residue for period in (4, 5)) < -30
    assert miss(bt.invariant_circle(table, rotation)) < 1e-12
    assert bt.flux(table, rotation) == 0


def test_circles_live_beside_a_nearly_flat_wall_although_the_residues_grow_at_first():
    table = FAMILIES["limacon"](0.24)
    assert bt.birkhoff_orbits(table, 1, 32)[0].residue < -10
    assert bt.invariant_circle(table, 1e-5 * np.pi).defect < 1e-9


@settings(max_examples=15)
@given(convex_tables, st.integers(2, 6), st.integers(1, 3))
def test_a_circle_is_found_exactly_where_no_flux_passes(table, first, second):
    rotation = 1 / (first + 1 / (second + 1 - GOLDEN))
    flux = bt.flux(table, rotation)
    if flux == 0:
        assert miss(bt.invariant_circle(table, rotation)) < 1e-9
    else:
        with pytest.raises(bt.ComputationError, match="is broken"):
            bt.invariant_circle(table, rotation)


@pytest.mark.parametrize("size", [1e-20, 1e20])
def test_the_size_of_a_table_changes_only_lengths(size, golden):
    circle = bt.invariant_circle(bt.Table([1.1 * size, 0.03 * size], [size, 0.03 * size]), GOLDEN)
    assert circle.defect < 1e-14
    assert circle.mean_length / size == pytest.approx(golden.mean_length, abs=1e-13)


@pytest.mark.parametrize("rotation", [0.4, "1/3", 1 / 3, 0.382])
def test_a_rational_rotation_has_no_circle(rotation):
    with pytest.raises(ValueError, match="is the rational"):
        bt.invariant_circle(A, rotation)


@pytest.mark.parametrize(
    "call", [lambda table: bt.invariant_circle(table, GOLDEN), bt.last_circle], ids=["one", "last"]
)
def test_walls_without_circles_say_why(call):
    with pytest.raises(ValueError, match="needs a convex table"):
        call(bt.Table([1, 0.3], [1, 0.3], allow_nonconvex=True))
    with pytest.raises(bt.ComputationError, match=r"flat point.*there are none"):
        call(FAMILIES["limacon"](0.25))


def test_a_circle_that_the_fit_could_break_is_out_of_reach():
    table = bt.Table(polar="exp(0.049*cos(2*phi))", tolerance=0.01)
    with pytest.raises(bt.ComputationError, match=r"fit_error .* leaves open whether it lives"):
        bt.invariant_circle(table, "golden")
    finer = bt.Table(polar="exp(0.02*cos(2*phi))", tolerance=1e-5)
    assert finer.fit_error > 1e-9 and bt.invariant_circle(finer, "golden").defect < 1e-12


@given(st.integers(1, 300), st.integers(0, 10**6))
def test_a_series_is_its_sum_even_where_its_modes_do_not_decay(count, seed):
    rng = np.random.default_rng(seed)
    modes = np.append(rng.normal(), rng.normal(size=(count, 2)) @ [1, 1j])
    phi = rng.uniform(-2, 2, 20)
    waves = np.exp(2j * np.pi * np.outer(phi + 0.3, np.arange(1, count + 1)))
    expected = modes[0].real + 2 * (waves @ modes[1:]).real
    assert Series(modes).shifted(0.3)(phi) == pytest.approx(expected, abs=1e-13 * count)
