"""The closed-form bounce in an ellipse, on the same vector types and state as the real kernel."""

import numba

from billiard_tangles.bounce.blocks import load, store
from billiard_tangles.bounce.kernel import PLACE, RAY, ROWS, reflected
from billiard_tangles.bounce.lanes import compose, dot, fma
from billiard_tangles.support.arrays import Floats


@numba.njit(error_model="numpy")
def fly_in_ellipse(a: float, b: float, blocks: Floats, bounces: int) -> None:
    for first in range(0, len(blocks), ROWS):
        z, ray = load(blocks, first + PLACE), load(blocks, first + RAY)
        for _ in range(bounces):
            # Scaled to the unit circle, the ray d meets the wall again after −2 z·d / |d|².
            d = compose(ray.real * (1 / a), ray.imag * (1 / b))
            z = fma(d, -2.0 * dot(z, d) / dot(d, d), z)
            z = z * fma(dot(z, z), -0.5, 1.5)
            ray = reflected(ray, compose(-a * z.imag, b * z.real))
        store(blocks, first + PLACE, z)
        store(blocks, first + RAY, ray)
