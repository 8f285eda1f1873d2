"""Walls that a fit cannot tell from its own, for numbers whose error has no formula."""

import numpy as np

from billiard_tangles.arrays import Complexes
from billiard_tangles.support.limits import MAX_HARMONICS
from billiard_tangles.walls.coefficients import NAMES
from billiard_tangles.walls.fourier import FourierWall
from billiard_tangles.walls.fourier_series import FourierSeries, norm

# A fit errs most in the harmonics around its last, and on a rough wall in the octave beyond. For
# each pair of neighbours, this is how far their harmonics go, as a multiple of the fit's.
REACHES = (1, 1, 1, 2)
NEIGHBOURS = 2 * len(REACHES)
SAMPLES_A_WAVE = 16


def neighbours(wall: FourierWall, *, seed: int = 0) -> list[FourierWall]:
    """Exact walls at the distance `fit_error`, in its norm. Some may be dented, or no tables.

    Each pair is moved both ways along the normal by one random wave, whose harmonics all bend the
    wall equally on average.
    """
    random, walls = np.random.default_rng(seed), []
    for reach in REACHES:
        last = min(reach * (max(wall.degree, 2) + 2), MAX_HARMONICS - 1)
        k = np.arange(2, last + 1)
        move = _along_normal(wall, np.r_[0, 0, random.normal(size=2 * len(k)).view(complex) / k**2])
        series = np.zeros((max(len(move), wall.degree), len(NAMES)))
        series[: wall.degree] = wall.harmonics
        move = np.pad(move, ((0, len(series) - len(move)), (0, 0))) * wall.fit_error
        walls += [
            FourierWall(dict(zip(NAMES, (series + way * move).T, strict=True))) for way in (1, -1)
        ]
    return walls


def _along_normal(wall: FourierWall, spectrum: Complexes) -> np.ndarray:
    """The harmonics of that wave times the normal, cut after one more and scaled to the norm 1."""
    count = SAMPLES_A_WAVE * max(len(spectrum), wall.degree)
    tangent = wall.derivative_on_grid(count, 1)
    normal = tangent[:, ::-1] * [1, -1] / norm(tangent)[:, None]
    terms = np.fft.rfft(np.fft.irfft(spectrum, count)[:, None] * normal, axis=0)
    harmonics = np.ascontiguousarray(terms[1 : len(spectrum) + 1].conj()).view(float)
    # Such a series is largest in its second derivative.
    bend = FourierSeries(harmonics).derivative_on_grid(count, 2) / (2 * np.pi) ** 2
    return harmonics / norm(bend).max()
