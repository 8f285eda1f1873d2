import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.paper.datasets import save_data
from billiard_tangles.paper.flag import flag_portrait, flagged

TABLES = {
    "mirrored": bt.paper_table("A"),
    "lopsided": bt.Table(x_cos=[1.1, 0.03], y_sin=[1, 0.03], y_cos=[0, 0.02]),
}


@pytest.mark.parametrize("rows", [6, 7])
@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_each_cell_has_the_numbers_of_its_own_state(table, rows, tmp_path):
    # So few bounces leave a chaotic orbit no time to magnify its rounding.
    save_data(flag_portrait(table, columns=10, rows=rows, bounces=12), tmp_path / "a.nc", table)
    portrait = bt.load(tmp_path / "a.nc")
    theta, r = portrait["theta"].values, portrait["r"].values
    assert np.abs(10 * theta - np.arange(10) - 0.5).max() < 1e-14
    assert np.abs(rows * (r + 1) / 2 - np.c_[:rows] - 0.5).max() < 1e-14
    own = flagged(table, theta, r, bounces=12)
    assert portrait["frequency"].values == pytest.approx(own["frequency"].values, abs=1e-11)
    assert 10 ** -portrait["digits"].values == pytest.approx(10 ** -own["digits"].values, abs=1e-11)
    assert (portrait["paper_flag"].values == own["paper_flag"].values).all()
    bt.save(portrait, tmp_path / "again.nc")
    assert bt.load(tmp_path / "again.nc").equals(portrait)
