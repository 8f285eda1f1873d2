"""Each spelling is checked against Python's own arithmetic."""

import math
from contextlib import suppress
from fractions import Fraction
from math import cos, exp, pi, sin, sqrt

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from billiard_tangles.support.precision import precision
from billiard_tangles.walls.balls import midpoints
from billiard_tangles.walls.formulas.exact import EXACT_ANGLE, Exact, Inexact
from billiard_tangles.walls.formulas.numeric import Allowance, InBalls, InDoubles
from billiard_tangles.walls.formulas.parser import ANGLE, Vocabulary, parse

T, EPS = 0.7, 0.3
POLAR = Vocabulary(ANGLE, title="r")


def parsed(text):
    return parse("polar", text, POLAR, "eps").at(Fraction(3, 10))


def value(text):
    return float(parsed(text).evaluate(InDoubles(Allowance()), angle=np.float64(T)))


@pytest.mark.parametrize(
    "text",
    [
        "1 - 0.08*cos(2*phi)",
        "R = 1 − 0.08 cos 2φ",
        "r(phi) = 1-.08cos(2phi)",
        "R(θ)=1 - 8e-2*Cos[2 Theta]",
        "1 - 0.08cos2t",
        "1 - ½·0.16 cos 2t,",
        "1 - 2/25 cos 2ϕ",
        "1 – 0.08·cos 2*𝜃",
        "1 + 0.08 cos(2t + π)",
        "1 - 0.08 (cos²φ - sin^2 φ)",
        "1.08 - 0.16 cos(t)**2",
        "0.92 + 0.16.*sin(t).^2",
        "0.92 + 0.16 sin t sin t",
        r"$r(\varphi) = 1 - \frac{2}{25}\,\cos\left(2\varphi\right)$",
        r"0.92 + 0.16 \cdot \sin^{2}\theta",
    ],
)
def test_spellings_of_one_formula(text):
    assert value(text) == pytest.approx(1 - 0.08 * cos(2 * T), abs=1e-15)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-t^2", -(T**2)),
        ("2^3^2", 512),
        ("2^-t", 2**-T),
        ("t⁻²", T**-2),
        ("1 - 2 - 3 / 4 / 5", -1.15),
        ("t^2t^3", T**5),
        ("cos 2t sin t", cos(2 * T) * sin(T)),
        ("sin t (1 + cos t)", sin(T) * (1 + cos(T))),
        ("cos 2(t - 1)", cos(2 * (T - 1))),
        ("cos eps t", cos(EPS * T)),
        ("eps cos t * 2", 2 * EPS * cos(T)),
        ("epscost", EPS * cos(T)),
        ("sinh t + sint", math.sinh(T) + sin(T)),
        ("√2 cos t", sqrt(2) * cos(T)),
        ("|t - |1 - 3t|| |t|", abs(T - abs(1 - 3 * T)) * T),
        ("2e-1 + 2e^(t) + ln(t)", 0.2 + 2 * exp(T) + math.log(T)),
        ("arccos(t) + sec t + 2πt", math.acos(T) + 1 / cos(T) + 2 * pi * T),
        ("1/3 t^2", T**2 / 3),
    ],
)
def test_precedence(text, expected):
    assert value(text) == pytest.approx(expected, abs=1e-14)


@pytest.mark.parametrize(
    ("text", "character", "cause"),
    [
        ("1 + a cos t", 5, "unknown name 'a'"),
        ("1 + exit(0)", 5, "unknown name 'exit'"),
        ("__import__('os')", 1, "unknown name"),
        ("1/(1 + e cos t)", 8, "unknown name 'e'"),
        ("1 + 0,08 cos t", 6, "decimals with a point"),
        ("cos(t + 30°)", 11, "radians"),
        ("1 + cos(t", 10, "expected '\\)', to close character 8"),
        ("1 + t)", 6, "closes no bracket"),
        ("1 +", 4, "expected a number"),
        ("", 1, "expected a number"),
        ("r^2 = 1", 1, "unknown name 'r'"),
        ("t = 1", 3, "with no '='"),
        ("1 1/2", 3, "a sign is missing"),
        ("t2", 2, "a sign is missing"),
        ("cos(phi - theta)", 11, "both phi and theta"),
        ("1/2π", 4, "part of the divisor"),
        ("1/8sqrt(2)", 4, "part of the divisor"),
        ("(1 + t)^-1/2", 11, "part of the exponent"),
        (r"\sqrt[3]t", 1, "as a power"),
        ("cos t/2", 6, "part of the argument"),
        ("cos 2t eps", 8, "part of the argument"),
        ("cos2(t)", 4, "a power or a factor"),
        ("cos^-1 t", 5, "acos"),
        ("e^2t", 4, "part of the exponent"),
        ("log10(t)", 4, "needs brackets"),
        (r"\sqrt[3]{t}", 1, "as a power"),
        ("1e99999999999", 1, "a number may have"),
        ("(" * 60 + "1" + ")" * 60, 51, "too deep"),
        ("-" * 5000 + "1", 51, "too deep"),
    ],
)
def test_a_refusal_has_the_place_and_the_cause(text, character, cause):
    with pytest.raises(ValueError, match=rf"^polar: at character {character} .*{cause}"):
        parsed(text)


def test_length_is_limited_but_a_long_sum_is_not_deep():
    assert value("+".join(["t"] * 5000)) == pytest.approx(5000 * T, abs=1e-8)
    with pytest.raises(ValueError, match="too long"):
        parsed("+".join(["t"] * 5001))


@pytest.mark.parametrize("name", ["cos", "pi", "2a", "a b", 3])
def test_a_parameter_needs_a_free_name(name):
    with pytest.raises(ValueError, match=r"^parameter: "):
        parse("polar", "1", POLAR, name)


def _combined(parts):
    binary = st.tuples(parts, st.sampled_from("+-*"), parts).map(lambda p: f"({' '.join(p)})")
    return binary | st.tuples(parts, st.integers(0, 3)).map(lambda p: f"({p[0]})**{p[1]}")


WAVES = st.builds(
    "{}({}*t/{} + {}*pi/2)".format,
    st.sampled_from(["sin", "cos"]),
    *(st.integers(*bounds) for bounds in [(-4, 4), (1, 2), (-3, 3)]),
)
POLYNOMIALS = st.recursive(WAVES | st.sampled_from(["0.3", "2", "(1/7)"]), _combined, max_leaves=6)


@given(POLYNOMIALS)
def test_the_three_arithmetics_agree_with_python(text):
    expected = pytest.approx(eval(text, {"sin": sin, "cos": cos, "pi": pi, "t": T}), 1e-9, 1e-9)
    assert value(text) == expected
    with precision(128):
        (ball,) = parsed(text).evaluate(InBalls(Allowance()), angle=midpoints([T]))
    assert float(ball) == expected
    terms = parsed(text).evaluate(Exact(), angle=EXACT_ANGLE).polynomial.terms
    assert (
        sum(float(a) * cos(k * T) - float(b) * sin(k * T) for k, (a, b) in terms.items())
        == expected
    )


@pytest.mark.parametrize("text", ["pi", "t", "cos(t + 1)", "sqrt(2)", "1/cos t", "cos(t)^100000"])
def test_what_is_no_rational_polynomial_is_never_taken_for_one(text):
    with pytest.raises(Inexact):
        _ = parsed(text).evaluate(Exact(), angle=EXACT_ANGLE).polynomial


@given(st.text(max_size=30))
def test_any_text_is_parsed_or_refused(text):
    with suppress(ValueError):
        assert sum(1 - step.arity for step in parsed(text).steps) == 1
