"""A wall given by points on it, which may be noisy.

The points are scaled to size 1, and get the smoothest curve that they support. The noise of a fit
is never taken below their rounding, or the staircase of the pixels that they lie on. What makes the
fit doubtful then becomes a refusal or a note, and its series is rounded to exact coefficients.
"""

import hashlib
import math
import numbers
import threading
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.arrays import Complexes, Floats
from billiard_tangles.support.limits import positive_number
from billiard_tangles.walls.convexity import LEAST_SIZE
from billiard_tangles.walls.fits import rounding_unit, stated_error, wall_of_series
from billiard_tangles.walls.fourier import FourierWall
from billiard_tangles.walls.points.guides import in_order
from billiard_tangles.walls.points.smoothing import MOST_SCATTER, Choice, Smoothing, smoothest
from billiard_tangles.walls.points.sources import Points

FEWEST_POINTS = 12  # three for each of the four harmonics that an error is estimated from
# In turns. A gap of the second size is remarked on, if it is also so many usual gaps.
WIDEST_GAP, NOTABLE_GAP, NOTABLE_SPACINGS = 0.2, 0.05, 10
# These are shares of the points' root-mean-square distance from their mean. Beyond the first two
# a fit says little of the wall, and is refused. Beyond the others it gets a note.
MOST_NEAR_ERROR, MOST_TAIL_ERROR = 0.5, 0.75
NOTABLE_SCATTER, NOTABLE_ERROR = 1e-6, 1e-3
# In standard deviations. Normal noise gets this far once in 10⁸ points.
OUTLIER = 6
# |mean of z²| is 1 for points of size 1 on a line, less their rounding, and smaller for any others.
ON_A_LINE = 1 - 1e-12
# A stated noise is believed while the scatter is below this multiple, which few points may reach.
PLAUSIBLE_SCATTER = 2
# In median steps. Of points placed at random, about one in 10⁹ has both neighbours this far away.
STRAY_STEPS = 15
# A point is a spike if it stands this many times further off the line than all but its neighbours.
SPIKE = 4
# In pixels. An edge's pixels lie deeper inside where it runs along an axis, so its staircase has
# harmonics of about this height, however many points there are.
STAIRCASE = 0.04
# Shares of the size. No image is finer, and a coarser grid could be the chance of a few points.
SMALLEST_PIXEL, LARGEST_PIXEL = 2e-4, 0.1
OFF_GRID = 0.1  # of a pixel, which the printing of its coordinates may explain

# BLAS's threads would change the last digits of a fit, and on a busy machine they wait far longer
# than they work. Their number is the whole process's, so fits take turns to set and restore it.
_ONE_AT_A_TIME = threading.Lock()


def wall_of_points(source: Points, noise: Any, tolerance: float | None) -> FourierWall:
    """`noise` is the standard deviation of each coordinate, if it is known."""
    is_exact = isinstance(noise, numbers.Real) and noise == 0
    noise = None if noise is None or is_exact else positive_number("noise", noise)
    given = source.values[:, 0] + 1j * source.values[:, 1]
    centre, size = _centre_and_size(given)
    points = (given - centre) / size
    if noise and noise > size:
        raise ValueError(f"noise: {noise:g} is larger than the wall: give it in the points' units")
    path = centre + in_order(given - centre)
    _check_for_a_spike(path, size)

    pixel = 0.0 if is_exact else _pixel(points)
    pixel_noise = pixel / math.sqrt(12)
    rounding = float(np.spacing(np.abs(given).max())) / size
    floor = max(rounding, STAIRCASE * pixel * math.sqrt(len(points) / 2))
    with _ONE_AT_A_TIME, threadpool_limits(limits=1, user_api="blas"):
        fit = free_fit = smoothest(points, floor, pixel_noise, is_known=False)
        is_plausible = noise is not None and fit.choice.scatter < PLAUSIBLE_SCATTER * noise / size
        if noise and is_plausible:
            fit = smoothest(points, floor, max(noise / size, pixel_noise), is_known=True)
        choice, error = fit.choice, fit.near_error + fit.tail_error
        series = choice.offsets.wall(choice.harmonics)
        _check_for_two_outlines(points, free_fit.choice, size)
        outliers = _outliers(choice, fit.noise, centre, size)

    if fault := _fault(fit, size):
        if noise and is_plausible and not _fault(free_fit, size):
            fault = (
                f"noise: {noise:g} is too large for this wall, and leaves its curvature unknown. "
                f"The points lie about {free_fit.choice.scatter * size:.2g} from a smooth wall, so "
                "check its units, or leave it out"
            )
        raise Unsuitable(". Note that ".join([fault, *(_strays(path, size) or outliers)]))
    if tolerance and stated_error(error * size) > tolerance:
        raise Unsuitable(
            f"tolerance: the points give a fit_error of {error * size:.2g}, above {tolerance:g}"
        )

    residual = size * math.sqrt(choice.offsets.squares[choice.harmonics] / len(points))
    form = {
        "points": source.file,
        "count": len(given),
        "sha256": hashlib.sha256(given.astype("<c16").tobytes()).hexdigest(),
        **{key: value for key, value in [("noise", noise), ("tolerance", tolerance)] if value},
        "residual": float(f"{residual:.3g}"),
        **({"columns": source.columns} if source.columns else {}),
    }
    # In the user's units, with the digits that mean something.
    unit, terms = rounding_unit(error * size, max(map(abs, series))), {}
    for k, c in series.items():
        scaled = c * size + (centre if k == 0 else 0)
        terms[k] = [round(Fraction(part) / unit) * unit for part in (scaled.real, scaled.imag)]
    wall = wall_of_series(terms, fit_error=stated_error(error * size), form=form)
    if fit.noise > NOTABLE_SCATTER or error > NOTABLE_ERROR:
        wall.notes.append(_summary(wall))
    if noise and not is_plausible:
        wall.notes.append(f"that is far more than the noise of {noise:g}, which was set aside")
    wall.notes += _strays(path, size) + outliers
    if (gap := choice.offsets.guide.widest_gap) > max(NOTABLE_GAP, NOTABLE_SPACINGS / len(points)):
        wall.notes.append(f"{gap:.0%} of the wall has no points, and is a guess")
    return wall


def _centre_and_size(points: Complexes) -> tuple[complex, float]:
    """Their mean, and their root-mean-square distance from it."""
    if len(points) < FEWEST_POINTS:
        raise ValueError(
            f"points: a wall needs {FEWEST_POINTS} distinct points, and there are {len(points)}: "
            "add more along the wall"
        )
    if np.abs(points - points[0]).max() < LEAST_SIZE:
        raise Unsuitable(f"points: the table is degenerate: it is smaller than {LEAST_SIZE:g}")
    centre = complex(math.fsum(points.real), math.fsum(points.imag)) / len(points)
    size = math.sqrt(math.fsum(np.abs(points - centre) ** 2) / len(points))
    if size < LEAST_SIZE or abs(np.mean(((points - centre) / size) ** 2)) > ON_A_LINE:
        raise Unsuitable("points: the table is degenerate: the points lie on one line")
    return centre, size


def _check_for_a_spike(path: Complexes, size: float) -> None:
    """Refuse one point that stands off the chord of its neighbours, and bends the path back.

    A corner or a tip bends it one way only.
    """
    before, after = np.roll(path, 1), np.roll(path, -1)
    heights = ((path - before) * np.exp(-1j * np.angle(after - before))).imag
    peak = int(np.abs(heights).argmax())
    left, height, right, *others = np.roll(heights, 1 - peak)
    is_high = abs(height) > max(SPIKE * np.abs(others).max(), MOST_SCATTER * size)
    if is_high and left * height < 0 and right * height < 0:
        raise Unsuitable(
            f"points: the point {_place(path[peak], size)} lies far from the wall that "
            "the others follow: correct it, or leave it out"
        )


def _pixel(points: Complexes) -> float:
    """The side of the grid that the points lie on, in any units, or 0 if there is none.

    A grid along the axes shows in the gaps between coordinates, and a turned one in the steps.
    """
    sides = [_common_unit(np.diff(np.unique(part))) for part in (points.real, points.imag)]
    return max(sides) if all(sides) else _common_unit(np.diff(points[np.argsort(np.angle(points))]))


def _common_unit(steps: Floats | Complexes) -> float:
    """The shortest step's length, if it could be a pixel and each step is a whole multiple."""
    shortest = steps[np.abs(steps).argmin()]
    if not SMALLEST_PIXEL < abs(shortest) < LARGEST_PIXEL:
        return 0.0
    multiples = steps / shortest
    return float(abs(shortest)) if np.abs(multiples - multiples.round()).max() < OFF_GRID else 0.0


def _check_for_two_outlines(points: Complexes, choice: Choice, size: float) -> None:
    """Refuse if all the first points lie on one side of the fit, and all the rest on the other."""
    residuals = np.empty(len(points))
    by_place = np.argsort(choice.offsets.guide.points)
    residuals[np.argsort(points)] = choice.offsets.residuals(choice.harmonics)[by_place]
    (first, *others) = np.append(np.flatnonzero(np.diff(residuals > 0)) + 1, len(points))
    if len(others) == 1 and FEWEST_POINTS <= first <= len(points) - FEWEST_POINTS:
        raise Unsuitable(
            f"points: there are two outlines, about {2 * choice.scatter * size:.2g} apart: the "
            f"first {first} points, and the rest. Give one of them"
        )


def _fault(fit: Smoothing, size: float) -> str:
    scatter = fit.choice.scatter
    if scatter > MOST_SCATTER:
        return (
            f"points: the points lie about {scatter * size:.2g} from the best smooth closed curve. "
            "They must be x and y on one wall, and in order if it folds back on itself"
        )
    if (gap := fit.choice.offsets.guide.widest_gap) > WIDEST_GAP:
        return f"points: the wall does not close: {gap:.0%} of it has no points"
    if not fit.tail_error < MOST_TAIL_ERROR:
        return (
            "points: the points do not settle the curvature: the wall has a corner or a jump in "
            "its curvature, or needs more points"
        )
    if not fit.near_error < MOST_NEAR_ERROR:
        return (
            "points: the points do not settle the curvature: they are too few or too noisy for "
            f"the wall's bends, and lie about {scatter * size:.2g} from the best smooth curve"
        )
    return ""


def _summary(wall: FourierWall) -> str:
    words = (
        f"the points lie about {wall.form['residual']:.2g} from the wall that was fitted. They "
        f"support {wall.degree} harmonic{'s' * (wall.degree > 1)}, with a fit_error of "
        f"{wall.fit_error:.2g}, and the dynamics may depend on that choice"
    )
    # A curve that bounds no table is refused later, along with these words.
    with suppress(Unsuitable):
        if wall.convexity == "uncertain":
            return f"{words}. They are too uncertain to tell whether the wall is convex"
    return words


def _strays(points: Complexes, size: float) -> list[str]:
    """Wild points can ruin a fit, or draw it along, so they are sought without one."""
    steps = np.abs(np.roll(points, -1) - points)
    isolation = np.minimum(steps, np.roll(steps, 1))
    point = points[isolation.argmax()]
    if isolation.max() < STRAY_STEPS * np.median(steps):
        return []
    return [f"the point {_place(point, size)} lies far from its neighbours"]


def _outliers(choice: Choice, noise: float, centre: complex, size: float) -> list[str]:
    distances: Floats = np.abs(choice.offsets.residuals(choice.harmonics))
    if distances.max() <= max(OUTLIER * noise, NOTABLE_SCATTER):
        return []
    point = centre + size * choice.offsets.guide.points[distances.argmax()]
    return [
        f"the point {_place(point, size)} lies {distances.max() * size:.2g} from "
        "the wall, far more than the others: is it a mistake?"
    ]


def _place(point: complex, size: float) -> str:
    x, y = (round(part / size, 12) * size + 0 for part in (point.real, point.imag))
    return f"({x:.6g}, {y:.6g})"
