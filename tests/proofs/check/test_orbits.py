"""The checker must refuse every false claim about periodic orbits, and need each of its checks."""

import itertools
import json
import random
import re
from fractions import Fraction

import pytest
from flint import arb_mat, ctx

from billiard_tangles.proofs.check import checker, form, geometry, orbits
from billiard_tangles.proofs.check.orbits import TURN, Row
from certificates import BITS, ONE, check, refusal, series

ELLIPSE, CIRCLE = series(["2"], ["1"]), series(["1"], ["1"])
# A table with three-fold symmetry, and so with an orbit at θ = 0, 1/3 and 2/3.
TREFOIL = series(["1", "0.1"], ["1", "-0.1"])
THIRDS = [0, Fraction(1, 3), Fraction(2, 3)]
ANY = ["-1e9", "1e9"]
NUDGE = Fraction(1, 2**70)


def row(theta, winding=1, residue=ANY, **changes):
    return {
        "winding": winding,
        "residue": residue,
        "precision": 128,
        "unit_bits": BITS,
        "radius": 2**20,
        "centre": [int(Fraction(value) * ONE) for value in theta],
    } | changes


def document(*rows, table=ELLIPSE, **changes):
    return {
        "format": form.FORMAT,
        "version": 3,
        "kind": "orbits",
        "written_by": "a test",
        "table": table,
        "source": None,
        "orbits": [{"id": f"row-{index}"} | each for index, each in enumerate(rows)],
        "left_out": [],
    } | changes


def major(**changes):
    return row([0, 0.5], residue=["-48.000001", "-47.999999"]) | changes


def minor():
    return row([0.25, 0.75], residue=["0.749999", "0.750001"])


def test_the_axes_of_an_ellipse_are_proved_with_their_closed_forms():
    statement = check(document(major(), minor())).statement()
    assert "2 distinct periodic orbits" in statement and "1 elliptic, 1 hyperbolic" in statement
    assert "not proved" not in statement


def test_an_orbit_and_its_time_reverse_are_two_orbits():
    check(document(row(THIRDS), row(THIRDS[::-1], winding=2), table=TREFOIL))


def ellipse_traced_twice():
    """Its diameter seems to have least period 4."""
    return document(row([0, 0.25, 0.5, 0.75]), table=series(["0", "2"], ["0", "1"]))


def dented_wall():
    return document(row([0, 0.5]), table=series(["1.2", "0", "0"], ["0.6", "0", "0.4"]))


def wrong_winding():
    return document(row(THIRDS, winding=2), table=TREFOIL)


def diameter_listed_twice():
    return document(row([0, 0.5, NUDGE, Fraction(1, 2) + NUDGE], winding=2))


def triangle_listed_thrice_across_the_seam():
    theta = [*THIRDS, 1 - NUDGE, *THIRDS[1:], NUDGE, *THIRDS[1:]]
    return document(row(theta, winding=3, residue=["-1e30", "1e30"]), table=TREFOIL)


def one_orbit_under_a_shift():
    return document(row(THIRDS), row([*THIRDS[1:], NUDGE]), table=TREFOIL)


def one_orbit_across_the_seam():
    return document(row([NUDGE, 0.5]), minor(), row([1 - NUDGE, 0.5]))


def one_orbit_back_across_the_seam():
    return document(row([1 - NUDGE, 0.5]), row([NUDGE, 0.5]))


def one_orbit_in_two_units():
    """The first box is far wider than the second, and its centre is outside that one."""
    coarse = major(unit_bits=50, radius=8, centre=[1, 2**49])
    return document(coarse, major())


def one_orbit_on_a_far_lift():
    return document(major(), row([3, 3.5]))


def one_orbit_on_a_negative_lift():
    return document(major(), row([-2, -1.5]))


def diameter_of_a_circle():
    return document(row([0, 0.5]), table=CIRCLE)


def box_beside_the_orbit():
    return document(row([Fraction(3, 2**61), 0.5]))


def member_of_a_family():
    """The Hessian is singular on the family, but not at the centre of this box."""
    return document(row([Fraction(1, 2**40), 0.25, 0.5, 0.75], radius=2**50))


def residue_of_the_other_sign():
    return document(major(residue=["47.999999", "48.000001"]))


def residue_too_high():
    return document(major(residue=["-47.99999999999", "-47"]))


def residue_too_low():
    return document(major(residue=["-49", "-48.00000000001"]))


def residue_of_the_centre():
    """True of the centre's polygon, and not of the orbit, whose residue is −48."""
    off = row([Fraction(1, 2**14), 0.5], radius=2**67)
    with ctx.workprec(128):
        [read] = orbits.read_rows(document(off)["orbits"], 1)
        value = float(orbits.residue_over(orbits.chords_over(geometry.Curve(ELLIPSE), read, 0)))
    assert abs(value + 48) > 1e-6
    return document(off | {"residue": [f"{value - 1e-7:.9f}", f"{value + 1e-7:.9f}"]})


def repeated_key():
    """One reader would take the first winding, and another the last."""
    text = json.dumps(document(major()))
    return text.replace('"winding": 1', '"winding": 7, "winding": 1').encode()


def removed(module, name):
    return module, name, lambda *_: None


def cyclic_tridiagonal(chords):
    matrix = arb_mat(len(chords), len(chords))
    for j, chord in enumerate(chords):
        k = (j + 1) % len(chords)
        matrix[j, j] = chords[j - 1].L22 + chord.L11
        matrix[j, k] = matrix[k, j] = chord.L12
    return matrix


def coincide_at_centres(one, other, shift, real=orbits.may_coincide):
    return real(one._replace(radius=0), other._replace(radius=0), shift)


def krawczyk_at_centre(box, central, _, real=orbits.check_krawczyk):
    real(box, central, central)


def residue_at_centre(box, _, real=orbits.check_residue):
    real(box, orbits.chords_over(geometry.Curve(ELLIPSE), box, 0))


# Each with the hypothesis that refuses it, and the one fault of a checker that would accept it.
FORGERIES = [
    (ellipse_traced_twice, "H0", removed(geometry, "check_turning")),
    (dented_wall, "H0", removed(geometry, "check_curvature")),
    (wrong_winding, "P1", removed(orbits, "check_winding")),
    (diameter_listed_twice, "P2", removed(orbits, "check_least_period")),
    (diameter_listed_twice, "P2", (orbits, "may_coincide", coincide_at_centres)),
    (triangle_listed_thrice_across_the_seam, "P2", removed(orbits, "check_least_period")),
    (one_orbit_under_a_shift, "P3", removed(orbits, "check_no_repeats")),
    (one_orbit_under_a_shift, "P3", (orbits, "may_coincide", coincide_at_centres)),
    (one_orbit_across_the_seam, "P3", removed(orbits, "check_no_repeats")),
    (one_orbit_back_across_the_seam, "P3", removed(orbits, "check_no_repeats")),
    (one_orbit_in_two_units, "P3", removed(orbits, "check_no_repeats")),
    (one_orbit_on_a_far_lift, "Form", removed(orbits, "check_lifts")),
    (one_orbit_on_a_negative_lift, "Form", removed(orbits, "check_lifts")),
    (diameter_of_a_circle, "P4", removed(orbits, "check_krawczyk")),
    (diameter_of_a_circle, "P4", (orbits, "hessian", cyclic_tridiagonal)),
    (box_beside_the_orbit, "P4", removed(orbits, "check_krawczyk")),
    (member_of_a_family, "P4", (orbits, "check_krawczyk", krawczyk_at_centre)),
    (residue_of_the_other_sign, "P5", removed(orbits, "check_residue")),
    (residue_too_high, "P5", removed(orbits, "check_residue")),
    (residue_too_low, "P5", removed(orbits, "check_residue")),
    (residue_of_the_centre, "P5", (orbits, "check_residue", residue_at_centre)),
    (repeated_key, "Form", (form, "_json_object", dict)),
]


@pytest.mark.parametrize(
    ("forge", "hypothesis", "fault"),
    FORGERIES,
    ids=[f"{forge.__name__}-{fault[1]}" for forge, _, fault in FORGERIES],
)
def test_a_forgery_is_refused_and_only_by_its_own_check(forge, hypothesis, fault, monkeypatch):
    forged = forge()
    data = forged if isinstance(forged, bytes) else json.dumps(forged).encode()
    assert refusal(data).hypothesis == hypothesis
    monkeypatch.setattr(*fault)
    checker.check(data)


@pytest.mark.parametrize(
    "theta", [[0, NUDGE, 0.5], [0, 0.5, 1 - NUDGE], [NUDGE, 0, 0.5], [0.5, 0.5]], ids=str
)
def test_a_step_that_may_be_zero_has_no_winding(theta):
    assert "may coincide" in str(refusal(document(row(theta))))
    assert refusal(document(row(theta))).hypothesis == "P1"


@pytest.mark.parametrize("seed", range(30))
def test_sorting_finds_the_repeats_that_trying_every_pair_and_shift_finds(seed):
    rng, grid = random.Random(seed), 16
    boxes = [
        (rng.choice([1, 1, 2]), [rng.randrange(grid) for _ in range(rng.choice([2, 3]))])
        for _ in range(12)
    ]

    def covered(x, radius):
        return {(x + step) % grid for step in range(-radius, radius + 1)}

    expected = {
        (later, earlier)
        for (earlier, (r, a)), (later, (s, b)) in itertools.combinations(enumerate(boxes), 2)
        for k in range(len(a) * (len(a) == len(b)))
        if all(covered(x, r) & covered(y, s) for x, y in zip(a, b[k:] + b[:k], strict=True))
    }
    unit = TURN // grid
    rows = [
        Row(index, 1, ANY, 64, radius * unit, [x * unit for x in centre])
        for index, (radius, centre) in enumerate(boxes)
    ]
    assert {(one.id, other.id) for one, other in orbits.repeats(rows)} == expected


def test_printed_bounds_are_rounded_outwards():
    bounds = ["-48.0000000001", "-47.9999999999"]
    statement = check(document(major(residue=bounds), minor())).statement()
    assert "residue in [-48.0001, -47.9999]" in statement
    assert "θ in [0.249999, 0.250001]" in statement


@pytest.mark.parametrize(
    ("bounds", "word"),
    [
        (["0", "1"], "1 elliptic"),
        (["-1e-9", "1"], "1 of undecided stability"),
        (["0.5", "1.000000001"], "1 of undecided stability"),
    ],
)
def test_a_stability_is_stated_only_if_the_bounds_decide_it(bounds, word):
    assert word in check(document(minor() | {"residue": bounds})).statement()


def test_what_is_left_out_is_printed_apart():
    left_out = [{"reason": "it is shy", "ids": ["a", "b"]}]
    statement = check(document(major(), left_out=left_out)).statement()
    proved, recorded = statement.split("Recorded, and not proved")
    assert "has a periodic orbit" in proved and '2 because "it is shy"' in recorded


def many(count, theta, **changes):
    return document(*[row(theta, **changes)] * count)


def leaving_out(reason, *ids):
    return document(major(), left_out=[{"reason": reason, "ids": list(ids)}])


MALFORMED = [
    (lambda: document(), "orbits must be a list of 1 to"),
    (lambda: document(major(), version=2), "exactly the keys"),
    (lambda: document(major(), edges=[]), "exactly the keys"),
    (lambda: document(major(period=2)), "exactly the keys"),
    (lambda: document(row([0])), "a centre must be a list of 2 to 256"),
    (lambda: document(row([0, 0.5] * 129)), "a centre must be a list of 2 to 256"),
    (lambda: document(major(centre=[False, ONE // 2])), "a centre must be a list"),
    (lambda: document(major(centre=[ONE, ONE // 2])), r"must lie in \[0, 1\)"),
    (lambda: document(major(centre=[-1, ONE // 2])), r"must lie in \[0, 1\)"),
    (lambda: document(major(radius=0)), "a radius"),
    (lambda: document(major(radius=-4)), "a radius"),
    (lambda: document(major(radius=ONE)), "a radius"),
    (lambda: document(major(radius=True)), "a radius"),
    (lambda: document(major(winding=-1)), "a winding"),
    (lambda: document(major(winding=True)), "a winding"),
    (lambda: document(major(unit_bits=-1)), "unit_bits"),
    (lambda: document(major(unit_bits=10**12)), "unit_bits"),
    (lambda: document(major(precision=2049)), "precision"),
    (lambda: document(major(residue=[-49, -47])), "a residue"),
    (lambda: document(major(residue=["-inf", "inf"])), "decimals"),
    (lambda: document(major(residue=["-1e999999999", "0"])), "decimals"),
    (lambda: document(major(id="a\nPROVED")), "an id"),
    (lambda: document(major(id=["a"])), "an id"),
    (lambda: document(major(id="a"), minor() | {"id": "a"}), "listed twice"),
    (lambda: leaving_out("why", "row-0"), "listed twice"),
    (lambda: leaving_out("why", "a b"), "an id"),
    (lambda: leaving_out("why"), "ids must be a list"),
    (lambda: leaving_out("so.\n  And the table is chaotic.", "a"), "one line"),
    (lambda: leaving_out("\x1b[2A", "a"), "one line"),
    (lambda: leaving_out("x" * 401, "a"), "one line"),
    (lambda: leaving_out("why", *map(str, range(200_000))), "over 200000 ids"),
    (lambda: many(20, [0, 0.5] * 128, precision=2048), "work .* is over"),
    (lambda: many(1600, [], centre=[0] * 256, precision=64), "over 400000 vertices"),
]


@pytest.mark.parametrize(("forge", "fault"), MALFORMED, ids=[fault for _, fault in MALFORMED])
def test_a_malformed_or_oversized_certificate_is_refused_for_its_form(forge, fault):
    error = refusal(forge())
    assert error.hypothesis == "Form" and re.search(fault, str(error))


def test_the_search_for_repeats_is_bounded(monkeypatch):
    monkeypatch.setattr(orbits, "MAX_COMPARISONS", 1000)
    crowd = [row([0, Fraction(k, 50)]) for k in range(1, 50)]
    assert "too many boxes" in str(refusal(document(*crowd)))


def test_arb_is_borrowed_anew_for_each_orbit_at_its_own_precision():
    asked = []

    def workprec(bits):
        asked.append(bits)
        return ctx.workprec(bits)

    checker.check(json.dumps(document(major(precision=320), minor())).encode(), workprec)
    assert asked[-2:] == [320, 128]
