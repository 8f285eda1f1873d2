"""From the branches that were followed to a diagram's tables.

Only one branch of each class is followed, so its images under the symmetries and time reversal are
made here. Events and ends that coincide are one bifurcation, whose kind follows from the branches
that meet there. Each branch becomes rows so close together that straight lines between them are
good.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from billiard_tangles.bifurcations.continuation import Branch, End
from billiard_tangles.bifurcations.corrector import correct_holding
from billiard_tangles.bifurcations.detection import BOUND, JUNCTION, SAME_POLYGON
from billiard_tangles.bifurcations.diagram import ROW_COLUMNS, typed_frame
from billiard_tangles.bifurcations.members import to_members
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.bifurcations.ranges import Survey
from billiard_tangles.bifurcations.segments import ERROR_MARGIN, LENGTH, RESIDUE
from billiard_tangles.bifurcations.symmetries import Image
from billiard_tangles.family import Family
from billiard_tangles.orbits.polish import Diverged
from billiard_tangles.orbits.polygons import is_same_polygon, least_period, winding_of
from billiard_tangles.support.arrays import Floats, Integers
from billiard_tangles.support.progress import progress
from billiard_tangles.walls.plane import wrap

# Branches are sorted by this many decimals, so that rounding does not order them.
DECIMALS = 9
# Below this, a θ or an r is what a series leaves of an exact zero.
ZERO = 1e-14
# A small residue moves by up to this many times a fit's error for each bounce squared, as
# an orbit's `residue_error` shows on tables of unit size.
FIT_SENSITIVITY = 4
# In u: two branches place their bifurcation alike to this, with a margin of a thousand.
SAME_PLACE = 1e-10


# What a straight line may miss halfway between two rows: in θ, in r, as a share of the length, and
# as a share of the trace or of 1, whichever is larger.
THETA_SAG, R_SAG, LENGTH_SAG, TRACE_SAG = 2e-5, 1e-4, 5e-7, 2e-4
# All branches start from one grid over the range, and halve its cells as they need.
CELLS = 64
# No row is nearer than this in u to a bifurcation, where the orbit is degenerate or is its parent.
# It is a hundred times the error of the bifurcation's place.
GAP = 2.0**-36
# A trace that only touches ±2 rounds to it over the root of that distance.
TOUCH_GAP = GAP**0.5
# Nor is a branch's last row nearer in θ: a catalog could not tell it from its parent.
LEAST_DISTANCE = 1e-8
# From one row to the next, the distance to a junction shrinks by no more than this.
APPROACH = 8.0
# A residue that is not this many times its error from 0 and 1 is computed afresh, in Arb.
CLEAR = 1e6
# In θ: Newton's method has left for another orbit if it moves this far.
STRAYED = 1e-6


# A branch that was followed, and the maps that give each different copy of it.
BranchClass = tuple[Branch, list[Image]]


class Copy(NamedTuple):
    """The image of a branch that was followed, with its number in the diagram."""

    number: int
    branch: Branch
    image: Image


class Rows(NamedTuple):
    """Those of one branch. `angles` has every vertex of each row in turn, in the common angle."""

    parameter: Floats
    angles: Floats
    r: Floats
    length: Floats
    residue: Floats


@dataclass
class Assembly:
    """The rows of the three tables, gathered from one usable range after another."""

    family: Family
    survey: Survey
    branches: list[tuple[Any, ...]] = field(default_factory=list)
    bifurcations: list[tuple[Any, ...]] = field(default_factory=list)
    _rows: list[Rows] = field(default_factory=list)

    def add(self, path: WallPath, classes: list[BranchClass], ellipses: list[float]) -> None:
        """What was found over one usable range. `ellipses` has the u of each such member."""
        copies = self._numbered(classes)
        joined: dict[tuple[int, int], tuple[float, str, str]] = {}
        for bifurcation in _bifurcations_of(copies):
            value = float(np.clip(bifurcation.u, *path.bounds)) * path.unit
            orbit = len(bifurcation.theta), winding_of(bifurcation.theta)
            self.bifurcations.append((value, *orbit, bifurcation.kind, bifurcation.branches))
            joined |= dict.fromkeys(bifurcation.ends, (value, "bifurcation", bifurcation.kind))
        followed = progress([branch for branch, _ in classes], "rows")
        rows = {id(branch): _row_values(path, branch, ellipses) for branch in followed}
        for number, branch, image in copies:
            ends = (
                joined.get((number, side)) or self._open_end(end, path.unit)
                for side, end in enumerate(branch.ends)
            )
            values, hows, reasons = zip(*ends, strict=True)
            winding = winding_of(image.theta(branch.middle[:-1]))
            self.branches.append((number, branch.period, winding, *values, *hows, *reasons))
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

    def _numbered(self, classes: list[BranchClass]) -> list[Copy]:
        """By period, winding and range, then longest first, and last by place."""
        entries = []
        for branch, images in classes:
            middle = branch.middle
            length = branch.at(middle[-1:])[0][0, LENGTH]
            for image in images:
                theta = image.theta(middle[:-1])
                place = np.roll(wrap(theta.round(DECIMALS)), -_least_vertex(theta))
                numbers = [branch.period, winding_of(theta), *branch.u_range, -length, *place]
                entries.append((np.round(numbers, DECIMALS).tolist(), branch, image))
        entries.sort(key=lambda entry: entry[0])
        first = len(self.branches)
        return [Copy(number, *entry[1:]) for number, entry in enumerate(entries, first)]

    def _open_end(self, end: End, unit: float) -> tuple[float, str, str]:
        value = float(end.z[-1]) * unit
        if end.how != BOUND:
            return value, "lost", end.reason
        fault = self.survey.fault_beside(value)
        return value, "unusable wall" if fault else "interval", fault

    def _stabilities(self, residues: Floats, periods: Integers) -> np.ndarray:
        """The catalog's words. The family's own members are fitted less closely than the path."""
        excess = np.maximum(-residues, residues - 1)
        error = max(wall.fit_error / wall.size for wall in self.survey.walls)
        cases = [excess == 0, np.abs(excess) <= FIT_SENSITIVITY * periods**2 * error, excess > 0]
        return np.select(cases, ["parabolic", "undecided", "hyperbolic"], "elliptic")


@dataclass
class Bifurcation:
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


def _bifurcations_of(copies: list[Copy]) -> list[Bifurcation]:
    """Each event is a bifurcation, unless another branch has it too. Each end joins the nearest."""
    bifurcations: list[Bifurcation] = []

    def bifurcation_at(u: float, theta: Floats, laps: int, newcomer: int | None) -> Bifurcation:
        near = [
            each
            for each in bifurcations
            if abs(each.u - u) < SAME_PLACE and each.laps == laps and newcomer not in each.through
            if is_same_polygon(each.theta, theta, SAME_POLYGON)
        ]
        if not near:
            bifurcations.append(Bifurcation(u, theta, laps))
        return min(near or bifurcations[-1:], key=lambda each: abs(each.u - u))

    for number, branch, image in copies:
        for event in branch.events:
            theta = image.theta(event.z[:-1])
            bifurcation_at(event.z[-1], theta, event.laps, number).through.append(number)
    for number, branch, image in copies:
        for side, end in enumerate(branch.ends):
            if end.how == JUNCTION:
                theta = image.theta(end.z[:-1])
                period = least_period(theta, SAME_POLYGON)
                laps = branch.period // period
                bifurcation_at(end.z[-1], theta[:period], laps, None).ends.append((number, side))
    # A branch that is degenerate all along has no events to show where it is a parent.
    for number, branch, image in (copy for copy in copies if copy.branch.is_degenerate):
        for bifurcation in bifurcations:
            theta = branch.at(np.array([bifurcation.u]))[0][0, : branch.period]
            if is_same_polygon(bifurcation.theta, image.theta(theta), SAME_POLYGON):
                bifurcation.through.append(number)
    return sorted(bifurcations, key=lambda each: (each.u, each.branches))


def _row_values(path: WallPath, branch: Branch, ellipses: list[float]) -> Floats:
    """A row of a segment's values for each of the branch's rows."""
    u = _first_rows(path, branch, ellipses)
    values, period = branch.at(u)[0], branch.period
    cells = np.stack([values[:-1], values[1:]], axis=1)
    while len(cells := cells[cells[:, 1, period] - cells[:, 0, period] > 4 * GAP]):
        middles = branch.at(cells[:, :, period].mean(axis=1))[0]
        sags = (np.abs(middles - cells.mean(axis=1)) > _allowed_sag(middles, period)).any(axis=1)
        cells, middles = cells[sags], middles[sags]
        u = np.append(u, middles[:, period])
        halves = np.stack([cells[:, 0], middles], axis=1), np.stack([middles, cells[:, 1]], axis=1)
        cells = np.concatenate(halves)
    return settled_values(path, branch, np.unique(u), ellipses)


def _first_rows(path: WallPath, branch: Branch, ellipses: list[float]) -> Floats:
    """The grid, the ends, each ellipse, and a row on each side of each event."""
    first, last = _approach(branch, branch.ends[0], 1), _approach(branch, branch.ends[1], -1)
    if not first[0] < last[0]:
        return np.array([sum(branch.u_range) / 2])
    events = np.array([event.z[-1] for event in branch.events])
    gaps = np.array([GAP if event.crosses else TOUCH_GAP for event in branch.events])
    grid = np.linspace(*path.bounds, CELLS + 1)
    clearances = 2 * np.append(gaps, [GAP] * len(ellipses))
    is_clear = (np.abs(grid[:, None] - [*events, *ellipses]) > clearances).all(axis=1)
    u = np.concatenate([grid[is_clear], first, last, ellipses, events - gaps, events + gaps])
    return np.unique(u[(first[0] <= u) & (u <= last[0])])


def _approach(branch: Branch, end: End, side: int) -> Floats:
    """The u of the row at an end, and of those that lead up to it if it is a junction."""
    if end.how != JUNCTION:
        return end.z[-1:]
    reach = np.ptp(branch.u_range) / 4
    gaps = GAP * APPROACH ** np.arange(np.log(1 / GAP) / np.log(APPROACH))
    u = end.z[-1] + side * np.append(gaps[gaps < reach / CELLS], reach)
    distances = np.abs(branch.at(u)[0][:, : branch.period] - end.z[:-1]).max(axis=1)
    return u[min(np.searchsorted(distances, LEAST_DISTANCE), len(u) - 1) :]


def _allowed_sag(values: Floats, period: int) -> Floats:
    allowed = np.full_like(values, R_SAG)
    allowed[:, :period] = THETA_SAG
    allowed[:, LENGTH] = LENGTH_SAG * values[:, LENGTH]
    allowed[:, RESIDUE] = TRACE_SAG * np.maximum(1, np.abs(2 - 4 * values[:, RESIDUE])) / 4
    return allowed


def settled_values(path: WallPath, branch: Branch, u: Floats, ellipses: list[float]) -> Floats:
    """The branch at each u, with no stability that rests on the error of a series."""
    values, errors = branch.at(u)
    period, residues = branch.period, values[:, RESIDUE]
    nearest = (residues > 0.5).astype(float)
    for row in np.flatnonzero(np.abs(residues - nearest) < CLEAR * errors):
        z = values[row, : period + 1]
        # On an ellipse, or if it cannot be placed, the orbit is one of a family.
        if abs(residues[row] - nearest[row]) < ERROR_MARGIN * errors[row] or u[row] in ellipses:
            values[row, RESIDUE] = nearest[row]
        if u[row] not in ellipses:
            with suppress(Diverged):
                point = correct_holding(path, z)
                if np.abs((moved := point.z.astype(float)) - z).max() < STRAYED:
                    values[row] = [*moved, *point.r, point.length, float(point.residue)]
    return values


def _rows_of_image(values: Floats, period: int, image: Image, unit: float) -> Rows:
    """They follow the vertex whose θ is least in the middle row, where every θ is in [0, 1)."""
    theta, r = image.theta(values[:, :period]), image.r(values[:, period + 1 : LENGTH])
    middle = theta[len(theta) // 2]
    first = _least_vertex(middle)
    angles = np.roll(theta - np.floor(middle.round(DECIMALS)), -first, axis=1).ravel()
    parameter = values[:, period] * unit
    return Rows(parameter, angles, r[:, first], values[:, LENGTH], values[:, RESIDUE])


def _least_vertex(theta: Floats) -> int:
    """The next vertex settles a tie."""
    rounded = wrap(theta.round(DECIMALS)).round(DECIMALS)
    return int(np.lexsort((np.roll(rounded, -1), rounded))[0])


def _tidied(values: Floats) -> Floats:
    return np.where(np.abs(values) < ZERO, 0.0, values)
