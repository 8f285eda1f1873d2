import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import billiard_tangles as bt
from billiard_tangles.orbits.reduced_action import ReducedAction
from billiard_tangles.transport.flux import flux_curve
from tables import FAMILIES, GOLDEN, convex_tables, transport_reference

A, B = bt.paper_table("A"), bt.paper_table("B")


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("1/3", ["1/3", (1, 3), Fraction(2, 6), 1 / 3, 2 / 3]),
        ("1/30", ["1/30", "29/30"]),
        ("golden", [GOLDEN, 1 - GOLDEN, "golden"]),
    ],
)
def test_the_reference_fluxes(name, spellings):
    expected = pytest.approx(transport_reference("flux", "B", name), rel=1e-10, abs=0)
    for rotation in spellings:
        found = bt.flux(B, rotation)
        assert isinstance(found, float) and found == expected and found.error < 1e-11 * found


def test_just_below_a_half_the_flux_is_the_lobe_of_the_main_tangle():
    lobe = bt.find_homoclinics(bt.birkhoff_orbits(A, 1, 2)[0]).lobe_area.max()
    assert bt.flux(A, 0.5 - 1e-9) == pytest.approx(lobe, rel=1e-10)


def test_an_ellipse_has_a_flux_only_through_its_islands():
    ellipse = bt.Table([2], [1.25])
    assert bt.flux(ellipse, "1/2") == pytest.approx(4 * (2 - 1.25), abs=1e-14)
    assert bt.flux(ellipse, "1/3") == bt.flux(ellipse, GOLDEN) == 0
    assert bt.flux(bt.Table(support="1 + 0.05*cos(3*phi)"), "1/2") == 0


def test_no_flux_passes_a_circle_and_some_passes_everywhere_on_a_flat_wall():
    assert bt.flux(A, GOLDEN) == 0
    assert bt.flux(FAMILIES["limacon"](0.25), GOLDEN / 10) > 1e-9


@settings(max_examples=10)
@given(convex_tables, st.sampled_from([(1, 2), (1, 3), (2, 5), (3, 7), (1, 6)]))
def test_a_flux_is_the_difference_of_birkhoffs_lengths(table, rotation):
    longest, minimax = bt.birkhoff_orbits(table, *rotation)
    expected = pytest.approx(longest.length - minimax.length, abs=1e-14)
    assert 0 < bt.flux(table, Fraction(*rotation)) == expected


def test_near_a_breakup_too_few_convergents_are_warned_of_and_the_error_holds():
    table = FAMILIES["epsilon"](1.8)
    with pytest.warns(RuntimeWarning, match="uncertain by .* up to period 60") as caught:
        rough = bt.flux(table, GOLDEN, max_period=60)
    assert caught[0].filename == __file__
    assert 1e-6 * rough < abs(rough - bt.flux(table, GOLDEN)) < rough.error
    assert pickle.loads(pickle.dumps(rough)).error == rough.error


def test_a_flux_that_the_fit_could_explain_is_warned_of():
    formula = "exp(0.05*cos(2*phi))"
    with pytest.warns(RuntimeWarning, match="fit_error"):
        rough = bt.flux(bt.Table(polar=formula, tolerance=1e-4), "1/8")
    assert 0 < abs(rough - bt.flux(bt.Table(polar=formula), "1/8")) < rough.error


def test_a_fit_keeps_its_error_after_an_exact_table_with_the_same_series():
    fitted = bt.Table(polar="exp(0.06*cos(2*phi))")
    exact = bt.Table(**fitted.wall.coefficients, centre=fitted.wall.centre)
    assert exact == fitted
    assert bt.flux(exact, "1/3").error == 0 < bt.flux(fitted, "1/3").error


def test_no_flux_on_a_loose_fit_has_the_fits_error():
    table = bt.Table(polar="exp(0.02*cos(2*phi))", tolerance=0.01)
    with pytest.warns(RuntimeWarning, match="fit_error"):
        found = bt.flux(table, 2**-2.5)
    assert found == 0 and found.error > table.fit_error


def test_a_flux_that_a_float_cannot_hold_is_not_called_zero():
    with pytest.raises(bt.ComputationError, match=r"is \d\.\d{9}e-\d{3}, which is too small"):
        bt.flux(bt.Table([1, 1e-12], [1]), "1/91")


def test_what_has_no_flux_is_refused():
    with pytest.raises(ValueError, match="needs a convex table"):
        bt.flux(bt.Table([1, 0.3], [1, 0.3], allow_nonconvex=True), "1/3")
    with pytest.raises(ValueError, match="period must be from 2 to 100,000"):
        bt.flux(A, "1/1000000")


def test_a_limit_whose_orbits_cannot_be_placed_is_out_of_reach(monkeypatch):
    def fail(*_):
        raise bt.ComputationError("astray")

    monkeypatch.setattr(ReducedAction, "probes", fail)
    with pytest.raises(bt.ComputationError, match="out of reach"):
        bt.flux(bt.paper_table("C"), GOLDEN, max_period=100)


@pytest.mark.parametrize("rotation", [1e-4 * GOLDEN, 1.5e-4 * GOLDEN, 1 / 1500, 1 / 30 + 1e-11])
def test_beside_the_wall_and_weak_resonances_no_flux_passes(rotation):
    found = bt.flux(B, rotation)
    assert found == found.error == 0


@pytest.mark.filterwarnings("ignore:the breakup at")
@pytest.mark.slow
def test_short_orbits_that_miss_a_walls_ripples_do_not_show_a_circle():
    family = bt.Family(support="1 + a*cos(13*phi)", parameter="a")
    table = family(0.000833)
    assert bt.flux(table, GOLDEN) == pytest.approx(bt.flux(table, "89/233"), rel=1e-9)
    assert bt.breakup(family, GOLDEN, interval=(1e-4, 0.000833), max_period=3000) < 0.0005


def test_on_a_symmetric_table_the_convergents_agree_to_all_their_digits():
    table = bt.Table(polar="1 + 0.022*cos(4*phi)")
    fluxes = [bt.flux(table, rotation) for rotation in ("89/233", "233/610", "377/987")]
    assert fluxes == pytest.approx([bt.flux(table, GOLDEN)] * 3, rel=1e-11)


def test_a_curve_has_each_rational_and_a_noble_between_the_simpler_ones():
    curve = flux_curve(B, 6).to_dataframe()
    assert curve.period.tolist() == [6, 5, 4, 0, 3, 0, 5, 2]
    assert curve.flux.tolist() == [bt.flux(B, rotation) for rotation in curve.index]
    assert curve.index[5] == pytest.approx(GOLDEN) and not curve.reason.any()
