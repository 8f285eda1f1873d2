"""A wall through points, as a guide curve C moved along directions V: C + ρV.

Each point's parameter follows from the guide alone, so the series of ρ is a linear least-squares
problem, and one QR factorisation gives the fit for every number of harmonics.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from billiard_tangles.arrays import Complexes, Floats, Integers
from billiard_tangles.support.progress import chunks

Modes = dict[int, complex]  # the coefficients of exp(ikφ)

CIRCLE_FREEDOM, ELLIPSE_FREEDOM = 3, 5  # the numbers that fix each
ROWS_AT_ONCE = 4000  # which bounds the memory
# The least weight of a point, so that a poor estimate of the wall lets no fit ignore it.
LEAST_SLANT = 0.1
SAMPLES_A_WAVE = 8  # of the shortest, whose crest is then missed by 8% at most


def modes_at(series: Modes, angle: Floats, order: int = 0) -> Complexes:
    """The derivative of that order."""
    low, high = min(series), max(series)
    terms = [series.get(k, 0) * (1j * k) ** order for k in range(high, low - 1, -1)]
    return np.polyval(terms, np.exp(1j * angle)) * np.exp(1j * low * angle)


def waves_at(angle: Floats, harmonics: int) -> Floats:
    """The columns 1, cos φ, sin φ, cos 2φ, and so on."""
    turns = np.exp(1j * angle[:, None] * np.arange(1, harmonics + 1))
    return np.column_stack([np.ones_like(angle), turns.view(float)])


def modes_of(weights: np.ndarray) -> Modes:
    """From the weights of those columns."""
    series = {0: complex(weights[0])}
    for k, (cos, sin) in enumerate(weights[1:].reshape(-1, 2), 1):
        series[k], series[-k] = (cos - 1j * sin) / 2, (cos + 1j * sin) / 2
    return series


@dataclass(frozen=True)
class Guide:
    """Point j is C + ρV at φ = `angle[j]`. `freedom` counts the numbers taken from the points."""

    base: Modes
    directions: Modes
    points: Complexes
    angle: Floats
    freedom: int

    @property
    def is_ellipse(self) -> bool:
        return self.freedom == ELLIPSE_FREEDOM

    @property
    def is_outline(self) -> bool:
        return self.freedom > ELLIPSE_FREEDOM

    def numbers(self, harmonics: int | Integers) -> Integers:
        """How many a fit takes from the points. Half of an outline's go to its parameter."""
        return np.maximum(2 * harmonics + 1 + self.is_outline * (self.freedom // 2), self.freedom)

    @cached_property
    def widest_gap(self) -> float:
        """In turns."""
        turns = np.sort(self.angle / (2 * np.pi) % 1)
        return float(np.diff(turns, append=turns[0] + 1).max())

    @property
    def rough_wall(self) -> Modes:
        """The guide curve itself, unless that is a point from which rays go out."""
        return self.base if len(self.base) > 1 else self.wall({0: 1})

    def wall(self, offset: Modes) -> Modes:
        series = dict(self.base)
        for j, direction in self.directions.items():
            for k, c in offset.items():
                series[j + k] = series.get(j + k, 0) + direction * c
        return series


class Offsets:
    """The fits of ρ with up to that many harmonics.

    Residuals are distances along the normal of `like`, an earlier estimate of the wall.
    """

    def __init__(self, guide: Guide, harmonics: int, like: Modes) -> None:
        self.guide, self.harmonics = guide, harmonics
        direction, tangent = (
            modes_at(guide.directions, guide.angle),
            modes_at(like, guide.angle, 1),
        )
        self._offset = ((guide.points - modes_at(guide.base, guide.angle)) / direction).real
        self._slant = np.abs(direction) * np.maximum(
            np.abs(np.sin(np.angle(tangent / direction))), LEAST_SLANT
        )
        triangle: Any = np.empty((0, 2 * harmonics + 2))
        for rows in chunks(len(guide.angle), ROWS_AT_ONCE):
            block = np.column_stack([waves_at(guide.angle[rows], harmonics), self._offset[rows]])
            triangle = np.linalg.qr(np.vstack([triangle, block * self._slant[rows, None]]), "r")
        self._triangle, self._projection = triangle[:-1, :-1], triangle[:, -1]

    @property
    def squares(self) -> Floats:
        """The sum of the squared residuals, for each number of harmonics from 0."""
        return np.cumsum(self._projection[::-1] ** 2)[::-1][1::2]

    @property
    def amplitudes(self) -> Floats:
        """How high each harmonic from the first stands off the fit before it, along the normal."""
        gains = (self._projection[1:-1].reshape(-1, 2) ** 2).sum(axis=1)
        return np.sqrt(2 * gains / len(self._slant))

    def weights(self, harmonics: int) -> np.ndarray:
        count = 2 * harmonics + 1
        return np.linalg.solve(self._triangle[:count, :count], self._projection[:count])

    def wall(self, harmonics: int) -> Modes:
        return self.guide.wall(modes_of(self.weights(harmonics)))

    def residuals(self, harmonics: int) -> Floats:
        fitted = modes_at(modes_of(self.weights(harmonics)), self.guide.angle).real
        return (self._offset - fitted) * self._slant

    def change(self, fewer: int, more: int) -> float:
        """The distance between two fits, in the norm of `fit_error`."""
        difference = self.weights(more) - np.pad(self.weights(fewer), (0, 2 * (more - fewer)))
        return self._norm(difference[:, None])

    def deviation(self, harmonics: int) -> float:
        """The largest standard deviation of a fit, in that norm, for each unit of noise."""
        count = 2 * harmonics + 1
        return self._norm(np.linalg.inv(self._triangle[:count, :count]))

    def _norm(self, weights: np.ndarray) -> float:
        """Of ρV, for the ρ in each column, added in squares."""
        harmonics = len(weights) // 2
        shortest = harmonics + max(self.guide.directions)
        count = 2 ** math.ceil(math.log2(SAMPLES_A_WAVE * shortest))
        angle = 2 * np.pi * np.arange(count) / count
        moves = (
            waves_at(angle, harmonics) @ weights * modes_at(self.guide.directions, angle)[:, None]
        )
        spectrum, rates = np.fft.fft(moves, axis=0), np.fft.fftfreq(count, 1 / count)[:, None]
        derivatives = (np.fft.ifft(spectrum * rates**order, axis=0) for order in range(3))
        return max(float(np.linalg.norm(each, axis=1).max()) for each in derivatives)
