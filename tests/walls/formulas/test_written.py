"""Walls that are written as formulas, against closed forms and mpmath."""

import pickle
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from scipy.special import ellipe

import billiard_tangles as bt

THETA = np.append(np.random.default_rng(0).random(12), [0, 0.25])


def polar(radius):
    return lambda t: radius(t) * mp.expj(t)


def support(h):
    return lambda t: (h(t) + 1j * mp.diff(h, t)) * mp.expj(t)


def num(text):
    return mp.mpf(text)


WALLS = [
    ({"polar": "1 + 0.08 cos 2φ"}, polar(lambda t: 1 + num("0.08") * mp.cos(2 * t))),
    ({"polar": "sqrt(1 + 0.2*cos(2*phi))"}, polar(lambda t: mp.sqrt(1 + mp.cos(2 * t) / 5))),
    ({"polar": "3000/(1 + 0.6 cos t)"}, polar(lambda t: 3000 / (1 + num("0.6") * mp.cos(t)))),
    ({"support": "1 + 0.05*cos(3*phi)"}, support(lambda t: 1 + mp.cos(3 * t) / 20)),
    ({"support": "exp(0.05 sin 3t)"}, support(lambda t: mp.exp(mp.sin(3 * t) / 20))),
    (
        {"x": "1.2*cos(t)", "y": "sin(t) + 0.05*sin(t)^3"},
        lambda t: num("1.2") * mp.cos(t) + 1j * (mp.sin(t) + mp.sin(t) ** 3 / 20),
    ),
    (
        {"x": "pi + sinh(cos t)", "y": "sin(t + 0.3) - 2"},
        lambda t: mp.pi + mp.sinh(mp.cos(t)) + 1j * (mp.sin(t + num("0.3")) - 2),
    ),
    ({"conformal": "z + 0.15i*z^2"}, lambda t: mp.expj(t) + 1j * num("0.15") * mp.expj(2 * t)),
    ({"conformal": "exp(z/2)/1000"}, lambda t: mp.exp(mp.expj(t) / 2) / 1000),
]


@pytest.mark.parametrize(("form", "curve"), WALLS)
def test_position_curvature_and_perimeter(form, curve):
    table = bt.Table(**form)
    size = table.perimeter / (2 * np.pi)
    with mp.workdps(25):
        jets = np.array([[*map(complex, mp.diffs(curve, 2 * mp.pi * t, 2))] for t in THETA])
        perimeter = mp.quad(lambda t: abs(mp.diff(curve, t)), mp.linspace(0, 2 * mp.pi, 9))
    point, tangent, bend = jets.T
    assert table.position(THETA) @ [1, 1j] == pytest.approx(point, abs=1e-13 * size)
    curvature = (tangent.conj() * bend).imag / np.abs(tangent) ** 3
    assert table.curvature(THETA) == pytest.approx(curvature, abs=1e-13 / size)
    assert table.perimeter == pytest.approx(float(perimeter), abs=1e-13 * size)
    assert table.fit_error <= 1e-13 * size


@pytest.mark.parametrize("n", [4, 6])
def test_a_superellipse_obeys_its_equation(n):
    table = bt.Table(implicit=f"x^{n} + y^{n} = 1")
    x, y = table.position(THETA).T
    assert x**n + y**n == pytest.approx(1, abs=1e-14)
    curvature = (n - 1) * (x * y) ** (n - 2) / np.hypot(x ** (n - 1), y ** (n - 1)) ** 3
    assert table.curvature(THETA) == pytest.approx(curvature, abs=1e-13)
    eighth = mp.quad(
        lambda x: mp.hypot(1, (x**n / (1 - x**n)) ** (1 - 1 / num(n))), [0, 2 ** (-1 / n)]
    )
    assert table.perimeter == pytest.approx(8 * float(eighth), abs=1e-13)
    assert not table.convex


def test_an_implicit_ellipse_has_one_harmonic_wherever_it_lies():
    table = bt.Table(implicit="F(x, y) = (x - 0.3)²/4 + (y + 0.1)² - 1")
    assert (table.x_cos, table.y_sin) == ((2,), (1,))
    assert table.centre == pytest.approx((0.3, -0.1), abs=1e-16)
    assert 0 < table.fit_error < 1e-14
    assert table.perimeter == pytest.approx(8 * ellipe(0.75), abs=1e-14)


def test_an_equation_may_vanish_at_the_origin_alone():
    table = bt.Table(implicit="(x^2 + y^2 - 0.2x)^2 = x^2 + y^2")
    assert table == bt.Table(polar="1 + 0.2 cos φ")


@pytest.mark.parametrize(
    ("form", "lists"),
    [
        ({"polar": "1 + 0.08*cos(2*phi)"}, {"x_cos": [1.04, 0, 0.04], "y_sin": [0.96, 0, 0.04]}),
        ({"polar": 2}, {"x_cos": [2], "y_sin": [2]}),
        (
            {"polar": "1 + cos(φ/2)^2/3"},
            {"x_cos": ["7/6", "1/12"], "y_sin": ["7/6", "1/12"], "centre": ["1/12", 0]},
        ),
        ({"support": "9 + cos 3φ"}, {"x_cos": [9, 2, 0, -1], "y_sin": [9, -2, 0, -1]}),
        (
            {"x": "sqrt(4) cos t", "y": "0.1 sin³t + sin t"},
            {"x_cos": [2], "y_sin": [1.075, 0, -0.025]},
        ),
        ({"conformal": "z + 0.2/z + 3i"}, {"x_cos": [1.2], "y_sin": [0.8], "centre": [0, 3]}),
        ({"conformal": "e^(it) + cos(π/3) conj(z)"}, {"x_cos": [1.5], "y_sin": [0.5]}),
    ],
)
def test_a_rational_trigonometric_polynomial_is_converted_exactly(form, lists):
    table = bt.Table(**form)
    assert table == bt.Table(**lists)
    assert table.fit_error == 0
    assert (
        eval(repr(table), {"Table": bt.Table, "Family": bt.Family})
        == table
        == pickle.loads(pickle.dumps(table))
    )


@pytest.mark.parametrize("tolerance", [1e-3, 1e-8, None, 1e-40])
def test_the_fit_error_is_the_distance_in_two_derivatives(tolerance):
    table = bt.Table(polar="sqrt(1 + 0.2*cos(2*phi))", tolerance=tolerance)
    with mp.workdps(60):
        rows = [
            [*map(Fraction, row)] for row in zip(*table.wall.coefficients.values(), strict=True)
        ]

        def miss(t):
            waves = [(mp.cos_sin(k * t), *map(mp.mpf, row)) for k, row in enumerate(rows, 1)]
            series = sum(mp.mpc(a * c + b * s, p * c + q * s) for (c, s), a, b, p, q in waves)
            return series - mp.sqrt(1 + mp.cos(2 * t) / 5) * mp.expj(t)

        distance = max(abs(d) for t in THETA[6:] for d in mp.diffs(miss, 2 * mp.pi * t, 2))
    assert table.fit_error / 3 < distance <= table.fit_error <= (tolerance or 1e-13)


def test_a_wall_that_is_only_twice_differentiable_is_fitted_on_request():
    with pytest.raises(ValueError, match=r"not smooth enough near angle = 0\.000.*tolerance"):
        bt.Table(polar="1 + 0.02|sin φ|^3")
    table = bt.Table(polar="1 + 0.02|sin φ|^3", tolerance=1e-3)
    assert 1e-4 < abs(table.curvature(0) - 1) <= table.fit_error <= 1e-3


def test_a_low_narrow_bump_counts_by_its_curvature():
    table = bt.Table(polar="1 + 1e-5 exp(1e4 (cos t - 1))", tolerance=1e-4)
    assert table.curvature(0) == pytest.approx((1 + 1e-5 + 0.1) / (1 + 1e-5) ** 2, abs=1e-4)


def test_a_very_thin_implicit_ellipse_is_found():
    assert bt.Table(implicit="x²/4e6 + y² == 1").position(0) == pytest.approx([2000, 0], abs=1e-11)


def test_a_clockwise_formula_is_turned_round():
    with pytest.warns(RuntimeWarning, match="turned round"):
        assert bt.Table(x="2 cos t", y="-sin t") == bt.Table([2], [1])
    with pytest.warns(RuntimeWarning, match="turned round"):
        table = bt.Table(conformal="exp(0.5/z)")
    assert table == bt.Table(conformal="exp(0.5z)")


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        ({"polar": "1 + 0.1 cos 2.5φ"}, "does not close: it ends 0.2 from its start"),
        ({"polar": "1 + 0.1 cos(2πθ)"}, "does not close.*radians"),
        ({"polar": "1 + 1e-9 φ"}, r"jumps.* near angle = 0\.000"),
        ({"polar": "1 + 0.1|cos(φ - 1)|", "tolerance": 0.1}, r"corner near angle = 2\.571"),
        ({"polar": "1 + 0.01|sin t| sin t"}, "jump in its curvature"),
        ({"polar": "1 + 1e-5|cos t|", "tolerance": 0.01}, "corner"),
        ({"polar": "1 + 1e-7 t", "tolerance": 0.01}, "does not close"),
        ({"polar": "1 + 2 cos φ"}, r"radius is -1 at angle = 3\.142"),
        ({"polar": "1 + sqrt(cos φ)"}, r"character 5 .* undefined or infinite at angle = 1\.571"),
        ({"polar": "9^9^9^9"}, "infinite"),
        ({"polar": "1 + 1e-15 cos(1024φ)/π"}, "ripples too fine"),
        ({"polar": "1 + 1e-9 exp(1e6 (cos(t - 1) - 1))"}, r"near angle = 1\.000"),
        ({"polar": "1" + "".join(f"+|cos(t+{k})|/999" for k in range(400))}, "too costly"),
        ({"polar": "1 + 0.3 cos 2φ"}, "not strictly convex.*allow_nonconvex"),
        ({"polar": "exp(cos(t)/9)", "tolerance": 1e-70}, "at least 1e-50"),
        ({"polar": "1", "tolerance": 0}, "tolerance must be positive"),
        ({"polar": ["1"]}, "expected a formula"),
        ({"support": "1 + 0.2 cos 3φ"}, "h \\+ h″ is -0.6"),
        ({"x": "cos t", "y": "sin 2t"}, r"self-crossing.*near theta = 0\.249 and 0\.749"),
        ({"x": "cos³t", "y": "sin³t"}, "cusp"),
        ({"x": "π", "y": "1"}, "degenerate"),
        ({"x": "cos t", "y": "exp(-1e20) sin t"}, "degenerate"),
        ({"x": "y = sin t", "y": "cos t"}, "x: at character 1"),
        ({"conformal": "z + 0.6z²"}, "self-crossing"),
        ({"implicit": "|x| + |y| = 1"}, r"corner near .*\(x, y\) = \(1, 0\)"),
        (
            {"implicit": "(x² + y² - 1)(x² + y² - 1.02)(x² + y² - 4) = 1e-9"},
            "two walls close together",
        ),
        ({"implicit": "x² - y² = 1"}, "does not close round the origin"),
        ({"implicit": "(x - 1)² + y² = 1"}, "origin must lie inside"),
        ({"implicit": "x^2.5 + y^2 = 1"}, "character 2 .* undefined"),
        ({}, "exactly one form"),
        ({"polar": "1", "x_cos": [1]}, "not x_cos and polar"),
        ({"x": "cos t"}, "y: this key is required"),
        ({"polar": "1", "centre": (1, 0)}, "only lists"),
        ({"polar": "1", "noise": 0.1}, "only points"),
    ],
)
def test_a_refusal_names_its_cause(form, cause):
    with pytest.raises(ValueError, match=cause):
        bt.Table(**form)
