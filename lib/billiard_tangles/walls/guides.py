"""The guide curves that a wall through points may follow. The data choose among them."""

import numpy as np

from billiard_tangles.arrays import Complexes, Floats
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.walls.ellipses import Ellipse, nearest_ellipse
from billiard_tangles.walls.frames import rays_of, round_frame
from billiard_tangles.walls.points.guides import (
    CIRCLE_FREEDOM,
    ELLIPSE_FREEDOM,
    Guide,
    Modes,
    modes_at,
    modes_of,
    waves_at,
)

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


def guides_for(points: Complexes) -> list[Guide]:
    """Rays from the centroid, rays of the nearest ellipse, and the normals of rough outlines.

    Only the last fit a wall that folds back on itself, and only there does the order matter.
    """
    around = points[np.argsort(np.angle(points))]
    frames = [(round_frame(_pairs(_centroid(around))), CIRCLE_FREEDOM)]
    if (ellipse := nearest_ellipse(_pairs(around))) is not None:
        frames.append((ellipse, ELLIPSE_FREEDOM))
    path = in_order(points)
    outlines = (_outline(path, n) for n in OUTLINE_HARMONICS if len(path) >= POINTS_A_HARMONIC * n)
    return [*(_rays(around, *frame) for frame in frames), *filter(None, outlines)]


def in_order(points: Complexes) -> Complexes:
    """Around the origin, or as they were given if that is a shorter way."""
    around = points[np.argsort(np.angle(points))]
    return min(around, points, key=lambda polygon: np.abs(np.roll(polygon, -1) - polygon).sum())


def _pairs(points: Complexes | np.complex128) -> np.ndarray:
    return np.stack([points.real, points.imag], axis=-1)


def _areas(polygon: Complexes) -> np.ndarray:
    """Twice that of the triangle from the origin to each side."""
    return (polygon.conj() * np.roll(polygon, -1)).imag


def _centroid(polygon: Complexes) -> np.complex128:
    """Of the area, which uneven spacing hardly moves."""
    return np.average(polygon + np.roll(polygon, -1), weights=_areas(polygon)) / 3


def _rays(points: Complexes, frame: Ellipse, freedom: int) -> Guide:
    angle = np.angle(frame.rounded_out(_pairs(points)))
    return Guide({0: complex(*frame.centre)}, rays_of(frame), points, angle, freedom)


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
        tangent = np.exp(1j * np.angle(modes_at(base, angle, 1)))
    ends = np.append(chosen, len(points)), np.append(angle, angle[0] + 2 * np.pi)
    angle, settled = _feet(base, points, np.interp(np.arange(len(points)), *ends), LAST_STEPS)
    normals = {k: k * c for k, c in base.items()}
    # An outline has x and y for each of its 2n + 1 waves, less one that only turns its parameter.
    return Guide(base, normals, points, angle, 4 * harmonics + 1) if settled else None


def _nearest_series(
    points: Complexes, angle: Floats, tangent: Complexes, grip: float, harmonics: int
) -> Modes:
    """Least squares, in which a miss along the tangent counts `grip` times one across it."""
    waves = waves_at(angle, harmonics) * tangent.conj()[:, None]
    system = np.column_stack([waves, 1j * waves, points * tangent.conj()])
    rows = np.vstack([system.imag, grip * system.real])
    x, y = np.split(np.linalg.lstsq(rows[:, :-1], rows[:, -1])[0], 2)
    return modes_of(x + 1j * y)


def _feet(curve: Modes, points: Complexes, angle: Floats, steps: int) -> tuple[Floats, bool]:
    """Newton's method for the nearest place to each point, and whether all have settled."""
    for _ in range(steps):
        stop_if_cancelled()
        foot, tangent, bend = (modes_at(curve, angle, order) for order in range(3))
        stiffness = np.abs(tangent) ** 2 - ((points - foot) * bend.conj()).real
        step = ((points - foot) * tangent.conj()).real / np.maximum(
            stiffness, LEAST_STIFFNESS * np.abs(tangent) ** 2
        )
        angle = angle + np.clip(step, -LONGEST_STEP, LONGEST_STEP)
    return angle, bool(np.abs(step).max() < SETTLED)
