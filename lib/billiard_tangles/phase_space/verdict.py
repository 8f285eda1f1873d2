"""Chaotic or regular, by stretching: each orbit is followed for as long as it is in doubt.

After N bounces a regular orbit has stretched a beam by about N, and a chaotic one by exp(λN). So
the rules compare the logarithm of the stretch with ln N, and call the difference its excess.
docs/performance.md says how often they err.
"""

from collections.abc import Iterator

import numpy as np

from billiard_tangles.arrays import Booleans, Floats
from billiard_tangles.bounce.batches import in_batches
from billiard_tangles.bounce.flight import Flight
from billiard_tangles.phase_space.frequency import frequency_and_digits
from billiard_tangles.support.progress import chunks, progress
from billiard_tangles.walls.fourier import FourierWall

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

KINDS = {
    "frequency": float,
    "digits": float,
    "chaotic": bool,
    "lyapunov": float,
    "bounces_run": np.int32,
    "undecided": bool,
}


def follow(
    wall: FourierWall,
    theta: Floats,
    r: Floats,
    bounces: int,
    max_bounces: int,
    *,
    chaotic_bounces: int = 0,
) -> dict[str, np.ndarray]:
    """The arrays of KINDS, for flat arrays of states.

    An orbit leaves before `max_bounces` once it is settled, or is chaotic and has run for
    `chaotic_bounces`. Without those its exponent is too high, since it leaves for having stretched.
    An ellipse is integrable, so there every orbit leaves as regular, its separatrix included.
    """
    results = {name: np.zeros(len(theta), kind) for name, kind in KINDS.items()}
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
            values = (frequency, digits, chaotic, exponent, run, ~(chaotic | regular))
            for column, value in zip(results.values(), values, strict=True):
                column[orbits] = value
            staying = np.where(chaotic, run < chaotic_bounces, ~settled)
            if not staying.any():
                break
            flight, orbits = flight.only(staying), orbits[staying]
    return results


def stage_lengths(first: int, total: int) -> Iterator[int]:
    """Lengths that double. The last takes all that is left, so that it is not a short one."""
    length = first
    while total >= 2 * length:
        yield length
        total, length = total - length, 2 * length
    yield total


def _is_settled(digits: Floats, excess: Floats, run: int, needed: float) -> Booleans:
    return (digits > needed + np.maximum(excess - USUAL_EXCESS, 0)) & (run >= SHORTEST_REGULAR_RUN)


def _stage(flight: Flight, bounces: int) -> Floats:
    """Rows of frequency and digits over the next bounces, and of the stretch since the start."""
    rows = np.empty((3, flight.count))

    def work(batch: slice) -> None:
        part = flight.part(batch)
        rows[:, batch] = *frequency_and_digits(part, bounces), part.stretch()

    in_batches(work, flight.count, bounces, "following doubtful orbits")
    return rows
