"""What the fits of formulas and of points share.

A fit gives the series x + iy = Σ c_k exp(2πikθ), over k of either sign, and its error. The c_k are
rounded to exact numbers, which become the four lists. Where a result's error has no formula, it is
judged on `neighbours`: walls that the fit cannot tell from its own.
"""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from billiard_tangles.support.arrays import Complexes
from billiard_tangles.support.limits import MAX_HARMONICS
from billiard_tangles.walls.coefficients import NAMES
from billiard_tangles.walls.fourier import FourierWall, as_series
from billiard_tangles.walls.fourier_series import FourierSeries
from billiard_tangles.walls.plane import norm
from billiard_tangles.walls.wall import Wall

# A fit errs most in the harmonics around its last, and on a rough wall in the octave beyond. For
# each pair of neighbours, this is how far their harmonics go, as a multiple of the fit's.
REACHES = (1, 1, 1, 2)
NEIGHBOURS = 2 * len(REACHES)
SAMPLES_A_WAVE = 16

_ZERO = (Fraction(0), Fraction(0))


def wall_of_series(terms: Mapping[int, Sequence[Fraction]], **origin: Any) -> FourierWall:
    return FourierWall(lists_of_series(terms), terms.get(0, _ZERO), **origin)


def lists_of_series(terms: Mapping[int, Sequence[Fraction]]) -> dict[str, list[Fraction]]:
    """`terms` holds the real and the imaginary part of each c_k."""
    degree = max(map(abs, terms), default=0)
    pairs = [(terms.get(k, _ZERO), terms.get(-k, _ZERO)) for k in range(1, degree + 1)]
    return {
        "x_cos": [ahead[0] + back[0] for ahead, back in pairs],
        "x_sin": [back[1] - ahead[1] for ahead, back in pairs],
        "y_cos": [ahead[1] + back[1] for ahead, back in pairs],
        "y_sin": [ahead[0] - back[0] for ahead, back in pairs],
    }


def rounding_unit(error: float, degree: int) -> Fraction:
    """The power of ten to which a fit is rounded. That adds under a thousandth to its error.

    Each of 2n + 1 coefficients moves by less than a unit and has the weight n², so under 4n³ units.
    """
    return Fraction(10) ** math.floor(math.log10(error / degree**3 / 4000))


def stated_error(error: float) -> float:
    """To two digits, which is all that an error is known to."""
    exponent = math.floor(math.log10(error)) - 1
    return float(f"{math.ceil(error / 10.0**exponent)}e{exponent}")


def neighbours(wall: Wall, *, seed: int = 0) -> list[FourierWall]:
    """Exact walls at the distance `fit_error`, in its norm. Some may be dented, or no tables.

    Each pair is moved both ways along the normal by one random wave, whose harmonics all bend the
    wall equally on average.
    """
    wall = as_series(wall)
    random, walls = np.random.default_rng(seed), []
    for reach in REACHES:
        last = min(reach * (max(wall.degree, 2) + 2), MAX_HARMONICS - 1)
        k = np.arange(2, last + 1)
        move = _along_normal(wall, np.r_[0, 0, random.normal(size=2 * len(k)).view(complex) / k**2])
        for way in (1, -1):
            series = np.zeros((max(len(move), wall.degree), len(NAMES)))
            series[: wall.degree] = wall.harmonics
            series[: len(move)] += way * wall.fit_error * move
            walls.append(FourierWall(dict(zip(NAMES, series.T, strict=True))))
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
