"""The kinds that only `bt.save` writes. The table is the 2 : 1 ellipse, unless another is named."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import billiard_tangles as bt

FOLDER = Path(__file__).parent / "saved"
ELLIPSE = bt.Table([2], [1])


def test_table_and_family():
    assert bt.load(FOLDER / "table.nc") == ELLIPSE
    assert bt.load(FOLDER / "family.nc")(0.1) == bt.Table([1, 0.1], [1, 0.1])


def test_orbits_and_their_flux():
    major, minor = bt.load(FOLDER / "orbits.nc")
    assert (major.length, minor.length, major.table) == (8, 4, ELLIPSE)
    flux = bt.load(FOLDER / "flux.nc")
    assert (flux, flux.rotation, flux.table) == (4, Fraction(1, 2), ELLIPSE)


def test_circle():
    circle = bt.load(FOLDER / "circle.nc")
    assert ELLIPSE.step(*circle(0.1)) == pytest.approx(circle(0.1 + 2**-2.5), abs=1e-12)
    (a, _), (_, b) = circle.caustic(np.array([0, 0.25]) - circle.rotation / 2)
    assert a**2 - b**2 == pytest.approx(3)


def test_chart():
    chart = bt.load(FOLDER / "chart.nc")
    assert chart.kind == "stable"
    assert chart.eigenvalue == pytest.approx((2 - 3**0.5) / (2 + 3**0.5))
    assert ELLIPSE.step(*chart(0.5))[1] == pytest.approx(chart(chart.eigenvalue / 2, point=1)[1])


def test_dataset():
    assert bt.load(FOLDER / "dataset.nc").theta.values == pytest.approx(np.array([[0, 0.5, 0]]))


@pytest.mark.parametrize("name", ["frame.nc", "frame.csv"])
def test_crossings_of_table_a(name):
    frame = bt.load(FOLDER / name)
    assert frame.lobe_area.max() == pytest.approx(0.00576956, abs=1e-8)
    assert bt.Table(**json.loads(frame.attrs["table"])) == bt.paper_table("A")
