"""The checker must refuse every false claim, and each hypothesis must be needed."""

import json
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from flint import arb, ctx
from hypothesis import given
from hypothesis import strategies as st

from billiard_tangles.proofs.check import checker, form, geometry, horseshoe
from billiard_tangles.proofs.check.form import Refused
from billiard_tangles.proofs.check.horseshoe import Box, Horseshoe
from billiard_tangles.proofs.check.printing import entropy_bound
from certificates import ONE, axis_box, check, proved, refusal, series, valid
from family_certificates import as_family
from tables import reference_table

CHECK_OF = {
    "H0": (geometry, "check_curvature"),
    "H1": (horseshoe, "check_bounce"),
    "H2": (horseshoe, "check_stretching"),
    "H3": (horseshoe, "check_separation"),
    "H4": (horseshoe, "check_loop"),
    "H5": (horseshoe, "check_growth"),
}


def on_ellipse(vertices, edges, mu, **changes):
    table = series(["2"], ["1"])
    return valid(table=table, vertices=vertices, edges=edges, mu=mu) | changes


def saddle_again(shift=0):
    boxes = [axis_box(0, 0.5, 14), axis_box(0.5, 0, 10), axis_box(0.5 + shift, -shift, 10)]
    return on_ellipse(boxes, [[0, 1], [1, 0], [0, 2], [2, 0]], [7, 5])


def saddle_again_three_turns_on():
    return saddle_again(shift=3)


def saddle_again_across_the_seam():
    """Reduced to [0, 1), the twin boxes lie at opposite ends in s, and their hulls do not meet."""
    boxes = [axis_box(0.5, 0, 14), axis_box(0, 0.5, 10), axis_box(1, 0.5, 10)]
    boxes[1]["centre"][0] += 5
    boxes[2]["centre"][0] -= 5
    return on_ellipse(boxes, [[0, 1], [1, 0], [0, 2], [2, 0]], [7, 5])


def doubled_period():
    boxes = [
        axis_box(0, 0.5, 100),
        axis_box(0.5, 0, 125),
        axis_box(0, 0.5, 62),
        axis_box(0.5, 0, 78),
    ]
    return on_ellipse(boxes, [[0, 1], [1, 2], [2, 3], [3, 0], [1, 0]], [5, 4], period=4)


def clockwise():
    document = valid()
    document["table"]["y_sin"] = [f"-{text}" for text in document["table"]["y_sin"]]
    return document


def ellipse_traced_twice():
    chords = [(0, 1), (1, 0), (0, 3), (3, 0), (2, 1), (1, 2), (2, 3), (3, 2)]
    edges = [[v, w] for v, a in enumerate(chords) for w, b in enumerate(chords) if a[1] == b[0]]
    boxes = [axis_box(s / 4, t / 4) for s, t in chords]
    return on_ellipse(boxes, edges, [2, 1], table=series(["0", "2"], ["0", "1"]))


def bounce_not_enclosed(size=0.003):
    document = valid()
    h, count = int(size * ONE), len(document["vertices"])
    frames = [[0, h // 100, h, 0], [h // 4, 0, 0, 100 * ONE]]
    for vertex, frame in zip(document["vertices"][:2], frames, strict=True):
        document["vertices"].append({"weight": 0, "centre": vertex["centre"], "frame": frame})
    document["edges"].append([count, count + 1])
    return document


def moved_box():
    document = valid()
    box = document["vertices"][5]
    box["centre"] = [box["centre"][0] + 3 * box["frame"][0], box["centre"][1] + 3 * box["frame"][2]]
    return document


def box_too_thin():
    document = valid()
    frame = document["vertices"][5]["frame"]
    frame[1], frame[3] = frame[1] // 2, frame[3] // 2
    return document


def another_table():
    return valid(table=reference_table("D").wall.coefficients)


def another_period():
    return valid(period=3)


def cycle_with_no_return():
    """A true period-4 saddle, beside a tangle that is not joined to it."""
    document = valid(period=4)
    cycle = [box | {"weight": 0} for box in proved(0.1943, 0.8843, 4)["vertices"][:4]]
    edges = [[v + 4, w + 4] for v, w in document["edges"]] + [[v, (v + 1) % 4] for v in range(4)]
    return document | {"vertices": cycle + document["vertices"], "edges": edges}


def raised_mu():
    document = valid()
    return document | {"mu": [document["mu"][0] * 1_000_001, document["mu"][1] * 1_000_000]}


def mu_of_one():
    return valid(mu=[1, 1])


def weights_times(factor):
    document = valid(mu=[100, 1])
    for vertex in document["vertices"]:
        vertex["weight"] *= factor
    return document


def zero_weights():
    return weights_times(0)


def negative_weights():
    document = weights_times(-1)
    document["vertices"][0]["weight"] = 0
    return document


def weight_on_an_isolated_vertex():
    document = zero_weights()
    document["vertices"].append(axis_box(0.25, 0.75))
    return document


@pytest.mark.parametrize(
    ("hypothesis", "forge"),
    [
        ("H0", clockwise),
        ("H0", ellipse_traced_twice),
        ("H1", bounce_not_enclosed),
        ("H2", moved_box),
        ("H2", box_too_thin),
        ("H3", saddle_again),
        ("H3", saddle_again_three_turns_on),
        ("H3", saddle_again_across_the_seam),
        ("H3", doubled_period),
        ("H4", another_period),
        ("H4", cycle_with_no_return),
        ("H5", raised_mu),
        ("H5", mu_of_one),
        ("H5", zero_weights),
        ("H5", negative_weights),
        ("H5", weight_on_an_isolated_vertex),
    ],
    ids=lambda value: getattr(value, "__name__", value),
)
@pytest.mark.parametrize("of_kind", [dict, as_family], ids=["table", "family"])
def test_one_hypothesis_alone_stops_each_forgery(hypothesis, forge, of_kind, monkeypatch):
    assert refusal(of_kind(forge())).hypothesis == hypothesis
    monkeypatch.setattr(*CHECK_OF[hypothesis], lambda *arguments: 0)
    assert f"least period {forge()['period']} " in check(of_kind(forge())).statement()


def test_a_true_certificate_is_accepted_on_any_lift():
    document = valid()
    for turns, vertex in enumerate(document["vertices"]):
        vertex["centre"] = [vertex["centre"][0] + turns * ONE, vertex["centre"][1] - 7 * ONE]
    assert check(document).horseshoe.mu == check(valid()).horseshoe.mu > 1


def test_another_tables_coefficients_are_refused():
    assert refusal(another_table()).hypothesis in {"H1", "H2"}


@pytest.mark.parametrize(("size", "convex"), [("0.24", True), ("0.25", False), ("0.26", False)])
def test_convexity_is_decided_at_its_threshold(size, convex):
    outcome = refusal(valid(table=series(["1", size], ["1", size]))).hypothesis
    assert (outcome != "H0") == convex


def test_a_table_that_is_a_point_is_refused():
    assert refusal(valid(table=series(["0"], ["0"]))).hypothesis == "H0"


@pytest.mark.parametrize(
    "change", [{"frame": [1, 2, 2, 4]}, {"centre": [0, 0]}, {"frame": [ONE, 0, 0, ONE]}]
)
def test_degenerate_boxes_are_refused(change):
    document = valid()
    document["vertices"][0] |= change
    assert refusal(document).hypothesis == "H1"


def claim_of(boxes, successors):
    return Horseshoe(64, 1, Fraction(2), 4, boxes, [1] * len(boxes), successors)


@pytest.mark.parametrize(("count", "degree", "cause"), [(3000, 0, "boxes"), (100, 100, "edges")])
def test_a_blow_up_of_pairs_is_refused(count, degree, cause):
    claim = claim_of([Box(0, 8, 1, 0, 0, 1)] * count, [list(range(degree))] * count)
    with pytest.raises(Refused, match=f"too many {cause}"):
        horseshoe.check_separation(claim)


centres, widths = st.integers(-60, 60), st.integers(-3, 3)
small_boxes = st.builds(Box, centres, centres, widths, widths, widths, widths)


@given(
    st.lists(st.tuples(small_boxes, st.sets(st.integers(0, 5), max_size=2)), min_size=6, max_size=6)
)
def test_separation_agrees_with_its_definition(vertices):
    boxes, successors = [box for box, _ in vertices], [sorted(each) for _, each in vertices]

    def meet(v, w):
        gaps = [min(abs(v[k] - w[k] + 16 * n) for n in range(-9, 10)) for k in (0, 1)]
        return all(gaps[k] <= v.hull[k] + w.hull[k] for k in (0, 1))

    pairs = {(v, w) for v in range(6) for w in range(6) if meet(boxes[v], boxes[w])}
    claim = claim_of(boxes, successors)
    assert set(horseshoe._meeting_pairs(claim)) == pairs
    for _ in range(36):
        steps = [
            (a, b) for a in pairs for b in pairs if all(b[k] in successors[a[k]] for k in (0, 1))
        ]
        pairs = {a for a, _ in steps} & {b for _, b in steps}
    if all(v == w for v, w in pairs):
        horseshoe.check_separation(claim)
    else:
        with pytest.raises(Refused, match="same orbit"):
            horseshoe.check_separation(claim)


def test_the_chords_derivatives_are_those_of_its_length():
    table = reference_table("skew").wall.coefficients

    def point(t):
        rows = enumerate(zip(*(map(mpmath.mpf, table[n]) for n in form.SERIES), strict=True), 1)
        return sum(
            (xc + 1j * yc) * mpmath.cospi(2 * k * t) + (xs + 1j * ys) * mpmath.sinpi(2 * k * t)
            for k, (xc, xs, yc, ys) in rows
        )

    with mpmath.workdps(40), ctx.workprec(128):
        curve = geometry.Curve(table)
        chord = geometry.Chord(curve.jet(arb(0.125)), curve.jet(arb(0.6875)))
        orders = {"L1": (1, 0), "L2": (0, 1), "L11": (2, 0), "L12": (1, 1), "L22": (0, 2)}
        for name, order in orders.items():
            exact = mpmath.diff(lambda s, t: abs(point(t) - point(s)), (0.125, 0.6875), order)
            assert abs(getattr(chord, name) - arb(str(exact))) < 1e-30


@pytest.mark.parametrize(
    ("mu", "bound"),
    [(Fraction(2), "0.693147"), (Fraction(5), "1.60943"), (1 + Fraction(1, 10**9), "9.99999e-10")],
)
def test_the_bound_is_rounded_down(mu, bound):
    assert entropy_bound(mu) == Decimal(bound)


def test_files_are_reported_one_by_one(tmp_path, capsys):
    good, bad = tmp_path / "good.json", tmp_path / "bad.json"
    good.write_text(json.dumps(valid(), indent=2), encoding="utf-8-sig", newline="\r\n")
    bad.write_text(json.dumps(raised_mu()))
    assert checker.verify_files([good]) == 0
    printed = capsys.readouterr().out
    assert "x_cos = [2, 0.05]" in printed
    assert "least period 2" in printed
    assert f"at least {entropy_bound(check(valid()).horseshoe.mu)} per bounce" in printed
    for paths in ([bad, good], [good, tmp_path / "missing.json"], [tmp_path], []):
        assert checker.verify_files(paths) == 1
    assert "bad.json: NOT PROVED. H5 fails" in capsys.readouterr().out


def test_the_checker_imports_nothing_but_arb():
    code = (
        f"import sys, flint; before = set(sys.modules); import {checker.__name__};"
        "print(*(set(sys.modules) - before))"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    foreign = {name for name in loaded.split() if name.split(".")[0] not in sys.stdlib_module_names}
    others = {name for name in foreign if not name.startswith(checker.__package__)}
    assert others == {f"billiard_tangles{name}" for name in ("", ".errors", ".version", ".proofs")}
