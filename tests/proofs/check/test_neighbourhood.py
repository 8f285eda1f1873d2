"""The theorem for all walls near a table: its search, its forgeries and its statement."""

import copy
import decimal
import json
import math
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from flint import acb, arb, ctx

import billiard_tangles as bt
from billiard_tangles.manifolds.saddles import main_saddle
from billiard_tangles.proofs.certificate import Certificate
from billiard_tangles.proofs.check import chaos, geometry
from billiard_tangles.proofs.check.chaos import NearbyCurves
from billiard_tangles.proofs.check.form import SERIES
from billiard_tangles.proofs.check.geometry import Curve
from billiard_tangles.proofs.search.chaos import search_through
from billiard_tangles.proofs.search.goal import Goal, radius_text
from certificates import check, in_version, refusal, valid
from tables import reference_table

DELTA = Fraction(1, 10**7)
FORMULA = "sqrt(1 + 0.2*cos(2*phi))"


@cache
def certificate():
    return bt.prove_chaos(reference_table("E"), max_boxes=30, radius=float(DELTA))


def true(**changes):
    return json.loads(certificate()._data) | changes


def overstated():
    return true(radius=str(DELTA * Fraction(13, 10)))


def boxes_with_no_room():
    return valid(kind="neighbourhood", radius="0.000000001")


@cache
def _nearly_flat():
    table = bt.Table([1, "0.2499999"], [1, "0.2499999"])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(geometry, "check_curvature", lambda curve: None)
        return json.loads(search_through(main_saddle(table), Goal(30, 5e-7))._data)


def reaching_a_dent():
    """The limaçon z + az² is dented beyond a = 1/4, which is 4·10⁻⁷ from this one in B″."""
    return copy.deepcopy(_nearly_flat())


def with_slack(change):
    def remove(monkeypatch):
        make = NearbyCurves.__init__

        def narrowed(self, *arguments):
            make(self, *arguments)
            self.slack = [change(order, slack) for order, slack in enumerate(self.slack)]

        monkeypatch.setattr(NearbyCurves, "__init__", narrowed)

    return remove


def not_widening(dropped):
    return with_slack(lambda order, slack: acb(0) if order == dropped else slack)


def not_at_centres(monkeypatch):
    widened = NearbyCurves.jet
    monkeypatch.setattr(
        NearbyCurves, "jet", lambda self, t: (Curve.jet if t.is_exact() else widened)(self, t)
    )


def not_in_h0(monkeypatch):
    check_curvature = geometry.check_curvature
    plain = Curve(reaching_a_dent()["table"])
    monkeypatch.setattr(geometry, "check_curvature", lambda curve: check_curvature(plain))


def any_radius(monkeypatch):
    monkeypatch.setattr(chaos, "require", lambda *arguments: None)


FORGERIES = {
    "B": ("H2", overstated, not_widening(0)),
    "B′": ("H2", overstated, not_widening(1)),
    "B″": ("H0", reaching_a_dent, not_widening(2)),
    "x": ("H2", overstated, with_slack(lambda _, slack: acb(0, slack.imag))),
    "y": ("H2", overstated, with_slack(lambda _, slack: acb(slack.real, 0))),
    "2π": ("H2", overstated, with_slack(lambda order, slack: slack / (2 * math.pi) ** order)),
    "centres": ("H2", boxes_with_no_room, not_at_centres),
    "H0": ("H0", reaching_a_dent, not_in_h0),
    "zero": ("Form", lambda: true(radius="0"), any_radius),
    "negative": ("Form", lambda: true(radius="-0.0000001"), any_radius),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_one_check_alone_stops_each_forgery(name, monkeypatch):
    hypothesis, forge, remove = FORGERIES[name]
    assert refusal(forge()).hypothesis == hypothesis
    remove(monkeypatch)
    assert check(forge()).radius == forge()["radius"]


def moved(document, harmonic, direction, distance):
    """The plain claim, with the same boxes, for a wall at that distance in the theorem's norm."""
    table = {name: [*map(Fraction, row), *[0] * 6] for name, row in document["table"].items()}
    reach = np.linalg.norm(direction.reshape(2, 2), 2) * harmonic**2 * (1 + 1e-9)
    for name, step in zip(SERIES, direction / reach, strict=True):
        table[name][harmonic - 1] += distance * Fraction(step)
    lists = {name: [*map(str, row)] for name, row in table.items()}
    return {key: document[key] for key in document.keys() - {"radius"}} | {
        "kind": "table",
        "table": lists,
    }


@pytest.mark.parametrize("harmonic", [1, 2, 3, 7])
def test_the_plain_theorem_holds_on_the_same_boxes_for_walls_within_the_radius(harmonic):
    for direction in np.random.default_rng(harmonic).normal(size=(5, 4)):
        assert check(moved(true(), harmonic, direction, DELTA)).horseshoe.period == 2
        assert refusal(moved(true(), harmonic, direction, 1000 * DELTA)).hypothesis in {"H1", "H2"}


def test_each_enclosure_holds_the_furthest_wall():
    table = reference_table("E").wall.coefficients
    with ctx.workprec(128):
        t, delta = arb(0.375), geometry.ball(DELTA) * (1 - arb(2) ** -60)
        jets = zip(Curve(table).jet(t), NearbyCurves(table, str(DELTA)).jet(t), strict=True)
        for order, (exact, widened) in enumerate(jets):
            reach = delta * (2 * arb.pi()) ** order
            assert all(widened.contains(exact + reach * acb(way)) for way in (1, -1, 1j, -1j))
            assert not widened.contains(exact + 1.01 * reach)


MALFORMED = {
    "an integer": lambda: true(radius=1),
    "a float": lambda: true(radius=1e-7),
    "null": lambda: true(radius=None),
    "NaN": lambda: true(radius="nan"),
    "an exponent": lambda: true(radius="1e-999999999"),
    "over zero": lambda: true(radius="1/0"),
    "a ball": lambda: true(radius="[0.0000001 +/- 1]"),
    "a second line": lambda: true(radius="0.0000001\n"),
    "long": lambda: true(radius="0." + "0" * 10**5 + "1"),
    "missing": lambda: {key: value for key, value in true().items() if key != "radius"},
    "of a plain table": lambda: true(kind="table"),
    "in version 1": lambda: in_version(1, radius="0.0000001"),
    "in version 2": lambda: true(version=2),
    "repeated": lambda: json.dumps(true()).replace('"radius"', '"radius": "1", "radius"').encode(),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_a_malformed_radius_is_refused_in_a_line(name):
    error = refusal(MALFORMED[name]())
    assert error.hypothesis == "Form"
    assert len(str(error)) < 200


def test_a_huge_radius_is_refused():
    assert refusal(true(radius="9" * 600)).hypothesis == "H0"


@pytest.mark.parametrize("rounding", [decimal.ROUND_UP, decimal.ROUND_HALF_EVEN])
def test_the_radius_is_rounded_down_whatever_the_callers_settings(rounding, monkeypatch):
    data = json.dumps(true(radius="0.0000000999999999")).encode()
    monkeypatch.setattr(decimal.DefaultContext, "rounding", rounding)
    with decimal.localcontext(prec=1, rounding=rounding, Emin=-2, traps=[decimal.Inexact]):
        proof = Certificate(data)
        assert "δ = 9.99999E-8." in str(proof)
        assert "radius 9.99999e-8>" in repr(proof)
        assert radius_text(1e-9) == "0.0000000010000000000000000624"


def test_the_float_is_never_above_what_is_proved():
    assert Fraction(1e-9) > Fraction("1e-9")
    assert Certificate(json.dumps(true(radius="0.000000001")).encode()).radius < 1e-9


def test_the_stored_radius_is_at_least_the_one_asked_for():
    for radius in (10.0 ** np.random.default_rng(0).uniform(-200, 30, 300)).tolist():
        assert radius <= Fraction(radius_text(radius)) < math.nextafter(radius, math.inf)


def test_a_certificate_keeps_its_radius_in_its_file(tmp_path):
    certificate().save(tmp_path / "proof.json")
    loaded = bt.load(tmp_path / "proof.json")
    assert (loaded, loaded.radius, loaded.table) == (certificate(), 1e-7, reference_table("E"))
    assert "Every closed C² wall" in str(loaded)


@pytest.mark.parametrize("radius", [1e-9, Fraction(1, 3 * 10**8), np.float32(1e-8), 1e-200])
def test_any_real_radius_is_met(radius):
    proved = bt.prove_chaos(reference_table("E"), max_boxes=1, radius=radius).radius
    assert type(proved) is float
    assert radius <= proved < 1.001 * radius


@pytest.mark.slow
@pytest.mark.parametrize("name", "ABCD")
def test_the_papers_tables_bear_a_radius(name):
    assert bt.prove_chaos(reference_table(name), max_boxes=100, radius=1e-7).radius >= 1e-7


@pytest.mark.parametrize(
    "radius", [True, "1e-9", math.nan, math.inf, -1e-9, 1e31, 10**400, 1e-300, 1j, [1e-9]], ids=type
)
def test_a_bad_radius_is_bad_input(radius):
    with pytest.raises(ValueError, match="radius must be"):
        bt.prove_chaos(reference_table("E"), radius=radius)


def test_a_radius_that_reaches_a_dent_ends_before_any_search():
    with pytest.raises(bt.NotProved, match="may not be convex"):
        bt.prove_chaos(reference_table("E"), radius=1)


@pytest.mark.slow
def test_a_radius_that_reaches_an_ellipse_is_not_proved_and_a_small_one_is(monkeypatch):
    monkeypatch.setattr("billiard_tangles.proofs.search.chaos.MOST_SADDLES", 1)
    table = bt.Table([1.5, 1e-4], [1])
    assert bt.prove_chaos(table, max_boxes=30, radius=1e-12).radius == 1e-12
    with pytest.raises(bt.NotProved, match=r"For 1/2: no loop.*radius below 0\.0004"):
        bt.prove_chaos(table, max_boxes=30, radius=4e-4)


def test_a_fitted_wall_is_covered_unless_a_smaller_radius_is_asked_for():
    table = bt.Table(polar=FORMULA)
    usual, small, none = (
        bt.prove_chaos(table, max_boxes=1, radius=radius) for radius in (None, 1e-16, 0)
    )
    assert (usual.radius, small.radius, none.radius) == (10 * table.fit_error, 1e-16, 0)
    assert "If that is right, the theorem covers that wall" in str(usual)
    assert "does not cover that wall" in str(small)
    assert "about the coefficients alone" in str(none)


def test_a_theorem_about_points_is_about_the_fitted_wall():
    table = bt.Table(points=reference_table("E").position(np.arange(40) / 40))
    theorem = str(bt.prove_chaos(table, max_boxes=1, radius=1e-7))
    assert "of whose wall nothing is proved" in theorem
    assert "covers" not in theorem
