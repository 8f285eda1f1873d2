import json
import math
from fractions import Fraction
from functools import cache

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.manifolds.entropy import estimate_entropy
from billiard_tangles.manifolds.saddles import main_saddle
from billiard_tangles.proofs.search import chaos, enclosure, horseshoe, reuse
from billiard_tangles.proofs.search.goal import Goal
from tables import circular_distance, random_table, reference, reference_table


@cache
def main_proof(name):
    return bt.prove_chaos(main_saddle(reference_table(name)), max_boxes=500)


def chords_of(certificate):
    claim = certificate._claim.horseshoe
    return np.array(
        [[Fraction(x, 2**claim.unit_bits) for x in box[:2]] for box in claim.boxes], float
    )


def assert_is_about(certificate, saddle):
    assert (certificate.table, certificate.period) == (saddle.table, saddle.period)
    cycle = chords_of(certificate)[: saddle.period, 0]
    assert circular_distance(cycle, saddle.theta).max() < 1e-9


@pytest.mark.parametrize(
    ("name", "least"), [("A", 0.17), ("B", 0.19), ("C", 0.19), ("D", 0.37), ("E", 0.42)]
)
def test_the_papers_tables_are_chaotic(name, least):
    saddle, certificate = main_saddle(reference_table(name)), main_proof(name)
    assert_is_about(certificate, saddle)
    assert least < certificate.entropy_lower_bound < estimate_entropy(saddle)
    assert len(chords_of(certificate)) <= 500


def test_the_graph_follows_the_real_map_and_has_the_entropy_claimed():
    table = reference_table("skew")
    certificate = bt.prove_chaos(main_saddle(table), max_boxes=200)
    s, t = chords_of(certificate).T
    chord, tangent = table.position(t) - table.position(s), table.tangent(s)
    r = np.vecdot(chord, tangent) / np.hypot(*chord.T) / np.hypot(*tangent.T)
    after = table.step(s, r, bounces=2)[0]
    matrix = np.zeros((len(s), len(s)))
    for v, targets in enumerate(certificate._claim.horseshoe.successors):
        matrix[v, targets] = 1
        assert circular_distance(after[v], t[targets]).max() < 0.02
    entropy = math.log(np.abs(np.linalg.eigvals(matrix)).max())
    assert 0 <= entropy - certificate.entropy_lower_bound < 2e-6


def test_loops_that_share_boxes_beat_one_loop_and_the_search_repeats_itself():
    saddle = main_saddle(reference_table("E"))
    one, many = (bt.prove_chaos(saddle, max_boxes=count) for count in (1, 100))
    assert 0 < one.entropy_lower_bound < many.entropy_lower_bound
    assert many == bt.prove_chaos(saddle, max_boxes=100) != one


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(n, marks=pytest.mark.slow) for n in range(3, 30))]
)
def test_random_tables_need_no_tuning(seed):
    saddle = main_saddle(random_table(seed, symmetric=seed % 3 == 0))
    assert_is_about(bt.prove_chaos(saddle, max_boxes=30), saddle)


@pytest.mark.parametrize(
    ("table", "guess"),
    [
        (bt.Table([1, 0.23], [1, 0.23]), (0, 0, 2)),
        (reference_table("B"), (0.4223, 0.2641, 5)),
        (bt.Table([1.5, "1e-12"], [1]), (0, 0, 2)),
        (bt.Table([2e-9, 5e-11], [1e-9, 6.5e-11]), (0, 0, 2)),
    ],
    ids=["negative even", "negative odd", "beyond doubles", "tiny"],
)
def test_hard_saddles_are_proved(table, guess):
    saddle = bt.refine_orbit(table, *guess)
    assert_is_about(bt.prove_chaos(saddle, max_boxes=100), saddle)


@pytest.mark.parametrize(
    ("table", "theta", "reason"),
    [
        (bt.Table([2], [1]), 0, "ellipse"),
        (bt.Table([1], [1]), 0, "circle"),
        (reference_table("constant_width"), 0, "continuous family"),
        (reference_table("C_times_3_5"), 0.18, "not convex"),
    ],
)
def test_what_cannot_be_proved_is_given_up_with_the_reason(table, theta, reason):
    with pytest.raises(bt.NotProved, match=reason):
        bt.prove_chaos(bt.refine_orbit(table, theta, 0, 2))


def test_the_whole_search_gives_up_on_an_ellipse_that_it_does_not_recognise(monkeypatch):
    monkeypatch.setattr(chaos, "check_saddle", lambda orbit: None)
    with pytest.raises(bt.NotProved, match="coincide"):
        bt.prove_chaos(bt.refine_orbit(bt.Table([2], [1]), 0, 0, 2), max_boxes=100)


def test_a_table_whose_short_diameter_is_resonant_is_proved():
    saddle = main_saddle(bt.Table([1.4], [1.0025, 0, 0.0025]))
    assert_is_about(bt.prove_chaos(saddle, max_boxes=100), saddle)


@pytest.mark.parametrize("bug", [ValueError, IndexError, np.linalg.LinAlgError])
def test_a_bug_is_not_taken_for_a_failed_proof(bug, monkeypatch):
    def broken(*_):
        raise bug("a bug")

    monkeypatch.setattr(horseshoe, "weighted", broken)
    with pytest.raises(bug, match="a bug"):
        bt.prove_chaos(main_saddle(reference_table("E")), max_boxes=20)


def test_a_malformed_certificate_is_a_bug(monkeypatch):
    monkeypatch.setattr(horseshoe, "encoded", lambda document: b"{}")
    with pytest.raises(RuntimeError, match="malformed") as caught:
        bt.prove_chaos(main_saddle(reference_table("E")), max_boxes=20)
    assert not isinstance(caught.value, bt.ComputationError)


def test_the_graph_is_cut_down_to_what_the_checker_accepts(monkeypatch):
    monkeypatch.setattr(horseshoe, "MAX_TERMS", 100)
    certificate = bt.prove_chaos(main_saddle(reference_table("E")), max_boxes=300)
    assert 50 < sum(map(len, certificate._claim.horseshoe.successors)) <= 100


def test_a_long_search_says_so_before_it_starts(monkeypatch, caplog):
    def interrupted(orbit):
        raise KeyboardInterrupt

    monkeypatch.setattr(chaos, "loop_sources", interrupted)
    with pytest.raises(KeyboardInterrupt):
        bt.prove_chaos(main_saddle(bt.Table([2, *[1e-9] * 255], [1])), max_boxes=50_000)
    assert "minutes of one core" in caplog.text


def test_bad_input_is_refused():
    table = reference_table("E")
    with pytest.raises(ValueError, match="elliptic"):
        bt.prove_chaos(bt.birkhoff_orbits(table, 1, 2)[1])
    with pytest.raises(ValueError, match="periodic orbit"):
        bt.prove_chaos("E")
    with pytest.raises(ValueError, match="max_boxes"):
        bt.prove_chaos(main_saddle(table), max_boxes=0)


def test_a_certificate_keeps_its_decimals_and_is_checked_again_on_loading(tmp_path):
    digits = "0.0500000000000000000000000001"
    certificate = bt.prove_chaos(main_saddle(bt.Table([2.1, digits], [1, 0.065])), max_boxes=20)
    path = tmp_path / "proof.json"
    certificate.save(path)
    document = json.loads(path.read_text())
    assert document["table"]["x_cos"] == ["2.1", digits]
    assert bt.load(path) == certificate
    assert 0 < math.log(certificate._claim.horseshoe.mu) - certificate.entropy_lower_bound < 1e-6
    path.write_text(json.dumps(document | {"mu": [3, 1]}))
    with pytest.raises(ValueError, match="H5"):
        bt.load(path)


@pytest.mark.parametrize(
    "form",
    [
        {"polar": "1 + cos(2*phi)/13"},
        {"polar": "1 + a*cos(2*phi)", "parameter": "a", "value": "0.1"},
        {"polar": "nonsense"},
        {"colour": "red"},
        {"points": "wall.csv", "count": 200},
    ],
    ids=str,
)
def test_the_table_shows_no_formula_that_does_not_give_it(form):
    table = bt.Family(polar="1 + a*cos(2*phi)", parameter="a")("1/12")
    certificate = bt.prove_chaos(main_saddle(table), max_boxes=1)
    assert repr(certificate.table) == repr(table)
    document = json.loads(certificate._data)
    document["source"]["form"] = json.dumps(form)
    shown = repr(type(certificate)(json.dumps(document).encode()).table)
    assert shown.startswith("Table(x_cos=") and eval(shown, {"Table": bt.Table}) == table


def derived(known, saddle, goal, monkeypatch):
    monkeypatch.setattr(reuse, "prove_saddle", None)
    certificate = reuse.prove_from([known._claim.horseshoe], saddle, goal)
    assert_is_about(certificate, saddle)
    return certificate


@pytest.mark.parametrize(
    ("table", "rotation", "radius"),
    [
        (reference_table("skew"), (1, 4), 0),
        (reference_table("C"), (1, 3), 1e-9),
        (reference_table("A"), (1, 3), 0),
    ],
    ids=["plain", "with a radius", "in 128 bits"],
)
def test_a_time_reverse_is_proved_as_well_with_no_search(table, rotation, radius, monkeypatch):
    saddle, goal = bt.birkhoff_orbits(table, *rotation)[0], Goal(30, radius)
    known = bt.prove_chaos(saddle, max_boxes=30, radius=radius)
    certificate = derived(known, saddle.reversed()._starting_at(1), goal, monkeypatch)
    assert certificate.entropy_lower_bound == pytest.approx(known.entropy_lower_bound, rel=1e-6)
    assert certificate.radius == radius


def test_a_small_certificate_is_cut_from_a_large_one(monkeypatch):
    saddle = main_saddle(reference_table("E"))._starting_at(1)
    small = derived(main_proof("E"), saddle, Goal(50, 0), monkeypatch)
    assert len(chords_of(small)) <= reuse.SURPLUS * 50 < len(chords_of(main_proof("E")))
    assert small.entropy_lower_bound > bt.prove_chaos(saddle, max_boxes=50).entropy_lower_bound


def test_a_horseshoe_that_does_not_serve_is_passed_over(monkeypatch):
    monkeypatch.setattr(reuse, "prove_saddle", lambda *_: "searched")
    known, table = [main_proof("E")._claim.horseshoe], reference_table("E")
    for saddle, goal in [
        (bt.birkhoff_orbits(table, 1, 4)[0], Goal(30, 0)),
        (bt.birkhoff_orbits(table, 1, 2)[1], Goal(30, 0)),
        (main_saddle(reference_table("D")), Goal(30, 0)),
        (main_saddle(table), Goal(30, 1e-3)),
        (main_saddle(table), Goal(1000, 0)),
    ]:
        assert reuse.prove_from(known, saddle, goal) == "searched"


def test_newtons_method_gives_the_sizes_that_the_sweeps_tend_to(monkeypatch):
    saddle, found = bt.birkhoff_orbits(reference_table("A"), 1, 3)[0], []
    for patience in (math.inf, 4):
        monkeypatch.setattr(enclosure, "PATIENCE", patience)
        boxes = bt.prove_chaos(saddle, max_boxes=1)._claim.horseshoe
        found.append(np.array([box.hull for box in boxes.boxes], float) / 2**boxes.unit_bits)
    assert (found[0] != found[1]).any()
    assert found[1] == pytest.approx(found[0], rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("name", "ABCDE")
def test_every_appendix_saddle_is_proved(name):
    known = []
    for row in reference("appendix_orbits").query("table == @name").itertuples():
        saddle = bt.refine_orbit(reference_table(name), row.theta, row.r, row.least_period)
        certificate = reuse.prove_from(known, saddle, Goal(100, 0))
        assert_is_about(certificate, saddle)
        known.append(certificate._claim.horseshoe)
