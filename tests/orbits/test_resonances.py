"""Orbits whose multipliers are roots of unity, or nearly so."""

from decimal import Decimal

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.orbits.index import fixed_point_index
from orbit_checks import jacobian_trace, map_error

pytestmark = pytest.mark.filterwarnings("error")

OFFSETS = ["0", "1e-25", "-1e-16", "1e-13", "-1e-11", "1e-9", "1e-6"]


def oval(focusing):
    """Its minor axis has length ℓ = 2, and ℓκ = `focusing` at both ends."""
    third = (1 - Decimal("0.98") * focusing) / 8
    return bt.Table(["1.4"], [f"{1 + third:f}", 0, f"{third:f}"])


def assert_closed(table, max_period):
    catalog = bt.find_orbits(table, max_period=max_period)
    assert set(catalog.searches.method) <= {"census", "closed form"}
    assert not catalog.searches.index_sum.any()
    assert max(map(map_error, catalog.values())) < 1e-12
    return catalog


@pytest.mark.parametrize("offset", OFFSETS)
@pytest.mark.parametrize("focusing", ["1", "0.5"], ids=["trace -2", "trace -1"])
def test_the_minor_axis_has_the_trace_of_two_mirrors(focusing, offset):
    focusing = Decimal(focusing) + Decimal(offset)
    residue = 1 - (1 - focusing) ** 2
    table = oval(focusing)
    for orbit in bt.birkhoff_orbits(table, 1, 2)[1], bt.refine_orbit(table, 0.2501, 1e-4, 2):
        assert orbit.theta.tolist() == [0.25, 0.75]
        assert orbit.residue == pytest.approx(float(residue), rel=3e-16, abs=0)
        assert orbit.stability == ("parabolic" if focusing == 1 else "elliptic")


@pytest.mark.parametrize("a", [2**0.5, 1.414214, 1.41421356])
def test_an_ellipse_whose_minor_axis_is_confocal(a):
    table = bt.Table([a], [1])
    longest, shortest = bt.birkhoff_orbits(table, 1, 2)
    assert longest.trace == pytest.approx(4 * (1 - 2 * a**2) ** 2 - 2, rel=1e-14, abs=0)
    assert shortest.trace == pytest.approx(4 * (1 - 2 / a**2) ** 2 - 2, rel=1e-15, abs=0)
    assert assert_closed(table, 8).frame.isolated.sum() == 2
    beside = bt.refine_orbit(table, 0.2501, 1e-4, 4)
    assert beside.isolated == (beside.period == 2)


@pytest.mark.parametrize(
    ("table", "max_period"),
    [
        *[(oval(1 + Decimal(offset)), 4) for offset in OFFSETS],
        (bt.Table([1, 0.07], [1.5, 0.05]), 4),
        pytest.param(oval(Decimal("0.5")), 6, marks=pytest.mark.slow),
        pytest.param(oval(1 - Decimal("0.5").sqrt()), 8, marks=pytest.mark.slow),
    ],
)
def test_index_sums_close_at_a_resonance(table, max_period):
    assert_closed(table, max_period)


def test_a_third_iterate_that_has_swallowed_three_saddles_has_index_minus_two():
    table = bt.Table([1.2, 0.02], [0.99, 0, -0.01])
    centre = bt.birkhoff_orbits(table, 1, 2)[1]
    assert centre.trace == -1
    circle = 1e-4 * np.exp(2j * np.pi * np.linspace(0, 1, 200))
    theta, r = centre.theta[0] + circle.real / 10, centre.r[0] + circle.imag
    after = table.step(theta, r, bounces=6)
    angles = np.unwrap(np.arctan2(after[1] - r, after[0] - theta))
    assert round((angles[-1] - angles[0]) / (2 * np.pi)) == -2
    assert [fixed_point_index(centre, repeats) for repeats in range(1, 7)] == [1, 1, -2, 1, 1, -2]


@pytest.mark.parametrize(
    ("period", "trace_a_bounce", "trace"), [(3, 1, -2), (3, -1, 2), (4, 0, 2), (4, 2**0.5, -2)]
)
def test_a_regular_polygon_whose_jacobian_is_plus_or_minus_one(period, trace_a_bounce, trace):
    # On z + εz⁻ᵐ, a bounce has the trace 4Rκ − 2, with R = 1 + ε and κ = (1 + m²ε)/(1 − mε)².
    m, target = period - 1, (trace_a_bounce + 2) / 4
    size = max(np.roots([m * m * (1 - target), 1 + m * m + 2 * m * target, 1 - target]))
    table = bt.Table([1, *[0] * (m - 2), size], [1, *[0] * (m - 2), -size])
    theta = np.arange(period) / period
    orbit = bt.refine_orbit(table, theta, np.cos(np.pi / period), period)
    assert orbit.theta == pytest.approx(theta, abs=1e-7)
    assert orbit.trace == pytest.approx(trace, abs=1e-12)
    assert jacobian_trace(orbit) == pytest.approx(trace, abs=1e-12)
    # This square has eight satellites within 1e-9 of it, and a catalog cannot tell them apart.
    if (period, trace) != (4, 2):
        assert_closed(table, period)


def test_a_square_of_trace_exactly_two_is_isolated():
    # At its corners the radius is 1, the speed 1.1 and the acceleration 1.21, so Rκ = 1.
    table = bt.Table(
        [0.999375, 0, -0.0121875, 0, 0.0128125], [0.999375, 0, 0.0121875, 0, 0.0128125]
    )
    orbit = bt.refine_orbit(table, [0, 0.25, 0.5, 0.75], 0.7, 4)
    assert (orbit.stability, orbit.residue, orbit.isolated) == ("parabolic", 0, True)
    assert jacobian_trace(orbit) == pytest.approx(2, abs=1e-12)


@pytest.mark.parametrize("a", ["0.1864133", "0.1864124", "0.186412346637"])
def test_chains_are_found_as_soon_as_they_are_born(a):
    # The limaçon's short diameter turns by a third at 0.18641234663635.
    catalog = assert_closed(bt.Table(conformal=f"z + {a} z^2"), 6)
    chains = catalog.frame.query("period == 6 and winding == 3")
    assert sorted(chains.stability) == ["elliptic"] * 2 + ["hyperbolic"] * 2


def test_no_chain_is_found_before_it_is_born():
    catalog = assert_closed(bt.Table(conformal="z + 0.186412346636 z^2"), 6)
    assert catalog.frame.query("period == 6 and winding == 3").empty


def test_a_newborn_chain_beyond_the_census():
    table = bt.Table(conformal="z + 0.13606435 z^2")
    frame = bt.find_orbits(table, max_period=10, census_period=2).frame
    assert len(frame.query("period == 10 and winding == 5")) == 4
