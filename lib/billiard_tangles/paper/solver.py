"""The paper's own bounce, and the study of where on the ε family it stops working.

It is written from the paper's Sections 3.2 and 3.3 and Appendix A.1, and unlike `Table.step` it can
fail or find a wrong root. From B(θ), the ray v makes the angle γ = arccos r with the tangent.
Newton's method solves

    h(s, θ̂) = B(θ) + s v − B(θ̂) = 0,

deflated by ‖(s, θ̂ − θ)‖ against the root (0, θ), from the bounce on the associated ellipse.
"""

from typing import Literal, NamedTuple, get_args

import numpy as np
import xarray as xr

from billiard_tangles.paper.datasets import described
from billiard_tangles.paper.tables import (
    FIRST_UNRELIABLE,
    LAST_RELIABLE,
    convexity_limit,
    family_table,
)
from billiard_tangles.support.arrays import Booleans, Complexes, Floats, Integers
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred, cross

# The paper states neither of these. Near a root a few steps reach rounding, so both are generous.
MAX_NEWTON_STEPS = 50
STEP_TOLERANCE = 1e-12

SAME_ROOT = 1e-8  # far above that tolerance, and far below the distance to another root

# The text gives two rays for the bounce on the ellipse: the one with the same r (Section 3.3), and
# the incoming ray reflected in the ellipse's tangent (Appendix A.1).
Guess = Literal["same_angle", "reflected"]


class PaperBounce(NamedTuple):
    """Where Newton's method ended, and whether it had converged there."""

    theta: Floats
    r: Floats
    converged: Booleans

    def missed(self, true_theta: Floats) -> Booleans:
        """Where it stalled, or converged to a root other than the true one."""
        return ~self.converged | (np.abs(centred(self.theta - true_theta)) > SAME_ROOT)


def paper_bounce(table: Table, theta: Floats, r: Floats, *, guess: Guess) -> PaperBounce:
    """Bounce once from each state of two one-dimensional arrays."""
    gamma = np.arccos(r)
    tau = np.angle(_as_complex(table.tangent(theta)))
    ray = np.exp(1j * (tau + gamma))

    ellipse_tau = np.angle(_as_complex(table.ellipse.tangent(theta)))
    incoming = tau - gamma
    heading = 2 * ellipse_tau - incoming if guess == "reflected" else ellipse_tau + gamma
    distance, landing = _ellipse_bounce(table, theta, heading)

    landing, converged = _deflated_newton(table, theta, ray, distance, landing)
    landing_tau = np.angle(_as_complex(table.tangent(landing)))
    return PaperBounce(landing % 1, np.cos(tau + gamma - landing_tau), converged)


def _ellipse_bounce(table: Table, theta: Floats, heading: Floats) -> tuple[Floats, Floats]:
    """Return s and θ̂ in [0, 1) on the associated ellipse, which scaling turns into a circle."""
    start = np.exp(2j * np.pi * theta)
    ray = np.cos(heading) / table.x_cos[0] + 1j * np.sin(heading) / table.y_sin[0]
    distance = -2 * (ray.conj() * start).real / np.abs(ray) ** 2
    return distance, np.angle(start + distance * ray) / (2 * np.pi) % 1


def _deflated_newton(
    table: Table, theta: Floats, ray: Complexes, distance: Floats, landing: Floats
) -> tuple[Floats, Booleans]:
    start = _as_complex(table.position(theta))
    distance, landing = distance.copy(), landing.copy()
    converged = np.zeros(theta.size, dtype=bool)
    active = np.arange(theta.size)
    for _ in range(MAX_NEWTON_STEPS):
        s, at, v = distance[active], landing[active], ray[active]
        h = start[active] + s * v - _as_complex(table.position(at))
        tangent = _as_complex(table.tangent(at))
        advance = at - theta[active]
        with np.errstate(all="ignore"):
            ds = -_cross(h, tangent) / _cross(v, tangent)
            dtheta = _cross(v, h) / _cross(v, tangent)
            # Dividing h by ‖z‖ only rescales Newton's step d, by 1 / (1 + z·d / ‖z‖²).
            deflation = 1 / (1 + (s * ds + advance * dtheta) / (s**2 + advance**2))
            ds, dtheta = deflation * ds, deflation * dtheta
        size = np.hypot(ds, dtheta)
        finite = np.isfinite(size)
        distance[active[finite]] += ds[finite]
        landing[active[finite]] += dtheta[finite]
        converged[active[size < STEP_TOLERANCE]] = True
        active = active[finite & (size >= STEP_TOLERANCE)]
        if not active.size:
            break
    return landing, converged


def _as_complex(points: Floats) -> Complexes:
    return points[..., 0] + 1j * points[..., 1]


def _cross(first: Complexes, second: Complexes) -> Floats:
    return (first.conj() * second).imag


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
