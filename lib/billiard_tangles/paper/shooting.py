"""Newton's method for a periodic orbit with no damping, to test the paper's guesses with."""

from functools import reduce

import numpy as np
from scipy.linalg import block_diag

from billiard_tangles.paper.solver import MAX_NEWTON_STEPS, STEP_TOLERANCE
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred


def shooting_converges(table: Table, theta: float, r: float, period: int, *, legs: int) -> bool:
    """Start from the guess's trajectory. One leg is single shooting, and more is multiple."""
    bounces = period // legs
    states = np.column_stack(table.trajectory(theta, r, bounces=period - 1))[::bounces]
    shift = np.kron(np.roll(np.eye(legs), 1, axis=1), np.eye(2))
    for _ in range(MAX_NEWTON_STEPS):
        if not (np.abs(states[:, 1]) < 1).all():
            return False
        thetas, rs = table.trajectory(states[:, 0], states[:, 1], bounces=bounces)
        mismatch = np.column_stack([thetas[:, -1], rs[:, -1]]) - np.roll(states, -1, axis=0)
        mismatch[:, 0] = centred(mismatch[:, 0])
        if np.abs(mismatch).max() < STEP_TOLERANCE:
            return True
        jacobians = table.jacobian(thetas[:, :-1], rs[:, :-1])
        derivative = block_diag(*(reduce(np.matmul, leg[::-1]) for leg in jacobians)) - shift
        states -= np.linalg.lstsq(derivative, mismatch.ravel())[0].reshape(legs, 2)
    return False
