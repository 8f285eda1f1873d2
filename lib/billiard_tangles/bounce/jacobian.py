"""The Jacobian of the real map, in closed form from the jets at the two ends of the chord."""

import numpy as np

from billiard_tangles.bounce.analytic import bounce, derivative
from billiard_tangles.bounce.blocks import WIDTH, empty_rows, fill, load, store
from billiard_tangles.bounce.flight import in_batches
from billiard_tangles.bounce.kernel import launched
from billiard_tangles.bounce.lanes import compose, cross, dot, sqrt, where
from billiard_tangles.bounce.solvers import (
    Solver,
    arrive,
    next_hit,
    place_at,
    point_and_bend,
    solver_for,
)
from billiard_tangles.support.arrays import Floats
from billiard_tangles.support.compiled import bare_jit
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.walls.fourier import as_series
from billiard_tangles.walls.wall import Wall

# The kernel takes the chord as a difference of points, and sin γ₁ from a cross product. Each loses
# digits as it shrinks, so below these the analytic map takes over, in which nothing cancels.
LEAST_SINE = 0.05
LEAST_LENGTH = 0.02


def jacobian(wall: Wall, theta: Floats, r: Floats) -> Floats:
    """The matrices, with the shape (states, 2, 2)."""
    solver, matrices = solver_for(wall), np.empty((len(theta), 2, 2))

    def work(batch: slice) -> None:
        stop_if_cancelled()
        ours = matrices[batch]
        states = empty_rows(-(-len(ours) // WIDTH))
        fill(states[:, 0], theta[batch])
        fill(states[:, 1], r[batch])
        _differentiate(solver, states, ours, empty_rows(2), empty_rows(solver.scratch_rows))

    in_batches(work, len(theta), 1, "differentiating")
    grazing = np.flatnonzero(np.isnan(matrices[:, 0, 0]))
    if len(grazing):
        matrices[grazing] = bounce(as_series(wall), theta[grazing], r[grazing]).jacobian.real
    return matrices


@bare_jit
def _differentiate(
    solver: Solver, states: Floats, matrices: Floats, rows: Floats, scratch: Floats
) -> None:
    """From rows of θ + ir. A matrix that would lose digits begins with NaN."""
    for block in range(len(states)):
        state = load(states, block)
        place = place_at(solver, state.real)
        tangent = arrive(solver, place, scratch)
        point, bend = point_and_bend(solver, place, scratch)
        ray = launched(tangent, state.imag)
        place, next_tangent = next_hit(solver, place, ray, scratch)
        next_point, next_bend = point_and_bend(solver, place, scratch)

        length = dot(next_point - point, ray)
        sine, speed = sqrt((1.0 - state.imag) * (1.0 + state.imag)), sqrt(dot(tangent, tangent))
        curvature = cross(tangent, bend) / (speed * speed * speed)
        slowness, outward = 1.0 / sqrt(dot(next_tangent, next_tangent)), cross(ray, next_tangent)
        next_curvature = cross(next_tangent, next_bend) * (slowness * slowness * slowness)
        next_sine = outward * slowness
        a, b, c, d = derivative(
            length, (curvature, sine, speed, 1.0 / sine), (next_curvature, next_sine, 1.0 / outward)
        )
        is_sound = (sine > LEAST_SINE) & (next_sine > LEAST_SINE) & (length > LEAST_LENGTH)
        store(rows, 0, compose(where(is_sound, a, np.nan), b))
        store(rows, 1, compose(c, d))
        for lane in range(min(WIDTH, len(matrices) - block * WIDTH)):
            for entry in range(4):
                row, column = entry >> 1, entry & 1
                matrices[block * WIDTH + lane, row, column] = rows[row, column, lane]
