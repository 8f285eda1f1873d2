"""Whether a curve bounds a billiard table, and if not, why."""

import numpy as np

from billiard_tangles.arrays import Booleans, Floats
from billiard_tangles.errors import Unsuitable
from billiard_tangles.geometry.boundary import Boundary, cross

# Shares of the curve's own size, below which a speed or a bending counts as zero.
LEAST_SPEED = 1e-7
LEAST_BENDING = 1e-13
LEAST_SIZE = 1e-30

# On so fine a grid, a harmonic strays from its polygon by at most 3e-4 of its amplitude.
SAMPLES_PER_HARMONIC = 128

# The search for a crossing puts a box round each run of sides, and tries some runs at a time.
RUN_SIDES = 16
RUNS_AT_ONCE = 32


def check_shape(boundary: Boundary, *, allow_nonconvex: bool) -> bool:
    """Raise Unsuitable unless the curve is smooth, simple, counter-clockwise and, if asked, convex.

    Returns whether it is strictly convex. A curve that always turns left and turns once is simple.
    Samples settle each question for most curves, and only a close call needs a search.
    """
    size = np.abs(boundary.harmonics).max()
    if size < LEAST_SIZE:
        raise Unsuitable(f"the table is degenerate: no coefficient reaches {LEAST_SIZE:g}")
    count = SAMPLES_PER_HARMONIC * 2 ** len(boundary.harmonics).bit_length()
    tangents = boundary.derivative_on_grid(count, 1)
    speed_bound = _speed_bound(boundary, tangents)
    if speed_bound < 2 * LEAST_SPEED * size:
        _check_speed(boundary, LEAST_SPEED * size)
    turns = _polygon_winding(tangents) if speed_bound > 0 else _winding_from_roots(boundary)
    if abs(turns) != 1:
        raise Unsuitable(
            f"the table is self-crossing or retraced: its tangent turns {abs(turns)} times"
        )
    convex = _bends_throughout(
        boundary, tangents, turns, LEAST_BENDING * (2 * np.pi) ** 3 * size**2
    )
    if not convex:
        _check_simple(boundary)
    if turns < 0:
        raise Unsuitable("the table is clockwise: negate x_sin and y_sin to reverse its direction")
    if not convex and not allow_nonconvex:
        theta, curvature = boundary.minimum(boundary.curvature)
        raise Unsuitable(
            f"the table is not strictly convex: its curvature is {curvature:.4g} at "
            f"theta = {_rounded(theta)}; set allow_nonconvex to use a non-convex table"
        )
    return convex


def _speed_bound(boundary: Boundary, tangents: Floats) -> float:
    """A lower bound on |B′|. If it is positive, B′ winds about 0 as its samples' polygon does."""
    start = tangents[:, 0] + 1j * tangents[:, 1]
    side = np.roll(start, -1) - start
    share = -(start * side.conj()).real / np.maximum(np.abs(side) ** 2, np.finfo(float).tiny)
    nearest = np.abs(start + np.clip(share, 0, 1) * side).min()
    sag = boundary.derivative_bound(3) / len(tangents) ** 2 / 8
    return float(nearest - sag)


def _check_speed(boundary: Boundary, least: float) -> None:
    theta, speed = boundary.minimum(boundary.speed)
    if speed < least:
        raise Unsuitable(
            f"the table is degenerate: its tangent vanishes at theta = {_rounded(theta)}, "
            "so it has a cusp or no interior"
        )


def _polygon_winding(tangents: Floats) -> int:
    start = tangents[:, 0] + 1j * tangents[:, 1]
    return round(np.angle(np.roll(start, -1) * start.conj()).sum() / (2 * np.pi))


def _winding_from_roots(boundary: Boundary) -> int:
    """The winding of x′ + iy′ about 0: its zeros inside the unit disc in z, less its pole at 0.

    It takes seconds at 256 harmonics, but holds however close the curve comes to a cusp.
    """
    x, y = boundary.amplitudes.T
    k = np.arange(1, len(x) + 1)
    laurent = np.concatenate([(k * (x + 1j * y))[::-1], [0], -k * (x.conj() + 1j * y.conj())])
    # A negligible leading term would cost the other roots their accuracy.
    laurent[np.abs(laurent) < 1e-14 * np.abs(laurent).max()] = 0
    return int((np.abs(np.roots(laurent)) < 1).sum()) - len(x)


def _bends_throughout(boundary: Boundary, tangents: Floats, sign: int, least: float) -> bool:
    """Whether sign · B′ × B″ exceeds `least` everywhere."""
    count = len(tangents)
    bending = sign * cross(tangents, boundary.derivative_on_grid(count, 2))
    if bending.min() < 0:
        return False
    # Bernstein's inequality bounds the sag between samples, since the degree is at most 2n.
    sag = (4 * np.pi * len(boundary.harmonics) / count) ** 2 / 8
    if bending.min() - sag / (1 - sag) * bending.max() > 2 * least:
        return True
    return bool(boundary.minimum(lambda theta: sign * boundary.bending(theta))[1] > least)


def _check_simple(boundary: Boundary) -> None:
    """Look for a crossing among the sides of a fine inscribed polygon."""
    count = RUN_SIDES * (64 + len(boundary.harmonics))
    # The offset keeps a symmetric curve's crossings off the vertices.
    theta = (np.arange(count + 1) + 0.382) / count
    vertices = boundary.derivative(theta, 0)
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
            raise Unsuitable(
                f"the table is self-crossing: it meets itself near theta = {theta[first]:.3f} "
                f"and {theta[other]:.3f}"
            )


def _separates(runs: Floats, others: Floats) -> Booleans:
    """For each pair of runs, whether the line of side i parts the ends of the other's side j."""
    left = cross(np.diff(runs, axis=1)[:, :, None], others[:, None] - runs[:, :-1, None]) > 0
    return left[..., :-1] != left[..., 1:]


def _rounded(theta: float) -> str:
    return f"{round(theta, 4) % 1:.4g}"
