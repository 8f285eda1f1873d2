"""The maps that take each orbit of a family to another: its symmetries, and time reversal."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.orbits.polygons import shift_between


class Image(NamedTuple):
    """θ → sign θ + shift, with the vertices visited forwards if `time` is 1, and back if −1."""

    sign: int
    shift: float
    time: int

    def theta(self, theta: Floats) -> Floats:
        """Of polygons along the last axis."""
        return self.sign * self._in_order(theta) + self.shift

    def r(self, r: Floats) -> Floats:
        return self.sign * self.time * self._in_order(r)

    def _in_order(self, values: Floats) -> Floats:
        return values[..., self.time * np.arange(values.shape[-1])]


def images_under(symmetries: list[tuple[int, Fraction]]) -> list[Image]:
    return [Image(sign, float(shift), time) for sign, shift in symmetries for time in (1, -1)]


def is_same_polygon(theta: Floats, other: Floats, tolerance: float) -> bool:
    """From whichever vertex each starts."""
    return len(theta) == len(other) and np.abs(shift_between(theta, other)).max() < tolerance


def distinct_images(images: list[Image], theta: Floats, tolerance: float) -> list[Image]:
    """One for each different orbit that they make of this one."""
    kept: list[Image] = []
    for image in images:
        if not any(is_same_polygon(image.theta(theta), k.theta(theta), tolerance) for k in kept):
            kept.append(image)
    return kept
