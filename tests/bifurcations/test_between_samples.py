"""What happens over a range of the parameter too narrow for any sample to meet."""

import pytest

import billiard_tangles as bt
from billiard_tangles.bifurcations.ranges import survey

pytestmark = pytest.mark.filterwarnings("error")


def folds(excess, middle):
    """Two diameters exist where the ratio of the two waves is over 1/2."""
    second = f"0.01 + {excess} + a/2 - 10*(a - {middle})^2"
    family = bt.Family(support=f"1 + (0.02 + a)*cos(2*phi) + ({second})*sin(4*phi)", parameter="a")
    diagram = bt.follow_orbits(family, (0.015, 0.025), max_period=2)
    assert 1e-4 < diagram.resolution < 0.01 / 4
    assert f"resolution of {diagram.resolution:.2g}" in repr(diagram)
    assert set(diagram.bifurcations.kind) <= {"fold"}
    return diagram.bifurcations.parameter.tolist()


@pytest.mark.parametrize(
    ("excess", "middle", "half_width"),
    [("1/10^7", 0.023, 1e-4), pytest.param("1/10^9", 0.0171, 1e-5, marks=pytest.mark.slow)],
)
def test_two_close_folds(excess, middle, half_width):
    expected = middle - half_width, middle + half_width
    assert folds(excess, middle) == pytest.approx(expected, abs=1e-12)


def test_a_near_miss_has_no_fold():
    assert folds("(-1/10^7)", 0.023) == []


def test_a_narrow_range_of_dented_members():
    # The limaçon z + bz² has a dent for b > 1/4.
    family = bt.Family(conformal="z + (0.25 + 1/10^8 - (a - 0.0123)^2)*z^2", parameter="a")
    (dented,) = (each for each in survey(family, -0.2, 0.3).stretches if each.shape == "dented")
    assert (dented.low, dented.high) == pytest.approx((0.0122, 0.0124), abs=1e-7)
