from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from billiard_tangles.orbits.rotation import approximants, checked_rotation, noble_between
from tables import GOLDEN


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (1 / 3, Fraction(1, 3)),
        (1 / 3 + 9e-13, Fraction(1, 3)),
        (1 / 3 + 2e-12, 1 / 3 + 2e-12),
        (np.float32(0.25), Fraction(1, 4)),
        (0.382, Fraction(191, 500)),
        (Decimal("0.4"), Fraction(2, 5)),
        (1 / 1001, 1 / 1001),
        (" 2 / 6 ", Fraction(1, 3)),
        ("1/1001", Fraction(1, 1001)),
        (Fraction(610, 1597), Fraction(610, 1597)),
        (str(GOLDEN), GOLDEN),
        ((610, 1597), Fraction(610, 1597)),
        ([2, 6], Fraction(1, 3)),
        (np.array([1, 3]), Fraction(1, 3)),
        (" Golden", GOLDEN),
        ("(3 - sqrt(5))/2", GOLDEN),
        ("1 - 1/3", Fraction(2, 3)),
    ],
)
def test_a_rotation_is_rational_if_it_is_written_so_or_lies_beside_a_simple_fraction(given, meant):
    found = checked_rotation(given)
    assert (found, type(found)) == (meant, type(meant))


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        *[(value, "strictly between 0 and 1") for value in (0, 1, -0.3, 1.7, "4/3", 1 - 1e-13)],
        *[(value, "rotation must be") for value in (np.nan, np.inf, "1/0", "x", None, True, 1j)],
        *[(value, "a pair") for value in ((1, 0), (1, 2, 3), (0.5, 3), "silver", b"13")],
    ],
)
def test_any_other_rotation_is_refused(wrong, cause):
    with pytest.raises(ValueError, match=cause):
        checked_rotation(wrong)


@given(st.floats(1e-3, 0.5))
def test_convergents_are_best_approximations_and_the_rest_close_in(rotation):
    for fraction, anchor in approximants(rotation, 5000):
        assert fraction.denominator <= 5000
        if fraction == anchor:
            assert Fraction(rotation).limit_denominator(fraction.denominator) == fraction
        else:
            assert min(fraction, anchor) <= rotation <= max(fraction, anchor)


def test_a_noble_rotation_continues_as_the_fibonacci_numbers_do():
    assert noble_between(Fraction(1, 3), Fraction(1, 2)) == pytest.approx(GOLDEN, abs=1e-16)
    noble = noble_between(Fraction(2, 7), Fraction(3, 10))
    periods = [each.fraction.denominator for each in approximants(noble, 1000)]
    assert periods[-11:-8] == [7, 10, 17]
    assert all(c == a + b for (a, b), c in zip(pairwise(periods[-11:]), periods[-9:], strict=False))
