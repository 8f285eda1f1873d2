import numpy as np
import pytest

from billiard_tangles.manifolds.action import Elimination
from billiard_tangles.support.precision import precision
from billiard_tangles.walls.balls import midpoints


def balls(values):
    return midpoints(values.ravel()).reshape(values.shape)


@pytest.mark.parametrize("numbers", [np.array, balls])
@pytest.mark.parametrize("first", [0, 3], ids=["zero pivot", "plain"])
def test_the_rows_before_each_held_row_are_solved(numbers, first):
    diagonal, off, right = np.random.default_rng(0).normal(size=(3, 6, 2))
    diagonal[0], held, at_held = first, np.array([5, 3]), np.array([0.5, -2])
    with precision(64):
        elimination = Elimination(*map(numbers, (diagonal, off[:-1], right)), 1e-8, held)
        x = elimination.solved_before(held, at_held).astype(float)
    for k, row in enumerate(held):
        dense = np.diag(diagonal[:, k]) + np.diag(off[:-1, k], 1) + np.diag(off[:-1, k], -1)
        assert x[row, k] == at_held[k]
        assert dense[:row, : row + 1] @ x[: row + 1, k] == pytest.approx(right[:row, k], abs=1e-6)
