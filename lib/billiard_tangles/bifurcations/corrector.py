"""The corrector: Newton's method for an orbit and its parameter together, in Arb.

A point is z = (θ_0, …, θ_{q−1}, u), with θ lifted. It is an orbit where the gradient g of the
length in θ vanishes. That is q equations, so one linear condition picks a point of a branch.
Doubles would not do: beside a bifurcation or an ellipse, ∂g/∂θ is singular to many digits.
"""

from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx

from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.orbits.action import Chords, chords_between, diagonal_of, gradient_of
from billiard_tangles.orbits.newton import MAX_STEP
from billiard_tangles.orbits.polish import FIRST_BITS, Diverged
from billiard_tangles.orbits.polygons import ahead
from billiard_tangles.support.arrays import Balls, Floats
from billiard_tangles.support.precision import precision
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.walls.balls import midpoints

# The residue is off by about the last step. This share of it leaves all the digits of a double.
SETTLED = 1e-20
# Enough for a residue of 1e-280, which is near the least that a double holds.
LAST_BITS = 2048
# The last bits count as rounding, for what sums over harmonics and the solve lose.
ROUNDED_BITS = 20
# Where the action is nearly flat along a chain, each step along it takes a few more back onto it.
MOST_STEPS = 40
# A gradient this small, as a share of the Hessian, parts two branches by its cube root in θ and the
# square of that in u. Doubles cannot follow a narrower gap in u, so such branches are said to meet.
NEAR_MISS = 1e-19


class Point(NamedTuple):
    """An orbit, unless it needed a `force` to hold it."""

    z: Balls
    r: Floats
    length: float
    residue: arb
    force: float
    bits: int


def correct(
    path: WallPath,
    guess: Floats | Balls,
    normals: Floats,
    pull: Floats | None = None,
    *,
    is_degenerate: bool = False,
) -> Point:
    """The orbit that is reached from `guess` at right angles to each row of `normals`.

    There is one row. With a direction to `pull` in there are two, and g = force × pull is solved.
    The residue gets all its digits, unless it is known to be 0.
    """
    z, bits, period = midpoints(guess), FIRST_BITS, len(guess) - 1
    moves_u = normals[-1, :-1].any()
    system = np.zeros((period + len(normals),) * 2, dtype=object)
    system[period:, : period + 1] = normals
    if pull is not None:
        system[:period, -1] = -pull
    for _ in range(MOST_STEPS):
        stop_if_cancelled()
        with precision(bits):
            jets, chords = _polygon(path, z)
            system[:period, :period] = hessian = hessian_of(chords)
            if moves_u:
                system[:period, period] = _gradient_rate(path, z, chords)
            step = _solve(system, [*-gradient_of(chords), *[0] * len(normals)])
            size, residue = max(map(abs, step[: period + 1])), _residue(hessian, chords)
            if not size < MAX_STEP:
                break
            # Rounding, divided by a small residue, must stay below the step that is asked for.
            scale = arb(1) if is_degenerate else min(abs(residue), arb(1))
            if scale * scale * SETTLED < arb(2) ** (ROUNDED_BITS - bits):
                if (bits := 2 * bits) > LAST_BITS:
                    break
            elif size < SETTLED * scale:
                r = (-chords.d1).astype(float) / np.hypot(*jets[2:4].astype(float))
                force = 0.0 if pull is None else float(step[-1])
                return Point(z, r, float(chords.length.sum()), residue, force, bits)
            z = midpoints([*(z[:-1] + step[:period]), z[-1] + step[period] if moves_u else z[-1]])
    raise Diverged("Newton's method did not converge")


def correct_holding(path: WallPath, guess: Floats | Balls, coordinate: int = -1) -> Point:
    """The orbit that shares one coordinate with `guess`: by default its parameter."""
    return correct(path, guess, np.eye(len(guess))[[coordinate]])


def tangent_at(path: WallPath, point: Point) -> Floats:
    """The direction of the branch through an orbit that is not degenerate, towards rising u."""
    with precision(point.bits):
        chords = _polygon(path, point.z)[1]
        drift = _solve(hessian_of(chords), list(-_gradient_rate(path, point.z, chords)))
    return np.append(drift.astype(float), 1.0)


def is_off_branch(path: WallPath, z: Floats, error: float) -> bool:
    """Whether no degenerate orbit lies within `error` of z.

    Along the Hessian's null vector v, only a change of u moves the gradient to first order. What is
    left of v·g beyond that shows two branches that come close at z, but do not meet.
    """
    with precision(FIRST_BITS):
        chords = _polygon(path, midpoints(z))[1]
        gradient, rates = gradient_of(chords), _gradient_rate(path, midpoints(z), chords)
    sizes, vectors = softest_directions(path, z)
    left, rate = (vectors[:, 0] @ each.astype(float) for each in (gradient, rates))
    return bool(abs(left) > error * abs(rate) + max(NEAR_MISS, path.error) * sizes[-1])


def softest_directions(path: WallPath, z: Floats) -> tuple[Floats, Floats]:
    """The moduli of the Hessian's eigenvalues in rising order, and its eigenvectors as columns."""
    with precision(FIRST_BITS):
        hessian = hessian_of(_polygon(path, midpoints(z))[1])
    values, vectors = np.linalg.eigh(hessian.astype(float))
    order = np.argsort(np.abs(values))
    return np.abs(values[order]), vectors[:, order]


def _polygon(path: WallPath, z: Balls) -> tuple[Balls, Chords]:
    jets = path.jets(z[-1], z[:-1])
    return jets, chords_between(jets, ahead(jets))


def _gradient_rate(path: WallPath, z: Balls, chords: Chords) -> Balls:
    """∂g/∂u, by a difference that keeps half the bits in force."""
    nudge = arb(2) ** (-ctx.prec // 2)
    nudged = _polygon(path, np.append(z[:-1], z[-1] + nudge))[1]
    return (gradient_of(nudged) - gradient_of(chords)) / nudge


def hessian_of(chords: Chords) -> Any:
    """The whole matrix, for each polygon along the last axis. In doubles or in Arb."""
    here = np.arange(chords.d1.shape[-1])
    before = here - 1
    hessian = np.zeros((*chords.d1.shape, len(here)), dtype=chords.d1.dtype)
    hessian[..., here, here] = diagonal_of(chords)
    # These add up at period 2, where both chords join the same two vertices.
    hessian[..., before, here] += chords.d12[..., before]
    hessian[..., here, before] += chords.d12[..., before]
    return hessian


def _residue(hessian: Balls, chords: Chords) -> arb:
    """Hill's formula, as in `orbits.polish.hill_residue`."""
    determinant = arb_mat(hessian.tolist()).mid().det()
    return (-determinant.mid() / np.prod(-chords.d12) / 4).mid()


def _solve(matrix: Balls, right: list[arb]) -> Balls:
    try:
        column = arb_mat(matrix.tolist()).solve(arb_mat(len(right), 1, right), algorithm="approx")
    except ZeroDivisionError:
        raise Diverged("the orbit is degenerate") from None
    return np.fromiter(column.mid().entries(), dtype=object)
