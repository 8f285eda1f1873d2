"""Each operation on Taylor models encloses its true value, at every x."""

import operator

import pytest
from flint import acb, acb_poly, arb, arb_poly, ctx, fmpz_poly
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from billiard_tangles.proofs.check import taylor
from billiard_tangles.proofs.check.form import Refused
from billiard_tangles.proofs.check.taylor import Model

BINARY = {
    "sum": operator.add,
    "difference": operator.sub,
    "product": operator.mul,
    "quotient": operator.truediv,
    "reflected": lambda u, v: 3 - arb(0.25) * u + acb(1, 2) * v,
    "modulus": lambda u, v: abs(u + acb(0, 1) * v),
    "real part": lambda u, v: ((u + acb(0, 1) * v) * (v + acb(1, 1))).real,
    "cross product": lambda u, v: ((u + acb(0, 1) * v).conjugate() * (v + acb(0, 2))).imag,
    "sine": lambda u, v: (u - v).sin_cos_pi()[0],
    "cosine": lambda u, v: (-u * v).sin_cos_pi()[1],
}

shares = st.floats(-1, 1) | st.sampled_from([-1.0, 1.0])


@st.composite
def models_and_values(draw, x, degree):
    """A model with a ball in it, and the value at x of one function that it encloses."""
    constant = draw(st.floats(0.5, 2)) * draw(st.sampled_from([-1, 1]))
    scale, radius = draw(st.sampled_from([1e-3, 0.1, 0.4])), draw(st.sampled_from([0, 1e-6, 0.05]))
    terms = [constant, *(scale * c for c in draw(st.lists(shares, max_size=degree + 2)))]
    with ctx.workprec(400):
        value = arb_poly(terms)(arb(x)) + arb(radius) * draw(shares)
    return Model(arb_poly(terms) + arb(0, radius), degree), value


def holds(model, x, value):
    with ctx.workprec(400):
        return acb(model.polynomial(arb(x))).overlaps(acb(value))


@pytest.mark.parametrize("name", BINARY)
@settings(max_examples=80)
@given(data=st.data(), x=shares, degree=st.integers(1, 6))
def test_an_operation_encloses_its_true_value(name, data, x, degree):
    (u, at_u), (v, at_v) = (data.draw(models_and_values(x, degree)) for _ in "uv")
    try:
        model = BINARY[name](u, v)
    except Refused:
        assume(False)
    with ctx.workprec(400):
        value = BINARY[name](at_u, at_v)
    assert model.polynomial.degree() <= degree
    assert holds(model, x, value)
    assert acb(model.range).overlaps(acb(value))


@pytest.mark.parametrize("name", BINARY)
def test_an_enclosure_is_as_tight_as_its_degree_allows(name):
    u, v = Model(arb_poly([1.5, 0.01, 1e-4]), 8), Model(arb_poly([-0.75, 0.01]), 8)
    value = acb(BINARY[name](u, v).polynomial(arb(1)))
    assert max(value.real.rad(), value.imag.rad()) < 1e-11


def test_an_integer_polynomial_is_a_factor_in_x():
    product = fmpz_poly([1, 2, 3]) * Model(acb_poly([1, 1]), 2)
    assert all(holds(product, x, (1 + 2 * x + 3 * x * x) * (1 + x)) for x in (-1, 0.5, 1))


def test_a_comparison_holds_only_if_it_does_for_every_x():
    u = Model(arb_poly([1, 2]), 3)
    assert not any([u > 0, u < 0, u < 2])
    assert all([u + 1.5 > 0, u - 3.5 < 0])


@pytest.mark.parametrize("operation", [abs, lambda u: u.reciprocal])
@pytest.mark.parametrize("terms", [[1, 0, 3], [arb(1, 1.5)], [0, 1], [arb("nan")]], ids=str)
def test_a_series_is_refused_beyond_its_radius_even_if_the_range_excludes_0(operation, terms):
    with pytest.raises(Refused, match="Series"):
        operation(Model(arb_poly(terms), 4))


def test_without_the_test_of_convergence_a_reciprocal_is_false(monkeypatch):
    monkeypatch.setattr(taylor, "check_convergence", lambda ratio: None)
    terms = [1, 2, 1 + 2**-10]  # positive for every x
    assert not holds(Model(arb_poly(terms), 2).reciprocal, -1, 2**10)


def test_without_its_high_terms_a_product_is_false(monkeypatch):
    monkeypatch.setattr(taylor, "high_terms", lambda polynomial, degree: 0)
    u = Model(arb_poly([1, 0.5]), 1)
    assert not holds(u * u, 1, 2.25)
