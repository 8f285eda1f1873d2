"""Nothing that a fit's error could explain is reported as a fact."""

import warnings
from functools import cache

import numpy as np
import pytest

import billiard_tangles as bt

# The ellipse with semi-axes 3 and 2, in each form: plain, and then turned by 1 radian, scaled by 7
# and moved. The second number is the scale.
U, V = "((x - 2) cos(1) + (y + 3) sin(1))", "((y + 3) cos(1) - (x - 2) sin(1))"
ANGLE = 2 * np.pi * np.sort(np.random.default_rng(0).random(150))
POINTS = np.column_stack([3 * np.cos(ANGLE), 2 * np.sin(ANGLE)])
ELLIPSES = [
    ({"polar": "6/sqrt(4cos²φ + 9sin²φ)"}, 1),
    ({"polar": "28/(3 + sqrt(5) cos(φ - 1))"}, 7),
    ({"support": "sqrt(9cos²φ + 4sin²φ)"}, 1),
    ({"support": "7 sqrt(9cos²(φ - 1) + 4sin²(φ - 1)) + 40 cos φ"}, 7),
    ({"x": "3 cos t", "y": "2 sin t"}, 1),
    ({"x": "3 cos(t + sin(t)/3)", "y": "2 sin(t + sin(t)/3)"}, 1),
    ({"x": "21 cos(1) cos t - 14 sin(1) sin t + 1e6", "y": "21 sin(1) cos t + 14 cos(1) sin t"}, 7),
    ({"conformal": "2.5z + 0.5/z"}, 1),
    ({"conformal": "7 e^(i) (2.5z + 0.5/z) + 2 - 3i"}, 7),
    ({"implicit": "x²/9 + y²/4 = 1"}, 1),
    ({"implicit": f"{U}²/9 + {V}²/4 = 49"}, 7),
    ({"points": POINTS}, 1),
    ({"points": 7 * POINTS @ [[np.cos(1), np.sin(1)], [-np.sin(1), np.cos(1)]] + [200, -300]}, 7),
]


@cache
def exact_catalog():
    return bt.find_orbits(bt.Table([3], [2]), max_period=8).frame


@pytest.mark.parametrize(("form", "scale"), ELLIPSES)
def test_one_ellipse_in_every_form(form, scale):
    table = bt.Table(**form)
    catalog, exact = bt.find_orbits(table, max_period=8), exact_catalog()
    for name in ("period", "winding", "stability", "isolated"):
        assert list(catalog.frame[name]) == list(exact[name])
    assert list(catalog.frame.length / scale) == pytest.approx(list(exact.length), abs=1e-10)
    assert list(catalog.frame.trace) == pytest.approx(list(exact.trace), abs=1e-10)
    for orbit in catalog.values():
        assert table.step(orbit.theta, orbit.r)[1] == pytest.approx(np.roll(orbit.r, -1), abs=1e-10)
    diameter = catalog.orbits(period=2)[0]
    with pytest.raises(bt.NotProved, match="ellipse"):
        bt.prove_chaos(diameter)
    with pytest.raises(bt.NoSplitting, match="ellipse"):
        bt.find_homoclinics(diameter)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-7, 1e-30])
def test_an_ellipse_is_one_at_any_tolerance(tolerance):
    table = bt.Table(**ELLIPSES[0][0], tolerance=tolerance)
    with pytest.raises(bt.NotProved, match="within its fit_error"):
        bt.prove_chaos(bt.birkhoff_orbits(table, 1, 2)[0])


def test_a_rough_fit_of_a_thin_ellipse_has_no_chaos_and_decides_no_family():
    table = bt.Table(x="20 cos(t + 0.3 sin t)", y="sin(t + 0.3 sin t)", tolerance=1e-2)
    assert not bt.classify(table, np.linspace(0, 1, 200), 0.3).chaotic.any()
    with pytest.warns(RuntimeWarning, match="undecided"):
        triangle, _ = bt.birkhoff_orbits(table, 1, 3)
    assert (triangle.stability, triangle.isolated) == ("undecided", False)


def test_a_fit_adds_no_family_at_the_minor_axis_resonance():
    """On the 2 : 1 ellipse a family of period 6 is just about to leave the minor axis."""
    for nudge in ("+", "-"):
        table = bt.Table(
            x=f"(2 {nudge} 1e-9) cos(t + sin(t)/9)", y="sin(t + sin(t)/9)", tolerance=1e-7
        )
        periods = [
            list(bt.find_orbits(t, max_period=6).frame.period) for t in (table, bt.Table([2], [1]))
        ]
        assert periods[0] == periods[1]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_the_quartic_keeps_its_four_diameters_however_rough_the_fit():
    tables = [
        bt.Table(implicit="x^4 + y^4 = 1", tolerance=tolerance) for tolerance in (1e-2, 1e-4, 1e-8)
    ]
    noise = 1e-3 * np.random.default_rng(0).normal(size=(200, 2))
    for table in [*tables, bt.Table(points=tables[-1].position(np.arange(200) / 200) + noise)]:
        lengths = bt.find_orbits(table, max_period=2).frame.length
        assert list(lengths) == pytest.approx([4 * 2**0.25] * 2 + [4] * 2, abs=3e-3)


def test_a_fitted_circle_has_one_family_of_diameters():
    catalog = bt.find_orbits(bt.Table(polar="0.3 cos φ + sqrt(1 - 0.09 sin²φ)"), max_period=2)
    assert catalog.frame[["length", "isolated"]].values.tolist() == [[pytest.approx(4), False]]


@pytest.mark.parametrize(
    "form",
    [
        {"implicit": "x^4 + y^4 = 1"},
        {"implicit": "x^4 + y^4 = 1", "tolerance": 1e-11},
        {"implicit": f"{U}^4 + {V}^4 = 1".replace("- 2", "- 0.2").replace("+ 3", "+ 0.3")},
        {"polar": "(cos⁴φ + sin⁴φ)^(-1/4)", "tolerance": 1e-12},
    ],
)
def test_the_quartic_has_one_answer(form):
    table = bt.Table(**form)
    assert not table.convex
    frame = bt.find_orbits(table, max_period=2).frame
    assert list(frame.stability) == ["hyperbolic"] * 2 + ["parabolic"] * 2
    assert list(frame.length) == pytest.approx([4 * 2**0.25] * 2 + [4] * 2, abs=1e-12)
    assert list(frame.trace) == pytest.approx([98, 98, 2, 2], abs=1e-8)
    assert frame.isolated.all()


@pytest.mark.parametrize(
    "table", [bt.Table([1, 0.25], [1, 0.25]), bt.Table(implicit="x^6 + y^6 = 1")], ids=repr
)
def test_a_flat_point_costs_only_the_proof(table):
    assert not table.convex
    assert np.isfinite(bt.classify(table, [0, 0.5], 0.999).frequency).all()
    assert bt.birkhoff_orbits(table, 1, 4)[0].stability == "hyperbolic"
    saddle = bt.birkhoff_orbits(table, 1, 2)[0]
    assert bt.find_homoclinics(saddle).lobe_area.max() > 0.1
    with pytest.raises(bt.NotProved, match="flat point"):
        bt.prove_chaos(saddle)


def rough_table_a(tolerance):
    """Table A in another parameter, so that it must be fitted and its orbits are known."""
    u = "(t + 0.2 sin(t + 1))"
    return bt.Table(
        x=f"1.1cos{u} + 0.03cos(2{u})", y=f"sin{u} + 0.03sin(2{u})", tolerance=tolerance
    )


@pytest.mark.filterwarnings("ignore:.*undecided")
@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, None])
def test_each_residue_is_within_its_error_and_each_stability_is_true(tolerance):
    table, decided = rough_table_a(tolerance), 0
    for rotation in [(1, 2), (1, 3), (2, 5), (1, 6), (1, 10), (1, 16), (1, 30)]:
        pairs = (bt.birkhoff_orbits(each, *rotation) for each in (table, bt.paper_table("A")))
        for ours, true in zip(*pairs, strict=True):
            assert abs(ours.residue - true.residue) <= ours.residue_error + 1e-15
            assert ours.stability in (true.stability, "undecided")
            decided += ours.stability != "undecided"
    assert ours.stability == "undecided"
    assert decided >= {1e-3: 4, 1e-6: 8, None: 10}[tolerance]


def test_the_error_of_a_diameters_residue_has_its_closed_form():
    """R = 1 − (Lκ − 1)². The worst wall lengthens L, and raises κ = |B″|/|B′|² at both ends."""
    table = bt.Table(x="π cos t", y="2 sin t")
    chord, speed, curvature = 2 * np.pi, 2, np.pi / 4
    growth = 2 * curvature + chord * (1 / speed**2 + 2 * curvature / speed)
    worst = 2 * (chord * curvature - 1) * growth * table.fit_error
    assert bt.birkhoff_orbits(table, 1, 2)[0].residue_error == pytest.approx(worst, 1e-9, abs=0)


def test_a_finer_fit_decides_what_the_default_cannot():
    with pytest.warns(RuntimeWarning, match="period 30, so they are 'undecided'"):
        longest, minimax = bt.birkhoff_orbits(rough_table_a(None), 1, 30)
    assert longest == minimax
    assert not longest.isolated
    with pytest.raises(ValueError, match="undecided"):
        bt.local_manifold(longest, "stable")
    with pytest.warns(RuntimeWarning, match="undecided"):
        assert not bt.refine_orbit(longest.table, longest.theta, longest.r, 30).isolated
    with warnings.catch_warnings(action="error"):
        longest, _ = bt.birkhoff_orbits(rough_table_a(1e-32), 1, 30)
    assert longest.residue == pytest.approx(-2.240014e-20, rel=1e-6, abs=0)


@pytest.mark.slow
def test_a_family_that_the_fit_breaks_up_is_one_undecided_row():
    with pytest.warns(RuntimeWarning, match="undecided"):
        catalog = bt.find_orbits(bt.Table(support="1 + tanh(cos 3φ)/20"), max_period=3)
    (diameters,) = catalog.orbits(period=2)
    assert (diameters.stability, diameters.isolated) == ("undecided", False)
    assert list(catalog.searches.method) == ["undecided", "census", "census"]
    assert "4 orbits and 1 undecided" in repr(catalog)


@pytest.mark.parametrize("tolerance", [1e-5, None])
def test_a_lobe_is_within_its_error(tolerance):
    table = rough_table_a(tolerance)
    lobes = bt.find_homoclinics(bt.birkhoff_orbits(table, 1, 2)[0])
    true = bt.find_homoclinics(bt.birkhoff_orbits(bt.paper_table("A"), 1, 2)[0]).lobe_area
    assert (np.abs(np.sort(lobes.lobe_area) - np.sort(true)) < lobes.lobe_area_error.min()).all()
    assert lobes.lobe_area_error.between(table.fit_error / 10, 30 * table.fit_error).all()


def test_a_splitting_below_the_fit_is_neither_measured_nor_proved():
    form = {"x": "1.5 cos t + 1e-6 cos(2t)/π", "y": "sin t"}
    saddle = bt.birkhoff_orbits(bt.Table(**form), 1, 2)[0]
    area = bt.find_homoclinics(saddle).lobe_area.max()
    assert "not proved: these coefficients were fitted" in str(bt.prove_chaos(saddle, max_boxes=1))
    # The ripple hides from the fit, and keeps the series from passing for an ellipse.
    form["x"] += " + 1e-9 cos 30t + 1e-10 cos 40t"
    rough = bt.Table(**form, tolerance=6e-7)
    assert area < 10 * rough.fit_error
    saddle = bt.birkhoff_orbits(rough, 1, 2)[0]
    with pytest.raises(bt.NoSplitting, match="separatrices coincide to within what"):
        bt.find_homoclinics(saddle)
    with pytest.raises(bt.NotProved, match="could explain"):
        bt.prove_chaos(saddle, max_boxes=1)


def test_a_census_that_nobody_asked_for_stops_and_says_so(monkeypatch, caplog):
    monkeypatch.setattr("billiard_tangles.orbits.search.CENSUS_SECONDS", 0.01)
    table = bt.Table(polar="sqrt(1 + 0.2 cos 2φ)")
    methods = bt.find_orbits(table, max_period=4).searches.groupby("period").method.first()
    assert list(methods[[3, 4]]) == ["census", "birkhoff"]
    assert "stops at period 3" in caplog.text
    assert bt.find_orbits(table, max_period=4, census_period=4).searches.method.iloc[-1] == "census"
