import numpy as np
import pytest
from scipy.special import ellipkinc, ellipkm1

import billiard_tangles as bt
from tables import reference_table


def ellipse_frequency(a, theta, r):
    """The rotation number on x²/a² + y² = 1 from elliptic integrals, for an elliptic caustic."""
    speed_squared = (a * np.sin(2 * np.pi * theta)) ** 2 + np.cos(2 * np.pi * theta) ** 2
    caustic = speed_squared * (1 - r * r)
    complement = (1 - caustic) / (a * a - caustic)
    forward = ellipkinc(np.arcsin(np.sqrt(caustic)), 1 - complement) / (2 * ellipkm1(complement))
    return np.where(r > 0, forward, 1 - forward)


@pytest.mark.parametrize("a", [1.1, 2])
def test_ellipse_frequencies_against_elliptic_integrals(a):
    r = np.array([-0.95, -0.71, -0.33, 0.17, 0.45, 3**0.5 / 2, 0.99])
    result = bt.classify(bt.Table([a], [1]), 0, r, bounces=20_000)
    assert result.frequency.values == pytest.approx(ellipse_frequency(a, 0, r), abs=1e-12)
    assert not result.chaotic.any()


def test_reference_frequencies_are_not_folded():
    result = bt.classify(bt.paper_table("A"), 0, [0.9, -0.9], bounces=200_001)
    assert result.frequency.values == pytest.approx([0.13717704168356, 0.86282295831644], abs=1e-12)
    assert (result.digits > 11).all()


@pytest.mark.parametrize(
    ("name", "share"), [("A", 0.14), ("B", 0.41), ("C", 0.62), ("D", 0.17), ("E", 0.36)]
)
def test_the_shares_by_the_papers_flag(name, share):
    rng = np.random.default_rng(1)
    states = rng.random(4000), rng.uniform(-0.95, 0.95, 4000)
    result = bt.classify(bt.paper_table(name), *states, chaos_digits=4.2)
    assert result.chaotic.mean() == pytest.approx(share, abs=0.03)


def test_against_a_plain_average_over_a_trajectory():
    def average(steps):
        t = (np.arange(len(steps)) + 0.5) / len(steps)
        return np.average(steps, weights=np.exp(-1 / (t * (1 - t))))

    table = reference_table("C_times_3_5")
    steps = np.diff(table.trajectory(0.3, 0.1, bounces=301)[0])
    result = bt.classify(table, 0.3, 0.1, bounces=301, chaos_digits=4.2)
    assert result.frequency == pytest.approx(average(steps), abs=1e-13)
    assert result.digits == pytest.approx(
        -np.log10(abs(average(steps[:150]) - average(steps[150:])))
    )
    assert result.chaotic


def test_a_periodic_orbit_has_finite_digits():
    result = bt.classify(bt.paper_table("A"), [[0.0]], 0)
    assert (result.frequency.item(), result.digits.item()) == pytest.approx((0.5, 16), rel=0.07)
    assert result.chaotic.shape == (1, 1)


@pytest.mark.parametrize("bounces", [0, -5, 2.5, True, 10**12])
def test_bad_bounce_counts_are_refused(bounces):
    with pytest.raises(ValueError, match="bounces"):
        bt.classify(bt.paper_table("A"), 0, 0, bounces=bounces)
