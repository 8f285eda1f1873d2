"""The checker must refuse every false claim about a family, and each of its tests must be needed.

test_horseshoe.py tries its own forgeries of H0 to H5 as families too.
"""

import decimal
import json
import random
from fractions import Fraction

import pytest
from flint import arb, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

import billiard_tangles as bt
import certificates
from billiard_tangles.proofs.certificate import FamilyCertificate
from billiard_tangles.proofs.check import family, geometry, horseshoe, taylor
from billiard_tangles.proofs.check.horseshoe import KEYS, Box, Horseshoe, largest
from billiard_tangles.proofs.search import convexity
from billiard_tangles.proofs.search import family as search
from certificates import ONE, axis_box, check, refusal, series
from family_certificates import as_family, proved, valid
from tables import FAMILIES

TINY = Fraction(1, 10**40)
ONE_PIECE = ("0.016", "0.024")


def missing_piece():
    document = valid()
    del document["pieces"][1]
    return document


def pieces_that_miss_by_a_hair():
    document = valid()
    piece = document["pieces"][1]
    piece["half_width"] = str(Fraction(piece["half_width"]) - TINY)
    return document


def start_rounded_inwards():
    return valid(*ONE_PIECE, interval=[str(Fraction("0.016") - TINY), "0.024"])


def end_rounded_inwards():
    return valid(*ONE_PIECE, interval=["0.016", str(Fraction("0.024") + TINY)])


def interval_that_holds_the_ellipse():
    return valid(*ONE_PIECE, interval=["0", "0.024"])


def stretched(factor, degree):
    """The same series in ε to that degree, on a piece that is wider by that factor."""
    document = valid(*ONE_PIECE, interval=[f"{5 - factor}/250", "0.024"])
    (piece,) = document["pieces"]
    piece |= {"half_width": f"{factor}/250", "degree": degree}
    for vertex in piece["vertices"]:
        for key in ("centre", "frame"):
            vertex[key] = [
                [term * factor**k for k, term in enumerate(row[: degree + 1])]
                for row in vertex[key]
            ]
    return document


def piece_that_holds_the_ellipse():
    return stretched(5, 3)


def series_cut_short():
    return stretched(1, 3)


def piece_that_holds_a_dent():
    """The wall is convex at the piece's middle, and up to ε = 55/6."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "convex_around", lambda line, m, h: (line.member(m), h))
        patch.setattr(convexity, "convex_parts", lambda line, low, high: [(low, high)])
        return json.loads(search.cover(FAMILIES["epsilon"], ("9.1", "9.2")).encode())


def frame_that_is_singular_at_one_end():
    document = as_family(certificates.valid())
    frame = [[1000, 1000], [0], [0], [1000]]
    vertex = {"weight": 0, "centre": [[ONE // 4], [ONE // 3]], "frame": frame}
    document["pieces"][0]["vertices"].append(vertex)
    return document


def two_copies_of_a_diameter():
    """Each frame has P₁₁ + P₁₂ = 0, and the copies lie one unit apart in s."""
    boxes = [axis_box(s, 0.5 - s) for s in (0, 0.5, 0, 0.5)]
    for number, box in enumerate(boxes):
        short, long = box["frame"][:2]
        box["frame"] = [short, -short, long, -short * short // long]
        box["centre"][0] += number // 2
    graph = {"edges": [[v, w] for v in range(4) for w in range(4) if (v + w) % 2], "mu": [2, 1]}
    return as_family(certificates.valid(table=series(["2"], ["1"]), vertices=boxes, **graph))


def removed(*arguments):
    return 0


NO_COVER = (family, "check_cover", removed)
AT_THE_MIDDLE = (taylor, "EVERY_X", arb(0))
SUMMED_HULLS = (Box, "hull", property(lambda box: (largest(box.a + box.b), largest(box.c + box.d))))


@pytest.mark.parametrize(
    ("hypothesis", "forge", "weakening"),
    [
        ("Cover", missing_piece, NO_COVER),
        ("Cover", pieces_that_miss_by_a_hair, NO_COVER),
        ("Cover", start_rounded_inwards, NO_COVER),
        ("Cover", end_rounded_inwards, NO_COVER),
        ("Cover", interval_that_holds_the_ellipse, NO_COVER),
        ("H0", piece_that_holds_a_dent, (geometry, "check_curvature", removed)),
        ("H0", piece_that_holds_a_dent, AT_THE_MIDDLE),
        ("H1", frame_that_is_singular_at_one_end, (horseshoe, "check_frame", removed)),
        ("H2", piece_that_holds_the_ellipse, AT_THE_MIDDLE),
        ("H2", series_cut_short, (taylor, "high_terms", removed)),
        ("H3", two_copies_of_a_diameter, SUMMED_HULLS),
    ],
    ids=lambda value: value[1] if isinstance(value, tuple) else getattr(value, "__name__", value),
)
def test_one_test_alone_stops_each_forgery(hypothesis, forge, weakening, monkeypatch):
    document = forge()
    assert refusal(document).hypothesis == hypothesis
    monkeypatch.setattr(*weakening)
    assert list(check(document).interval) == document["interval"]


def member_certificate(document, piece, eighths):
    """The certificate for one table that a piece stands for at x = eighths/8."""
    x, bits = Fraction(eighths, 8), 3 * piece["degree"]
    value = Fraction(piece["middle"]) + Fraction(piece["half_width"]) * x
    table = {
        name: [str(Fraction(a) + value * Fraction(b)) for a, b in zip(row, rates, strict=True)]
        for (name, row), rates in zip(
            document["table"].items(), document["perturbation"].values(), strict=True
        )
    }

    def at_x(rows):
        return [int(sum(term * x**k for k, term in enumerate(row)) * 2**bits) for row in rows]

    vertices = [
        vertex | {key: at_x(vertex[key]) for key in ("centre", "frame")}
        for vertex in piece["vertices"]
    ]
    opening = {key: document[key] for key in ("format", "written_by", "source")}
    changes = {"vertices": vertices, "unit_bits": piece["unit_bits"] + bits, "precision": 128}
    return opening | {"version": 2, "table": table} | {key: piece[key] for key in KEYS} | changes


def test_each_member_of_a_piece_is_proved_in_plain_balls_too():
    document, choices = valid(), random.Random(0)
    for piece in document["pieces"]:
        for eighths in (-8, choices.randint(-7, 7), 8):
            claim = check(member_certificate(document, piece, eighths))
            assert claim.horseshoe.mu == Fraction(*piece["mu"])


rows = st.builds(
    lambda constant, rest: fmpz_poly([constant, *rest]),
    st.integers(-200, 200),
    st.lists(st.integers(-6, 6), max_size=2),
)
widths = st.builds(fmpz_poly, st.lists(st.integers(-1, 1), max_size=2))


@given(st.lists(st.builds(Box, rows, rows, *[widths] * 4), min_size=5, max_size=5))
def test_hulls_that_meet_at_some_x_are_listed(boxes):
    listed = set(horseshoe._meeting_pairs(Horseshoe(64, 1, 2, 5, boxes, [1] * 5, [[]] * 5)))
    for x in (Fraction(k, 4) for k in range(-4, 5)):
        at_x = [[sum(int(c) * x**k for k, c in enumerate(p.coeffs())) for p in b] for b in boxes]
        hulls = [(s, t, abs(a) + abs(b), abs(c) + abs(d)) for s, t, a, b, c, d in at_x]
        for v, one in enumerate(hulls):
            for w, other in enumerate(hulls):
                gaps = [abs((one[k] - other[k] + 16) % 32 - 16) for k in (0, 1)]
                if all(gaps[k] <= one[k + 2] + other[k + 2] for k in (0, 1)):
                    assert (v, w) in listed


def test_the_statement_is_of_the_coefficients_and_not_of_the_recorded_formula():
    document = valid(*ONE_PIECE)
    document["source"]["form"] = json.dumps({"polar": "1 + a*cos(2*phi)", "parameter": "a"})
    certificate = FamilyCertificate(json.dumps(document).encode())
    assert str(certificate) == str(proved(*ONE_PIECE)).replace("ε", "a")
    assert "x_cos = [0, 0.03]" in str(certificate)
    assert certificate.family == FAMILIES["epsilon"]


def test_the_bound_is_the_least_of_the_pieces_whatever_the_callers_rounding():
    with decimal.localcontext(prec=2, rounding=decimal.ROUND_UP):
        claim = check(valid())
        printed = claim.statement().split("at least ")[1].split()[0]
    bounds = [float(arb(float(piece.horseshoe.mu)).log()) for piece in claim.pieces]
    assert 0 < min(bounds) - float(printed) < 1e-7 < max(bounds) - float(printed)


def with_piece(**changes):
    document = valid(*ONE_PIECE)
    document["pieces"][0] |= changes
    return document


def with_centre(centre):
    document = valid(*ONE_PIECE)
    document["pieces"][0]["vertices"][0]["centre"] = centre
    return document


def copies(count, **changes):
    document = with_piece(**changes)
    return document | {"pieces": document["pieces"] * count}


MALFORMED = {
    "half-width 0": lambda: with_piece(half_width="0"),
    "negative half-width": lambda: with_piece(half_width="-0.01"),
    "float middle": lambda: with_piece(middle=0.2),
    "middle with an exponent": lambda: with_piece(middle="2e-999999999"),
    "zero denominator": lambda: with_piece(middle="1/0"),
    "degree 0": lambda: with_piece(degree=0),
    "huge degree": lambda: with_piece(degree=10**6),
    "terms above the degree": lambda: with_piece(degree=2),
    "vertex -1": lambda: with_piece(edges=[[0, 1], [1, 0], [-1, 0]]),
    "unknown key": lambda: with_piece(entropy=1),
    "plain centre": lambda: with_centre([0, 1]),
    "empty polynomial": lambda: with_centre([[], [1]]),
    "float term": lambda: with_centre([[0.5], [1]]),
    "boolean term": lambda: with_centre([[True], [1]]),
    "reversed interval": lambda: valid(*ONE_PIECE, interval=["0.024", "0.016"]),
    "one point": lambda: valid(*ONE_PIECE, interval=["0.02", "1/50"], pieces=[]),
    "three ends": lambda: valid(*ONE_PIECE, interval=["0.016", "0.02", "0.024"]),
    "short perturbation": lambda: valid(*ONE_PIECE, perturbation=series(["1"], ["1"])),
    "piece that is a list": lambda: valid(*ONE_PIECE, pieces=[[]]),
    "too many pieces": lambda: valid(*ONE_PIECE, pieces=[{}] * 2001),
    "too much work": lambda: copies(20, degree=24, precision=2048),
    "a record of failure": lambda: valid(*ONE_PIECE, failure="none", gaps=[]),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_malformed_input_is_refused_in_a_line(name):
    error = refusal(MALFORMED[name]())
    assert error.hypothesis == "Form"
    assert len(str(error)) < 200


def test_no_pieces_cover_nothing():
    assert refusal(valid(*ONE_PIECE, pieces=[])).hypothesis == "Cover"


def test_too_many_pairs_are_refused_before_any_is_compared():
    document = with_piece()
    vertex = {"weight": 0, "centre": [[0], [1]], "frame": [[1], [0], [0], [1]]}
    (piece,) = document["pieces"]
    piece["vertices"] += [vertex] * 2000
    assert "more vertices than edges" in str(refusal(document))
    piece["edges"] += [[v, v] for v in range(len(piece["vertices"]))]
    assert "edges² × (degree + 1)" in str(refusal(document))


def test_a_refusal_names_its_piece():
    document = valid()
    document["pieces"][1]["mu"] = [2, 1]
    assert str(refusal(document)).endswith("in piece 1")


@pytest.mark.parametrize(
    "changes",
    [
        {"gaps": []},
        {"gaps": [["0.024", "0.016", "inverted"]] * 9},
        {"gaps": [["0.02", "0.02", "empty"]]},
        {"gaps": [["0.016", "0.02", "one"], ["0.018", "0.022", "over another"]]},
        {"gaps": [["0", "0.02", "outside"]]},
        {"version": "3"},
        {"version": 0},
    ],
    ids=str,
)
def test_a_damaged_record_of_failure_is_refused(tmp_path, changes):
    record = valid(*ONE_PIECE, failure="some", gaps=[["0.016", "0.017", "a cause"]]) | changes
    (tmp_path / "record.json").write_text(json.dumps(record))
    with pytest.raises(ValueError, match="Form fails"):
        bt.load(tmp_path / "record.json")
