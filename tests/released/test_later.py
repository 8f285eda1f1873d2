"""Later versions of a tangle, on R = √(1 + 0.2 cos 2φ), of a diagram and of a certificate."""

from pathlib import Path

import numpy as np
import pytest

import billiard_tangles as bt

RELEASED = Path(__file__).parent
FOLDER = RELEASED / "later"


def test_tangle_of_a_fitted_wall():
    tangle, rows = bt.load(FOLDER / "tangle.nc"), bt.load(FOLDER / "homoclinics_of_a_fit.csv")
    assert rows.equals(tangle.to_dataset()[[*rows]].to_pandas())
    assert rows.lobe_area.values == pytest.approx([0.028196701556838] * 8, rel=1e-12)
    assert (rows.angle_error > 0).all() and rows.angle_error.max() < 1e-12
    assert tangle["growth_rate"] == pytest.approx(0.566, abs=1e-3)


def test_an_earlier_tangle_keeps_its_name_for_the_rate():
    tangle = bt.load(RELEASED / "other_walls" / "tangle.nc")
    assert tangle.attrs["format_version"] == 2 and "entropy_estimate" in tangle


def test_certificate_of_a_table_that_names_its_kind():
    certificate = bt.load(FOLDER / "chaos_proof.json")
    assert (certificate.table, certificate.period) == (bt.paper_table("E"), 2)
    assert certificate.entropy_lower_bound == 0.294274


def test_resolution_of_a_diagram():
    diagram = bt.load(FOLDER / "bifurcations.nc")
    assert diagram.bifurcations.parameter.item() == pytest.approx((2**0.5 - 1) / 2, abs=1e-10)
    assert diagram.resolution == pytest.approx(0.0025)
    assert np.isnan(bt.load(RELEASED / "families" / "bifurcations.nc").resolution)
