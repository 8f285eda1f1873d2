"""Files that were written at format version 1, on Table E. They must open whole for ever."""

from pathlib import Path

import numpy as np
import pytest

import billiard_tangles as bt

FOLDER = Path(__file__).parent / "version_1"
TABLE = bt.paper_table("E")


def test_portrait():
    portrait = bt.load(FOLDER / "phase_space.nc")
    flag = {name: portrait.attrs[name] for name in ("bounces", "chaos_digits")}
    again = bt.classify(TABLE, portrait.theta, portrait.r, **flag)
    assert portrait.chaotic.equals(portrait.digits < flag["chaos_digits"])
    regular = (portrait.digits > 4).values
    assert regular.any()
    assert portrait.frequency.values[regular] == pytest.approx(again.frequency.values[regular])


@pytest.mark.parametrize("name", ["orbits.nc", "orbits.csv"])
def test_catalog(name):
    catalog = bt.load(FOLDER / name)
    assert catalog.table == TABLE
    assert list(catalog) == list(bt.find_orbits(TABLE, max_period=2))
    assert catalog.orbits()[0].trace == pytest.approx(198.611721927241)
    assert catalog.searches.index_sum.tolist() == [0]


@pytest.mark.parametrize("kind", ["unstable", "stable"])
def test_manifolds(kind):
    saddle = bt.load(FOLDER / "manifolds" / "period_02.nc")
    stored, curve = saddle.local[kind], saddle.curves[kind]
    again = bt.local_manifold(saddle.orbit, kind, order=stored.order, scale=stored.scale)
    assert stored.coefficients == pytest.approx(again.coefficients, abs=1e-12)
    chart = curve.isel(sample=curve.bounce == 0)
    assert np.allclose(stored(chart.sigma, point=chart.point)[1], chart.r)


def test_failure():
    with pytest.raises(bt.ComputationError, match="elliptic"):
        bt.load(FOLDER / "manifolds" / "centre.nc")


@pytest.mark.parametrize("name", ["homoclinics.csv", "tangles/period_02.nc"])
def test_tangle(name):
    assert np.asarray(bt.load(FOLDER / name)["lobe_area"]) == pytest.approx([0.15648530795741] * 4)


def test_certificate():
    certificate = bt.load(FOLDER / "proofs" / "period_02.json")
    assert (certificate.table, certificate.period) == (TABLE, 2)
    assert certificate.entropy_lower_bound > 0.1


def test_sweep():
    assert bt.load(FOLDER / "sweep.nc").convex.values.tolist() == [True, False]
