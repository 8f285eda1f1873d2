"""The parameter at which a family's circle breaks.

Each convergent's residue becomes critical at some parameter, and those tend to the breakup. For a
noble rotation on a table with no rotational symmetry they do so fastest. Otherwise the residues
at the breakup cycle or wander, and the distance falls about as 1/period.
"""

import math
import warnings
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from billiard_tangles.errors import ComputationError, Unsuitable
from billiard_tangles.family import Family, check_family, checked_interval, member_wall
from billiard_tangles.geometry.coefficients import Number
from billiard_tangles.limits import MAX_PERIOD, whole_number
from billiard_tangles.progress import forewarn, progress
from billiard_tangles.table import Table, table_with
from billiard_tangles.transport import greene
from billiard_tangles.transport.costs import GREENE_PERIOD, LEAST_PERIOD, breakup_seconds
from billiard_tangles.transport.estimate import Breakup
from billiard_tangles.transport.rotations import approximants, checked_irrational, closeness
from billiard_tangles.underflow import ignoring_underflow
from billiard_tangles.walls.forms import warn_of_a_loose_fit

SCAN_POINTS = 9
# The error is read off the convergents within this factor of the last period, and off three at
# the least. That spans the cycle of a table with a half-turn symmetry.
CYCLE = 5
LEAST_CONVERGENTS = 3
# A residue is matched to the critical one to this share, or to its noise.
MATCH = 1e-3
# ln(|R|/critical) where there is no residue, or where it overflows.
OUT_OF_SCALE = 50.0


class Crossing(NamedTuple):
    winding: int
    period: int
    parameter: float
    rounding: float  # how far the residue's noise could move the parameter


@ignoring_underflow
def breakup(
    family: Family,
    rotation: float,
    *,
    interval: tuple[Number, Number],
    max_period: int = GREENE_PERIOD,
) -> Breakup:
    """The parameter in `interval` at which the circle of that irrational rotation breaks.

    The circle must live at one end and be broken at the other, by Greene's criterion, or else
    ComputationError says what was seen. A member that is not strictly convex has no circles. If
    the circle is seen to form again, a RuntimeWarning says so, and the first breakup is returned.

    The result is a float with an `error`, which is how far the last `convergents` up to
    `max_period` lie from it. That is an estimate, and no bound.
    """
    check_family(family)
    rotation = checked_irrational(rotation)
    low, high = checked_interval(interval)
    max_period = whole_number("max_period", max_period, LEAST_PERIOD, MAX_PERIOD)
    slower = min(rotation, 1 - rotation)
    fractions = _convergents(slower, max_period)
    search = _Search(family, slower, fractions[-1])
    search.scan(low, high)
    crossings = search.crossings(fractions)
    value, error = _estimate(crossings, fractions, slower)
    convergents = pd.DataFrame(crossings).drop(columns="rounding")
    if rotation != slower:
        convergents["winding"] = convergents["period"] - convergents["winding"]
    return Breakup(value, error).of(family, rotation, convergents)


def _convergents(rotation: float, max_period: int) -> list[Fraction]:
    fractions = [each.fraction for each in approximants(rotation, max_period) if each.is_convergent]
    if len(fractions) < LEAST_CONVERGENTS:
        raise ComputationError(
            f"the breakup is out of reach: the rotation lies so near a simple fraction that it has "
            f"fewer than {LEAST_CONVERGENTS} convergents up to period {max_period:,}"
        )
    return fractions


def _estimate(
    crossings: list[Crossing], fractions: list[Fraction], rotation: float
) -> tuple[float, float]:
    """The last crossing, and its error."""
    longest = fractions[-1].denominator
    count = max(LEAST_CONVERGENTS, sum(CYCLE * each.denominator >= longest for each in fractions))
    last = crossings[-count:]
    if [each.period for each in last] != [each.denominator for each in fractions[-count:]]:
        raise ComputationError(
            "the breakup is out of reach: the residues of the last convergents do not all become "
            "critical within the interval. It may lie very near an end, so widen the interval"
        )
    spread = max(abs(each.parameter - last[-1].parameter) for each in last)
    # A circle that lies very near its last convergent breaks well before that one is critical.
    unseen = max(1.0, math.log(closeness(rotation, fractions[-1])))
    return last[-1].parameter, spread * unseen + last[-1].rounding


class _Search:
    """Once `scan` has run, the circle lives at the value `living` and is broken at `broken`."""

    living: float
    broken: float

    def __init__(self, family: Family, rotation: float, longest: Fraction) -> None:
        self.family, self.rotation, self.longest = family, rotation, longest
        self._member = cache(self._make_member)

    def scan(self, low: float, high: float) -> None:
        values = np.linspace(low, high, SCAN_POINTS).tolist()
        tables = [table for value in values if (table := self._member(value))]
        if not tables:
            raise Unsuitable(
                f"a breakup needs strictly convex tables, and none was found for "
                f"{self.family.parameter} from {low:g} to {high:g}"
            )
        wall = max((table.wall for table in tables), key=lambda wall: wall.fit_error)
        warn_of_a_loose_fit(wall, "the residues and the breakup are those of a fitted wall")
        forewarn("The breakup", seconds=breakup_seconds(self.longest.denominator, wall.degree))
        states = [(value, self._lives(value)) for value in progress(values, "members")]
        if states[0][1] == states[-1][1]:
            raise ComputationError(self._no_bracket(states))
        ordered = states if states[0][1] else states[::-1]
        changes = [(a, b) for (a, here), (b, there) in pairwise(ordered) if here != there]
        self.broken = changes[0][1]
        # Short orbits become critical further off, so the search may go all the way back.
        self.living, self._start = ordered[0][0], changes[0][0]
        self._end = changes[1][0] if changes[1:] else ordered[-1][0]
        if changes[1:]:
            warnings.warn(
                f"the circle lives again at {self.family.parameter} = {changes[1][1]:g}, and this "
                "is only its first breakup",
                RuntimeWarning,
                stacklevel=4,
            )

    def crossings(self, fractions: list[Fraction]) -> list[Crossing]:
        """Where each residue is critical, if anywhere. Each search starts from the last result."""
        found: list[Crossing] = []
        value, step = self._start, abs(self.broken - self._start)
        for fraction in progress(fractions, "convergents"):
            if crossing := self._crossing(fraction, value, step):
                # The distances shrink, and twice the last would nearly always be enough.
                step = max(abs(crossing.parameter - value), step / 4)
                value = crossing.parameter
                found.append(crossing)
        return found

    def _crossing(self, fraction: Fraction, start: float, step: float) -> Crossing | None:
        def excess(value: float) -> float:
            """ln(|R| / critical), but 0 where it is near enough."""
            logarithm, noise = self._excess(fraction, value)
            return logarithm if abs(logarithm) > min(noise, MATCH) else 0.0

        end = self._end if excess(start) < 0 else self.living
        near = far = start
        while excess(far) * excess(start) > 0 or far == start:
            if far == end:
                return None
            near, far = far, end if abs(end - far) < step else far + math.copysign(step, end - far)
            step *= 3
        slope = abs(
            (self._excess(fraction, far)[0] - self._excess(fraction, near)[0]) / (far - near)
        )
        value = brentq(excess, near, far, xtol=MATCH / 10 * abs(far - near))
        logarithm, noise = self._excess(fraction, value)
        if abs(logarithm) > 1:  # a jump, as where the wall stops being convex
            return None
        return Crossing(*fraction.as_integer_ratio(), value, (abs(logarithm) + noise) / slope)

    def _excess(self, fraction: Fraction, value: float) -> tuple[float, float]:
        """ln(|R| / critical), and its noise."""
        if not (table := self._member(value)):
            return OUT_OF_SCALE, 0.0
        if table.wall.is_ellipse and fraction.denominator > 2:
            return -OUT_OF_SCALE, 0.0
        residue = greene.residue_of(table, fraction)
        # An unresolved residue counts as small, however large its noise.
        size = residue.size if residue.at_least > 0 else min(residue.noise, greene.SMALL)
        return min(math.log(size / greene.CRITICAL), OUT_OF_SCALE), residue.noise / size

    def _lives(self, value: float) -> bool:
        if not (table := self._member(value)):
            return False
        verdict = greene.verdict_on(table, self.rotation, self.longest.denominator)
        if verdict == "undecided":
            return self._excess(self.longest, value)[0] < 0
        return verdict == "lives"

    def _make_member(self, value: float) -> Table | None:
        """The table, if it is strictly convex."""
        try:
            wall = member_wall(self.family, value)
            return table_with(wall, False) if wall.convexity == "strict" else None
        except Unsuitable:
            return None

    def _no_bracket(self, states: list[tuple[float, bool]]) -> str:
        name, (low, lives), (high, _) = self.family.parameter, states[0], states[-1]
        other = [value for value, state in states if state != lives]
        here, there = ("lives", "is broken") if lives else ("is broken", "lives")
        return f"the circle {here} at both {name} = {low:g} and {high:g}" + (
            f", but {there} at {other[0]:g}: end the interval there"
            if other
            else ", and at each value that was tried between them: move or widen the interval"
        )
