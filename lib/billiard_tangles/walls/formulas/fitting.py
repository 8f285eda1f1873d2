"""The Fourier series of a formula, from samples in Arb.

Samples in doubles would leave noise that k² magnifies in the curvature. So they are taken at 256
bits, and their number is doubled until the series stands still and matches the formula on a dense
grid in doubles, which shows a bump that fell between them. The series is then cut where the
tolerance allows. The error of n harmonics is Σ max(n², k²)|c_k| over what is left out or rounded
off. That bounds two derivatives everywhere, and n² times the distance.

If the series does not settle, its decay tells a jump from a corner, and its high harmonics gather
at the place.
"""

import math
from functools import cache

import numpy as np
from flint import acb, arb, fmpq

from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.arrays import Balls, Complexes, Floats, Integers
from billiard_tangles.support.limits import MAX_COEFFICIENT, MAX_HARMONICS
from billiard_tangles.support.precision import precision
from billiard_tangles.walls.convexity import LEAST_SIZE
from billiard_tangles.walls.fits import rounding_unit, stated_error
from billiard_tangles.walls.formulas.curves import FormulaCurve, on_grid, spectrum_of
from billiard_tangles.walls.formulas.exact import Waves, as_fmpq
from billiard_tangles.walls.formulas.numeric import InBalls, InDoubles

# Both are shares of the wall's size.
DEFAULT_TOLERANCE, LEAST_TOLERANCE = 1e-13, 1e-50
# The least tolerance, times the cube of the most harmonics, leaves 15 digits for cancellation.
BITS = 256
NEGLIGIBLE = 1e-120  # far below the least coefficient that a wall may have
# The most samples show two octaves above the limit on harmonics, whose decay tells of a corner.
FIRST_SAMPLES, MOST_SAMPLES = 32, 8 * MAX_HARMONICS
# Of a step between samples. No grid holds a simple angle, where 0/0 is likely, or a sample of the
# grid before it, so a harmonic that one grid aliases shows on the next.
OFFSET = (3 - math.sqrt(5)) / 2
# Of the tolerance. The rest covers the rounding of the coefficients, and of the error itself.
USABLE_SHARE = 0.9
# The curvature's error is a few times the fit's, and the default tolerance should cover that too.
CURVATURE_MARGIN = 10
# A term that is so many times smaller than another adds little to it, or nothing that shows.
MINOR, SLIGHT = 10, 1000
# The ends are sampled this far inside [0, 2π], since a formula may be 0/0 at the ends themselves.
INSET = 1e-9
# They are apart if the gap is far more than the inset explains, and many steps between samples.
GAP_SHARE, GAP_STEPS = 1e-6, 10
# What doubles may lose: about 200 roundings of the wall's size in the formula and the transform,
# and 10 of the largest sample, which counts where the wall is far from the origin.
SERIES_ROUNDING, SAMPLE_ROUNDING = 5e-14, 2e-15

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


def fit(
    name: str, curve: FormulaCurve, doubles: InDoubles, tolerance: float | None
) -> tuple[Waves, float]:
    """The series of x + iy, and its error."""
    dense = _in_doubles(curve, doubles, 2 * np.pi * (np.arange(MOST_SAMPLES) + 0.5) / MOST_SAMPLES)
    _check_closes(name, curve, doubles, dense)
    count, coarse = FIRST_SAMPLES, Waves({})
    while True:
        function, blur = _sampled(name, curve, InBalls(doubles.allowance), count)
        wall = curve.to_wall(function)
        k, c = spectrum_of(wall)
        size = float(np.abs(c[k != 0]).max(initial=0))
        allowed = USABLE_SHARE * _allowed(name, size, tolerance)
        aim = allowed if tolerance else allowed / CURVATURE_MARGIN
        if not blur * count**3 < aim:
            raise Unsuitable(f"{name}: the formula loses too many digits to cancellation")
        unseen = _unseen(wall - coarse, k, c, count, min(aim, DEFAULT_TOLERANCE * size))
        if count == MOST_SAMPLES or (unseen < aim / MINOR and _matches(function, dense, size)):
            break
        count, coarse = 2 * count, wall

    errors = unseen + _tails(k, c)
    if not errors[-1] <= allowed:
        raise Unsuitable(_describe_roughness(name, k, c, size, errors[-1], curve.advice))
    degree = max(1, int(np.argmax(errors <= (aim if errors[-1] <= aim else allowed))))
    unit = rounding_unit(min(aim, size / SLIGHT), degree)
    kept = _cut(wall, degree, as_fmpq(unit))
    k, c = spectrum_of(wall - kept)
    error = float(np.maximum(k**2, degree**2) @ np.abs(c)) + unseen
    curve.check(function)
    return kept, stated_error(max(error, float(unit)))


def _in_doubles(curve: FormulaCurve, doubles: InDoubles, angle: Floats) -> Complexes:
    return np.broadcast_to(curve.function(doubles, angle), angle.shape)


def _check_closes(name: str, curve: FormulaCurve, doubles: InDoubles, dense: Complexes) -> None:
    """A gap too small to see here shows later, as a jump."""
    if np.abs(dense).max() > MAX_COEFFICIENT:
        raise Unsuitable(f"{name}: the wall is larger than the limit of {MAX_COEFFICIENT:g}")
    start, end = _in_doubles(curve, doubles, np.array([INSET, 2 * np.pi - INSET]))
    usual_step = np.median(np.abs(np.diff(dense)))
    if abs(end - start) > GAP_SHARE * np.abs(dense).max() + GAP_STEPS * usual_step:
        raise Unsuitable(
            f"{name}: the wall does not close: it ends {abs(end - start):.3g} from its start. The "
            "angle is in radians, and runs from 0 to 2π"
        )


def _sampled(name: str, curve: FormulaCurve, balls: InBalls, count: int) -> tuple[Waves, float]:
    """The series through that many samples, and the largest error of a sample."""
    angle, phases = _grid(count)
    with precision(BITS):
        values = list(map(acb, np.broadcast_to(curve.function(balls, angle), count)))
        for j, value in enumerate(values):
            if not abs(value.mid()) <= MAX_COEFFICIENT or not value.is_finite():
                place = f"angle = {float(angle[j]):.4g}"
                raise Unsuitable(f"{name}: the wall is undefined or too large at {place}")
        transform = acb.dft([value.mid() for value in values])
        terms = {}
        for k, phase in phases.items():
            c = transform[k] * phase / count
            terms[k] = _rational(c.real), _rational(c.imag)
        return Waves(terms), max(float(value.rad()) for value in values)


@cache
def _grid(count: int) -> tuple[Balls, dict[int, acb]]:
    """The angles of the samples, and the factor by which each harmonic makes up for the offset."""
    with precision(BITS):
        step, harmonics = 2 * arb.pi() / count, range(1 - count // 2, count // 2)
        phases = {k: acb(arb(-2 * k) * OFFSET / count).exp_pi_i() for k in harmonics}
        return np.array([step * j + step * OFFSET for j in range(count)]), phases


def _rational(ball: arb) -> fmpq:
    """A number such as exp(−1e20) would fill the memory."""
    return ball.mid().fmpq() if abs(ball.mid()) > NEGLIGIBLE else fmpq(0)


def _allowed(name: str, size: float, tolerance: float | None) -> float:
    if size < LEAST_SIZE:
        raise Unsuitable(f"{name}: the table is degenerate: it is smaller than {LEAST_SIZE:g}")
    if tolerance and tolerance < LEAST_TOLERANCE * size:
        raise Unsuitable(f"tolerance: it must be at least {LEAST_TOLERANCE:g} of the wall's size")
    return tolerance or DEFAULT_TOLERANCE * size


def _unseen(change: Waves, k: Integers, c: Complexes, count: int, aim: float) -> float:
    """The error of a series, from its `change` when the samples were last doubled."""
    changed, by = spectrum_of(change)
    # What changed may be an alias, of a harmonic at least as high as the number of samples.
    aliased = count**2 * float(np.abs(by).max(initial=0))
    if count < MOST_SAMPLES or aliased < aim / SLIGHT:
        return max(_bound(changed, by), aliased)
    # Later doublings would add a geometric series, which a corner makes diverge.
    ratio = _octave_ratio(k, c)
    beyond = _bound(changed, by) * ratio / (1 - ratio) if ratio < SLOWEST_RATIO else math.inf
    return max(beyond, _bound(changed, by))


def _bound(k: Integers, c: Complexes) -> float:
    return float(np.maximum(k**2, 1) @ np.abs(c))


def _matches(function: Waves, dense: Complexes, size: float) -> bool:
    """To rounding, whatever the tolerance: a low bump or a slight corner has a large curvature."""
    missed = np.abs(on_grid(*spectrum_of(function), len(dense), 0.5) - dense).max()
    return bool(missed < SERIES_ROUNDING * size + SAMPLE_ROUNDING * np.abs(dense).max())


def _tails(k: Integers, c: Complexes) -> Floats:
    """Entry n is the error of keeping only n harmonics, for each n up to the limit."""
    weighted = np.bincount(np.abs(k), k**2 * np.abs(c), MAX_HARMONICS + 2).astype(float)
    return np.cumsum(weighted[::-1])[::-1][1 : MAX_HARMONICS + 2]


def _cut(waves: Waves, degree: int, unit: fmpq) -> Waves:
    kept = [(k, a, b) for k, (a, b) in waves.terms.items() if abs(k) <= degree]
    return Waves({k: ((a / unit).round() * unit, (b / unit).round() * unit) for k, a, b in kept})


def _octave_ratio(k: Integers, c: Complexes) -> float:
    """How Σ k²|c_k| changes over the octave above the limit on harmonics."""
    below, above = (
        (k**2 * np.abs(c))[(low < np.abs(k)) & (np.abs(k) <= 2 * low)].sum()
        for low in (MAX_HARMONICS // 2, MAX_HARMONICS)
    )
    return float(above / below) if below else np.inf


def _describe_roughness(
    name: str, k: Integers, c: Complexes, size: float, reached: float, advice: str
) -> str:
    """`reached` is the error with the most harmonics that are allowed."""
    limit, place = f"the limit of {MAX_HARMONICS:,} harmonics", _place(k, c, size)
    if not place:
        return f"{name}: the wall has ripples too fine for {limit}"
    cause = next((cause for least, cause in _CAUSES if _octave_ratio(k, c) > least), None)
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
    # A Gaussian window keeps them from ringing, and one sign of k at a time gives their envelope.
    # It is centred on twice the limit on harmonics, and has fallen to e^−16 at the limit.
    windows = (np.exp(-((4 * (side * k / MAX_HARMONICS - 2)) ** 2)) for side in (1, -1))
    height = np.abs([on_grid(k, c * window, PLACES) for window in windows]).sum(axis=0)
    if height.max() < PEAK_CONTRAST * np.median(height):
        return ""
    is_peak = (height >= np.roll(height, 1)) & (height >= np.roll(height, -1))
    peak = np.argmax(is_peak & (height > TIED * height.max()))
    point = on_grid(k, c, PLACES)[peak]
    x, y = (round(part / size, 2) * size + 0 for part in (point.real, point.imag))
    return f"angle = {2 * np.pi * peak / PLACES:.3f}, (x, y) = ({x:.2g}, {y:.2g})"
