"""The search for a proof of chaos on one table: which saddle to try, and the attempts through it.

A strong longest diameter is tried first. Then each short rotation offers its longest orbit and its
strongest saddle, and so do the wall's own resonances. They are ranked by the entropy that they
promise, and take turns at one budget.

Through one saddle, `loops.py` finds homoclinic orbits, `frames.py` gives their chords frames, and
`horseshoe.py` puts boxes round them. If the checker refuses those, smaller boxes are tried, and
then more precise loops.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from billiard_tangles.errors import ANSWERS, ComputationError, NoSplitting, NotProved
from billiard_tangles.manifolds.action import LEVELS, Excursions
from billiard_tangles.manifolds.budget import budget, taking_turns
from billiard_tangles.manifolds.saddles import (
    check_may_have_tangles,
    check_saddle,
    check_stability,
    digits_of_splitting,
    searching,
)
from billiard_tangles.orbits.action import orbit_seconds
from billiard_tangles.orbits.birkhoff import ordered_orbits
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.within_fit import judged
from billiard_tangles.proofs.certificate import Certificate
from billiard_tangles.proofs.check.form import Refused
from billiard_tangles.proofs.search.frames import points_of
from billiard_tangles.proofs.search.goal import Goal, NotConvex, check_convexity
from billiard_tangles.proofs.search.horseshoe import certified, horseshoe_on
from billiard_tangles.proofs.search.loops import least_twist, loop_sources
from billiard_tangles.support.progress import progress
from billiard_tangles.table import Table

# Every rotation up to this period is looked at, and so are this many of the wall's own resonances.
SHORT_PERIOD, RESONANCES, LONGEST_RESONANCE = 8, 2, 64
# A longest diameter with this exponent is seldom bettered, so it is tried before others are found.
STRONG_DIAMETER = 0.7
# A larger exponent than this adds difficulty faster than entropy.
STRONG_ENOUGH = 2.0
# A rotation's ring has about this many orbits to polish.
ORBITS_A_RING = 10
# A ring's other saddle is offered if its exponent is this many times the longest orbit's. A mirror
# image, with the same exponent, would only repeat a search.
CLEARLY_STRONGER = 1.1
# Samples of the curvature for each wave. It has higher harmonics than the wall, which would alias.
SAMPLES_A_WAVE = 8

# The shares of their caps that the boxes may take, in the order tried.
SCALES = (1, 1 / 4, 1 / 32, 1 / 1024)

# The longest diameter is tried even if it ranks below these.
MOST_SADDLES = 8

Attempt = Certificate | NotProved


class Candidate(NamedTuple):
    """An orbit with its name in a message, or the reason why a rotation gave none."""

    name: str
    orbit: Orbit | None
    reason: str = ""
    is_main: bool = False  # whether it is the longest diameter


def prove_table(table: Table, goal: Goal, main: Attempt | None = None) -> Certificate:
    """`prove_chaos` of a table.

    `main` is what the longest diameter gave for this goal, if that is known. Its search is then
    not repeated, and no weaker certificate than its own is returned.
    """
    try:
        check_may_have_tangles(table)
    except ComputationError as error:
        raise NotProved(str(error)) from error
    check_convexity(table, goal)
    seconds, megabytes = _expected_cost(table, goal)
    with taking_turns("the search for a proof", table, seconds=seconds, megabytes=megabytes):
        found = _first_proof(table, goal, main)
    if isinstance(main, Certificate) and main.entropy_lower_bound > found.entropy_lower_bound:
        return main
    return found


def _first_proof(table: Table, goal: Goal, main: Attempt | None) -> Certificate:
    names_by_reason: dict[str, list[str]] = {}
    for tried, candidate in enumerate(candidates(table)):
        if tried >= MOST_SADDLES and not candidate.is_main:
            continue
        try:
            return _through(candidate, goal, main, spare_weak=tried > 0)
        except NotConvex:
            raise
        except ANSWERS as error:
            reason = str(error).removesuffix(goal.advice)
            names_by_reason.setdefault(reason, []).append(candidate.name)
    reasons = (f"{', '.join(names)}: {reason}" for reason, names in names_by_reason.items())
    raise NotProved(f"no saddle gave a proof. For {'. For '.join(reasons)}{goal.advice}")


def _through(
    candidate: Candidate, goal: Goal, main: Attempt | None, *, spare_weak: bool
) -> Certificate:
    if candidate.is_main and isinstance(main, Certificate):
        return main
    if candidate.is_main and isinstance(main, NotProved):
        raise main
    if candidate.orbit is None:
        raise NotProved(candidate.reason)
    saddle = judged(candidate.orbit)
    check_stability(saddle)
    reach = max(least_twist(saddle, goal), LEVELS[-1].depth)
    if spare_weak and not candidate.is_main and 10 ** -digits_of_splitting(saddle) < reach:
        raise NotProved("the saddle is too weak to be worth a search")
    return search_through(saddle, goal)


def candidates(table: Table) -> Iterator[Candidate]:
    """Saddles first, and last the longest orbit of each rotation that has none."""
    found = _of_rotation(table, 1, 2)
    if found[0].orbit and found[0].orbit.lyapunov >= STRONG_DIAMETER:
        yield found.pop(0)
    for winding, period in progress(_later_rotations(table), "saddles"):
        found += _of_rotation(table, winding, period)
    yield from sorted(found, key=_promise, reverse=True)


def _promise(candidate: Candidate) -> float:
    """The entropy that is proved follows the exponent, and falls slowly with the period."""
    orbit = candidate.orbit
    return min(orbit.lyapunov, STRONG_ENOUGH) / orbit.period ** (1 / 3) if orbit else 0


def _of_rotation(table: Table, winding: int, period: int) -> list[Candidate]:
    """The longest orbit, and the ring's strongest saddle if that is clearly stronger."""
    name = f"{winding}/{period}"
    try:
        budget().spend(ORBITS_A_RING * orbit_seconds(table.wall, period), "finding it")
        ring = ordered_orbits(table, winding, period)
    except ComputationError as error:
        return [Candidate(name, None, str(error))]
    found = [Candidate(name, ring[0], is_main=period == 2)]
    strongest = max(ring, key=lambda orbit: orbit.lyapunov)
    if strongest.lyapunov > CLEARLY_STRONGER * ring[0].lyapunov:
        found.append(Candidate(f"{name} through θ = {strongest.theta[0]:.4f}", strongest))
    return found


def _later_rotations(table: Table) -> list[tuple[int, int]]:
    """The short ones, and those of the curvature's strongest harmonics that have no short factor.

    To first order, a ripple of k waves makes saddles only of the periods that divide k.
    """
    rotations = [
        (winding, period)
        for period in range(3, SHORT_PERIOD + 1)
        for winding in range(1, period // 2 + 1)
        if math.gcd(winding, period) == 1
    ]
    count = SAMPLES_A_WAVE * max(table.wall.detail, LONGEST_RESONANCE)
    theta = table.theta_at(table.perimeter * np.arange(count) / count)
    strength = np.abs(np.fft.rfft(table.curvature(theta)))[2 : LONGEST_RESONANCE + 1]
    for waves in (2 + np.argsort(-strength, kind="stable")[:RESONANCES]).tolist():
        if all(waves % factor for factor in range(2, SHORT_PERIOD + 1)):
            rotations.append((waves // 2, waves))
    return rotations


def prove_saddle(saddle: Orbit, goal: Goal) -> Certificate:
    """`prove_chaos` of an orbit."""
    try:
        check_saddle(saddle)
    except ComputationError as error:
        raise NotProved(str(error)) from error
    check_convexity(saddle.table, goal)
    try:
        return search_through(saddle, goal)
    except ComputationError as error:
        raise NotProved(f"{error}{goal.advice}") from error


def search_through(saddle: Orbit, goal: Goal) -> Certificate:
    """A certificate for a saddle of a strictly convex table, or else a ComputationError."""
    seconds, megabytes = _expected_cost(saddle.table, goal)
    with searching(saddle, "the search for a proof", seconds=seconds, megabytes=megabytes):
        failures = []
        for source in loop_sources(saddle):
            try:
                return _first_certificate(source(saddle, goal), goal)
            except (NoSplitting, NotConvex):
                raise
            except ComputationError as error:
                failures.append(error)
        raise failures[0]


def _first_certificate(candidates: Iterator[Excursions], goal: Goal) -> Certificate:
    failure: Exception = NotProved("no homoclinic orbit was found that crosses clearly enough")
    for loops in candidates:
        points = points_of(loops)
        for scale in SCALES:
            try:
                horseshoe = horseshoe_on(loops, points, scale, goal)
                return certified(horseshoe, loops.saddle.table, goal.radius)
            except NotProved as error:
                failure = error
            except Refused as error:
                if error.hypothesis == "Form":
                    raise RuntimeError("the search wrote a malformed certificate") from error
                # No other boxes can mend a fault of the table.
                if error.hypothesis == "H0":
                    raise NotConvex(str(error)) from error
                failure = error
    raise NotProved(str(failure)) from failure


def _expected_cost(table: Table, goal: Goal) -> tuple[float, float]:
    """The seconds and megabytes of a search that succeeds at its first attempt, as measured."""
    boxes, harmonics = goal.max_boxes, table.wall.detail
    seconds = 1 + boxes * (5e-4 + 1.6e-5 * harmonics) + 1e-8 * boxes**2
    return seconds, 100 + 0.015 * boxes + 0.2 * harmonics
