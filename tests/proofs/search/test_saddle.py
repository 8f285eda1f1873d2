import json
import math
from fractions import Fraction

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.manifolds.entropy import estimate_entropy
from billiard_tangles.manifolds.saddles import main_saddle
from billiard_tangles.proofs.search import chaos as search
from billiard_tangles.proofs.search import horseshoe as boxes
from tables import circular_distance, random_table, reference, reference_table

APPENDIX = list(reference("appendix_orbits").itertuples())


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
    saddle = main_saddle(reference_table(name))
    certificate = bt.prove_chaos(saddle, max_boxes=500)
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
    assert_is_about(bt.prove_chaos(saddle, max_boxes=100), saddle)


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


@pytest.mark.slow
@pytest.mark.parametrize("row", APPENDIX, ids=lambda row: f"{row.table}{row.period}-{row.winding}")
def test_every_appendix_saddle_is_proved(row):
    saddle = bt.refine_orbit(reference_table(row.table), row.theta, row.r, row.least_period)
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
    monkeypatch.setattr(search, "check_saddle", lambda orbit: None)
    with pytest.raises(bt.NotProved, match="coincide"):
        bt.prove_chaos(bt.refine_orbit(bt.Table([2], [1]), 0, 0, 2), max_boxes=100)


def test_a_table_whose_short_diameter_is_resonant_is_proved():
    saddle = main_saddle(bt.Table([1.4], [1.0025, 0, 0.0025]))
    assert_is_about(bt.prove_chaos(saddle, max_boxes=100), saddle)


@pytest.mark.parametrize("bug", [ValueError, IndexError, np.linalg.LinAlgError])
def test_a_bug_is_not_taken_for_a_failed_proof(bug, monkeypatch):
    def broken(graph):
        raise bug("a bug")

    monkeypatch.setattr(boxes, "exact_weights", broken)
    with pytest.raises(bug, match="a bug"):
        bt.prove_chaos(main_saddle(reference_table("E")), max_boxes=20)


def test_a_malformed_certificate_is_a_bug(monkeypatch):
    monkeypatch.setattr(search, "encode", lambda claim: b"{}")
    with pytest.raises(RuntimeError, match="malformed") as caught:
        bt.prove_chaos(main_saddle(reference_table("E")), max_boxes=20)
    assert not isinstance(caught.value, bt.ComputationError)


def test_the_graph_is_cut_down_to_what_the_checker_accepts(monkeypatch):
    monkeypatch.setattr(boxes, "MAX_TERMS", 100)
    certificate = bt.prove_chaos(main_saddle(reference_table("E")), max_boxes=300)
    assert 50 < sum(map(len, certificate._claim.horseshoe.successors)) <= 100


def test_a_long_search_says_so_before_it_starts(monkeypatch, caplog):
    def interrupted(orbit):
        raise KeyboardInterrupt

    monkeypatch.setattr(search, "loop_sources", interrupted)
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
