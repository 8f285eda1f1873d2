"""Why a Fourier series does not settle, and where on the wall the cause lies."""

import numpy as np

from billiard_tangles.arrays import Complexes, Integers
from billiard_tangles.support.limits import MAX_HARMONICS
from billiard_tangles.walls.formulas.curves import on_grid

# A jump in the n-th derivative makes the coefficients fall as k^−(n + 1), and so Σ k²|c_k| grow by
# 2^(2 − n) from one octave to the next. The first two bounds lie midway between those of
# n = 0, 1 and 2. The last is just below that of n = 2, from which the sum diverges.
_CAUSES = [
    (2**1.5, "jumps, runs off to infinity or does not close"),
    (2**0.5, "has a corner"),
    (2**-0.15, "has a jump in its curvature"),
]
SLOWEST_RATIO = 0.9  # that last bound, up to which the rest of a series is summed as geometric
# The rest only choose the words of a refusal.
GROSS_ERROR = 0.1  # of the wall's size, which no tolerance is worth suggesting for
PLACES = 32 * MAX_HARMONICS  # so that an angle is right to the three decimals that are printed
# A place stands out at so many times the median height, and ties from this share of the highest.
PEAK_CONTRAST, TIED = 4, 0.9


def octave_ratio(k: Integers, c: Complexes) -> float:
    """How Σ k²|c_k| changes over the octave above the limit on harmonics."""
    below, above = (
        (k**2 * np.abs(c))[(low < np.abs(k)) & (np.abs(k) <= 2 * low)].sum()
        for low in (MAX_HARMONICS // 2, MAX_HARMONICS)
    )
    return float(above / below) if below else np.inf


def describe_roughness(
    name: str, k: Integers, c: Complexes, size: float, reached: float, advice: str
) -> str:
    """`reached` is the error with the most harmonics that are allowed."""
    limit, place = f"the limit of {MAX_HARMONICS:,} harmonics", _place(k, c, size)
    if not place:
        return f"{name}: the wall has ripples too fine for {limit}"
    cause = next((cause for least, cause in _CAUSES if octave_ratio(k, c) > least), None)
    if cause:
        message = f"{name}: the wall {cause} near {place}, or bends there too sharply for {limit}"
        return f"{message}. {advice}" if advice else message
    if reached > GROSS_ERROR * size:
        return f"{name}: the wall has a corner near {place}, or bends there too sharply for {limit}"
    return (
        f"{name}: the wall is not smooth enough near {place}: {limit} leaves an error of "
        f"{reached:.1e}. To accept that, set a larger tolerance"
    )


def _place(k: Integers, c: Complexes, size: float) -> str:
    """Where the high harmonics gather, or "" if they lie all round. Of a tie it is the first."""
    count = PLACES
    # A Gaussian window keeps them from ringing, and one sign of k at a time gives their envelope.
    # It is centred on twice the limit on harmonics, and has fallen to e^−16 at the limit.
    windows = (np.exp(-((4 * (side * k / MAX_HARMONICS - 2)) ** 2)) for side in (1, -1))
    height = np.abs([on_grid(k, c * window, count) for window in windows]).sum(axis=0)
    if height.max() < PEAK_CONTRAST * np.median(height):
        return ""
    is_peak = (height >= np.roll(height, 1)) & (height >= np.roll(height, -1))
    peak = np.argmax(is_peak & (height > TIED * height.max()))
    point = on_grid(k, c, count)[peak]
    x, y = (round(part / size, 2) * size + 0 for part in (point.real, point.imag))
    return f"angle = {2 * np.pi * peak / count:.3f}, (x, y) = ({x:.2g}, {y:.2g})"
