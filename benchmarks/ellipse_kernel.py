"""The closed-form bounce in an ellipse, on the same vector types and state as the real kernel."""

import numba

from billiard_tangles.arrays import Floats
from billiard_tangles.bounce.kernel import (
    POSITION,
    RAY,
    ROWS,
    _reflected,
    _renormalised,
)
from billiard_tangles.bounce.lanes import compose, fma, load, squared_modulus, store


@numba.njit(error_model="numpy")
def fly_in_ellipse(a: float, b: float, blocks: Floats, bounces: int) -> None:
    for first in range(0, len(blocks), ROWS):
        z, ray = load(blocks, first + POSITION), load(blocks, first + RAY)
        for _ in range(bounces):
            # Scaled to the unit circle, the ray d meets the wall again after −2 z·d / |d|².
            d = compose(ray.real * (1 / a), ray.imag * (1 / b))
            z = _renormalised(
                fma(d, -2.0 * fma(z.real, d.real, z.imag * d.imag) / squared_modulus(d), z)
            )
            ray = _reflected(ray, compose(-a * z.imag, b * z.real))
        store(blocks, first + POSITION, z)
        store(blocks, first + RAY, ray)
