"""The first versions in which `chaotic` is always the verdict, and the versions before them."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import billiard_tangles as bt

RELEASED = Path(__file__).parent
FOLDER = RELEASED / "verdicts"
B_SEA_EXPONENT = 0.155


@pytest.mark.parametrize("name", ["phase_space.nc", "exponents.nc", "section.nc"])
def test_verdicts_and_exponents(name):
    data = bt.load(FOLDER / name)
    starts = data.isel(bounce=0, missing_dims="ignore")
    again = bt.classify(bt.paper_table("B"), starts.theta, starts.r)
    chaotic, exponents = data.chaotic.values, data.lyapunov.values
    assert np.array_equal(chaotic, again.chaotic)
    assert np.median(exponents[chaotic]) == pytest.approx(B_SEA_EXPONENT, rel=0.1)
    assert np.median(exponents[~chaotic]) == 0


def test_the_papers_flag_has_its_own_name():
    data = bt.load(FOLDER / "paper_data.nc")
    assert "chaotic" not in data
    assert np.array_equal(data.paper_flag, data.digits < 4.2)
    assert bt.plot.portrait(data, ax=Figure().subplots()).images


def test_a_sweeps_chaotic_share_is_the_verdicts():
    data = bt.load(FOLDER / "sweep.nc")
    assert data.chaotic_share.values == pytest.approx([0, 0.155], abs=0.012)


def test_an_earlier_sweeps_chaotic_share_stays_the_flags():
    data = bt.load(RELEASED / "families" / "sweep.nc")
    assert not data.chaotic_share.equals(data.share)
    ax = bt.plot.sweep(data, quantity="chaotic_share", ax=Figure().subplots())
    assert "paper's flag" in ax.get_ylabel()
    assert np.array_equal(ax.lines[0].get_ydata(), data.chaotic_share, equal_nan=True)
