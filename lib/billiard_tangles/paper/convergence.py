"""The convergence study: where on the ε family the paper's solver stops working."""

from typing import get_args

import numpy as np
import xarray as xr

from billiard_tangles.arrays import Floats, Integers
from billiard_tangles.paper.datasets import described
from billiard_tangles.paper.solver import SAME_ROOT, Guess, paper_bounce
from billiard_tangles.paper.tables import (
    FIRST_UNRELIABLE,
    LAST_RELIABLE,
    convexity_limit,
    family_table,
)
from billiard_tangles.table import Table
from billiard_tangles.walls.fourier_series import cross

# The paper does not list its 23 values in [5, 6.5]. These are evenly spaced, with the two that it
# names, and a coarser grid over the rest of the convex range.
EPSILONS = np.unique(
    [*np.linspace(5, 6.5, 23), LAST_RELIABLE, FIRST_UNRELIABLE, *np.arange(0, 9.1, 0.25), 9.15]
)
# The orbits of the paper's Section 3.3.
START_THETA = 0.3
START_R = np.linspace(-0.9, 0.9, 100)
BOUNCES = 100


def study_convergence(epsilons: Floats = EPSILONS) -> xr.Dataset:
    """Run the paper's solver at every state of the paper's 100 orbits of 100 bounces, for each ε.

    The orbits are those of `Table.step`, so both solvers meet the same states. An orbit counts
    once, by the first bounce on which the paper's solver fails.
    """
    guesses = get_args(Guess)
    failures, residuals = [], []
    for epsilon in epsilons:
        table = family_table(epsilon)
        theta, r = table.trajectory(START_THETA, START_R, bounces=BOUNCES)
        failures.append([_count_failures(table, theta, r, guess) for guess in guesses])
        residuals.append(_aim_errors(table, theta, r))
    stalled, misled = np.moveaxis(np.array(failures), -1, 0)
    missed, worst = np.sum(np.array(residuals) > SAME_ROOT, axis=1), np.max(residuals, axis=1)
    dims = ("epsilon", "guess")
    return xr.Dataset(
        {
            "unconverged": described("orbits on which Newton's method stalls", stalled, *dims),
            "wrong_root": described("orbits on which it converges to a wrong root", misled, *dims),
            "our_failures": described("orbits on which our solver misses", missed, "epsilon"),
            "aim_error": described("largest error in our ray's angle", worst, "epsilon"),
            "orbits": described("orbits for each ε", START_R.size),
            "convexity_limit": described("ε at which convexity is lost", convexity_limit()),
        },
        coords={
            "epsilon": described("size ε of the perturbation", epsilons, "epsilon"),
            "guess": described("ray that is bounced on the ellipse", guesses, "guess"),
        },
    )


def _count_failures(table: Table, theta: Floats, r: Floats, guess: Guess) -> Integers:
    """Count the orbits whose first failure is a stall, and those where it is a wrong root."""
    bounce = paper_bounce(table, theta[:, :-1].ravel(), r[:, :-1].ravel(), guess=guess)
    converged = bounce.converged.reshape(len(theta), -1)
    failed = bounce.missed(theta[:, 1:].ravel()).reshape(converged.shape)
    had_converged = converged[np.arange(len(theta)), failed.argmax(axis=1)][failed.any(axis=1)]
    return np.array([np.sum(~had_converged), np.sum(had_converged)])


def _aim_errors(table: Table, theta: Floats, r: Floats) -> Floats:
    """On each orbit, the most that the angle from a tangent to its chord differs from arccos r."""
    chord = np.diff(table.position(theta), axis=1)
    tangent = table.tangent(theta[:, :-1])
    angle = np.arctan2(cross(tangent, chord), np.sum(tangent * chord, axis=-1))
    return np.abs(angle - np.arccos(r[:, :-1])).max(axis=1)
