"""The frequency, the exponent and the verdict, chaotic or regular, of the orbit of each state.

The verdict rests on stretching. After N bounces a regular orbit has stretched a beam by about N,
and a chaotic one by exp(λN). So the rules compare the logarithm of the stretch with ln N, and call
the difference its excess. Each orbit is followed, in stages, for as long as it is in doubt.
docs/performance.md says how often the rules err.

The frequency is a weighted Birkhoff average of the steps in θ. That it has settled is the sign of a
regular orbit, and is all that the paper's flag looks at.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from billiard_tangles.bounce.flight import LOST, Flight, flight_seconds, in_batches
from billiard_tangles.chaos.defaults import FIRST_BOUNCES, LONGEST_BOUNCES
from billiard_tangles.support.arrays import (
    Booleans,
    Complexes,
    Floats,
    checked_states,
    ignoring_underflow,
)
from billiard_tangles.support.limits import MAX_BOUNCES, MAX_SAMPLES, positive_number, whole_number
from billiard_tangles.support.progress import chunks, forewarn, progress, warn
from billiard_tangles.table import Table, check_table, table_attributes
from billiard_tangles.walls.plane import wrap
from billiard_tangles.walls.wall import Wall

# A regular orbit at the distance d from a separatrix stretches by about N/d. To reach e⁴⁰ in 10⁵
# bounces it would have to lie within 10⁻¹², where rounding carries it across.
CHAOTIC_STRETCH = 40.0

# An orbit whose frequency has settled to so many digits is followed no further. At 9, sticky
# orbits on 0.1% of the area would leave as regular. At 13, none of 60,000 did.
LEAVING_DIGITS = 13.0
# At the end of its run, an orbit with this many is regular and not undecided.
SETTLED_DIGITS = 9.0
# 99% of regular orbits have less excess. A thin chaotic layer can have a settled frequency
# but has more, so each further unit must be made up for by one more digit.
USUAL_EXCESS = 2.0
# In fewer bounces, an orbit that starts beside a saddle has not left it.
SHORTEST_REGULAR_RUN = 1_000

# Near a resonance the frequency settles too slowly to wait for. Of the orbits that end so long a
# run with less than this excess, under 1% turn chaotic in one that is ten times as long.
LONG_RUN = 50_000
LONG_RUN_EXCESS = 4.0

# Orbits go through their stages in groups, to bound the memory. The last stage still fills lanes.
GROUP_ORBITS = 65_536

MOST_DIGITS = 16.0
# This sets the memory of the weights, and the order of their sums.
WEIGHTS_AT_ONCE = 65_536

PAPERS_DIGITS = 4.2
# Each half of a shorter orbit would have too few steps to weigh.
LEAST_BOUNCES = 10
STATE_MEGABYTES = 46e-6  # five doubles, a count and two flags

_KINDS = {
    "frequency": float,
    "digits": float,
    "chaotic": bool,
    "lyapunov": float,
    "bounces_run": np.int32,
    "undecided": bool,
}

_LONG_NAMES = {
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
_FLAG_LONG_NAMES = _LONG_NAMES | {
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
        results = _papers_flag(*states, bounces, chaos_digits, lyapunov)
        rule, long_names = {"chaos_digits": chaos_digits}, _FLAG_LONG_NAMES
    elif chaos_digits in (None, PAPERS_DIGITS):
        longest = max(bounces, LONGEST_BOUNCES) if max_bounces is None else max_bounces
        longest = whole_number("max_bounces", longest, bounces, MAX_BOUNCES)
        forewarn_of(followed_bounces(bounces, longest))
        results = follow(*states, bounces, longest, chaotic_bounces=LONGEST_BOUNCES)
        rule = {"max_bounces": longest, "least_exponent": CHAOTIC_STRETCH / longest}
        long_names = _LONG_NAMES
        if is_finite_time and bounces < longest:
            results["lyapunov"] = _papers_flag(*states, bounces, PAPERS_DIGITS, True)["lyapunov"]
            long_names = _LONG_NAMES | {"lyapunov": _FLAG_LONG_NAMES["lyapunov"]}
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


def follow(
    wall: Wall,
    theta: Floats,
    r: Floats,
    bounces: int,
    max_bounces: int,
    *,
    chaotic_bounces: int = 0,
) -> dict[str, np.ndarray]:
    """The arrays of _KINDS, for flat arrays of states.

    An orbit leaves before `max_bounces` once it is settled, or is chaotic and has run for
    `chaotic_bounces`. Without those its exponent is too high, since it leaves for having stretched.
    An ellipse is integrable, so there every orbit leaves as regular, its separatrix included.
    An orbit whose ray is lost leaves as undecided, and costs no other its result.
    """
    results = {name: np.zeros(len(theta), kind) for name, kind in _KINDS.items()}
    for group in progress(list(chunks(len(theta), GROUP_ORBITS)), "classifying"):
        flight = Flight(wall, theta[group], r[group], beams=True)
        orbits, run = np.arange(group.start, group.stop), 0
        for length in stage_lengths(bounces, max_bounces):
            run += length
            frequency, digits, stretch = _stage(flight, length)
            excess = stretch - np.log(run)
            stretched = stretch > CHAOTIC_STRETCH
            chaotic = results["chaotic"][orbits] | (stretched & (not wall.is_ellipse))
            settled = _is_settled(digits, excess, run, LEAVING_DIGITS) | wall.is_ellipse
            regular = settled | _is_settled(digits, excess, run, SETTLED_DIGITS)
            regular |= (excess < LONG_RUN_EXCESS) & (run >= LONG_RUN)
            # The ln N / N of a regular orbit that leaves early would tell only when it left.
            exponent = np.where(stretched | (run == max_bounces), stretch / run, 0)
            lost = flight.lost
            chaotic, regular, exponent[lost] = chaotic & ~lost, regular & ~lost, np.nan
            values = (frequency, digits, chaotic, exponent, run, ~(chaotic | regular))
            for column, value in zip(results.values(), values, strict=True):
                column[orbits] = value
            staying = np.where(chaotic, run < chaotic_bounces, ~(settled | lost))
            if not staying.any():
                break
            flight, orbits = flight.only(staying), orbits[staying]
    if count := np.isnan(results["lyapunov"]).sum():
        warn(f"{count:,} of the orbits are undecided, and their numbers NaN, because {LOST}")
    return results


def followed_bounces(bounces: int, max_bounces: int) -> int:
    """For forecasts: the mean over the paper's tables of the bounces that an orbit is followed."""
    return min(max_bounces, bounces + 40_000 + max_bounces // 10)


def stage_lengths(first: int, total: int) -> Iterator[int]:
    """Lengths that double. The last takes all that is left, so that it is not a short one."""
    length = first
    while total >= 2 * length:
        yield length
        total, length = total - length, 2 * length
    yield total


def _stage(flight: Flight, bounces: int) -> Floats:
    """Rows of frequency and digits over the next bounces, and of the stretch since the start."""
    rows = np.empty((3, flight.count))

    def work(batch: slice) -> None:
        part = flight.part(batch)
        rows[:, batch] = *_frequency_and_digits(part, bounces), part.stretch()

    in_batches(work, flight.count, bounces, "following doubtful orbits")
    return rows


def _is_settled(digits: Floats, excess: Floats, run: int, needed: float) -> Booleans:
    return (digits > needed + np.maximum(excess - USUAL_EXCESS, 0)) & (run >= SHORTEST_REGULAR_RUN)


def _papers_flag(
    wall: Wall, theta: Floats, r: Floats, bounces: int, chaos_digits: float, lyapunov: bool
) -> dict[str, np.ndarray]:
    """The results of one run of the same length for every orbit."""
    frequency, digits = np.empty(theta.size), np.empty(theta.size)
    exponents = np.empty(theta.size if lyapunov else 0)

    def work(batch: slice) -> None:
        flight = Flight(wall, theta[batch], r[batch], beams=lyapunov)
        frequency[batch], digits[batch] = _frequency_and_digits(flight, bounces)
        flight.check_none_lost()
        if lyapunov:
            exponents[batch] = flight.stretch() / bounces

    in_batches(work, theta.size, bounces, "classifying")
    chaotic = (digits < chaos_digits) & (not (wall.fit_error and wall.is_ellipse))
    results = {"frequency": frequency, "digits": digits, "chaotic": chaotic}
    return results | ({"lyapunov": exponents} if lyapunov else {})


def _frequency_and_digits(flight: Flight, bounces: int) -> tuple[Floats, Floats]:
    """The average over the next bounces, and the places to which their two halves agree on it.

    The kernel keeps both weighted sums, as one complex number.
    """
    sums = np.zeros((2, flight.count), complex)
    totals = np.zeros((2, 1), complex)
    for half, (start, count) in enumerate([(0, bounces // 2), (bounces // 2, (bounces + 1) // 2)]):
        for chunk in chunks(count, WEIGHTS_AT_ONCE):
            weights = _weights(range(count)[chunk], start, count, bounces)
            sums[half] += flight.weighted_steps(weights)
            totals[half] += weights.sum()
    first, second = sums.imag / totals.imag
    digits = -np.log10(np.maximum(np.abs(first - second), 10**-MOST_DIGITS))
    return sums.real.sum(axis=0) / totals.real.sum(), digits


@lru_cache(maxsize=4)
def _weights(steps: range, start: int, count: int, bounces: int) -> Complexes:
    """The weights in the whole orbit, plus i times those in the half that begins at `start`."""
    index = np.arange(steps.start, steps.stop) + 0.5
    whole, half = (start + index) / bounces, index / count
    return np.exp(-1 / (whole * (1 - whole))) + 1j * np.exp(-1 / (half * (1 - half)))
