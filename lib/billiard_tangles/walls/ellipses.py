"""The ellipse nearest to some points, and how far a closed curve strays from one.

An ellipse is also a frame: polar coordinates about its centre, stretched to fit it. The parameter
decides the length of a series, since a 2 : 1 ellipse has one harmonic in its own frame and about
seventy in the polar angle. So the forms that leave the parameter to us try a round frame too.
"""

from typing import NamedTuple

import numpy as np

from billiard_tangles.support.arrays import Complexes, Floats

# What rounding leaves in a distance from an ellipse, as a share of the wall's size, with a margin.
ROUNDING = 1e-14
# Points whose spreads have a lower ratio lie on a line, but for four digits of rounding.
THINNEST = 1e-12
# A conic this near to a parabola would have its centre decided by half the digits of a double.
NEAREST_TO_PARABOLA = 1e-8


class Ellipse(NamedTuple):
    """The points centre + axes · (cos u, sin u), counter-clockwise in the eccentric angle u."""

    centre: Floats
    axes: Floats

    @property
    def rays(self) -> dict[int, complex]:
        """The Fourier coefficients of axes · (cos u, sin u), taken as a complex number."""
        first, second = self.axes[0] + 1j * self.axes[1]
        return {1: (first - 1j * second) / 2, -1: (first + 1j * second) / 2}

    def rounded_out(self, points: Floats) -> Complexes:
        """The points under the affine map that takes this ellipse to exp(iu)."""
        x, y = np.moveaxis((points - self.centre) @ np.linalg.inv(self.axes).T, -1, 0)
        return x + 1j * y

    def distance(self, points: Floats) -> Floats:
        """How far outside each point lies, to first order."""
        w = self.rounded_out(points)
        gradient = np.stack([w.real, w.imag], axis=-1) @ np.linalg.inv(self.axes)
        return (np.abs(w) - 1) * np.abs(w) / np.linalg.norm(gradient, axis=-1)


def nearest_ellipse(points: Floats) -> Ellipse | None:
    """The conic of least squares, with symmetric `axes`, unless it is no ellipse.

    The points are first given unit covariance, so that a thin ellipse loses no digits.
    """
    mean = points.mean(axis=0)
    _, spreads, directions = np.linalg.svd(points - mean, full_matrices=False)
    if not spreads[1] > THINNEST * spreads[0]:
        return None
    stretch = directions.T * spreads / np.sqrt(len(points))
    x, y = np.linalg.solve(stretch, (points - mean).T)
    terms = np.column_stack([y * y - x * x, -2 * x * y, 2 * x, 2 * y, np.ones_like(x)])
    a, b, *linear, constant = np.linalg.lstsq(terms, x * x + y * y)[0]
    if not a * a + b * b < 1 - NEAREST_TO_PARABOLA:
        return None
    quadratic = np.array([[1 + a, b], [b, 1 - a]])
    centre = np.linalg.solve(quadratic, linear)
    root = np.linalg.cholesky(np.linalg.inv(quadratic) * (constant + centre @ linear))
    turn, semi_axes, _ = np.linalg.svd(stretch @ root)
    return Ellipse(mean + stretch @ centre, turn * semi_axes @ turn.T)


class Departure(NamedTuple):
    """The largest distance from `ellipse`, and the same with its first two derivatives in 2πθ."""

    ellipse: Ellipse
    distance: float
    with_derivatives: float


def departure_of(points: Floats, size: float) -> Departure | None:
    """Of a closed curve of that size, from its points at even steps of θ."""
    if (ellipse := nearest_ellipse(points)) is None:
        return None
    with np.errstate(invalid="ignore"):
        distances = np.nan_to_num(ellipse.distance(points), nan=size)
    spectrum = np.fft.rfft(distances, norm="forward")
    # Differentiation would magnify the rounding errors.
    spectrum[np.abs(spectrum) < ROUNDING / 10 * size] = 0
    rates = 1j * np.arange(len(spectrum))
    derivatives = np.fft.irfft([spectrum * rates**order for order in range(3)], norm="forward")
    return Departure(ellipse, float(np.abs(distances).max()), float(np.abs(derivatives).max()))
