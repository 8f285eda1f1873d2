import json
import math
import pickle
from fractions import Fraction

import numpy as np
import pytest
from matplotlib.figure import Figure

import billiard_tangles as bt
from billiard_tangles.errors import Unsuitable
from billiard_tangles.proofs.check import checker
from billiard_tangles.proofs.check import family as theorem
from billiard_tangles.proofs.search import family as search
from billiard_tangles.proofs.search import loops
from billiard_tangles.proofs.search.convexity import line_and_ranges
from billiard_tangles.workflow.paths import ROOT
from family_certificates import proved
from tables import FAMILIES

EPSILON = FAMILIES["epsilon"]


def failure(family, interval):
    with pytest.raises(bt.NotProved) as caught:
        bt.prove_chaos(family, interval=interval)
    return caught.value


def test_a_short_interval_is_proved_saved_and_verified(tmp_path, capsys):
    certificate, path = proved(), tmp_path / "proof.json"
    assert certificate.interval == ("0.1", "1.2")
    assert certificate.family == EPSILON
    certificate.save(path)
    assert bt.load(path) == certificate != proved("0.016", "0.024")
    assert checker.verify_files([path]) == 0
    assert "Let 0.1 ≤ ε ≤ 1.2." in capsys.readouterr().out


def test_each_bound_is_the_entropy_of_two_cycles_that_share_a_vertex():
    frame = proved().frame
    assert proved().entropy_lower_bound == frame.entropy_lower_bound.min()
    assert (frame.low.iloc[0], frame.high.iloc[-1]) == (0.1, 1.2)
    for piece in frame.itertuples():
        lengths = piece.period, piece.boxes - piece.period + 1
        returns = sum(math.exp(-piece.entropy_lower_bound * length) for length in lengths)
        assert 0 < returns - 1 < 1e-5


def test_the_boxes_hold_the_orbits_that_the_bounce_map_gives():
    for piece in proved()._claim.pieces:
        horseshoe, table = piece.horseshoe, EPSILON(piece.ends[1])
        box, one = horseshoe.boxes[0], 2**horseshoe.unit_bits
        saddle, _ = bt.birkhoff_orbits(table, 1, horseshoe.period)
        distance = abs((saddle.theta - int(box.s(1)) / one + 0.5) % 1 - 0.5).min()
        assert distance < box.hull[0] / one < 1e-2


@pytest.mark.parametrize(
    ("interval", "ends"),
    [
        ((0.3, 0.31), ("0.3", "0.31")),
        (("1/3", "34e-2"), ("1/3", "0.34")),
        ((1, 1 + Fraction(1, 10**120)), ("1", f"1.{1:0120d}")),
    ],
)
def test_the_ends_are_exact(interval, ends):
    certificate = bt.prove_chaos(EPSILON, interval=interval)
    assert certificate.interval == ends
    assert pickle.loads(pickle.dumps(certificate)) == certificate


@pytest.mark.parametrize(
    "formulas",
    [
        {"polar": "1 + a*cos(2*phi)"},
        {"support": "1 + a*cos(3*phi)/2 - (0.01 - a/10)*sin(2*phi)"},
        {"conformal": "5 + z + a*z^2 + conj(i*a*z)"},
        {"x": "cos(t) + a*cos(t)^2", "y": "-sin(t)*(1 + a)"},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("ignore:.*clockwise")
def test_a_linear_formula_has_the_coefficients_of_its_members(formulas):
    family, low, high = bt.Family(**formulas, parameter="a"), Fraction(1, 30), Fraction(1, 10)
    line, _ = line_and_ranges(family, low, high)
    for value in (low, Fraction(1, 17), high):
        assert line.member(value).wall.coefficients == family(value).wall.coefficients


@pytest.mark.parametrize(
    ("formulas", "cause"),
    [
        ({"polar": "1 + a^2*cos(2*phi)"}, "linear in a"),
        ({"polar": "1 + (a + a*(a - 1)*(a - 0.15))*cos(2*phi)"}, "linear in a"),
        ({"polar": "1 + abs(a)*cos(2*phi)"}, "linear in a"),
        ({"polar": "1 + 0.1*cos(2*phi + a)"}, "linear in a"),
        ({"polar": "1 + cos(2*phi)/(10 + a)"}, "linear in a"),
        ({"polar": "1 + a*exp(cos(phi))"}, "fitted"),
        ({"polar": "1 + a*sqrt(2)*cos(2*phi)"}, "fitted"),
        ({"implicit": "x^2 + y^2 + a*x^4 = 1"}, "always fitted"),
        ({"conformal": "z + 0.1*z^2 + a"}, "one shape"),
        ({"polar": "1 + a*cos(99*phi)/10^6"}, "at most 64 harmonics"),
    ],
    ids=str,
)
def test_any_other_family_is_refused_with_the_cause(formulas, cause):
    with pytest.raises(Unsuitable, match=cause):
        bt.prove_chaos(bt.Family(**formulas, parameter="a"), interval=(0.1, 0.2))


@pytest.mark.parametrize("interval", [(2, 1), (1, 1), (1,), "12", (0, math.inf), (0, "a")], ids=str)
def test_a_bad_interval_is_bad_input(interval):
    with pytest.raises(ValueError, match="interval"):
        bt.prove_chaos(EPSILON, interval=interval)


def test_a_family_of_ellipses_is_never_proved():
    ellipses = bt.Family(x="(1 + a)*cos(t)", y="sin(t)", parameter="a")
    error = failure(ellipses, (0, 1))
    assert "every member is an ellipse" in str(error)
    assert (error.proved, error.unproved) == ([], [("0", "1")])


def test_a_failure_names_its_part_and_keeps_the_proof_of_the_rest():
    error = failure(EPSILON, (9.1, 10))
    (certificate,), ((edge, end),) = error.proved, error.unproved
    assert (certificate.interval, end) == (("9.1", edge), "10")
    assert 0 < Fraction(55, 6) - Fraction(edge) < 0.001
    assert f"from {edge} to 10, where the wall is not strictly convex" in str(error)
    assert f"proved on [9.1, {edge}]" in str(error)
    copy = pickle.loads(pickle.dumps(error))
    assert (str(copy), copy.proved) == (str(error), error.proved)


@pytest.mark.parametrize(
    ("formulas", "interval", "ends"),
    [
        ({"polar": "1 + a*cos(5*phi)"}, (-3, 1), [-1 / 26, 1 / 26]),
        ({"polar": "1 + a*cos(2*phi)"}, (0, 200), [0, 1 / 5]),
        ({"support": "1 + a*cos(3*phi)"}, (0.08, 2), [0.08, 1 / 8]),
        ({"conformal": "conj(z + a*z^2)"}, (-9, 1), [-1 / 4, 1 / 4]),
        ({"conformal": "z + a*z^2"}, (0, 4), [0, 1 / 4]),
        ({"conformal": "z + a*z^2"}, (0.3, 0.4), []),
    ],
    ids=str,
)
def test_the_convex_parts_are_found_in_any_interval(formulas, interval, ends):
    _, ranges = line_and_ranges(bt.Family(**formulas, parameter="a"), *map(Fraction, interval))
    assert [float(end) for part in ranges if not part.fault for end in part[:2]] == pytest.approx(
        ends, rel=1e-3
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (
            {"table": {"x_cos": [1.1], "y_sin": [-1]}, "perturbation": {"x_cos": [0, 1]}},
            "clockwise",
        ),
        ({"polar": "-1 + a*cos(2*phi)"}, "must be positive"),
        ({"conformal": "z^2 + a*z"}, "not strictly convex"),
    ],
    ids=str,
)
def test_members_that_are_no_tables_are_not_proved_and_the_cause_is_theirs(arguments, cause):
    error = failure(bt.Family(**arguments, parameter="a"), (0.1, 0.11))
    assert cause in str(error)
    assert not error.proved


def test_the_search_stops_at_its_budget(monkeypatch):
    monkeypatch.setattr(search, "MAX_TRIALS", 1)
    error = failure(EPSILON, (0.01, 1))
    assert "budget" in str(error)
    assert [end for part in error.unproved for end in part] == [
        "0.01",
        *error.proved[0].interval,
        "1",
    ]


def test_pieces_that_are_too_many_together_are_not_proved(monkeypatch):
    monkeypatch.setattr(theorem, "MAX_WORK", 1000)
    assert "the work of all pieces" in str(failure(EPSILON, (1, 1.01)))


def test_rounding_does_not_choose_between_the_two_nearest_chords_of_a_symmetric_loop():
    table = EPSILON(4.585)
    loop = next(loops.closed_loops(table, Fraction(1, 2), 0))
    misses = abs((loop.around[:2] - loop.saddle + 0.5) % 1 - 0.5)
    assert misses[1] < 1e-9 < misses[0]
    for noise in (1e-12, -1e-12):
        again = loops._beside_saddle(table, loop.around + noise, 2)
        assert np.array_equal(again.around, loop.around + noise)


def test_the_weakest_piece_gives_way_to_a_stronger_one(monkeypatch):
    interval = ("5.82", "6.14")
    monkeypatch.setattr(search, "PIECES_A_RETRIAL", 2)
    assert bt.prove_chaos(EPSILON, interval=interval).entropy_lower_bound < 0.043
    monkeypatch.setattr(search, "PIECES_A_RETRIAL", 1)
    assert bt.prove_chaos(EPSILON, interval=interval).entropy_lower_bound > 0.0458


def test_the_plot_has_a_step_for_each_piece():
    ax = bt.plot.certificate(proved(), ax=Figure().subplots())
    *steps, uniform = [(*line.get_xdata(), line.get_ydata()[0]) for line in ax.lines]
    columns = ["low", "high", "entropy_lower_bound"]
    assert sorted(steps) == [*proved().frame[columns].itertuples(index=False, name=None)]
    assert uniform == (0.1, 1.2, proved().entropy_lower_bound)


@pytest.mark.slow
def test_an_ellipse_inside_the_interval_is_left_out(monkeypatch):
    monkeypatch.setattr(search, "BESIDE_FAILURE", Fraction(1, 10))
    error = failure(EPSILON, (-0.006, 0.004))
    ((low, high),) = error.unproved
    assert -0.001 < Fraction(low) < 0 < Fraction(high) < 0.001
    assert [each.interval for each in error.proved] == [("-0.006", low), (high, "0.004")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "interval"),
    [
        ("limacon", (0.08, 0.085)),
        ("limacon", (0.24, 0.249)),
        ("oval", (0.02, 0.022)),
        ("oval", (0.17, 0.19)),
    ],
)
def test_other_families_need_no_tuning(name, interval):
    certificate = bt.prove_chaos(FAMILIES[name], interval=interval)
    assert certificate.family == FAMILIES[name]
    assert certificate.entropy_lower_bound > 0.02


@pytest.mark.slow
def test_a_fresh_search_proves_what_the_readme_says():
    assert bt.prove_chaos(EPSILON, interval=("0.01", "9.16")).entropy_lower_bound >= 0.04582


@pytest.mark.slow
def test_the_certificate_that_the_readme_leads_with_proves_what_it_says():
    path = ROOT / "examples/epsilon_proof.json"
    certificate = bt.load(path)
    assert (certificate.family, certificate.interval) == (EPSILON, ("0.01", "9.16"))
    assert json.loads(path.read_bytes())["table"]["x_cos"] == ["1.1", "0"]
    assert f"at least {certificate.entropy_lower_bound} " in (ROOT / "README.md").read_text("utf-8")
