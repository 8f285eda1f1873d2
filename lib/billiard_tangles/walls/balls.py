"""A Fourier series in Arb, with exactly its coefficients.

Vectors are NumPy arrays of `arb` objects. Everything works at the precision in force, so call it
inside `with precision(bits)`.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from flint import acb, arb, arb_mat

from billiard_tangles.support.arrays import Balls
from billiard_tangles.support.precision import precision
from billiard_tangles.support.progress import chunks

# A complex ball is a rectangle, so each turn by z widens it by up to √2 though its centre stays
# accurate. Arb's sums discard the bits that lie 30 below a radius, so the radius is dropped before
# it has grown that much.
POWERS_A_RADIUS = 32
# Points times harmonics in one product: a few megabytes, and a few milliseconds.
TERMS_AT_ONCE = 20_000


def midpoints(values: Iterable[Any]) -> Balls:
    """Doubles or balls as exact balls. Newton's method must drop the radii after each step."""
    balls = (value if type(value) is arb else arb(value) for value in values)
    return np.fromiter(map(arb.mid, balls), dtype=object)


def weights_of(coefficients: Mapping[str, Sequence[str]], bits: int) -> arb_mat:
    """The matrix that takes (cos 2πθ, sin 2πθ, cos 4πθ, …) to the jet of those four lists."""
    rows = []
    with precision(bits):
        for k, texts in enumerate(zip(*coefficients.values(), strict=True), 1):
            xc, xs, yc, ys = map(arb, texts)
            w = 2 * k * arb.pi()
            rows.append([xc, yc, w * xs, w * ys, -w * w * xc, -w * w * yc])
            rows.append([xs, ys, -w * xc, -w * yc, -w * w * xs, -w * w * ys])
    return arb_mat(rows)


def weighted_jets(weights: arb_mat, theta: Balls) -> Balls:
    """The rows x, y, x′, y′, x″ and y″, with one column for each θ."""
    harmonics = weights.nrows() // 2
    jets: list[arb] = []
    for piece in chunks(len(theta), TERMS_AT_ONCE // harmonics):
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
