"""A wall through points, as a guide curve C moved along directions V: C + ρV.

The guides are the rays from the centroid, those of the nearest ellipse, and the normals of rough
outlines. Each point's parameter follows from the guide alone, so the series of ρ is a linear
least-squares problem, and one QR factorisation gives the fit for every number of harmonics.
smoothing.py chooses among them all.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from billiard_tangles.support.arrays import Complexes, Floats, Integers
from billiard_tangles.support.progress import chunks, stop_if_cancelled
from billiard_tangles.walls.ellipses import Ellipse, nearest_ellipse

Modes = dict[int, complex]  # the coefficients of exp(ikφ)

CIRCLE_FREEDOM, ELLIPSE_FREEDOM = 3, 5  # the numbers that fix each
ROWS_AT_ONCE = 4000  # which bounds the memory
# The least weight of a point, so that a poor estimate of the wall lets no fit ignore it.
LEAST_SLANT = 0.1
SAMPLES_A_WAVE = 8  # of the shortest, whose crest is then missed by 8% at most

# Outlines of rising detail. Each is tried if it has enough points to be a smoothing of them.
OUTLINE_HARMONICS, POINTS_A_HARMONIC = (2, 3, 8, 16), 7
OUTLINE_POINTS = 500  # it is fitted to no more, since it is only a guide
# The points are held to their places at first, and slide more freely as the outline nears them.
GRIPS = np.geomspace(1, 1e-3, 16)
# Newton's steps for the feet: a few after each grip, and at the end enough to settle.
STEPS_A_GRIP, LAST_STEPS = 2, 8
# In radians. A step is kept short, so that a foot does not jump to another part of the curve.
LONGEST_STEP, SETTLED = 0.1, 1e-9
# Near a centre of curvature Newton's divisor vanishes, so it keeps this share of a straight wall's.
LEAST_STIFFNESS = 0.5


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


def guides_for(points: Complexes) -> list[Guide]:
    """Rays from the centroid, rays of the nearest ellipse, and the normals of rough outlines.

    Only the last fit a wall that folds back on itself, and only there does the order matter.
    """
    around = points[np.argsort(np.angle(points))]
    # Of the area, which uneven spacing hardly moves.
    centroid = np.average(around + np.roll(around, -1), weights=_areas(around)) / 3
    guides = [_rays(around, Ellipse(_pairs(centroid), np.eye(2)), CIRCLE_FREEDOM)]
    if (ellipse := nearest_ellipse(_pairs(around))) is not None:
        guides.append(_rays(around, ellipse, ELLIPSE_FREEDOM))
    path = in_order(points)
    outlines = (_outline(path, n) for n in OUTLINE_HARMONICS if len(path) >= POINTS_A_HARMONIC * n)
    return [*guides, *filter(None, outlines)]


def in_order(points: Complexes) -> Complexes:
    """Around the origin, or as they were given if that is a shorter way."""
    around = points[np.argsort(np.angle(points))]
    return min(around, points, key=lambda polygon: np.abs(np.roll(polygon, -1) - polygon).sum())


def _pairs(points: Complexes | np.complex128) -> np.ndarray:
    return np.stack([points.real, points.imag], axis=-1)


def _areas(polygon: Complexes) -> np.ndarray:
    """Twice that of the triangle from the origin to each side."""
    return (polygon.conj() * np.roll(polygon, -1)).imag


def _rays(points: Complexes, frame: Ellipse, freedom: int) -> Guide:
    angle = np.angle(frame.rounded_out(_pairs(points)))
    return Guide({0: complex(*frame.centre)}, frame.rays, points, angle, freedom)


def _outline(points: Complexes, harmonics: int) -> Guide | None:
    """A short series near the points, unless one of them has no clear foot on it.

    The parameter starts as the length along the polygon. Letting the points slide along the curve
    then slows it at sharp bends, which shortens the series.
    """
    points = points if _areas(points).sum() > 0 else np.roll(points[::-1], 1)
    chosen = np.arange(0, len(points), 1 + len(points) // OUTLINE_POINTS)
    few = points[chosen]
    along = np.cumsum(np.abs(np.roll(few, -1) - few))
    angle = 2 * np.pi * np.append(0, along[:-1]) / along[-1]
    tangent = np.ones_like(few)
    for grip in GRIPS:
        base = _nearest_series(few, angle, tangent, grip, harmonics)
        angle = _feet(base, few, angle, STEPS_A_GRIP)[0]
        tangent = np.exp(1j * np.angle(_modes_at(base, angle, 1)))
    ends = np.append(chosen, len(points)), np.append(angle, angle[0] + 2 * np.pi)
    angle, settled = _feet(base, points, np.interp(np.arange(len(points)), *ends), LAST_STEPS)
    normals = {k: k * c for k, c in base.items()}
    # An outline has x and y for each of its 2n + 1 waves, less one that only turns its parameter.
    return Guide(base, normals, points, angle, 4 * harmonics + 1) if settled else None


def _nearest_series(
    points: Complexes, angle: Floats, tangent: Complexes, grip: float, harmonics: int
) -> Modes:
    """Least squares, in which a miss along the tangent counts `grip` times one across it."""
    waves = _waves_at(angle, harmonics) * tangent.conj()[:, None]
    system = np.column_stack([waves, 1j * waves, points * tangent.conj()])
    rows = np.vstack([system.imag, grip * system.real])
    x, y = np.split(np.linalg.lstsq(rows[:, :-1], rows[:, -1])[0], 2)
    return _modes_of(x + 1j * y)


def _feet(curve: Modes, points: Complexes, angle: Floats, steps: int) -> tuple[Floats, bool]:
    """Newton's method for the nearest place to each point, and whether all have settled."""
    for _ in range(steps):
        stop_if_cancelled()
        foot, tangent, bend = (_modes_at(curve, angle, order) for order in range(3))
        stiffness = np.abs(tangent) ** 2 - ((points - foot) * bend.conj()).real
        stiffness = np.maximum(stiffness, LEAST_STIFFNESS * np.abs(tangent) ** 2)
        step = ((points - foot) * tangent.conj()).real / stiffness
        angle = angle + np.clip(step, -LONGEST_STEP, LONGEST_STEP)
    return angle, bool(np.abs(step).max() < SETTLED)


class Offsets:
    """The fits of ρ with up to that many harmonics.

    Residuals are distances along the normal of `like`, an earlier estimate of the wall.
    """

    def __init__(self, guide: Guide, harmonics: int, like: Modes) -> None:
        self.guide, self.harmonics = guide, harmonics
        direction = _modes_at(guide.directions, guide.angle)
        sine = np.sin(np.angle(_modes_at(like, guide.angle, 1) / direction))
        self._offset = ((guide.points - _modes_at(guide.base, guide.angle)) / direction).real
        self._slant = np.abs(direction) * np.maximum(np.abs(sine), LEAST_SLANT)
        triangle: Any = np.empty((0, 2 * harmonics + 2))
        for rows in chunks(len(guide.angle), ROWS_AT_ONCE):
            block = np.column_stack([_waves_at(guide.angle[rows], harmonics), self._offset[rows]])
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
        return self.guide.wall(_modes_of(self.weights(harmonics)))

    def residuals(self, harmonics: int) -> Floats:
        fitted = _modes_at(_modes_of(self.weights(harmonics)), self.guide.angle).real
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
        directions = _modes_at(self.guide.directions, angle)
        moves = _waves_at(angle, harmonics) @ weights * directions[:, None]
        spectrum, rates = np.fft.fft(moves, axis=0), np.fft.fftfreq(count, 1 / count)[:, None]
        derivatives = (np.fft.ifft(spectrum * rates**order, axis=0) for order in range(3))
        return max(float(np.linalg.norm(each, axis=1).max()) for each in derivatives)


def _modes_at(series: Modes, angle: Floats, order: int = 0) -> Complexes:
    """The derivative of that order."""
    low, high = min(series), max(series)
    terms = [series.get(k, 0) * (1j * k) ** order for k in range(high, low - 1, -1)]
    return np.polyval(terms, np.exp(1j * angle)) * np.exp(1j * low * angle)


def _waves_at(angle: Floats, harmonics: int) -> Floats:
    """The columns 1, cos φ, sin φ, cos 2φ, and so on."""
    turns = np.exp(1j * angle[:, None] * np.arange(1, harmonics + 1))
    return np.column_stack([np.ones_like(angle), turns.view(float)])


def _modes_of(weights: np.ndarray) -> Modes:
    """From the weights of those columns."""
    series = {0: complex(weights[0])}
    for k, (cos, sin) in enumerate(weights[1:].reshape(-1, 2), 1):
        series[k], series[-k] = (cos - 1j * sin) / 2, (cos + 1j * sin) / 2
    return series
