"""The frequency, the exponent and the kind of the orbit of each state."""

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from billiard_tangles.arrays import Floats
from billiard_tangles.bounce.batches import in_batches
from billiard_tangles.bounce.costs import flight_seconds
from billiard_tangles.bounce.flight import Flight
from billiard_tangles.chaos.defaults import FIRST_BOUNCES, LONGEST_BOUNCES, followed_bounces
from billiard_tangles.phase_space.frequency import frequency_and_digits
from billiard_tangles.phase_space.verdict import CHAOTIC_STRETCH, follow
from billiard_tangles.support.arrays import checked_states
from billiard_tangles.support.limits import MAX_BOUNCES, MAX_SAMPLES, positive_number, whole_number
from billiard_tangles.support.progress import forewarn
from billiard_tangles.table import Table, check_table, table_attributes
from billiard_tangles.underflow import ignoring_underflow
from billiard_tangles.walls.fourier import FourierWall
from billiard_tangles.walls.plane import wrap

PAPERS_DIGITS = 4.2
# Each half of a shorter orbit would have too few steps to weigh.
LEAST_BOUNCES = 10
STATE_MEGABYTES = 46e-6  # five doubles, a count and two flags

LONG_NAMES = {
    "theta": "boundary parameter of the first state, in turns",
    "r": "cosine of the angle from the tangent to the ray, at the first state",
    "frequency": "weighted Birkhoff average of the step in theta, in turns per bounce",
    "digits": "decimal places to which the averages over the halves of the last stage agree",
    "chaotic": f"whether the orbit stretched by exp({CHAOTIC_STRETCH:g}) within max_bounces; "
    "chaos with an exponent below least_exponent is not seen",
    "lyapunov": "exponent per bounce over bounces_run, or 0 if the orbit stopped early as regular",
    "bounces_run": "bounces for which the orbit was followed",
    "undecided": "whether it was shown neither chaotic nor regular within max_bounces",
}
FLAG_LONG_NAMES = LONG_NAMES | {
    "digits": "decimal places to which the averages over the two halves of the orbit agree",
    "chaotic": "the paper's flag: whether the two halves agree to fewer than chaos_digits places",
    "lyapunov": "finite-time Lyapunov exponent over the attribute bounces, per bounce",
}


@ignoring_underflow
def classify(
    table: Table,
    theta: ArrayLike,
    r: ArrayLike,
    *,
    bounces: int | None = None,
    max_bounces: int | None = None,
    chaos_digits: float | None = None,
    lyapunov: bool = False,
) -> xr.Dataset:
    """Whether the orbit of each state is chaotic, with its frequency and its Lyapunov exponent.

    An orbit runs for `bounces`, by default 1,000, and then in stages that double in length for as
    long as it is in doubt, up to `max_bounces`: by default 100,000, or `bounces` if that is more.
    It is `chaotic` if it stretches by e⁴⁰, so chaos with an exponent below the attribute
    `least_exponent` is not seen. No orbit of an ellipse is chaotic. One that is not chaotic, but
    has not shown itself regular, is `undecided`.

    `frequency` is Σ w(t) Δθ / Σ w(t) over the last stage, with w(t) = exp(−1/(t(1 − t))) on
    0 < t < 1 and each step Δθ in (0, 1). It converges faster than any power of the length on a
    regular orbit, and slowly on a chaotic one. `digits` is −log₁₀ of the difference between the
    same average over the first and the second half, at most 16.

    `lyapunov` is ln ‖Dfᴺ v‖ / N, where N is `bounces_run`, or 0 for an orbit that stopped early as
    regular. With arclength s and r = cos γ, the norm is √((2π δs/perimeter)² + δγ²), and v has
    δs = 0 and δγ = 1. A chaotic orbit runs for 100,000 bounces if `max_bounces` allows, however
    soon it stretches, so that its exponent is unbiased. For a finite-time exponent, give N as
    `bounces` with `lyapunov=True` and no `max_bounces`. On a regular orbit that is about ln N / N.

    `chaos_digits=4.2`, without `max_bounces`, gives the paper's quick flag in place of the verdict.
    Every orbit runs for just `bounces`, and `chaotic` is `digits < chaos_digits`. That is wrong on
    a few per cent of phase space, even on an ellipse. `lyapunov=True` adds the exponent over that
    run.

    The variables have the broadcast shape of θ and r.
    """
    check_table(table)
    theta, r = checked_states(theta, r)
    whole_number("the number of states", theta.size, 0, MAX_SAMPLES)
    if not isinstance(lyapunov, bool | np.bool_):
        raise ValueError(f"lyapunov must be True or False, not {lyapunov!r:.60}")
    is_finite_time = lyapunov and bounces is not None and max_bounces is None
    bounces = FIRST_BOUNCES if bounces is None else bounces
    bounces = whole_number("bounces", bounces, LEAST_BOUNCES, MAX_BOUNCES)
    theta, r = wrap(theta), np.array(r)
    states = table.wall, theta.ravel(), r.ravel()

    def forewarn_of(run: int) -> None:
        seconds = flight_seconds(table.wall, theta.size, run)
        forewarn("The classification", seconds=seconds, megabytes=STATE_MEGABYTES * theta.size)

    if chaos_digits is not None:
        chaos_digits = positive_number("chaos_digits", chaos_digits)
    if chaos_digits is not None and max_bounces is None:
        forewarn_of(bounces)
        results = _flagged(*states, bounces, chaos_digits, lyapunov)
        rule, long_names = {"chaos_digits": chaos_digits}, FLAG_LONG_NAMES
    elif chaos_digits in (None, PAPERS_DIGITS):
        longest = max(bounces, LONGEST_BOUNCES) if max_bounces is None else max_bounces
        longest = whole_number("max_bounces", longest, bounces, MAX_BOUNCES)
        forewarn_of(followed_bounces(bounces, longest))
        results = follow(*states, bounces, longest, chaotic_bounces=LONGEST_BOUNCES)
        rule = {"max_bounces": longest, "least_exponent": CHAOTIC_STRETCH / longest}
        long_names = LONG_NAMES
        if is_finite_time and bounces < longest:
            results["lyapunov"] = _flagged(*states, bounces, PAPERS_DIGITS, True)["lyapunov"]
            long_names = LONG_NAMES | {"lyapunov": FLAG_LONG_NAMES["lyapunov"]}
    else:
        raise ValueError("chaos_digits sets the paper's flag, which max_bounces replaces")
    dims = ("orbit",) if theta.ndim == 1 else tuple(f"orbit_{axis}" for axis in range(theta.ndim))

    def variable(name: str, values: np.ndarray) -> xr.Variable:
        return xr.Variable(dims, values.reshape(theta.shape), {"long_name": long_names[name]})

    return xr.Dataset(
        {name: variable(name, values) for name, values in results.items()},
        {"theta": variable("theta", theta), "r": variable("r", r)},
        {"bounces": bounces, **rule, **table_attributes(table)},
    )


def _flagged(
    wall: FourierWall, theta: Floats, r: Floats, bounces: int, chaos_digits: float, lyapunov: bool
) -> dict[str, np.ndarray]:
    """The results of one run of the same length for every orbit."""
    frequency, digits = np.empty(theta.size), np.empty(theta.size)
    exponents = np.empty(theta.size if lyapunov else 0)

    def work(batch: slice) -> None:
        flight = Flight(wall, theta[batch], r[batch], beams=lyapunov)
        frequency[batch], digits[batch] = frequency_and_digits(flight, bounces)
        if lyapunov:
            exponents[batch] = flight.stretch() / bounces

    in_batches(work, theta.size, bounces, "classifying")
    chaotic = (digits < chaos_digits) & (not (wall.fit_error and wall.is_ellipse))
    results = {"frequency": frequency, "digits": digits, "chaotic": chaotic}
    return results | ({"lyapunov": exponents} if lyapunov else {})
