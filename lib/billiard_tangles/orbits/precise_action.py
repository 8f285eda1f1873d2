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
from billiard_tangles.progress import pieces
from billiard_tangles.table import Table

Balls = NDArray[np.object_]

# A complex ball is a rectangle, so each turn by z widens it by up to √2 though its centre stays
# accurate. Arb's sums discard the bits that lie 30 below a radius, so the radius is dropped before
# it has grown that much.
POWERS_A_RADIUS = 32
# Points times harmonics in one product: a few megabytes, and a few milliseconds.
TERMS_AT_ONCE = 20_000
CHORDS_AT_ONCE = 2000


def midpoints(values: Iterable[Any]) -> Balls:
    """Doubles or balls as exact balls. Newton's method must drop the radii after each step."""
    return np.array([arb(value).mid() for value in values], dtype=object)


def precise_chords(table: Table, theta: Balls) -> Chords:
    """The chords from each θ_j to θ_{j+1}, which are one fewer than the points."""
    jets = precise_jets(table, theta)
    return precise_chords_between(jets[:, :-1], jets[:, 1:])


def precise_chords_between(start: Balls, end: Balls) -> Chords:
    """`chords_between`, a few thousand at a time: NumPy's loops over objects do not hear Ctrl-C."""
    count = start.shape[1]
    parts = [
        chords_between(start[:, piece], end[:, piece])
        for piece in pieces(count, CHORDS_AT_ONCE * count // start[0].size)
    ]
    return parts[0] if len(parts) == 1 else Chords(*map(np.concatenate, zip(*parts, strict=True)))


def precise_jets(table: Table, theta: Balls) -> Balls:
    """The rows x, y, x′, y′, x″ and y″ of the boundary, with one column for each θ."""
    weights = _jet_weights(table, ctx.prec)
    harmonics = weights.nrows() // 2
    jets: list[arb] = []
    for piece in pieces(len(theta), TERMS_AT_ONCE // harmonics):
        waves = [part for angle in theta[piece] for part in _waves(angle, harmonics)]
        jets += (arb_mat(len(theta[piece]), weights.nrows(), waves) * weights).entries()
    return np.fromiter(jets, dtype=object).reshape(-1, 6).T


def _waves(angle: arb, harmonics: int) -> list[arb]:
    """cos 2πθ, sin 2πθ, cos 4πθ, and so on."""
    power = z = acb(2 * angle).exp_pi_i()
    waves = [z.real, z.imag]
    for k in range(1, harmonics):
        power = power * z if k % POWERS_A_RADIUS else power.mid() * z
        waves += [power.real, power.imag]
    return waves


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
