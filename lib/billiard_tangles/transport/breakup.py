"""The parameter at which a family's circle breaks.

Each convergent's residue becomes critical at some parameter, and those tend to the breakup. For a
noble rotation on a table with no rotational symmetry they do so fastest. Otherwise the residues
at the breakup cycle or wander, and the distance falls about as 1/period.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from billiard_tangles.errors import ComputationError, Unsuitable
from billiard_tangles.family import Family, check_family, checked_interval, member_at
from billiard_tangles.orbits.rotation import Rotation, approximants, checked_irrational, closeness
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.support.limits import GREENE_PERIOD, LEAST_PERIOD, MAX_PERIOD, whole_number
from billiard_tangles.support.progress import forewarn, progress, warn
from billiard_tangles.table import Table, table_with
from billiard_tangles.transport import greene
from billiard_tangles.transport.results import Breakup
from billiard_tangles.walls.coefficients import Number

# Even steps across the interval, and then from its living end to the first breakup. Each member
# costs a run of Greene's criterion.
COARSE_STEPS, FINE_STEPS = 8, 32
# A step is halved if the mean residue could reach 1 within it, at this many times its steepest
# slope nearby. After that many halvings, the search gives up.
STEEPER, MOST_HALVINGS = 3, 200
# Of the way to the first breakup: the longest step, and those that are halved no more: the one
# across the breakup, and any other. None is a power of 2, which rounding could put either side.
WIDEST, BRACKET, RESOLUTION = 1 / 15, 1 / 100, 1 / 4000
# In ln |R|: the change by a fit's error up to which it acts as a change of the parameter would.
LINEAR = 2.0
# An orbit this long feels every harmonic of a fit, and eight of them are soon found.
FIT_PERIOD = 1_000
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


class Sample(NamedTuple):
    """A member, with Greene's mean residue |R/critical|^(1/q), which rises to 1 at a breakup."""

    value: float
    lives: bool
    mean_residue: float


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
    """The first parameter in `interval` at which the circle of that irrational rotation breaks.

    The circle must live at one end, from which "first" counts, and be broken at the other, by
    Greene's criterion. Otherwise ComputationError says what was seen. A member that is not strictly
    convex has no circles. Members are tried at least every 1/15 of the way to the breakup, and down
    to 1/4000 where the residues come near breaking. A narrower window may go unseen.
    A RuntimeWarning says if the circle is seen to form again.

    The result is a float with an `error`, which is how far the last `convergents` up to
    `max_period` lie from it, plus what a fitted wall's error does. That is an estimate, and no
    bound. The rotation is written as for `flux`.
    """
    check_family(family)
    rotation = checked_irrational(rotation)
    low, high = checked_interval(interval)
    max_period = whole_number("max_period", max_period, LEAST_PERIOD, MAX_PERIOD)
    slower = min(rotation, 1 - rotation)
    search = _BreakupSearch(family, slower, max_period)
    crossings = search.crossings(search.scan(low, high))
    value, error = _estimate(crossings, slower)
    by_fit = search.shift_by_fit(crossings)
    cause = f"its convergents end at period {crossings[-1].period:,}. A larger max_period may help"
    cause = "its wall is fitted. A smaller tolerance may help" if by_fit > error else cause
    error += by_fit
    if error > NOTABLE_ERROR * max(high - low, abs(value)):
        warn(f"the breakup at {value:.6g} is uncertain by {error:.1g}, since {cause}")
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


class _Lost(ComputationError):
    """Doubles cannot tell whether a residue is above the critical one."""


class _BreakupSearch:
    """For one rotation up to 1/2 on one family."""

    def __init__(self, family: Family, rotation: float, max_period: int) -> None:
        self.family, self.rotation, self.max_period = family, rotation, max_period
        self._member = cache(partial(_strictly_convex_member, family))
        self._samples: dict[float, Sample] = {}

    def scan(self, low: float, high: float) -> Bracket:
        values = np.linspace(low, high, FINE_STEPS + 1).tolist()
        coarse = values[:: FINE_STEPS // COARSE_STEPS]
        tables = [table for value in coarse if (table := self._member(value))]
        if not tables:
            raise Unsuitable(
                f"a breakup needs strictly convex tables, and none was found for "
                f"{self.family.parameter} from {low:g} to {high:g}"
            )
        detail = max(table.wall.detail for table in tables)
        forewarn("The breakup", seconds=2 + 2e-4 * self.max_period * (1 + detail / 40))
        for value in progress(coarse, "members"):
            self._sample(value)
        backwards = not self._sample(low).lives
        if self._sample(low).lives or self._sample(high).lives:
            self._sample_to_first_breakup(values[::-1] if backwards else values)
        ordered = sorted(self._samples.values())
        if ordered[0].lives == ordered[-1].lives:
            raise ComputationError(self._no_bracket(ordered))
        ordered = ordered[::-1] if backwards else ordered
        changes = [(a.value, b.value) for a, b in pairwise(ordered) if a.lives != b.lives]
        if changes[1:]:
            warn(
                f"the circle lives again at {self.family.parameter} = {changes[1][1]:g}, and this "
                "is only its first breakup"
            )
        last = changes[1][0] if changes[1:] else ordered[-1].value
        return Bracket(ordered[0].value, *changes[0], last)

    def _sample_to_first_breakup(self, values: list[float]) -> None:
        """A circle may break and form again between two members, if their residues are near it."""
        samples = [self._sample(values[0])]
        while samples[-1].lives and len(samples) < len(values):
            samples.append(self._sample(values[len(samples)]))
        for _ in range(MOST_HALVINGS):
            if (step := _unsafe_step(samples)) is None:
                return
            middle = self._sample((samples[step].value + samples[step + 1].value) / 2)
            samples[step + 1 :] = [middle, *samples[step + 1 :]] if middle.lives else [middle]
        raise ComputationError(
            "the first breakup is out of reach: the circle stays too near breaking, as at "
            f"{self.family.parameter} = {middle.value:g}. Narrow the interval"
        )

    def crossings(self, bracket: Bracket) -> list[Crossing]:
        """Where each residue is critical, for as long as doubles can tell."""
        approach = approximants(self.rotation, self.max_period)
        fractions = [each.fraction for each in approach if each.is_convergent]
        found: list[Crossing | None] = []
        ends = sorted([bracket.living, bracket.broken])
        value, step = bracket.living, ends[1] - ends[0]
        with suppress(_Lost):
            for fraction in progress(fractions, "convergents"):
                found.append(crossing := self._crossing(fraction, bracket, value, step))
                if crossing:
                    # The distances shrink, so the last is nearly always enough.
                    step = max(abs(crossing.parameter - value), step / STEP_DECAY)
                    # A short orbit may become critical beside another breakup.
                    value = min(max(crossing.parameter, ends[0]), ends[1])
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
            logarithm, noise = _excess(self._member(value), fraction)
            return logarithm if abs(logarithm) > min(noise, MATCH) else 0.0

        end = bracket.last if excess(start) < 0 else bracket.first
        near = far = start
        while excess(far) * excess(start) > 0 or far == start:
            if far == end:
                return None
            near, far = far, end if abs(end - far) < step else far + math.copysign(step, end - far)
            step *= STEP_GROWTH
        rise = _excess(self._member(far), fraction)[0] - _excess(self._member(near), fraction)[0]
        value = brentq(excess, near, far, xtol=FINEST_SHARE * abs(far - near))
        logarithm, noise = _excess(self._member(value), fraction)
        if abs(logarithm) > 1:  # a jump, as where the wall stops being convex
            return None
        scale = abs((far - near) / rise)
        return Crossing(*fraction.as_integer_ratio(), value, scale, abs(logarithm) + noise)

    def shift_by_fit(self, crossings: list[Crossing]) -> float:
        """How far the breakup moves on other walls within the fit, to judge by their residues."""
        shifts = [0.0]
        for crossing in reversed(crossings):
            table, fraction = self._member(crossing.parameter), Fraction(*crossing[:2])
            if not (table and (others := greene.tables_within_fit(table))):
                break
            if crossing.period <= FIT_PERIOD:
                own = _excess(table, fraction)[0]
                change = max(abs(_excess(other, fraction)[0] - own) for other in others)
                shifts.append(greene.BEYOND_THE_SAMPLE * change * crossing.scale)
                if change < LINEAR:
                    break
        else:
            raise ComputationError(
                "the breakup is out of reach: the walls' fit_error swamps the residues. Lower the "
                "family's tolerance"
            )
        return max(shifts)

    def _sample(self, value: float) -> Sample:
        if value not in self._samples:
            self._samples[value] = Sample(value, *self._judge(self._member(value)))
        return self._samples[value]

    def _judge(self, table: Table | None) -> tuple[bool, float]:
        """Very near the breakup, the last residue that doubles resolve has to decide."""
        if not table or table.wall.is_ellipse:
            return (True, 0.0) if table else (False, 1.0)
        seen = greene.until_decided(table, self.rotation, self.max_period)
        sizes = [reading.residue.size for reading in seen if not reading.residue.is_lost]
        is_small = not sizes or sizes[-1] < greene.CRITICAL
        if not (is_small if seen[-1].verdict == "undecided" else seen[-1].verdict == "lives"):
            return False, 1.0
        means = [
            (residue.size / greene.CRITICAL) ** (1 / approximant.fraction.denominator)
            for approximant, residue, _ in seen
            if residue.at_least > 0 and residue.size < greene.CRITICAL
        ]
        # One residue may be small by chance.
        return True, max(means[-2:], default=0.0)

    def _no_bracket(self, samples: list[Sample]) -> str:
        name, (low, lives, _), high = self.family.parameter, samples[0], samples[-1].value
        other = [sample.value for sample in samples if sample.lives != lives]
        here, there = ("lives", "is broken") if lives else ("is broken", "lives")
        return f"the circle {here} at both {name} = {low:g} and {high:g}" + (
            f", but {there} at {other[0]:g}: end the interval there"
            if other
            else ", and at each value that was tried between them: move or widen the interval"
        )


def _strictly_convex_member(family: Family, value: float) -> Table | None:
    wall = member_at(family, value).wall
    return table_with(wall, False) if wall and wall.convexity == "strict" else None


def _unsafe_step(samples: list[Sample]) -> int | None:
    """The first that could hide a breakup. The circle lives at all the samples but the last."""
    values, lives, means = np.transpose(samples)
    shares = np.diff(values) / (values[-1] - values[0])
    slopes = np.pad(np.abs(np.diff(means)) / shares, 1)
    steepest = np.max([slopes[:-2], slopes[1:-1], slopes[2:]], axis=0)
    may_peak = means[:-1] + means[1:] + STEEPER * steepest * shares > 2
    is_unsafe = may_peak & (shares > np.where(lives[1:], RESOLUTION, BRACKET)) | (shares > WIDEST)
    return int(np.argmax(is_unsafe)) if is_unsafe.any() else None


def _excess(table: Table | None, fraction: Fraction) -> tuple[float, float]:
    """ln(|R| / critical), and its noise."""
    if not table:
        return OUT_OF_SCALE, 0.0
    if table.wall.is_ellipse and fraction.denominator > 2:
        return -OUT_OF_SCALE, 0.0
    residue = greene.residue_of(table, fraction)
    if residue.is_lost:
        raise _Lost(f"the breakup is out of reach: the residue of {fraction} is lost in rounding")
    size = max(residue.size, residue.noise)
    return min(math.log(size / greene.CRITICAL), OUT_OF_SCALE), residue.noise / size
