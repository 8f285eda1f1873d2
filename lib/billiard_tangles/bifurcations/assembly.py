"""Bifurcations, as the places where the events and the ends of branches meet.

From the branches that were followed to a diagram's tables, with every image of each.
"""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from billiard_tangles.bifurcations.continuation import Branch, End
from billiard_tangles.bifurcations.detection import BOUND, JUNCTION, SAME_POLYGON
from billiard_tangles.bifurcations.diagram import ROW_COLUMNS, typed_frame
from billiard_tangles.bifurcations.members import to_members
from billiard_tangles.bifurcations.ranges import Survey
from billiard_tangles.bifurcations.rows import row_values
from billiard_tangles.bifurcations.search import BranchSearch
from billiard_tangles.bifurcations.segments import LENGTH, RESIDUE
from billiard_tangles.bifurcations.symmetries import Image, is_same_polygon
from billiard_tangles.family import Family
from billiard_tangles.orbits.polygons import least_period, winding_of
from billiard_tangles.support.arrays import Floats, Integers
from billiard_tangles.support.progress import progress
from billiard_tangles.walls.plane import wrap

# In u: two branches place their meeting alike to this, with a margin of a thousand.
SAME_PLACE = 1e-10


class Copy(NamedTuple):
    """The image of a branch that was followed, with its number in the diagram."""

    number: int
    branch: Branch
    image: Image


@dataclass
class Meeting:
    """A degenerate orbit, of which `laps` periods have a multiplier of 1.

    `through` lists the branches that pass through it, and `ends` the number and the side, 0 for low
    and 1 for high, of those that end there.
    """

    u: float
    theta: Floats
    laps: int
    through: list[int] = field(default_factory=list)
    ends: list[tuple[int, int]] = field(default_factory=list)

    @property
    def kind(self) -> str:
        if self.laps > 1:
            return "period doubling" if self.laps == 2 else "resonance"
        if len(self.through) > 1:
            return "transcritical"
        return "pitchfork" if self.through else "fold"

    @property
    def branches(self) -> tuple[int, ...]:
        """The parent comes first."""
        return (*self.through, *sorted(number for number, _ in self.ends))


def meetings_of(copies: list[Copy]) -> list[Meeting]:
    """Each event is a meeting, unless another branch has it too. Each end joins the nearest."""
    meetings: list[Meeting] = []

    def meeting_at(u: float, theta: Floats, laps: int, newcomer: int | None) -> Meeting:
        near = [
            each
            for each in meetings
            if abs(each.u - u) < SAME_PLACE and each.laps == laps and newcomer not in each.through
            if is_same_polygon(each.theta, theta, SAME_POLYGON)
        ]
        if not near:
            meetings.append(Meeting(u, theta, laps))
        return min(near or meetings[-1:], key=lambda each: abs(each.u - u))

    for number, branch, image in copies:
        for event in branch.events:
            theta = image.theta(event.z[:-1])
            meeting_at(event.z[-1], theta, event.laps, number).through.append(number)
    for number, branch, image in copies:
        for side, end in enumerate(branch.ends):
            if end.how == JUNCTION:
                theta = image.theta(end.z[:-1])
                period = least_period(theta, SAME_POLYGON)
                meeting = meeting_at(end.z[-1], theta[:period], branch.period // period, None)
                meeting.ends.append((number, side))
    # A branch that is degenerate all along has no events to show where it is a parent.
    for number, branch, image in (copy for copy in copies if copy.branch.is_degenerate):
        for meeting in meetings:
            theta = branch.at(np.array([meeting.u]))[0][0, : branch.period]
            if is_same_polygon(meeting.theta, image.theta(theta), SAME_POLYGON):
                meeting.through.append(number)
    return meetings


# Branches are sorted by this many decimals, so that rounding does not order them.
DECIMALS = 9
# Below this, a θ or an r is what a series leaves of an exact zero.
ZERO = 1e-14
# A small residue moves by up to this many times a fit's error for each bounce squared, as
# `orbits.sensitivity.residue_error` finds it on tables of unit size.
FIT_SENSITIVITY = 4


class Rows(NamedTuple):
    """Those of one branch. `angles` has every vertex of each row in turn, in the steady angle."""

    parameter: Floats
    angles: Floats
    r: Floats
    length: Floats
    residue: Floats


@dataclass
class Assembly:
    """The rows of the three tables, gathered from one usable range after another."""

    family: Family
    found: Survey
    branches: list[tuple[Any, ...]] = field(default_factory=list)
    bifurcations: list[tuple[Any, ...]] = field(default_factory=list)
    _rows: list[Rows] = field(default_factory=list)

    def add(self, search: BranchSearch) -> None:
        path, copies = search.path, self._numbered(search)
        joined: dict[tuple[int, int], tuple[float, str, str]] = {}
        for meeting in sorted(meetings_of(copies), key=lambda each: (each.u, each.branches)):
            value = float(np.clip(meeting.u, *path.bounds)) * path.unit
            orbit = len(meeting.theta), winding_of(meeting.theta)
            self.bifurcations.append((value, *orbit, meeting.kind, meeting.branches))
            joined |= dict.fromkeys(meeting.ends, (value, "bifurcation", meeting.kind))
        rows = {
            id(branch): row_values(path, branch, search.ellipses)
            for branch in progress(search.branches, "rows")
        }
        for number, branch, image in copies:
            ends = (
                joined.get((number, side)) or self._open_end(end, path.unit)
                for side, end in enumerate(branch.ends)
            )
            places, hows, reasons = zip(*ends, strict=True)
            winding = winding_of(image.theta(branch.middle[:-1]))
            self.branches.append((number, branch.period, winding, *places, *hows, *reasons))
            self._rows.append(_rows_of_image(rows[id(branch)], branch.period, image, path.unit))

    def frame_and_vertices(self) -> tuple[pd.DataFrame, Floats]:
        if not self._rows:
            return typed_frame([], ROW_COLUMNS), np.empty(0)
        values, angles, r, length, residue = map(np.concatenate, zip(*self._rows, strict=True))
        counts = [len(rows.parameter) for rows in self._rows]
        numbers, periods, windings = np.repeat([row[:3] for row in self.branches], counts, axis=0).T
        vertices = _tidied(to_members(self.family, np.repeat(values, periods), angles))
        columns = {
            "branch": numbers,
            "parameter": values,
            "period": periods,
            "winding": windings,
            "theta": vertices[np.cumsum(periods) - periods],
            "r": _tidied(r),
            "length": length,
            "trace": 2 - 4 * residue,
            "stability": self._stabilities(residue, periods),
            "residue": residue,
        }
        return typed_frame(columns, ROW_COLUMNS), vertices

    def _numbered(self, search: BranchSearch) -> list[Copy]:
        """By period, winding and range, then longest first, and last by place."""
        entries = []
        for branch in search.branches:
            middle = branch.middle
            length = branch.at(middle[-1:])[0][0, LENGTH]
            for image in search.images_of(branch):
                theta = image.theta(middle[:-1])
                place = np.roll(wrap(theta.round(DECIMALS)), -_least_vertex(theta))
                numbers = [branch.period, winding_of(theta), *branch.u_range, -length, *place]
                entries.append((np.round(numbers, DECIMALS).tolist(), branch, image))
        entries.sort(key=lambda entry: entry[0])
        return [
            Copy(number, *entry[1:]) for number, entry in enumerate(entries, len(self.branches))
        ]

    def _open_end(self, end: End, unit: float) -> tuple[float, str, str]:
        value = float(end.z[-1]) * unit
        if end.how != BOUND:
            return value, "lost", end.reason
        fault = self.found.fault_beside(value)
        return value, "unusable wall" if fault else "interval", fault

    def _stabilities(self, residues: Floats, periods: Integers) -> np.ndarray:
        """The catalog's words. The family's own members are fitted less closely than the path."""
        excess = np.maximum(-residues, residues - 1)
        error = max(wall.fit_error / wall.size for wall in self.found.walls)
        cases = [excess == 0, np.abs(excess) <= FIT_SENSITIVITY * periods**2 * error, excess > 0]
        return np.select(cases, ["parabolic", "undecided", "hyperbolic"], "elliptic")


def _rows_of_image(values: Floats, period: int, image: Image, unit: float) -> Rows:
    """They follow the vertex whose θ is least in the middle row, where every θ is in [0, 1)."""
    theta, r = image.theta(values[:, :period]), image.r(values[:, period + 1 : LENGTH])
    middle = theta[len(theta) // 2]
    first = _least_vertex(middle)
    angles = np.roll(theta - np.floor(middle.round(DECIMALS)), -first, axis=1).ravel()
    return Rows(
        values[:, period] * unit, angles, r[:, first], values[:, LENGTH], values[:, RESIDUE]
    )


def _least_vertex(theta: Floats) -> int:
    """The next vertex settles a tie."""
    rounded = wrap(theta.round(DECIMALS)).round(DECIMALS)
    return int(np.lexsort((np.roll(rounded, -1), rounded))[0])


def _tidied(values: Floats) -> Floats:
    return np.where(np.abs(values) < ZERO, 0.0, values)
