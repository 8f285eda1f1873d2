import pickle
from fractions import Fraction

import pytest

import billiard_tangles as bt
from billiard_tangles.errors import Unsuitable


@pytest.mark.parametrize(
    ("form", "name"),
    [
        ({"polar": "1 + {} cos 2φ"}, "eps"),
        ({"polar": "sqrt(1 + {}*cos(2*phi))"}, "a2"),
        ({"polar": "1/(1 + {} cos φ)"}, "e"),
        ({"support": "1 + {} cos 3φ"}, "t"),
        ({"x": "cos t", "y": "sin t + {} sin³t"}, "ε₁"),
        ({"conformal": "z + {} z²"}, "lambda"),
        ({"implicit": "x² + y² + {} x³ = 1"}, "λ"),
    ],
)
def test_a_member_is_the_formula_with_its_number(form, name):
    family = bt.Family(**{key: text.format(name) for key, text in form.items()}, parameter=name)
    table = bt.Table(**{key: text.format("0.1") for key, text in form.items()})
    member = family(0.1)
    assert member == family("1/10") == table
    assert pickle.loads(pickle.dumps(family))(0.1) == table
    assert member.fit_error == table.fit_error
    assert eval(repr(member), {"Table": bt.Table, "Family": bt.Family}) == table
    assert eval(repr(family), {"Table": bt.Table, "Family": bt.Family}) == family


def test_a_linear_family_is_exact():
    bump = {"x_cos": [0, 0.03], "centre": [3, 0]}
    family = bt.Family(
        table={"x_cos": [1.1], "y_sin": [1]}, perturbation=bump, parameter="any label"
    )
    assert family(Fraction(1, 7)) == bt.Table([1.1, "3/700"], [1], centre=("3/7", 0))
    assert family(0) == bt.Table([1.1], [1])
    assert family == bt.Family(table=family(0), perturbation=bump)


def test_a_parameter_may_be_an_exponent_or_vanish():
    assert bt.Family(polar="1 + cos(n φ)/100", parameter="n")(5).fit_error == 0
    assert bt.Family(polar="sqrt(1 + a cos 2φ)", parameter="a")(0) == bt.Table([1], [1])
    family = bt.Family(implicit="|x|^p + |y|^p = 1", parameter="p")
    assert family(4) == bt.Table(implicit="x^4 + y^4 = 1")


def test_a_member_that_is_no_table_is_an_answer():
    limacon = {"conformal": "z + a z²", "parameter": "a"}
    assert not bt.Family(**limacon)(0.25).convex
    assert not bt.Family(**limacon, allow_nonconvex=True)(0.3).convex
    for family, value in [
        (bt.Family(**limacon), 0.3),
        (bt.Family(polar="sqrt(1 + a cos φ)", parameter="a"), 2),
        (bt.Family(polar="1/a", parameter="a"), 0),
        (bt.Family(polar="1 + cos(n φ)/100", parameter="n"), 2.5),
    ]:
        with pytest.raises(Unsuitable):
            family(value)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"polar": "1 + eps cos 2φ"}, "parameter: give the name"),
        ({"polar": "1 + eps cos 2φ", "parameter": "a"}, "unknown name 'eps'"),
        ({"polar": "1 + 0.1 cos 2φ", "parameter": "a"}, "does not appear"),
        ({"implicit": "x² + y² = 1", "parameter": "x"}, "already has a meaning"),
        ({"table": {"x_cos": [1]}}, "perturbation: this key is required"),
        ({"table": {"r_cos": [1]}, "perturbation": {"x_cos": [1]}}, "a mapping of x_cos"),
        ({"table": {"x_cos": [1]}, "perturbation": {"x_cos": [0]}}, "no member would differ"),
        ({"table": bt.Table(polar="π"), "perturbation": {"x_cos": [1]}}, "fitted"),
        ({"polar": "a", "support": "a", "parameter": "a"}, "exactly one form"),
    ],
)
def test_a_faulty_family_is_refused_at_once(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        bt.Family(**arguments)
