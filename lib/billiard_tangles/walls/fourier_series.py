"""A closed curve given by a Fourier series.

The rotations and reflections that map a boundary onto itself.

The jet (x, y, x′, y′, x″, y″) of a Fourier series, in plain arithmetic.

Kernels compile this for one real θ. Run by Python, it also takes complex arrays, both for θ and for
each coefficient, which is how a wall is continued in a family's parameter.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import ArrayLike

from billiard_tangles.support.arrays import Complexes, Floats
from billiard_tangles.support.monotone import inverse
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.walls.plane import unit_vector

_GAUSS_NODES, _GAUSS_WEIGHTS = legendre.leggauss(16)
# An interval of the quadrature is halved until that changes the perimeter by less than rounding.
PANEL_ERROR = 2e-16

# On so fine a grid, a harmonic strays from its polygon by at most 3e-4 of its amplitude.
SAMPLES_PER_HARMONIC = 128
# A minimum is sought from the lowest dips of that grid, each zoom ZOOM times as close. Nine place
# it to 1e-12, at which a smooth function's value is right to rounding.
DIPS, ZOOM, ZOOMS = 32, 16, 9


class FourierSeries:
    """B(θ) = Σ_k (x_cos, y_cos)_k cos 2πkθ + (x_sin, y_sin)_k sin 2πkθ, for k = 1, …, n.

    `harmonics` has one row for each k, with the columns x_cos, x_sin, y_cos and y_sin.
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
        """The largest coefficient, which is about the radius."""
        return float(np.abs(self.harmonics).max())

    def derivative(self, theta: ArrayLike, order: int) -> Floats:
        """The derivative of B in θ of that order, with shape (..., 2). Order 0 is the position."""
        return self.derivative_at(unit_vector(theta), order)

    def derivative_at(self, z: Complexes, order: int) -> Floats:
        """The same, at z = exp(2πiθ)."""
        terms = self._terms(order)
        return np.stack([(z * _horner(column, z)).real for column in terms.T], axis=-1)

    def derivative_on_grid(self, count: int, order: int) -> Floats:
        """The same at θ = j/count, by FFT. `count` must exceed twice the number of harmonics."""
        spectrum = np.concatenate([np.zeros((1, 2)), self._terms(order) / 2])
        return np.fft.irfft(spectrum, count, axis=0, norm="forward")

    def derivative_bound(self, order: int) -> float:
        """No value of that derivative is longer than this."""
        return float(np.linalg.norm(self._terms(order), axis=1).sum())

    def speed(self, theta: ArrayLike) -> Floats:
        """|B′(θ)|, the derivative of arclength."""
        return norm(self.derivative(theta, 1))

    def curvature(self, theta: ArrayLike) -> Floats:
        """B′ × B″ / |B′|³, positive where the curve turns left."""
        return curvature_of(self.derivative(theta, 1), self.derivative(theta, 2))

    @cached_property
    def least_curvature(self) -> float:
        return self.minimum(curvature_of)[1]

    def arclength(self, theta: ArrayLike) -> Floats:
        """The integral of |B′| from 0 to θ, which grows by one perimeter with each turn."""
        edges, lengths = self._panels
        turns, fraction = np.divmod(theta, 1.0)
        panel = np.searchsorted(edges, fraction, side="right") - 1
        return turns * lengths[-1] + lengths[panel] + self._length(edges[panel], fraction)

    @cached_property
    def perimeter(self) -> float:
        return float(self.arclength(1.0))

    @cached_property
    def total_turning(self) -> float:
        """∮ |κ| ds / 2π, from samples. It is 1 on a convex curve, and each dent adds to it."""
        count = SAMPLES_PER_HARMONIC * 2 ** self.degree.bit_length()
        tangents = self.derivative_on_grid(count, 1).view(complex)[:, 0]
        return float(np.abs(np.angle(tangents / np.roll(tangents, 1))).sum() / (2 * np.pi))

    def theta_at(self, length: Floats) -> Floats:
        """The inverse of `arclength`."""
        edges, lengths = self._panels
        turns, rest = np.divmod(length, lengths[-1])
        return turns + inverse(self.arclength, self.speed, edges, lengths, rest)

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

    def _terms(self, order: int) -> Complexes:
        """The amplitudes of the derivative of that order."""
        if order not in self._known_terms:
            frequencies = 2j * np.pi * np.arange(1, self.degree + 1)
            self._known_terms[order] = self.amplitudes * frequencies[:, None] ** order
        return self._known_terms[order]

    def _length(self, start: Floats, end: Floats) -> Floats:
        """Arclength over short intervals, by Gauss–Legendre quadrature."""
        half = (end - start) / 2
        rule = zip(_GAUSS_NODES, _GAUSS_WEIGHTS, strict=True)
        return half * sum(weight * self.speed(start + half * (1 + node)) for node, weight in rule)

    @cached_property
    def _panels(self) -> tuple[Floats, Floats]:
        """Edges of intervals short enough for the quadrature, and the arclength to each."""
        # The last harmonics of a long series are tiny, and need no eight intervals a wave.
        edges = np.linspace(0, 1, min(8 * self.degree, 256 + self.degree // 2) + 1)
        while True:
            starts, ends = edges[:-1], edges[1:]
            middles = (starts + ends) / 2
            halves = self._length(starts, middles) + self._length(middles, ends)
            coarse = np.abs(halves - self._length(starts, ends)) > PANEL_ERROR * halves.sum()
            if not coarse.any():
                return edges, np.concatenate([[0.0], np.cumsum(halves)])
            edges = np.union1d(edges, middles[coarse])


def _horner(coefficients: Complexes, z: Complexes) -> Complexes:
    """NumPy's polyval, but one that can be cancelled: a batch of many harmonics takes seconds."""
    value = coefficients[-1] + z * 0
    for coefficient in coefficients[-2::-1]:
        stop_if_cancelled()
        value = coefficient + value * z
    return value


def curvature_of(tangent: Floats, bend: Floats) -> Floats:
    return cross(tangent, bend) / norm(tangent) ** 3


def norm(a: Floats) -> Floats:
    """The length of each planar vector, over the last axis."""
    return np.linalg.norm(a, axis=-1)


def cross(a: Floats, b: Floats) -> Floats:
    """The planar cross product, over the last axis."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


# As shares of the largest coefficient: one this small is rounding, and two this near are equal.
# The second is looser, since the phase of harmonic k carries k times the error of the shift.
NEGLIGIBLE, SAME = 1e-14, 1e-12
# A true rotation shifts θ by at least 1/2n, for n harmonics, so a shift below this is none.
NO_SHIFT = 1e-9


def symmetries(boundary: FourierSeries) -> list[tuple[int, float]]:
    """Each symmetry but the identity, as the (sign, shift) of its action θ → sign θ + shift.

    With x + iy = Σ c_k exp(2πikθ), a rotation multiplies each c_k by exp(2πik·shift), and a
    reflection conjugates it as well. Either is a symmetry if all the c_k turn by one angle.
    The circle, which has infinitely many, gets none.
    """
    x, y = boundary.amplitudes.T
    counts = np.arange(1, len(x) + 1)
    k = np.concatenate([counts, -counts])
    c = np.concatenate([x + 1j * y, x.conj() + 1j * y.conj()])
    c = c / np.abs(c).max()
    first, second = np.argsort(-np.abs(c))[:2]
    if abs(c[second]) < NEGLIGIBLE:
        return []
    found = []
    span = k[second] - k[first]
    for sign, image in ((1, c), (-1, c.conj())):
        turn = np.angle(image[second] / c[second] * c[first] / image[first]) / (2 * np.pi)
        for shift in (turn + np.arange(abs(span))) / span:
            moved = c * np.exp(2j * np.pi * k * shift)
            fits = np.abs(moved * image[first] / moved[first] - image).max() < SAME
            if fits and (sign < 0 or abs(shift) > NO_SHIFT):
                found.append((sign, float(shift % 1)))
    return found


def rotation_order(boundary: FourierSeries) -> int:
    """The greatest m for which θ → θ + 1/m is a symmetry. The circle gets 1."""
    return 1 + sum(sign > 0 for sign, _ in symmetries(boundary))


def jet_at(harmonics: Any, theta: Any) -> tuple[Any, ...]:
    """`harmonics` is laid out as a `Boundary` holds it, and the derivatives are in θ."""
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
