"""Constants, and formulas as other programs and printed pages write them."""

from fractions import Fraction

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.table import table_attributes, table_of
from billiard_tangles.walls.formulas.written import has_variable, names_in, refitted
from billiard_tangles.walls.fourier import FourierWall
from billiard_tangles.walls.records import wall_of_attributes
from billiard_tangles.workflow.config.sweeps import SweepSettings
from billiard_tangles.workflow.config.tables import TableSettings

# R = 1 + cos(2φ)/10, and z + iz²/10, multiplied out.
OVAL = bt.Table([1.05, 0, 0.05], [0.95, 0, 0.05])
LIMACON = bt.Table([1], [1], x_sin=[0, -0.1], y_cos=[0, 0.1])


@pytest.mark.parametrize(
    "text",
    [
        "1 + 0.1*np.cos(2*phi)",
        "r = lambda t: 1 + 0.1 * math.cos(2 * t + 2 * math.pi)",
        "@(x) 1 + 0.1*cos(2*x)",
        "r[th_] := 1 + Cos[2 th]/10",
        "R(α) = 1 + 0.1 cos 2α",
        "@(t) 1 + 0.1.*cos(2.*t)",
        "rho = @(t) 0.9 + 0.2*cos(t).^2;",
        "r[t_] := 1 + 1.*^-1 Cos[2 t]",
        r"r[\[Theta]_] := 1 + Cos[2 \[Theta] + 2 \[Pi]]/10",
        r"\[ r\left(\theta\right) &= 1 + \tfrac1{10}\operatorname{cos}2\theta \tag{3} \]",
        r"\begin{equation}\rho(\phi)=0.9+\frac15\cos^2\phi\,.\label{eq:1}\end{equation}",
        r"1 + 0.1\left\{2\cos^{2}\varphi - 1\right\}",
        r"1+\frac{\sqrt4}{20}\cos(2\theta)",
        "𝑅(𝜑) = 1 + 1·10⁻¹ cos 2𝜑",
        "1 + 2·0.05 cos 2φ",
        "0.9 + 0.2 cos² φ",
        "0.9 + cos(t)^2/5",
    ],
)
def test_notations_of_a_polar_wall(text):
    assert bt.Table(polar=text) == OVAL


@pytest.mark.parametrize(
    "text",
    [
        "z + 0.1j*z**2",
        "z + 0.1j z^2",
        "w(ζ) = ζ + 0.1iζ²",
        "np.exp(1j*t) + 0.1j*np.e**(2j*t)",
        "@(z) z + 0.1*1i*z.^2",
        "w[z_] := z + I z^2/10",
        r"z + 0.1\mathrm{e}^{\mathrm{i}\pi/2}z^2",
        r"z + 0.1{\rm i}/\bar z^2",
        r"z + 0.1 i \overline{z}^{-2}",
        "z + 0.1i (z^*)^-2",
        "eⁱᵗ + 0.1ie²ⁱᵗ",
        "z + i*z*z * -0.1*-1",
    ],
)
def test_notations_of_a_conformal_wall(text):
    assert bt.Table(conformal=text) == LIMACON


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        *(
            ({"polar": f"1+0.05{wave}"}, "where this power ends")
            for wave in [r"\cos^22\theta", r"\cos^23 \phi", r"\sin^22(t)", "cos^22t"]
        ),
        *(
            ({"polar": f"1+{number} cos 2φ"}, "decimal point")
            for number in ["0·08", "1⋅5", r"0\cdot08", "0 · 08"]
        ),
        *(
            ({"polar": f"(1 + 0.1 cos 2t)^{power}"}, "part of the exponent")
            for power in ["-3/2", "3/2", "-2/3", "-1/4"]
        ),
        *(
            ({"conformal": f"z + 0.1{term} 0.05z^2"}, "conj")
            for term in ["z* +", "z* -", "z * +", "(z^2)* -", "z* z +"]
        ),
        ({"polar": "e^-cos(t)/2"}, "part of the exponent"),
        ({"polar": r"1\frac{1}{2} + 0.1\cos t"}, "added or multiplied"),
        ({"polar": r"1\frac12"}, "added or multiplied"),
        ({"polar": "1 + 0.01 cos 2φ    (3)"}, "equation's number"),
        ({"polar": "1 + 0.1 cos(2φ + Φ)"}, "both φ and Φ"),
        ({"polar": r"1 + 0.1\cos(2\phi + \varphi)"}, "both phi and varphi"),
        ({"polar": "1 + 0.1 cos(2φ + ϕ)"}, "both φ and ϕ"),
        ({"implicit": "(x - X/9)^2 + y^2 = 1"}, "both x and X"),
        ({"polar": "1 + 0.1j cos t"}, "only a conformal"),
        ({"polar": "(1+2e+3e^2)"}, "name or a power of ten"),
        ({"polar": "1+1e+3*e^2", "constants": {"e": 1}}, "name or a power of ten"),
        ({"polar": "1+2e-3*e", "constants": {"e": 1}}, "name or a power of ten"),
        ({"conformal": "z + e e^(2it)", "constants": {"e": 0.1}}, "Euler"),
        ({"polar": "9 + sin a (1 + cos t)", "constants": {"a": 1}}, "part of the argument"),
        ({"implicit": "(cos a * x)^2 + y^2 = 1", "constants": {"a": 1}}, "part of the argument"),
        ({"polar": "9 + h sech(cos t)", "constants": {"h": 1}}, "character 10"),
        ({"polar": "1 + eps*cos(phi)"}, "unknown name 'eps'; give its value in constants"),
        ({"polar": "R(a) = 1 + 0.1 cos(2φ + a)"}, "unknown name 'a'"),
        ({"conformal": "f(s) = exp(i s)"}, "unknown name 's'"),
        ({"polar": "1", "constants": {"a": 1}}, "^constants: 'a' does not appear"),
        ({"x": "acos(t)", "y": "sin t", "constants": {"a": 2}}, r"write a\*cos"),
        ({"polar": "1 + cos(t)/9", "constants": {"t": 1}}, "^constants: 't' is the angle"),
        ({"polar": "pi", "constants": {"pi": 3}}, "^constants: 'pi' already has a meaning"),
        ({"conformal": "z", "constants": {"z": 3}}, "already has a meaning"),
        ({"polar": "a", "constants": {"a b": 3}}, "expected a name"),
        ({"polar": "a", "constants": [1]}, "expected names with values"),
        ({"polar": "a", "constants": {"a": "0,1"}}, "^constants: a: .*decimals with a point"),
        ({"polar": "a", "constants": {"a": "1/0"}}, "undefined"),
        ({"polar": "a", "constants": {"a": "cos t"}}, "cannot use the name 't'"),
        ({"polar": "a", "constants": {"a": True}}, "real number"),
        ({"polar": "a", "constants": {"a": np.nan}}, "finite"),
        ({"x_cos": [1], "y_sin": [1], "constants": {"a": 1}}, "only a formula"),
        ({"polar": "1", "columns": [0, 1]}, "only points"),
        *(
            ({"implicit": text}, "two curves")
            for text in [
                "(x^2+y^2-1)*((x-0.1)^2+y^2-0.09)=0",
                "0 = -(x^2+y^2-1)((x-0.5)^2+y^2-1e-6)/2",
                "(x^2+y^2-1)((x-5)^2+y^2-1)",
                "(x^2+y^2)^2 - 1.01(x^2+y^2) + 0.01 = 0",
                "5(x^2+y^2) - (x^2+y^2)^2 = 4",
                "|x^2 + 2y^2 - 1| = 0.9",
            ]
        ),
    ],
)
def test_what_has_two_readings_or_none_is_refused(form, cause):
    with pytest.raises(ValueError, match=cause):
        bt.Table(**form)


@pytest.mark.parametrize(
    ("text", "radius"),
    [
        ("(x^2 + y^2 + 1)(x^2 + y^2 - 4) = 0", 2),
        ("x^2 + y^2 - 0.01(x^2 + y^2)^2 = 0.99", 1),
        ("x^2 + y^2 - 0.16y^4 = 1", 1),
        ("1 = x^2 + y^2 + 0.1y^3", 1),
    ],
)
def test_a_far_branch_is_no_second_wall(text, radius):
    table = bt.Table(implicit=text, allow_nonconvex=True)
    assert table.position(np.arange(2000) / 2000)[:, 0].max() == pytest.approx(radius, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "constants"),
    [
        *(("1 + eps*cos(2*phi)", {"eps": each}) for each in ["1/10", 0.1, Fraction(1, 10)]),
        ("R0(1 + ε cos nφ)", {"R0": 1, "ε": "10^-1", "n": 2}),
        (r"R_{0} + \varepsilon_2\cos(2\theta)", {"R0": 1, "epsilon_2": 0.1}),
        (r"1 + \[Epsilon] Cos[2 t]", {"epsilon": 0.1}),
        ("a₀ + a₂cos2φ", {"a_0": 1, "a_2": 0.1}),
        ("0.9 + 0.2cosⁿφ", {"n": 2}),
        ("0.9 + 0.2 cos^n φ", {"n": 2}),
        ("1 + acos 2t", {"a": 0.1}),
        ("1 - a^2/10 cos(2φ + θ)", {"a": -1, "θ": "pi"}),
        ("1 + 1e-1 e cos n(φ + π)", {"e": 1, "n": 2}),
    ],
)
def test_constants_keep_a_wall_exact(text, constants):
    table = bt.Table(polar=text, constants=constants)
    assert table == OVAL and table.fit_error == 0
    assert eval(repr(table), {"Table": bt.Table}) == OVAL
    assert wall_of_attributes(table_attributes(table))[0].form["constants"].keys() == {*constants}
    assert table_of(TableSettings(polar=text, constants=constants).spec) == OVAL


def test_constants_may_be_irrational_or_complex():
    table = bt.Table(x="a cos t", y="b sin t", constants={"a": "sqrt(2)", "b": 1})
    assert table.x_cos == pytest.approx([2**0.5], abs=1e-15) and table.fit_error > 0
    assert bt.Table(conformal="z + c zⁿ⁺¹", constants={"c": 0.1j, "n": 1}) == LIMACON


def test_a_family_has_constants():
    arguments = {"polar": "1 + t cos nφ", "parameter": "t", "constants": {"n": 2}}
    family = bt.Family(**arguments)
    assert family(0.1) == OVAL == eval(repr(family(0.1)), {"Family": bt.Family})
    assert family == eval(repr(family), {"Family": bt.Family})
    assert family == bt.Family(**SweepSettings(**arguments, values=[0, 0.1]).spec)
    assert family != bt.Family(**arguments | {"constants": {"n": 3}})
    assert bt.Family(conformal="z + 0.1izⁿ", parameter="n")(2) == LIMACON
    with pytest.raises(ValueError, match="'t' is the parameter"):
        bt.Family(**arguments | {"constants": {"n": 2, "t": 0}})
    with pytest.raises(ValueError, match="name or a power of ten"):
        bt.Family(x="(1+2e+3e^2)cos t", y="sin t", parameter="e")


@pytest.mark.parametrize(
    ("texts", "names"),
    [
        ({"conformal": "z + λz² + 0.1jz^3"}, ["λ"]),
        ({"conformal": "z + az^2"}, ["a"]),
        ({"implicit": "(x - x0)^2 + y^2 + εx^4 + cxy = 1"}, ["x0", "ε", "c"]),
        (
            {"polar": "R0(1 + εcos2φ + a_1cos(nφ + φ_0) + amp sin"},
            ["R0", "ε", "a_1", "n", "φ_0", "amp"],
        ),
        ({"polar": r"1 + \epsilon\cos\phi + eta + αβ + e"}, ["epsilon", "eta", "α", "β", "e"]),
        ({"x": "a cos t", "y": "bsin t + a"}, ["a", "b"]),
        ({"polar": "1 + 0,1 + e^t"}, []),
        ({"polar": "_ + b + ?"}, ["_", "b"]),
    ],
)
def test_the_names_that_need_values(texts, names):
    assert names_in(texts) == names


def test_an_angles_name_is_a_constants_only_if_given():
    assert names_in({"polar": "1 + t cos 2φ"}, ["t", "gone"]) == ["t"]
    assert has_variable({"polar": "1 + t"}) and not has_variable({"polar": "1 + t"}, ["t"])
    assert not has_variable({"polar": "1 + 0.1 cos 2f"})


def test_a_wall_is_fitted_again_more_finely():
    arguments = {"polar": "sqrt(1 + a cos nφ)", "parameter": "a", "constants": {"n": 2}}
    rough = bt.Family(**arguments)("1/5").wall
    finer = refitted(rough, 1e-30)
    assert finer == bt.Table(polar="sqrt(1 + cos(2φ)/5)", tolerance=1e-30).wall
    assert finer.fit_error <= 1e-30 < rough.fit_error
    assert refitted(OVAL.wall, 1e-30) is OVAL.wall
    edited = FourierWall(rough.coefficients, fit_error=1e-14, form=rough.form | {"value": "0.21"})
    with pytest.raises(ValueError, match="does not give this wall"):
        refitted(edited, 1e-20)
