"""Greene's criterion: the residues of a rotation's convergents die out if its circle lives.

They grow exponentially with the period once it is broken. Either Birkhoff orbit will do, and the
longest is the easier to find. The residues are computed in doubles, each with an estimate of its
rounding error, and a verdict must hold for all values within that. The criterion (Greene 1979) is
numerical, and not a theorem.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits import newton, polygons
from billiard_tangles.orbits.longest import longest_polygon
from billiard_tangles.orbits.reduced_action import finest_ripple
from billiard_tangles.orbits.rotation import Approximant, approximants, closeness
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.table import Table, check_table, table_with
from billiard_tangles.walls.fits import neighbours
from billiard_tangles.walls.plane import wrap
from billiard_tangles.walls.wall import Wall

Verdict = Literal["lives", "broken", "undecided"]

# What rounding leaves in W″ / inertia: up to 4e-15 where W is flat, and a margin.
ROUNDING = 1e-13
# Newton steps with a vertex held, of which all but the first show how much W″ wavers. They are
# far shorter than this share of the mean gap between two vertices, unless the ascent has failed.
CORRECTIONS, LONGEST_CORRECTION = 3, 0.01
# |R| of the longest orbits tends to this at the breakup of a noble circle.
CRITICAL = 0.255426
# Residues that cycle at a breakup stay within a few times the critical one: on the ovals R = 1 + a
# cos 2φ, those of the minimax orbits run from 0.16 to 0.59. These lie well outside that.
SMALL, LARGE = 0.03, 10.0
# On a wall with m ripples, an orbit whose period shares the factor g with m meets the same wall g
# times, and its residue can reach e^g beside a living circle. Two coprime periods both pass this
# only if m is about a thousand.
HUGE = 1e12
# An orbit with fewer points than these can miss the wall's ripples, or meet them all in phase, so
# its residue proves little either way.
POINTS_A_RIPPLE, LEAST_TELLING_PERIOD = 4, 100
# Beside a resonance that is weaker than this, circles may live however chaotic its neighbours are.
SHELTERING = 0.02
# exp() of more would overflow.
MOST_LOGARITHM = 700.0
# Of the wall's size. A finer fit changes no residue that doubles resolve, up to the longest period.
FINE_FIT = 1e-12
# The other walls within a fit are a sample, so the largest change on them is multiplied by this.
BEYOND_THE_SAMPLE = 2


class Residue(NamedTuple):
    """|R| of a longest orbit, and how much of that rounding could explain."""

    size: float
    noise: float

    @property
    def at_least(self) -> float:
        return self.size - self.noise

    @property
    def at_most(self) -> float:
        return self.size + self.noise

    @property
    def is_lost(self) -> bool:
        """Whether it could be small or large, as beside a separatrix that doubles see unsplit."""
        return self.at_least < CRITICAL < self.noise


class Reading(NamedTuple):
    """One more approximant's residue, and what the residues say so far."""

    approximant: Approximant
    residue: Residue
    verdict: Verdict


def until_decided(table: Table, rotation: float, max_period: int) -> list[Reading]:
    """The readings up to the first with a verdict, or else all of them."""
    seen = []
    for reading in readings(table, rotation, max_period):
        seen.append(reading)
        if reading.verdict != "undecided":
            break
    return seen


def readings(table: Table, rotation: float, max_period: int) -> Iterator[Reading]:
    """Each approximant of a rotation up to 1/2 in turn, for as long as the caller wants more.

    The circle is broken once a huge residue grows, or if the last three grow and are large. A
    resonance p/q threatens a circle that lies a times nearer than a convergent usually does as if
    its residue were a times as large. The circle lives once three threats in a row are small,
    and the orbits are long enough to tell.
    """
    approach, telling = list(approximants(rotation, max_period)), telling_period(table.wall)
    threats, residues = [0.0] * 2, [Residue(0.0, 0.0)] * 2
    for approximant in approach:
        residue, anchor = (residue_of(table, fraction) for fraction in approximant)
        threat = anchor.at_most * closeness(rotation, approximant.anchor)
        threats.append(max(residue.at_most, threat))
        earlier, previous = residues[-2:]
        residues.append(residue)
        is_final = approximant == approach[-1] and 1 < earlier.at_least < previous.size
        is_sheltered = not approximant.is_convergent and anchor.at_least < SHELTERING
        verdict: Verdict = "undecided"
        if is_growing(previous, residue) and (previous.at_least > HUGE or is_final):
            verdict = "undecided" if is_sheltered else "broken"
        elif max(threats[-3:]) < CRITICAL and threats[-1] < SMALL:
            verdict = "lives" if approximant.fraction.denominator >= telling else "undecided"
        yield Reading(approximant, residue, verdict)
        if previous.is_lost and residue.is_lost:
            return


@lru_cache(maxsize=4096)
def residue_of(table: Table, fraction: Fraction) -> Residue:
    """By Hill's formula in doubles, 4R = W″ Π pivots / Π L₁₂. At rotation 0 it is 0."""
    if not fraction:
        return Residue(0.0, 0.0)
    stop_if_cancelled()
    theta = longest_polygon(table, fraction.numerator, fraction.denominator)
    theta = polygons.ending_at(theta, newton.softest_vertex(table, theta))
    curvatures = []
    for _ in range(CORRECTIONS):
        reduction = newton.measure(table, theta)[1]
        curvatures.append(reduction.curvature)
        if not np.abs(reduction.excess).max() * len(theta) < LONGEST_CORRECTION:
            return Residue(0.0, math.inf)
        theta = wrap(theta - np.append(reduction.excess, 0))
    factor = math.exp(min(newton.log_hill_factor(reduction), MOST_LOGARITHM)) / 4
    # If the ascent stopped short, W″ is off by about what a sine wave with that slope would be.
    gap = max(polygons.gaps(theta)[-1], 1 / len(theta))
    noise = ROUNDING * reduction.inertia + 2 * math.pi * abs(reduction.slope) / gap
    noise += 2 * np.ptp(curvatures[1:])
    return Residue(float(abs(reduction.curvature) * factor), float(noise * factor))


def is_growing(earlier: Residue, later: Residue) -> bool:
    """Whether a residue is large, and the next one larger."""
    is_capped = later.size > math.exp(MOST_LOGARITHM / 2)
    return earlier.at_least > LARGE and (later.at_least > earlier.at_most or is_capped)


def telling_period(wall: Wall) -> int:
    """From here on an orbit samples each of the wall's ripples, so that its residue is typical."""
    return max(LEAST_TELLING_PERIOD, POINTS_A_RIPPLE * finest_ripple(wall))


def last_residues(seen: list[Reading]) -> str:
    """The last three residues, such as "2.2, 12 and 1.2e+02 at the periods 8, 13 and 21"."""

    def listed(words: list[str]) -> str:
        return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))

    def shown(residue: Residue) -> str:
        if residue.is_lost:
            return "lost in rounding"
        return f"{residue.size:.2g}" if residue.at_least > 0 else f"under {residue.at_most:.1g}"

    sizes = [shown(reading.residue) for reading in seen[-3:]]
    periods = [str(reading.approximant.fraction.denominator) for reading in seen[-3:]]
    return f"{listed(sizes)} at the periods {listed(periods)}"


def check_surely_convex(table: Table, subject: str) -> None:
    check_table(table)
    table.wall.require(subject, "convex")
    if table.wall.convexity == "uncertain":
        raise ComputationError(
            f"{subject} is out of reach: the wall's fit_error of {table.fit_error:.2g} leaves open "
            "whether it is convex"
        )


def check_may_have_circles(table: Table) -> None:
    check_surely_convex(table, "an invariant circle")
    if not table.convex:
        raise ComputationError(
            "the wall has a flat point, so every invariant circle is broken: there are none, by "
            "Mather's theorem"
        )


def tables_within_fit(table: Table) -> list[Table]:
    """Others that the fit cannot tell from this one. A result must hold on them too."""
    if table.fit_error <= FINE_FIT * table.wall.size:
        return []
    walls = neighbours(table.wall)
    if any(wall.convexity != "strict" for wall in walls):
        raise ComputationError(
            f"the circles are out of reach: the wall's fit_error of {table.fit_error:.2g} leaves "
            "open whether it is strictly convex"
        )
    return [table_with(wall, False) for wall in walls]
