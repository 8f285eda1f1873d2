"""From the series x + iy = Σ c_k exp(2πikθ), over k of either sign, to the four lists."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from billiard_tangles.walls.fourier import FourierWall

_ZERO = (Fraction(0), Fraction(0))


def wall_of_series(terms: Mapping[int, Sequence[Fraction]], **provenance: Any) -> FourierWall:
    return FourierWall(lists_of_series(terms), terms.get(0, _ZERO), **provenance)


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
