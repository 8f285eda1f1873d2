import numpy as np
import pytest

import billiard_tangles as bt
from billiard_tangles.orbits import newton
from billiard_tangles.orbits.newton import pivots_of, reduction_of, solve_tridiagonal

A = bt.paper_table("A")


def test_open_chain_solve_survives_a_zero_pivot():
    diagonal, off, right = np.array([0.0, 2, -1, 3]), np.array([1.0, 2, 1]), np.arange(4.0)
    dense = np.diag(diagonal) + np.diag(off, 1) + np.diag(off, -1)
    solution = solve_tridiagonal(pivots_of(diagonal, off, 1e-8), off, right)
    assert solution == pytest.approx(np.linalg.solve(dense, right), abs=1e-6)


@pytest.mark.parametrize("size", [2, 3, 9])
def test_the_reduction_gives_the_cyclic_solve_determinant_and_signature(size):
    gradient, diagonal, off = np.random.default_rng(size).normal(size=(3, size))
    upper = np.roll(np.diag(off), 1, axis=1)
    dense = np.diag(diagonal) + upper + upper.T
    reduction = reduction_of(gradient, diagonal, off, 1e-12)
    slide = reduction.slope / reduction.curvature
    pivots = np.append(reduction.pivots, reduction.curvature)
    assert [*(reduction.excess - slide * reduction.lag), slide] == pytest.approx(
        np.linalg.solve(dense, gradient)
    )
    assert pivots.prod() == pytest.approx(np.linalg.det(dense))
    assert (pivots > 0).sum() == (np.linalg.eigvalsh(dense) > 0).sum()


def test_searches_in_doubles_do_not_depend_on_how_they_are_cut(monkeypatch):
    starts = np.random.default_rng(0).random((30, 5))

    def ends():
        return *newton.solve(A, starts), *newton.climb(A, starts[0])

    whole = ends()
    monkeypatch.setattr(newton, "VERTICES_AT_ONCE", 7 * 5)
    for expected, found in zip(whole, ends(), strict=True):
        np.testing.assert_array_equal(found, expected)
