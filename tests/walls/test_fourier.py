import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.walls.fourier_series import symmetries
from tables import reference_table


@pytest.mark.parametrize(
    ("table", "reflections", "rotations"),
    [
        (reference_table("A"), 1, 0),
        (reference_table("skew"), 0, 0),
        (reference_table("constant_width"), 3, 2),
        (bt.Table([2], [1], x_sin=[0.3]), 2, 1),
        (bt.Table([2, 0, 0.01], [1], x_sin=[0, 0, 0.02], y_cos=[0.1]), 0, 1),
        (bt.Table([1.1], [1], x_sin=[0, 0.03], y_cos=[0, 1e-9]), 1, 0),
        (bt.Table([1.1, 1e-9], [1], x_sin=[0, 0.03]), 0, 0),
        (bt.Table([1], [1]), 0, 0),
    ],
)
def test_each_symmetry_is_found_and_keeps_distances(table, reflections, rotations):
    found = symmetries(table.wall)
    assert sorted(sign for sign, _ in found) == [-1] * reflections + [1] * rotations

    def distances(theta):
        return np.linalg.norm(table.position(theta)[:, None] - table.position(theta), axis=-1)

    theta = np.random.default_rng(0).random(9)
    for sign, shift in found:
        assert distances(sign * theta + shift) == pytest.approx(distances(theta), abs=1e-13)
