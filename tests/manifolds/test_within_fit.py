"""The tangle of a fitted wall, against that of the wall that was meant."""

import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.manifolds.saddles import main_saddle
from billiard_tangles.table import table_attributes, table_with
from billiard_tangles.walls.fourier import FourierWall


def crossings(size, fit_error=0.0, **ripple):
    lists = {"x_cos": [1.3, 0.04 * size], "x_sin": [0, 0.01 * size, 0.004 * size]}
    lists |= {"y_cos": [0], "y_sin": [1, 0.03 * size]}
    for name, (harmonic, height) in ripple.items():
        lists[name] = [*lists[name], *[0] * (harmonic - len(lists[name]) - 1), height]
    return bt.find_homoclinics(
        main_saddle(table_with(FourierWall(lists, fit_error=fit_error), False))
    )


@pytest.mark.parametrize("size", [1, 1e-7])
def test_the_errors_cover_other_walls_within_the_fit_and_are_not_vacuous(size):
    fit_error = 1e-5 * size
    fitted, names = crossings(size, fit_error), ["angle", "lobe_area"]
    errors = fitted[["angle_error", "lobe_area_error"]].to_numpy()
    shares = [
        np.abs(crossings(size, **{name: (k, fit_error / k**2)})[names] - fitted[names]) / errors
        for name, k in [("x_cos", 4), ("y_sin", 3), ("y_cos", 9), ("y_sin", 14)]
    ]
    assert np.max(shares) < 1
    assert np.max(shares, axis=(0, 1))[0] > 0.05


@pytest.mark.slow
def test_a_formula_is_fitted_as_finely_as_its_lobes_need():
    formula = "x^2 + y^2/0.96^2 + 0.00000000001*y^4 = 1"
    table = bt.Table(implicit=formula)
    found = bt.find_homoclinics(main_saddle(table))
    finest = bt.find_homoclinics(main_saddle(bt.Table(implicit=formula, tolerance=1e-30)))
    assert found.attrs["refit_error"] < 1e-4 * found.lobe_area.min() < table.fit_error
    assert found.attrs.items() >= table_attributes(table).items()
    for name in ("angle", "lobe_area"):
        error = found[f"{name}_error"].max()
        assert np.abs(np.sort(found[name]) - np.sort(finest[name])).max() <= error
        assert error < 1e-4 * found[name].min()
    with pytest.raises(bt.NoSplitting, match="fit_error"):
        bt.find_homoclinics(main_saddle(bt.Table(implicit=formula, tolerance=1e-8)))
