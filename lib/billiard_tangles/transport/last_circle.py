"""The circle that bounds the central chaotic sea, by a walk down the Farey tree.

The rotations from 0 to 1/2 are split at their mediants, and the upper part is always taken first.
An interval is closed once its residues grow. The first interval whose residues are still small at
the last level holds the circle.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pandas as pd

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.birkhoff import longest_diameter
from billiard_tangles.orbits.rotation import mediant, noble_between
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.support.limits import (
    GREENE_PERIOD,
    LAST_CIRCLE_PERIOD,
    LEAST_PERIOD,
    MAX_LAST_CIRCLE_PERIOD,
    positive_number,
    whole_number,
)
from billiard_tangles.support.progress import progress, warn
from billiard_tangles.table import Table
from billiard_tangles.transport import greene
from billiard_tangles.transport.circles import TOLERANCE, find_circle, holds_within_fit
from billiard_tangles.transport.results import LastCircle

MIDDLE = Fraction(1, 2)
# A wider gap between the circle and the broken rotations shows in a portrait, and gets a warning.
NOTABLE_GAP = 0.003
# Below the critical residue, ln |R| falls in proportion to the period. So a residue under this
# one has died out by a period this many times as long.
PROMISING, REACH = 0.22, 20
# An interval with a residue above this soon closes, so its orbits may be that many times as long.
DOOMED, OVERTIME = 1.0, 4
# Below the telling period, an interval needs this larger residue to close.
LARGE_IF_SHORT = 1e6
# Whenever this many more intervals are left open, the search moves twice as far from the sea. A
# circle that was sought in vain counts as the time that it took.
OPEN_INTERVALS_A_RETREAT, INTERVALS_A_FAILURE = 400, 80
# A change of the curvature by the share δ moves an orbit's exponent by under this many times √δ.
STURDY = 4


class Interval(NamedTuple):
    """Between two Farey neighbours. `winding`, `period` and `residue` are their mediant's."""

    low: float
    high: float
    winding: int
    period: int
    residue: float
    broken: bool


@ignoring_underflow
def last_circle(
    table: Table, *, tolerance: float = TOLERANCE, max_period: int = LAST_CIRCLE_PERIOD
) -> LastCircle:
    """The invariant circle with r > 0 that lies nearest the middle of phase space.

    The very last circle is critical, and has no series. This is the nearest noble one that orbits
    up to `max_period` show to be safe, with a `defect` within `tolerance`. Its `evidence` lists the
    intervals of rotation from there to 1/2, and all from its `limit` on are broken.

    On a fitted wall, the bracket from `rotation` to `limit` is widened until other walls within
    the fit's error agree with it.

    ComputationError says if circles reach the middle, as on an ellipse, if there are none, as on a
    wall with a flat point, or if the last is out of reach. A table that is not convex raises
    ValueError.
    """
    tolerance = positive_number("tolerance", tolerance)
    max_period = whole_number("max_period", max_period, LEAST_PERIOD, MAX_LAST_CIRCLE_PERIOD)
    greene.check_may_have_circles(table)
    _check_for_a_sea(table)
    _check_for_circles(table, max_period)
    walk, longest = _Walk(table, max_period), min(REACH * max_period, GREENE_PERIOD)
    for rotation in progress(walk.candidates(), "rotations near the last circle"):
        with suppress(ComputationError):
            if holds_within_fit(table, rotation, min(OVERTIME * max_period, longest)):
                circle = find_circle(table, rotation, tolerance, longest)
                break
    else:
        raise ComputationError(
            f"every circle is out of reach. Those with a rotation from {walk.limit:.6g} to 1/2 are "
            f"broken, and none below was found with orbits up to period {max_period:,} and a "
            f"defect within {tolerance:g}. A larger max_period looks further"
        )
    last = LastCircle(table, rotation, circle.hull, circle.defect, pd.DataFrame(walk.passed[::-1]))
    if last.limit - rotation > NOTABLE_GAP:
        warn(
            f"the circle of rotation {rotation:.6g} is the last that could be computed, but "
            f"others may live up to rotation {last.limit:.6g}"
        )
    return last


def _check_for_a_sea(table: Table) -> None:
    """The orbits k/(2k + 1) close in on the middle, and must end up strongly unstable."""
    if table.wall.is_ellipse:
        shape = "is an ellipse"
    elif greene.until_decided(table, 0.5, GREENE_PERIOD)[-1].residue.at_least > greene.LARGE:
        return
    elif not longest_diameter(table).isolated:
        shape = "has a constant width"
    else:
        raise ComputationError(
            "the last circle is out of reach: if the table has a central sea, it is too thin for "
            "doubles, which show no residue that grows towards rotation 1/2. prove_chaos and "
            "find_homoclinics work in higher precision"
        )
    raise ComputationError(
        f"the circles reach the middle of phase space, so none is the last: the wall {shape}"
        + (" to within its fit_error" if table.fit_error else "")
    )


def _check_for_circles(table: Table, max_period: int) -> None:
    """On a nearly flat wall the sea leaves only a sliver beside r = 1, after a long walk."""
    periods = np.geomspace(4, max_period, 2 * max_period.bit_length()).round().astype(int).tolist()
    if all(greene.residue_of(table, Fraction(1, period)).at_least > DOOMED for period in periods):
        raise ComputationError(
            f"every circle is out of reach: the residues are large as far as rotation "
            f"1/{max_period}. A larger max_period looks nearer the wall"
        )


class _Walk:
    """`passed` holds the intervals that have been left behind, from the middle outwards."""

    def __init__(self, table: Table, max_period: int) -> None:
        self.table, self.max_period = table, max_period
        self.passed: list[Interval] = []
        self.limit = 0.0
        self._telling_period = greene.telling_period(table.wall)
        # Intervals wholly above this are left open, and not split.
        self._ceiling = 0.5
        self._others = greene.tables_within_fit(table)

    def candidates(self) -> Iterator[float]:
        """Noble rotations that seem to have circles, in falling order."""
        waiting, open_count = [(Fraction(0), MIDDLE)], 0
        while waiting:
            low, high = waiting.pop()
            middle = mediant(low, high)
            residue = greene.residue_of(self.table, middle)
            longest = self.max_period * (OVERTIME if residue.at_least > DOOMED else 1)
            is_leaf = middle.denominator > longest or residue.is_lost or low >= self._ceiling
            broken = self._is_broken(low, high, is_leaf)
            if broken and not self.limit and not self._is_doomed_within_fit(middle):
                # This sets the limit, and no later interval bears on that.
                broken, is_leaf = False, True
            if not (broken or is_leaf):
                waiting += [(low, middle), (middle, high)]
                continue
            self.passed.append(
                Interval(float(low), float(high), *middle.as_integer_ratio(), residue.size, broken)
            )
            if broken:
                continue
            self.limit = max(self.limit, float(high))
            if low >= self._ceiling:
                continue
            open_count += 1
            if residue.at_most < PROMISING:
                yield noble_between(low, high)
                open_count += INTERVALS_A_FAILURE
            if open_count >= OPEN_INTERVALS_A_RETREAT:
                self._ceiling, open_count = 2 * float(low) - self.limit, 0

    def _is_broken(self, low: Fraction, high: Fraction, is_leaf: bool) -> bool:
        """Whether the residue is large at the mediant, and grows towards both ends.

        Circles always crowd against rotation 0, by Lazutkin's theorem, and may against a weak
        resonance.
        """
        weakest = min(greene.residue_of(self.table, end).at_least for end in (low, high))
        if not low or (weakest < greene.SHELTERING and not is_leaf):
            return False
        middle = mediant(low, high)
        needed = greene.LARGE if middle.denominator >= self._telling_period else LARGE_IF_SHORT
        return greene.residue_of(self.table, middle).at_least > needed and all(
            self._grows(middle, end) for end in (low, high)
        )

    def _is_doomed_within_fit(self, fraction: Fraction) -> bool:
        """Whether the residue stays large if the fit's error lowers it.

        A random change mostly raises a residue, so what it adds counts as what it could take away.
        """
        own = np.log(greene.residue_of(self.table, fraction).size)
        relative_error = self.table.fit_error / self.table.wall.size
        if own / fraction.denominator > STURDY * np.sqrt(relative_error):
            return True
        others = (np.log(greene.residue_of(other, fraction).at_most) for other in self._others)
        changes = (greene.BEYOND_THE_SAMPLE * abs(each - own) for each in others)
        return all(own - change > np.log(DOOMED) for change in changes)

    def _grows(self, start: Fraction, end: Fraction) -> bool:
        """Over the orbits that follow `end` for 1, 2, 4, … more of its periods."""
        previous, turns = start, 1
        while previous == start or previous.denominator < self._telling_period:
            nearer = mediant(start, end, turns)
            residues = (greene.residue_of(self.table, each) for each in (previous, nearer))
            if not greene.is_growing(*residues):
                return False
            previous, turns = nearer, 2 * turns
        return True
