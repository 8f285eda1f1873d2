"""Whether a Fourier series bounds a billiard table, and whether that is convex.

It bounds one if B′ never vanishes and turns once, counter-clockwise, and the curve does not cross
itself. It is convex if B′ × B″ > 0 as well, which rules out a crossing. One FFT, with bounds on
what can happen between its samples, settles each question for most curves. A close call needs
halving, or a search for the minimum. Only a flat or dented curve is searched for a crossing, as a
polygon of over a thousand sides.
"""

import numpy as np

from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.arrays import Booleans, Complexes, Floats
from billiard_tangles.walls.fourier_series import SAMPLES_PER_HARMONIC, FourierSeries
from billiard_tangles.walls.plane import cross, norm
from billiard_tangles.walls.wall import Convexity

# Shares of the curve's own size, below which a speed or a bending counts as zero. The bending's is
# some hundreds of roundings, as in a long sum. At a cusp the speed goes as its square root.
LEAST_SPEED = 1e-7
LEAST_BENDING = 1e-13
# Between this and MAX_COEFFICIENT, the tenth power of a length is still a double.
LEAST_SIZE = 1e-30

# The search for a crossing puts a box round each run of sides, and tries some runs at a time.
RUN_SIDES = 16
RUNS_AT_ONCE = 32


def convexity(series: FourierSeries, error: float) -> Convexity:
    """Raise Unsuitable unless the curve is smooth, simple and counter-clockwise.

    It is flat if rounding, or an `error` in B and its two derivatives in 2πθ, could explain the
    sign of its least curvature.
    """
    if series.size < LEAST_SIZE:
        raise Unsuitable(f"the table is degenerate: no coefficient reaches {LEAST_SIZE:g}")
    count = SAMPLES_PER_HARMONIC * 2 ** series.degree.bit_length()
    tangents = series.derivative_on_grid(count, 1)
    turns = _turns(series, tangents)
    if abs(turns) != 1:
        # A curve that runs twice along one path meets itself everywhere.
        is_retraced = np.gcd.reduce(np.flatnonzero(series.harmonics.any(axis=1)) + 1) > 1
        place = "" if is_retraced else _crossing(series)
        raise Unsuitable(
            f"the table is self-crossing or retraced: its tangent turns {abs(turns)} times"
            + (place and f", and {place}")
        )
    verdict = _bending(series, tangents, turns, error)
    if verdict != "strict" and (place := _crossing(series)):
        raise Unsuitable(f"the table is self-crossing: {place}")
    if turns < 0:
        raise Unsuitable("the table is clockwise: negate x_sin and y_sin to reverse its direction")
    return verdict


def _turns(series: FourierSeries, tangents: Floats) -> int:
    """The winding of B′ about 0, from a polygon whose sides are halved until none can hide it."""
    width, least = 1 / len(tangents), LEAST_SPEED * series.size
    theta, start = np.arange(len(tangents)) * width, tangents.view(complex)[:, 0]
    end, sag = np.roll(start, -1), series.derivative_bound(3) / 8
    if distance_to_segments(0, start, end).min() - sag * width**2 < 2 * least:
        slowest, speed = series.minimum(lambda tangent, _: norm(tangent))
        if speed < least:
            raise Unsuitable(
                f"the table is degenerate: its tangent vanishes at theta = {shown_theta(slowest)}, "
                "so it has a cusp or no interior"
            )
    angle = 0.0
    while len(theta):
        clear = distance_to_segments(0, start, end) > sag * width**2
        angle += np.angle(end[clear] * start[clear].conj()).sum()
        theta, start, end, width = theta[~clear], start[~clear], end[~clear], width / 2
        middle = series.derivative(theta + width, 1).view(complex)[:, 0]
        theta, start, end = np.r_[theta, theta + width], np.r_[start, middle], np.r_[middle, end]
    return round(angle / (2 * np.pi))


def distance_to_segments(z: Complexes | complex, start: Complexes, end: Complexes) -> Floats:
    side = end - start
    share = ((z - start) * side.conj()).real / np.maximum(np.abs(side) ** 2, np.finfo(float).tiny)
    return np.abs(z - start - np.clip(share, 0, 1) * side)


def _bending(series: FourierSeries, tangents: Floats, sign: int, error: float) -> Convexity:
    """Compare sign · B′ × B″ with what rounding and the error can do to it."""

    def doubt(speed: Floats | float, acceleration: Floats | float) -> Floats | float:
        rounding = LEAST_BENDING * (2 * np.pi) ** 3 * series.size**2
        return rounding + 2 * np.pi * error * (2 * np.pi * speed + acceleration)

    def least(side: int) -> float:
        return series.minimum(lambda a, b: sign * cross(a, b) + side * doubt(norm(a), norm(b)))[1]

    count = len(tangents)
    bending = sign * cross(tangents, series.derivative_on_grid(count, 2))
    most_doubt = doubt(series.derivative_bound(1), series.derivative_bound(2))
    if bending.min() < -most_doubt:
        return "dented"
    # Bernstein's inequality bounds the sag between samples, since the degree is at most 2n.
    sag = (4 * np.pi * series.degree / count) ** 2 / 8
    if bending.min() - sag / (1 - sag) * bending.max() > 2 * most_doubt or least(-1) > 0:
        return "strict"
    return "flat" if least(+1) >= 0 else "dented"


def _crossing(series: FourierSeries) -> str:
    """Where the sides of a fine inscribed polygon first cross, in words, or "" if none do."""
    count = RUN_SIDES * (64 + series.degree)
    # The offset keeps a symmetric curve's crossings off the vertices.
    theta = (np.arange(count + 1) + 0.382) / count
    vertices = series.derivative(theta, 0)
    runs = vertices[np.arange(0, count, RUN_SIDES)[:, None] + np.arange(RUN_SIDES + 1)]
    overlap = (runs.min(axis=1)[:, None] <= runs.max(axis=1)).all(axis=-1)
    near = np.triu(overlap & overlap.T)
    for start in range(0, len(runs), RUNS_AT_ONCE):
        early, late = np.nonzero(near[start : start + RUNS_AT_ONCE])
        early += start
        crossing = _separates(runs[early], runs[late]) & _separates(runs[late], runs[early]).mT
        pair, in_early, in_late = np.nonzero(crossing)
        first, other = RUN_SIDES * early[pair] + in_early, RUN_SIDES * late[pair] + in_late
        apart = (other - first > 1) & (other - first < count - 1)
        if apart.any():
            first, other = divmod((first * count + other)[apart].min(), count)
            return f"it meets itself near theta = {theta[first]:.3f} and {theta[other]:.3f}"
    return ""


def _separates(runs: Floats, others: Floats) -> Booleans:
    """For each pair of runs, whether the line of side i parts the ends of the other's side j."""
    left = cross(np.diff(runs, axis=1)[:, :, None], others[:, None] - runs[:, :-1, None]) > 0
    return left[..., :-1] != left[..., 1:]


def shown_theta(theta: float) -> str:
    return f"{round(theta, 4) % 1:.4g}"
