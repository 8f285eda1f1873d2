"""The parameter at which a family's circle breaks.

Each convergent's residue becomes critical at some parameter, and those tend to the breakup. For a
noble rotation on a table with no rotational symmetry they do so fastest. Otherwise the residues
at the breakup cycle or wander, and the distance falls about as 1/period.
"""

import math
import warnings
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from billiard_tangles.errors import ComputationError, Unsuitable
from billiard_tangles.family import Family, check_family, checked_interval, member_at
from billiard_tangles.geometry.coefficients import Number
from billiard_tangles.limits import MAX_PERIOD, whole_number
from billiard_tangles.orbits.rotation import Rotation, checked_irrational
from billiard_tangles.progress import forewarn, progress
from billiard_tangles.table import Table, table_with
from billiard_tangles.transport import greene
from billiard_tangles.transport.costs import GREENE_PERIOD, LEAST_PERIOD, breakup_seconds
from billiard_tangles.transport.estimate import Breakup
from billiard_tangles.transport.rotations import approximants, closeness
from billiard_tangles.underflow import ignoring_underflow
from billiard_tangles.walls.forms import warn_of_a_loose_fit

# Each costs a run of Greene's criterion. A circle that forms again between two of them goes unseen.
SCAN_POINTS = 9
# The error is read off the convergents within this factor of the last period, and off three at
# the least. That spans the cycle of a table with a half-turn symmetry.
CYCLE = 5
LEAST_CONVERGENTS = 3
# The closeness of a noble rotation to each of its later convergents, and the share to which a
# rotation must have it to count as noble.
NOBLE_CLOSENESS, NOBLE_WITHIN = math.sqrt(5), 0.01
# An error above this share of both the interval and the value gets a warning.
NOTABLE_ERROR = 0.01
# A residue is matched to the critical one to this share, or to its noise.
MATCH = 1e-3
# Of a bracket: Brent's method stops here if the residue jumps, and so never matches.
FINEST_SHARE = MATCH / 10
# A step that brackets nothing grows by the first factor. From one convergent to the next it shrinks
# by at most the second, since two may agree by chance.
STEP_GROWTH, STEP_DECAY = 3, 4
# ln(|R|/critical) where there is no residue, or where it overflows.
OUT_OF_SCALE = 50.0


class Bracket(NamedTuple):
    """Values of the parameter in order. The circle lives at the first two, and not at the rest.

    Short orbits become critical well away from the breakup, so a search may use the whole range.
    """

    first: float
    living: float
    broken: float
    last: float


class Crossing(NamedTuple):
    winding: int
    period: int
    parameter: float
    scale: float  # the change in the parameter that multiplies the residue by e
    noise: float  # in ln |R|


@ignoring_underflow
def breakup(
    family: Family,
    rotation: Rotation,
    interval: Sequence[Number],
    *,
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
    search = _BreakupSearch(family, slower, max_period)
    crossings = search.crossings(search.scan(low, high))
    value, error = _estimate(crossings, slower)
    if error > NOTABLE_ERROR * max(high - low, abs(value)):
        warnings.warn(
            f"the breakup at {value:.6g} is uncertain by {error:.1g}, since its convergents end at "
            f"period {crossings[-1].period:,}. A larger max_period may help",
            RuntimeWarning,
            stacklevel=3,
        )
    convergents = pd.DataFrame(crossings).drop(columns=["scale", "noise"])
    if rotation != slower:
        convergents["winding"] = convergents["period"] - convergents["winding"]
    return Breakup(value, error, family, rotation, convergents)


def _estimate(crossings: list[Crossing], rotation: float) -> tuple[float, float]:
    """The last crossing, and its error."""
    last = crossings[-1]
    count = max(LEAST_CONVERGENTS, sum(CYCLE * each.period >= last.period for each in crossings))
    spread = max(abs(each.parameter - last.parameter) for each in crossings[-count:])
    nearness = closeness(rotation, Fraction(last.winding, last.period))
    if not math.isclose(nearness, NOBLE_CLOSENESS, rel_tol=NOBLE_WITHIN):
        # Residues that wander may agree by chance. And a circle that lies very near its last
        # convergent breaks well before that one is critical.
        spread = (spread + last.scale) * max(1.0, math.log(nearness))
    return last.parameter, spread + last.noise * last.scale


class _Lost(Exception):
    """Doubles cannot tell whether a residue is above the critical one."""


class _BreakupSearch:
    """For one rotation up to 1/2 on one family."""

    def __init__(self, family: Family, rotation: float, max_period: int) -> None:
        self.family, self.rotation, self.max_period = family, rotation, max_period
        self._member = cache(self._make_member)

    def scan(self, low: float, high: float) -> Bracket:
        values = np.linspace(low, high, SCAN_POINTS).tolist()
        tables = [table for value in values if (table := self._member(value))]
        if not tables:
            raise Unsuitable(
                f"a breakup needs strictly convex tables, and none was found for "
                f"{self.family.parameter} from {low:g} to {high:g}"
            )
        wall = max((table.wall for table in tables), key=lambda wall: wall.fit_error)
        warn_of_a_loose_fit(wall, "the residues and the breakup are those of a fitted wall")
        forewarn("The breakup", seconds=breakup_seconds(self.max_period, wall.degree))
        states = [(value, self._lives(value)) for value in progress(values, "members")]
        if states[0][1] == states[-1][1]:
            raise ComputationError(self._no_bracket(states))
        ordered = states if states[0][1] else states[::-1]
        changes = [(a, b) for (a, here), (b, there) in pairwise(ordered) if here != there]
        if changes[1:]:
            warnings.warn(
                f"the circle lives again at {self.family.parameter} = {changes[1][1]:g}, and this "
                "is only its first breakup",
                RuntimeWarning,
                stacklevel=4,
            )
        last = changes[1][0] if changes[1:] else ordered[-1][0]
        return Bracket(ordered[0][0], *changes[0], last)

    def crossings(self, bracket: Bracket) -> list[Crossing]:
        """Where each residue is critical, for as long as doubles can tell."""
        fractions = [
            a.fraction for a in approximants(self.rotation, self.max_period) if a.is_convergent
        ]
        found: list[Crossing | None] = []
        value, step = bracket.living, abs(bracket.broken - bracket.living)
        with suppress(_Lost):
            for fraction in progress(fractions, "convergents"):
                found.append(crossing := self._crossing(fraction, bracket, value, step))
                if crossing:
                    # The distances shrink, so the last is nearly always enough.
                    step = max(abs(crossing.parameter - value), step / STEP_DECAY)
                    value = crossing.parameter
        if len(found) < LEAST_CONVERGENTS:
            raise ComputationError(
                "the breakup is out of reach: the rotation lies so near a simple fraction that "
                f"fewer than {LEAST_CONVERGENTS} convergents up to period {self.max_period:,} can "
                "be used"
            )
        if not all(found[-LEAST_CONVERGENTS:]):
            raise ComputationError(
                "the breakup is out of reach: the residues of the last convergents do not all "
                "become critical within the interval. Widen it, or raise max_period"
            )
        return list(filter(None, found))

    def _crossing(
        self, fraction: Fraction, bracket: Bracket, start: float, step: float
    ) -> Crossing | None:
        def excess(value: float) -> float:
            """ln(|R| / critical), but 0 where it is near enough."""
            logarithm, noise = self._excess(fraction, value)
            return logarithm if abs(logarithm) > min(noise, MATCH) else 0.0

        end = bracket.last if excess(start) < 0 else bracket.first
        near = far = start
        while excess(far) * excess(start) > 0 or far == start:
            if far == end:
                return None
            near, far = far, end if abs(end - far) < step else far + math.copysign(step, end - far)
            step *= STEP_GROWTH
        rise = self._excess(fraction, far)[0] - self._excess(fraction, near)[0]
        value = brentq(excess, near, far, xtol=FINEST_SHARE * abs(far - near))
        logarithm, noise = self._excess(fraction, value)
        if abs(logarithm) > 1:  # a jump, as where the wall stops being convex
            return None
        scale = abs((far - near) / rise)
        return Crossing(*fraction.as_integer_ratio(), value, scale, abs(logarithm) + noise)

    def _excess(self, fraction: Fraction, value: float) -> tuple[float, float]:
        """ln(|R| / critical), and its noise."""
        if not (table := self._member(value)):
            return OUT_OF_SCALE, 0.0
        if table.wall.is_ellipse and fraction.denominator > 2:
            return -OUT_OF_SCALE, 0.0
        residue = greene.residue_of(table, fraction)
        if residue.is_lost:
            raise _Lost
        size = max(residue.size, residue.noise)
        return min(math.log(size / greene.CRITICAL), OUT_OF_SCALE), residue.noise / size

    def _lives(self, value: float) -> bool:
        """Very near the breakup, the last residue that doubles resolve has to decide."""
        if not (table := self._member(value)) or table.wall.is_ellipse:
            return table is not None
        seen = greene.until_decided(table, self.rotation, self.max_period)
        if seen[-1].verdict != "undecided":
            return seen[-1].verdict == "lives"
        sizes = [reading.residue.size for reading in seen if not reading.residue.is_lost]
        return not sizes or sizes[-1] < greene.CRITICAL

    def _make_member(self, value: float) -> Table | None:
        """The table, if it is strictly convex."""
        wall = member_at(self.family, value).wall
        return table_with(wall, False) if wall and wall.convexity == "strict" else None

    def _no_bracket(self, states: list[tuple[float, bool]]) -> str:
        name, (low, lives), (high, _) = self.family.parameter, states[0], states[-1]
        other = [value for value, state in states if state != lives]
        here, there = ("lives", "is broken") if lives else ("is broken", "lives")
        return f"the circle {here} at both {name} = {low:g} and {high:g}" + (
            f", but {there} at {other[0]:g}: end the interval there"
            if other
            else ", and at each value that was tried between them: move or widen the interval"
        )
