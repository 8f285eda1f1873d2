"""A closed curve that is a Fourier series in doubles: its values, its extremes and its symmetries.

This is the arithmetic behind `fourier.py`. A search through a family uses it bare, for curves that
need no exact coefficients and may bound no table.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from billiard_tangles.support.arrays import Complexes, Floats
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.walls.ellipses import Departure, departure_of
from billiard_tangles.walls.plane import unit_vector

# On so fine a grid, a harmonic strays from its polygon by at most 3e-4 of its amplitude.
SAMPLES_PER_HARMONIC = 128
# A minimum is sought from the lowest dips of that grid, each zoom ZOOM times as close. Nine place
# it to 1e-12, at which a smooth function's value is right to rounding.
DIPS, ZOOM, ZOOMS = 32, 16, 9

# As shares of the largest coefficient: one this small is rounding, and two this near are equal.
# The second is looser, since the phase of harmonic k carries k times the error of the shift.
NEGLIGIBLE, SAME = 1e-14, 1e-12
# A true rotation shifts θ by at least 1/2n, for n harmonics, so a shift below this is none.
NO_SHIFT = 1e-9


class FourierSeries:
    """B(θ) = Σ_k (x_cos, y_cos)_k cos 2πkθ + (x_sin, y_sin)_k sin 2πkθ, for k = 1, …, n.

    `harmonics` has one row for each k, with the columns x_cos, x_sin, y_cos and y_sin. What shares
    a name with a member of `Wall` means the same.
    """

    def __init__(self, harmonics: Floats) -> None:
        self.harmonics = harmonics
        self._known_terms: dict[int, Complexes] = {}

    @cached_property
    def amplitudes(self) -> Complexes:
        """Rows (X_k, Y_k), such that B = Re Σ (X_k, Y_k) z^k at z = exp(2πiθ)."""
        return np.ascontiguousarray(self.harmonics[:, ::2] - 1j * self.harmonics[:, 1::2])

    @property
    def degree(self) -> int:
        """The number of harmonics."""
        return len(self.harmonics)

    @cached_property
    def size(self) -> float:
        """The largest coefficient."""
        return float(np.abs(self.harmonics).max())

    def derivative(self, theta: ArrayLike, order: int) -> Floats:
        return np.stack(self._derivative_at(unit_vector(theta), order), axis=-1)

    def jets(self, theta: ArrayLike) -> Floats:
        z = unit_vector(theta)
        return np.array([row for order in range(3) for row in self._derivative_at(z, order)])

    def derivative_on_grid(self, count: int, order: int) -> Floats:
        spectrum = np.concatenate([np.zeros((1, 2)), self._terms(order) / 2])
        return np.fft.irfft(spectrum, count, axis=0, norm="forward")

    def derivative_bound(self, order: int) -> float:
        return float(np.linalg.norm(self._terms(order), axis=1).sum())

    def minimum(self, function: Callable[[Floats, Floats], Floats]) -> tuple[float, float]:
        """The θ at which a smooth function of B′ and B″ is least, and its value there."""
        count = SAMPLES_PER_HARMONIC * (self.degree + 1)
        values = function(self.derivative_on_grid(count, 1), self.derivative_on_grid(count, 2))
        dips = np.flatnonzero((values <= np.roll(values, 1)) & (values <= np.roll(values, -1)))
        theta = dips[np.argsort(values[dips])[:DIPS]] / count
        for width in float(ZOOM) ** -np.arange(ZOOMS) / count:
            trials = theta[:, None] + width * np.linspace(-1, 1, 2 * ZOOM + 1)
            values = function(self.derivative(trials, 1), self.derivative(trials, 2))
            theta = trials[np.arange(len(theta)), values.argmin(axis=1)]
        return float(trials.flat[values.argmin()] % 1), float(values.min())

    @cached_property
    def total_turning(self) -> float:
        """∮ |κ| ds / 2π, from samples. It is 1 on a convex curve, and each dent adds to it."""
        count = SAMPLES_PER_HARMONIC * 2 ** self.degree.bit_length()
        tangents = self.derivative_on_grid(count, 1).view(complex)[:, 0]
        return float(np.abs(np.angle(tangents / np.roll(tangents, 1))).sum() / (2 * np.pi))

    def departure_from_ellipse(self) -> Departure | None:
        count = 8 * 2 ** self.degree.bit_length() + 32
        return departure_of(self.derivative_on_grid(count, 0), self.size)

    @cached_property
    def symmetries(self) -> tuple[tuple[int, float], ...]:
        """With x + iy = Σ c_k exp(2πikθ), a rotation multiplies each c_k by exp(2πik·shift), and a
        reflection conjugates it as well. Either is a symmetry if all the c_k turn by one angle."""
        x, y = self.amplitudes.T
        counts = np.arange(1, self.degree + 1)
        k = np.concatenate([counts, -counts])
        c = np.concatenate([x + 1j * y, x.conj() + 1j * y.conj()])
        c = c / np.abs(c).max()
        first, second = np.argsort(-np.abs(c))[:2]
        if abs(c[second]) < NEGLIGIBLE:
            return ()
        found = []
        span = k[second] - k[first]
        for sign, image in ((1, c), (-1, c.conj())):
            turn = np.angle(image[second] / c[second] * c[first] / image[first]) / (2 * np.pi)
            for shift in (turn + np.arange(abs(span))) / span:
                moved = c * np.exp(2j * np.pi * k * shift)
                fits = np.abs(moved * image[first] / moved[first] - image).max() < SAME
                if fits and (sign < 0 or abs(shift) > NO_SHIFT):
                    found.append((sign, float(shift % 1)))
        return tuple(found)

    def _derivative_at(self, z: Complexes, order: int) -> list[Floats]:
        return [(z * _horner(column, z)).real for column in self._terms(order).T]

    def _terms(self, order: int) -> Complexes:
        """The amplitudes of the derivative of that order."""
        if order not in self._known_terms:
            frequencies = 2j * np.pi * np.arange(1, self.degree + 1)
            self._known_terms[order] = self.amplitudes * frequencies[:, None] ** order
        return self._known_terms[order]


def _horner(coefficients: Complexes, z: Complexes) -> Complexes:
    """NumPy's polyval, but one that can be cancelled: a batch of many harmonics takes seconds."""
    value = coefficients[-1] + z * 0
    for coefficient in coefficients[-2::-1]:
        stop_if_cancelled()
        value = coefficient + value * z
    return value


def jet_at(harmonics: Any, theta: Any) -> tuple[Any, ...]:
    """(x, y, x′, y′, x″, y″) in plain arithmetic, so that θ and each coefficient may be a complex
    array. That is how a wall is continued in a family's parameter."""
    cos1, sin1 = np.cos(2 * np.pi * theta), np.sin(2 * np.pi * theta)
    cos, sin = cos1, sin1
    x = y = dx = dy = ddx = ddy = 0.0
    for k in range(len(harmonics)):
        w = 2 * np.pi * (k + 1)
        x_term = harmonics[k, 0] * cos + harmonics[k, 1] * sin
        y_term = harmonics[k, 2] * cos + harmonics[k, 3] * sin
        x += x_term
        y += y_term
        dx += w * (harmonics[k, 1] * cos - harmonics[k, 0] * sin)
        dy += w * (harmonics[k, 3] * cos - harmonics[k, 2] * sin)
        ddx -= w * w * x_term
        ddy -= w * w * y_term
        cos, sin = cos * cos1 - sin * sin1, sin * cos1 + cos * sin1
    return x, y, dx, dy, ddx, ddy
