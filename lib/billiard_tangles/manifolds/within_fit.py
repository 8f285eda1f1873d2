"""What a splitting on a fitted series says about the wall that was meant.

A lobe's area is the difference in length of two homoclinic orbits. A change e of the wall changes
each length, to first order, by Σ e·(u_in − u_out) over its bounces, where u is a chord's direction.
An angle depends on the wall's first two derivatives as well, and on where the orbit moves to.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
from flint import arb

from billiard_tangles.errors import NoSplitting, Unsuitable
from billiard_tangles.manifolds.action import Excursions, Hessian, spend_on_step
from billiard_tangles.manifolds.saddles import digits_of_splitting, lap
from billiard_tangles.orbits.action import chords_between
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.refine import refine_orbit
from billiard_tangles.support.arrays import Floats, Integers
from billiard_tangles.table import Table, table_with
from billiard_tangles.walls.formulas.fitting import LEAST_TOLERANCE
from billiard_tangles.walls.formulas.written import refitted
from billiard_tangles.walls.fourier import as_series
from billiard_tangles.walls.plane import centred, norm

# As shares of the wall's size. The first is soon seen to be too coarse, if it is. Past that a
# search is dear at any tolerance, so it gets the finest one that can be met.
FINER_TOLERANCES = ((1e-25,), (1.01 * LEAST_TOLERANCE, 1e-42, 1e-34))
# A weak saddle's splitting is forecast only to about this factor.
LEEWAY = 1e3
# For a derivative in doubles, as a share of the wall's size.
NUDGE = 1e-8


class WithinFit(NoSplitting):
    """A finer fit of the same wall might show a splitting."""


def within_fit(table: Table) -> str:
    """The reason why no splitting is reported."""
    return (
        "the separatrices coincide to within what the wall's fit_error of "
        f"{table.fit_error:.2g} could explain"
    )


def on_finer_fits(saddle: Orbit) -> Iterator[Orbit]:
    """The saddle on ever finer fits of its wall's formula, unless the user chose the tolerance."""
    wall = as_series(saddle.table.wall)
    expected = 10 ** -digits_of_splitting(saddle)
    if "tolerance" in wall.form or expected < LEAST_TOLERANCE / LEEWAY:
        return
    for choices in FINER_TOLERANCES:
        for tolerance in choices:
            with suppress(Unsuitable):
                finer = refitted(wall, tolerance * wall.size)
                break
        else:
            return
        if finer is not wall:
            wall, table = finer, table_with(finer, saddle.table.allow_nonconvex)
            yield refine_orbit(table, saddle.theta, saddle.r, saddle.period)


def lobe_errors(excursions: Excursions) -> Floats:
    """How much a wall within `fit_error` could change the lobe from each orbit to the next.

    The two orbits run side by side, so their bounces are paired, in whichever way bounds it best.
    """
    table, bounces = excursions.saddle.table, lap(excursions.saddle)
    if not table.fit_error:
        return np.zeros(len(excursions))
    margin = 2 * bounces
    with excursions.level.in_force():
        theta = excursions.padded(2 * margin + 1).astype(float)
    chords = np.diff(table.wall.derivative(theta, 0), axis=0)
    kicks, theta = -np.diff(chords / norm(chords)[..., None], axis=0), theta[1:-1]
    ours = slice(margin, len(theta) - margin)
    bounds = []
    for shift in range(-margin, margin + 1):
        theirs = slice(ours.start + shift, ours.stop + shift)
        other_theta, other_kicks = (np.roll(each[theirs], -1, axis=1) for each in (theta, kicks))
        apart = np.minimum(2, 2 * np.pi * np.abs(centred(theta[ours] - other_theta)))
        bounds.append((norm(kicks[ours]) * apart + norm(kicks[ours] - other_kicks)).sum(axis=0))
    return table.fit_error * np.min(bounds, axis=0)


def angle_errors(excursions: Excursions, rows: Integers) -> Floats:
    """How much a wall within `fit_error` could change the angle in each of `rows`, to first order.

    The wall changes the angle α directly, through its jets at the bounces. It also changes the
    gradient g of the length, and so moves the bounces by −H⁻¹δg. That adds −a·δg, where a solves
    the adjoint equation H a = ∂α/∂θ.
    """
    level, wall = excursions.level, excursions.saddle.table.wall
    spend_on_step(excursions.saddle, level, 3 * len(excursions.theta), len(excursions))
    # The terms of a cancel as far as the splitting is small, so it is found in Arb.
    with level.in_force():
        hessian, theta = Hessian(excursions), excursions.padded(1)
        nudge = arb(2) ** -(level.bits // 2)
        jets, ahead = (
            wall.precise_jets(each.ravel()).reshape(6, *theta.shape)
            for each in (theta, theta + nudge)
        )
        weights = _angle_weights(hessian, jets, rows)
        slopes = _change(lambda *ends: _angle_terms(weights, *ends), jets, ahead) / nudge
        adjoint = hessian.solve(level.exact(slopes)).astype(float)
        jets, weights = jets.astype(float), weights.astype(float)
    adjoint = np.pad(adjoint, ((1, 1), (0, 0)))

    def lagrangian(start: Floats, end: Floats) -> Floats:
        chords = chords_between(start, end)
        terms = _angle_terms(weights, start, end)
        return terms - adjoint[:-1] * chords.d1 - adjoint[1:] * chords.d2

    step = NUDGE * wall.size
    nudged = (jets + step * entry[:, None, None] for entry in np.eye(6))
    slopes = np.stack([_change(lagrangian, jets, each) for each in nudged]) / step
    # `fit_error` bounds derivatives in t = 2πθ.
    worst = (2 * np.pi) ** np.arange(3) @ np.hypot(slopes[::2], slopes[1::2]).sum(axis=1)
    return wall.fit_error * worst


def _angle_weights(hessian: Hessian, jets: Any, rows: Integers) -> Any:
    """The derivatives of α = atan(unstable slope) − atan(stable slope) in each chord's `_parts`.

    A manifold's momentum has the slope ±vᵀHv, over the chords on its side of the row. Here v is
    the Jacobi field that is 1 in that row, and its own change is of second order.
    """
    columns = np.arange(len(rows))
    lateness = np.arange(len(hessian.diagonal) + 1)[:, None] - rows  # of a chord's end
    v = hessian.solve((lateness[:-1] == 0) * arb(1))
    v = np.pad(v / v[rows, columns], ((1, 1), (0, 0)))
    _, _, _, drift, squared_speed = _parts(jets[:, rows, columns], jets[:, rows + 1, columns])
    unstable = (hessian.forward.pivot - hessian.chords.d11[1:])[rows, columns] - drift
    slopes = np.stack([unstable, unstable - hessian.twist(rows)]) / squared_speed
    turning = 1 / (1 + slopes * slopes) / squared_speed
    on_its_side = np.where(lateness <= 0, *turning)
    form = np.stack([v[:-1] * v[:-1], 2 * v[:-1] * v[1:], v[1:] * v[1:]]) * on_its_side
    local = [-np.subtract(*each) * (lateness == 0) for each in (turning, turning * slopes)]
    return np.concatenate([form, local])


def _parts(start: Any, end: Any) -> Any:
    """What an angle takes from a chord: its Hessian, and r d|B′|/dθ and |B′|² at its end."""
    chords, squared_speed = chords_between(start, end), end[2] * end[2] + end[3] * end[3]
    drift = chords.d2 * (end[2] * end[4] + end[3] * end[5]) / squared_speed
    return np.stack([chords.d11, chords.d12, chords.d22, drift, squared_speed])


def _angle_terms(weights: Any, start: Any, end: Any) -> Any:
    return (weights * _parts(start, end)).sum(axis=0)


def _change(terms: Callable[[Any, Any], Any], jets: Any, nudged: Any) -> Any:
    """How a sum over the chords changes when one inner bounce alone takes its nudged jet."""
    start, end = jets[:, :-1], jets[:, 1:]
    before = terms(start, end)
    return (terms(nudged[:, :-1], end) - before)[1:] + (terms(start, nudged[:, 1:]) - before)[:-1]
