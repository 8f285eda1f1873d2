import numba
import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.chaos.portrait import (
    cover_grid,
    join_portrait,
    portrait_part,
    sample_portrait,
)

B = bt.paper_table("B")
GRID = {"columns": 240, "rows": 160, "seed": 0}


@pytest.fixture(scope="module")
def portrait():
    return sample_portrait(B, **GRID)


@pytest.mark.parametrize(("columns", "rows"), [(1, 1), (9, 7), (2, 301), (200, 3)])
def test_each_cell_holds_a_state_of_its_own(columns, rows):
    cover = cover_grid(B.wall, columns, rows, 3)
    assert (np.floor(cover.theta * columns) == np.arange(columns)).all()
    assert (np.floor((cover.r + 1) / 2 * rows) == np.c_[:rows]).all()
    assert (cover_grid(B.wall, columns, rows, 4).theta != cover.theta).all()


def test_a_fine_grid_needs_few_orbits():
    assert cover_grid(B.wall, 600, 400, 0).starts.shape[1] < 600 * 400 / 80


def test_a_fresh_run_from_a_cell_confirms_it(portrait):
    cells = portrait.stack(cell=["row", "column"]).isel(cell=slice(None, None, 53))
    fresh = bt.classify(B, cells.theta.values, cells.r.values)
    assert np.mean(fresh.chaotic.values != cells.chaotic.values) < 0.005
    settled = (fresh.digits.values > 11) & (cells.digits.values > 11)
    assert settled.mean() > 0.5
    assert cells.frequency.values[settled] == pytest.approx(fresh.frequency[settled], abs=1e-8)


def test_the_cells_give_the_tables_share_and_exponents(portrait):
    areas = np.linalg.norm(B.tangent(portrait.theta), axis=-1)
    assert np.average(portrait.chaotic, weights=areas) == pytest.approx(0.398, abs=0.012)
    assert np.average(portrait.lyapunov, weights=areas) == pytest.approx(0.0605, abs=0.002)
    sea = bt.classify(B, 0.5, np.linspace(0.001, 0.002, 16), bounces=10**6).lyapunov.median()
    exponents = portrait.lyapunov.values[portrait.chaotic.values]
    assert np.mean(np.abs(exponents / sea.item() - 1) < 0.1) > 0.9


def test_an_ellipse_has_no_chaotic_cell():
    portrait = sample_portrait(bt.Table([2], [1]), **GRID)
    assert not (portrait.chaotic | portrait.undecided).any()


@pytest.mark.parametrize("parts", [3, 70])
def test_no_number_depends_on_parts_or_threads(parts, monkeypatch):
    table, grid = bt.paper_table("C"), {"columns": 9, "rows": 7, "seed": 3}
    whole = sample_portrait(table, **grid, max_bounces=3000)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    shares = [
        portrait_part(table, part=part, parts=parts, **grid, max_bounces=3000)
        for part in range(parts)
    ]
    assert join_portrait(table, shares, **grid).identical(whole)
    with pytest.raises(ValueError, match="another portrait"):
        join_portrait(table, shares[::-1], **grid)
