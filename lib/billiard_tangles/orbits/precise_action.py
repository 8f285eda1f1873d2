"""Chords in Arb, on the table whose coefficients are exactly the decimals that the user wrote.

Vectors are NumPy arrays of `arb` objects. Everything works at the precision in force, so call it
inside `with precision(bits)`.
"""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np
from flint import acb, arb, arb_mat, ctx
from numpy.typing import NDArray

from billiard_tangles.orbits.action import Chords, chords_between
from billiard_tangles.precision import precision
from billiard_tangles.table import Table

Balls = NDArray[np.object_]


def midpoints(values: Iterable[Any]) -> Balls:
    """Doubles or balls as exact balls. Newton's method must drop the radii after each step."""
    return np.array([arb(value).mid() for value in values], dtype=object)


def precise_chords(table: Table, theta: Balls) -> Chords:
    """The chords from each θ_j to θ_{j+1}, which are one fewer than the points."""
    jets = precise_jets(table, theta)
    return chords_between(jets[:, :-1], jets[:, 1:])


def precise_jets(table: Table, theta: Balls) -> Balls:
    """The rows x, y, x′, y′, x″ and y″ of the boundary, with one column for each θ."""
    weights = _jet_weights(table, ctx.prec)
    waves = []
    for angle in theta:
        power = z = acb(2 * angle).exp_pi_i()
        waves += [z.real, z.imag]
        for _ in range(weights.nrows() // 2 - 1):
            power *= z
            waves += [power.real, power.imag]
    jets = arb_mat(len(theta), weights.nrows(), waves) * weights
    return np.fromiter(jets.entries(), dtype=object).reshape(-1, 6).T


@lru_cache(maxsize=16)
def _jet_weights(table: Table, bits: int) -> arb_mat:
    """The matrix that takes (cos 2πθ, sin 2πθ, cos 4πθ, …) to a jet."""
    names = ("x_cos", "x_sin", "y_cos", "y_sin")
    rows = []
    with precision(bits):
        for k, decimals in enumerate(zip(*(table._decimals[n] for n in names), strict=True), 1):
            xc, xs, yc, ys = map(arb, decimals)
            w = 2 * k * arb.pi()
            rows.append([xc, yc, w * xs, w * ys, -w * w * xc, -w * w * yc])
            rows.append([xs, ys, -w * xc, -w * yc, -w * w * xs, -w * w * ys])
    return arb_mat(rows)
