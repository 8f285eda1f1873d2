"""Newton's method for homoclinic orbits, however small the splitting."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from billiard_tangles.arrays import Booleans, Floats
from billiard_tangles.manifolds.action import Excursions
from billiard_tangles.tangles.hessian import Hessian

# The other rows take a few steps to settle after each slide of the pin, so this allows many slides.
MAX_NEWTON_STEPS = 40
# In θ. Where the twist nearly vanishes, Newton's step would pass many crossings.
LONGEST_SLIDE = 0.01
# An error in the other rows changes the twist by that error times the length's third derivatives,
# summed along the orbit. Those are not computed, so the pin waits until the twist is this many
# times the error. A larger number costs at most a step more, since each step squares the error.
TRUSTED_TWIST = 300


class Solved(NamedTuple):
    """Where Newton's method ended. `gap` and `twist` are those at the pin, divided by a
    typical entry of the Hessian.
    """

    excursions: Excursions
    converged: Booleans
    gap: Floats
    twist: Floats


def solve_excursions(guesses: Excursions, *, pinned: bool = False) -> Solved:
    """Newton's method on each column.

    Where the splitting is small the Hessian is nearly singular, and the twist is wrong until the
    other rows are very accurate. So the pin waits for them, and never moves if `pinned`.
    """
    level, theta = guesses.level, guesses.theta.copy()
    tolerance = level.tolerance
    typical = (2 * np.pi) ** 2 * guesses.saddle.table.wall.size
    converged, active = np.zeros(len(guesses), dtype=bool), np.arange(len(guesses))
    gap, twist = np.zeros((2, len(guesses)))
    for _ in range(MAX_NEWTON_STEPS):
        with level.in_force(), np.errstate(all="ignore"):
            current = replace(guesses, theta=theta).take(active)
            hessian = Hessian(current)
            at_pin = np.stack([current.at_pin(hessian.gap), current.at_pin(hessian.twist)])
            gap[active], twist[active] = at_pin.astype(float) / typical
            errors = np.abs(hessian.gradient.astype(float)) / typical
            errors[current.pin, np.arange(len(active))] = 0
            error = errors.max(axis=0)
            sliding = (np.abs(twist[active]) > TRUSTED_TWIST * error) & (not pinned)
            shortening = np.minimum(1, LONGEST_SLIDE * np.abs(twist / gap)[active])
            slide = np.where(sliding, -at_pin[0] / at_pin[1] * shortening, 0)
            theta[:, active] = level.exact(current.theta + hessian.newton_step(current.pin, slide))
            del hessian  # or two would be held at once
        converged[active] = (error < tolerance) & (pinned | (np.abs(gap[active]) < tolerance))
        active = active[~converged[active] & (error < 1)]
        if not active.size:
            break
    return Solved(replace(guesses, theta=theta), converged, gap, twist)
