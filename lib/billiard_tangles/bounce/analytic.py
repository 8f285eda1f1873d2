"""The billiard map as an analytic function: its Jacobian, and its continuation to complex (θ, r).

One bounce involves three square roots (|B′| at both ends, and sin γ = √(1 − r²)) and one root of
the bounce equation. Off the real plane each has other branches, so all four are followed along a
path that starts at a real state. All is summed on the Fourier series, so the cost grows with the
harmonics.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from billiard_tangles.bounce.flight import flight_seconds, trajectory
from billiard_tangles.errors import ComputationError
from billiard_tangles.support.arrays import Booleans, Complexes, Floats
from billiard_tangles.support.compiled import inlined, jit, subroutine
from billiard_tangles.support.progress import chunks, forewarn, per_spurt
from billiard_tangles.walls.fourier import FourierWall

# From a good guess Newton's method needs about four steps. A stride that needs more is halved, and
# one that is down to this share of a path's side has met a singularity.
NEWTON_STEPS = 8
SHORTEST_STRIDE = 1e-6
# A Newton step this short, beside the advance itself, leaves an error of about its square.
LAST_STEP = 1e-9

# The most that one stride may correct the predicted advance, in radians of the highest harmonic.
LARGEST_CORRECTION = 0.25

# Python's share of one call, and the arrays for one node of a path.
CALL_SECONDS = 2e-4
NODE_MEGABYTES = 1.6e-4


class Continuation(NamedTuple):
    """Images and Jacobians at the nodes of each path, and whether each path could be followed."""

    theta: Complexes
    r: Complexes
    jacobian: Complexes
    followed: Booleans


def bounce(wall: FourierWall, theta: np.ndarray, r: np.ndarray) -> Continuation:
    """The map at flat arrays of states, continued in a straight line from their real parts."""
    inside = np.abs(r.real) < 1
    paths = [
        np.stack([x.real, x] if np.iscomplexobj(theta + r) else [x], axis=1)
        for x in (theta, r * inside)
    ]
    result = continue_along(wall, *paths)
    for lost in np.flatnonzero(~(inside & result.followed)):
        raise ComputationError(
            f"the map is singular at or on the way to theta = {theta[lost]:.6g}, r = {r[lost]:.6g}"
        )
    return Continuation(
        result.theta[:, -1], result.r[:, -1], result.jacobian[:, -1], result.followed
    )


def continue_along(wall: FourierWall, theta: Complexes, r: Complexes) -> Continuation:
    """Continue the map along polygons, given as arrays (path, node) whose first nodes are real.

    The image θ is lifted: at the first node it exceeds θ by less than 1.
    """
    start = np.mod(theta[:, 0].real, 1.0)
    steps = trajectory(wall, start, r[:, 0].real, 1)[0][:, 1] - start
    theta, r = np.ascontiguousarray(theta, complex), np.ascontiguousarray(r, complex)
    next_theta, next_r = np.empty_like(theta), np.empty_like(r)
    jacobians, followed = np.empty((*theta.shape, 2, 2), complex), np.zeros(len(theta), bool)
    scratch = np.empty(wall.harmonics.shape, complex)
    path_seconds = theta.shape[1] * continuation_seconds(wall.degree)
    for paths in chunks(len(theta), per_spurt(path_seconds)):
        results = next_theta[paths], next_r[paths], jacobians[paths], followed[paths]
        _follow(wall.harmonics, theta[paths], r[paths], steps[paths], *results, scratch)
    return Continuation(next_theta, next_r, jacobians, followed)


def continuation_seconds(harmonics: int) -> float:
    """Of one core, for solving the bounce and its Jacobian at one node of a path."""
    return 1e-9 * (400 + 45 * harmonics)


def forewarn_continuation(work: str, wall: FourierWall, states: int, bounces: int) -> None:
    """Of that many calls of `bounce` on complex states, whose paths have two nodes."""
    solving = 2 * states * continuation_seconds(wall.degree)
    seconds = bounces * (CALL_SECONDS + flight_seconds(wall, states, 1) + solving)
    forewarn(work, seconds=seconds, megabytes=2 * states * NODE_MEGABYTES)


class _SolvedBounce(NamedTuple):
    """`advance` is 2π times the step in θ, and the speeds are |B′|/2π."""

    advance: complex
    speed: complex
    sine: complex
    next_speed: complex
    next_r: complex
    dtheta_dtheta: complex
    dtheta_dr: complex
    dr_dtheta: complex
    dr_dr: complex


@jit
def _follow(
    harmonics: Floats,
    theta: Complexes,
    r: Complexes,
    real_steps: Floats,
    next_theta: Complexes,
    next_r: Complexes,
    jacobians: Complexes,
    followed: Booleans,
    series: Complexes,
) -> None:
    for path in range(len(theta)):
        # A grazing ray with r near −1 advances by almost a full turn: keep the small remainder.
        turn = 1.0 if real_steps[path] > 0.5 else 0.0
        one = 1 + 0j
        last = _SolvedBounce(
            2 * math.pi * (real_steps[path] - turn) * one, one, one, one, 0j, one, 0j, 0j, one
        )
        last_theta, last_r = theta[path, 0], r[path, 0]
        for node in range(theta.shape[1]):
            remaining = stride = 1.0
            while remaining > 0 and stride > SHORTEST_STRIDE:
                share = min(stride / remaining, 1.0)
                new_theta = theta[path, node] + (1 - share) * (last_theta - theta[path, node])
                new_r = r[path, node] + (1 - share) * (last_r - r[path, node])
                drift = (last.dtheta_dtheta - 1) * (new_theta - last_theta)
                drift += last.dtheta_dr * (new_r - last_r)
                guess = last.advance + 2 * math.pi * drift
                converged, new = _solve(harmonics, new_theta, new_r, guess, last, series)
                if converged and (node == 0 or _same_branch(new, last)):
                    last, last_theta, last_r = new, new_theta, new_r
                    remaining, stride = remaining - stride, 2 * stride
                else:
                    stride = min(stride, remaining) / 2
            followed[path] = remaining <= 0
            if not followed[path]:
                break
            next_theta[path, node] = last_theta + (turn + last.advance * (0.5 / math.pi))
            next_r[path, node] = last.next_r
            jacobians[path, node, 0, 0] = last.dtheta_dtheta
            jacobians[path, node, 0, 1] = last.dtheta_dr
            jacobians[path, node, 1, 0] = last.dr_dtheta
            jacobians[path, node, 1, 1] = last.dr_dr


@subroutine
def _solve(
    harmonics: Floats,
    theta: complex,
    r: complex,
    guess: complex,
    near: _SolvedBounce,
    series: Complexes,
) -> tuple[bool, _SolvedBounce]:
    """The bounce from (θ, r) with its advance near `guess` and its square roots near `near`'s."""
    tangent_x, tangent_y, bending = _local_series(harmonics, theta, series)
    speed = _root_near(tangent_x * tangent_x + tangent_y * tangent_y, near.speed)
    sine = _root_near((1 - r) * (1 + r), near.sine)
    slowness = _inverse(speed)
    ray_x = (r * tangent_x - sine * tangent_y) * slowness
    ray_y = (r * tangent_y + sine * tangent_x) * slowness
    for k in range(len(series)):
        for part in range(2):
            x, y = series[k, part], series[k, 2 + part]
            series[k, part], series[k, 2 + part] = ray_x * x + ray_y * y, ray_x * y - ray_y * x

    advance, converged = guess, False
    for _ in range(NEWTON_STEPS):
        cosine, half_sine = _cos_sin(0.5 * advance)
        across, slope = _across(series, -speed * sine, cosine, half_sine)
        # Newton's step for across / sin(advance/2), which lacks the root at the start.
        step = across * half_sine * _inverse(slope * half_sine - 0.5 * across * cosine)
        advance -= step
        converged = _norm(step) < LAST_STEP * LAST_STEP * _norm(half_sine)
        if converged:
            break

    cosine, half_sine = _cos_sin(0.5 * advance)
    across_1 = _across(series, -speed * sine, cosine, half_sine)[1]
    length, along_1, along_2, across_2 = _arrival(series, cosine, half_sine)
    next_speed = _root_near(along_1 * along_1 + across_1 * across_1, near.next_speed)
    next_slowness = _inverse(next_speed)
    next_sine = across_1 * next_slowness
    curvature = bending * slowness * slowness * slowness
    next_curvature = (
        (along_1 * across_2 - across_1 * along_2) * next_slowness * next_slowness * next_slowness
    )

    a, b, c, d = derivative(
        length,
        (curvature, sine, speed, _inverse(sine)),
        (next_curvature, next_sine, _inverse(across_1)),
    )
    bounce = _SolvedBounce(advance, speed, sine, next_speed, along_1 * next_slowness, a, b, c, d)
    stayed = _norm(advance - guess) * len(series) ** 2 < LARGEST_CORRECTION**2
    return converged and stayed and math.isfinite(_norm(bounce.dtheta_dr)), bounce


@inlined
def derivative(length: Any, start: tuple[Any, ...], end: tuple[Any, ...]) -> tuple[Any, ...]:
    """∂θ₁/∂θ₀, ∂θ₁/∂r₀, ∂r₁/∂θ₀ and ∂r₁/∂r₀, for a chord of the length L. In (arclength, r) it is

        ⎛ (κ₀L − sin γ₀)/sin γ₁                    −L/(sin γ₀ sin γ₁)    ⎞
        ⎝ κ₁ sin γ₀ + κ₀ sin γ₁ − κ₀κ₁L            (κ₁L − sin γ₁)/sin γ₀ ⎠.

    Each end gives its κ, sin γ, speed v = |B′|/2π, and a reciprocal: 1/sin γ₀, and 1/(v₁ sin γ₁).
    """
    curvature, sine, speed, cosecant = start
    next_curvature, next_sine, outward = end
    focus, next_focus = curvature * length - sine, next_curvature * length - next_sine
    return (
        focus * speed * outward,
        -length * cosecant * outward * (0.5 / math.pi),
        (next_curvature * sine - curvature * next_focus) * speed * (2 * math.pi),
        next_focus * cosecant,
    )


@inlined
def _local_series(
    harmonics: Floats, theta: complex, series: Complexes
) -> tuple[complex, complex, complex]:
    """Write the harmonics of ψ ↦ B(θ + ψ/2π) into `series`. Returns its tangent and bending."""
    cos_1, sin_1 = _cos_sin(2 * math.pi * (theta - np.rint(theta.real)))
    cos_k, sin_k = cos_1, sin_1
    x_1 = y_1 = x_2 = y_2 = 0j
    for k in range(len(series)):
        for part in (0, 2):
            a, b = harmonics[k, part], harmonics[k, part + 1]
            series[k, part], series[k, part + 1] = a * cos_k + b * sin_k, b * cos_k - a * sin_k
        n = k + 1.0
        x_1, y_1 = x_1 + n * series[k, 1], y_1 + n * series[k, 3]
        x_2, y_2 = x_2 - n * n * series[k, 0], y_2 - n * n * series[k, 2]
        cos_k, sin_k = cos_k * cos_1 - sin_k * sin_1, sin_k * cos_1 + cos_k * sin_1
    return x_1, y_1, x_1 * y_2 - y_1 * x_2


@inlined
def _across(
    series: Complexes, slope_0: complex, cosine: complex, half_sine: complex
) -> tuple[complex, complex]:
    """The chord's part across the ray and its derivative, at the advance ψ with that half angle.

    The derivative at 0 is known exactly, and the rest is summed from cos kψ − 1 and
    sin kψ − k sin ψ. Nothing cancels, so a grazing ray keeps its relative precision.
    """
    sin_1, drop_1 = 2 * half_sine * cosine, -2 * half_sine * half_sine
    value, slope = slope_0 * sin_1, slope_0
    drop, excess = drop_1, 0j
    for k in range(len(series)):
        n = k + 1.0
        sin_k = excess + n * sin_1
        value += series[k, 2] * drop + series[k, 3] * excess
        slope += n * (series[k, 3] * drop - series[k, 2] * sin_k)
        excess += sin_k * drop_1 + drop * sin_1
        drop += drop_1 + drop * drop_1 - sin_k * sin_1
    return value, slope


@inlined
def _arrival(
    series: Complexes, cosine: complex, half_sine: complex
) -> tuple[complex, complex, complex, complex]:
    """The chord's part along the ray with two derivatives, and the second derivative across it."""
    sin_1, drop_1 = 2 * half_sine * cosine, -2 * half_sine * half_sine
    sin_k, drop = sin_1, drop_1
    length = along_1 = along_2 = across_2 = 0j
    for k in range(len(series)):
        n, cos_k = k + 1.0, 1 + drop
        length += series[k, 0] * drop + series[k, 1] * sin_k
        along_1 += n * (series[k, 1] * cos_k - series[k, 0] * sin_k)
        along_2 -= n * n * (series[k, 0] * cos_k + series[k, 1] * sin_k)
        across_2 -= n * n * (series[k, 2] * cos_k + series[k, 3] * sin_k)
        sin_k, drop = sin_k + sin_k * drop_1 + cos_k * sin_1, drop + cos_k * drop_1 - sin_k * sin_1
    return length, along_1, along_2, across_2


@inlined
def _same_branch(new: _SolvedBounce, old: _SolvedBounce) -> bool:
    """Whether each square root moved by less than a quarter of the distance to its other branch."""
    return (
        4 * _norm(new.speed - old.speed) < _norm(old.speed)
        and 4 * _norm(new.sine - old.sine) < _norm(old.sine)
        and 4 * _norm(new.next_speed - old.next_speed) < _norm(old.next_speed)
    )


@subroutine
def _root_near(square: complex, near: complex) -> complex:
    larger = math.sqrt(0.5 * (math.sqrt(_norm(square)) + abs(square.real)))
    smaller = 0.5 * square.imag / larger
    root = complex(larger, smaller) if square.real > 0 else complex(smaller, larger)
    return root if root.real * near.real + root.imag * near.imag > 0 else -root


@subroutine
def _cos_sin(angle: complex) -> tuple[complex, complex]:
    growth = math.expm1(angle.imag)
    decay = growth / (growth + 1)
    cosh, sinh = 1 + 0.5 * growth * decay, 0.5 * (growth + decay)
    cos, sin = math.cos(angle.real), math.sin(angle.real)
    return complex(cos * cosh, -sin * sinh), complex(sin * cosh, cos * sinh)


@inlined
def _norm(a: complex) -> float:
    return a.real * a.real + a.imag * a.imag


@inlined
def _inverse(a: complex) -> complex:
    """1/a. Numba's complex division raises at 0, and branches."""
    scale = 1 / _norm(a)
    return complex(a.real * scale, -a.imag * scale)
