"""From the branches that were followed to a diagram's tables, with every image of each."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from billiard_tangles.arrays import Floats
from billiard_tangles.bifurcations.branch import End
from billiard_tangles.bifurcations.diagram import ROW_COLUMNS, typed_frame
from billiard_tangles.bifurcations.explorer import Explorer
from billiard_tangles.bifurcations.meetings import Copy, meetings_of
from billiard_tangles.bifurcations.panel import LENGTH, RESIDUE
from billiard_tangles.bifurcations.rows import row_values
from billiard_tangles.bifurcations.steady import to_members
from billiard_tangles.bifurcations.stops import BOUND
from billiard_tangles.bifurcations.stretches import Survey
from billiard_tangles.family import Family
from billiard_tangles.geometry.angles import wrap
from billiard_tangles.orbits.polygons import winding_of
from billiard_tangles.progress import progress

# Branches are sorted by this many decimals, so that rounding does not order them.
DECIMALS = 9
# Below this, a θ or an r is what a series leaves of an exact zero.
ZERO = 1e-14
# A small residue moves by up to this many times a fit's error for each bounce squared, as
# `orbits.sensitivity.residue_error` finds it on tables of unit size.
FIT_SENSITIVITY = 4


@dataclass
class Assembly:
    """The rows of the three tables, gathered from one usable range after another."""

    family: Family
    found: Survey
    branches: list[tuple[Any, ...]] = field(default_factory=list)
    bifurcations: list[tuple[Any, ...]] = field(default_factory=list)
    # For each branch: its parameters, and there its θ, its r, its length and its residue.
    _rows: list[tuple[Floats, ...]] = field(default_factory=list)

    def add(self, explorer: Explorer) -> None:
        unit, copies = explorer.path.unit, self._numbered(explorer)
        kinds: dict[tuple[int, int], tuple[float, str, str]] = {}
        for meeting in sorted(meetings_of(copies), key=lambda m: (m.u, m.branches)):
            value = float(np.clip(meeting.u, *explorer.path.bounds)) * unit
            orbit = len(meeting.theta), winding_of(meeting.theta)
            self.bifurcations.append((value, *orbit, meeting.kind, meeting.branches))
            kinds |= dict.fromkeys(meeting.ends, (value, "bifurcation", meeting.kind))
        values = {
            id(branch): row_values(explorer.path, branch, explorer.ellipses)
            for branch in progress(explorer.branches, "rows")
        }
        for number, branch, image in copies:
            ends = (
                kinds.get((number, side)) or self._open_end(end, unit)
                for side, end in enumerate(branch.ends)
            )
            winding = winding_of(image.theta(branch.middle[:-1]))
            places, hows, reasons = zip(*ends, strict=True)
            self.branches.append((number, branch.period, winding, *places, *hows, *reasons))
            theta, u, r, _ = np.split(
                values[id(branch)], branch.period + np.array([0, 1, branch.period + 1]), axis=1
            )
            theta, r = _from_least_vertex(image.theta(theta), image.r(r))
            self._rows.append((u[:, 0] * unit, theta, r, *values[id(branch)].T[[LENGTH, RESIDUE]]))

    def frame_and_vertices(self) -> tuple[pd.DataFrame, Floats]:
        if not self._rows:
            return typed_frame([], ROW_COLUMNS), np.empty(0)
        values, polygons, r, length, residue = zip(*self._rows, strict=True)
        labels = np.repeat([row[:3] for row in self.branches], [*map(len, values)], axis=0)
        columns = dict(zip(("branch", "period", "winding"), labels.T, strict=True))
        columns |= {"parameter": np.concatenate(values), "residue": np.concatenate(residue)}
        periods, angles = columns["period"], np.concatenate([each.ravel() for each in polygons])
        vertices = to_members(
            self.family, np.repeat(columns["parameter"], periods), angles[:, None]
        )
        vertices = np.where(np.abs(vertices[:, 0]) < ZERO, 0.0, vertices[:, 0])
        columns |= {
            "theta": vertices[np.cumsum(periods) - periods],
            "r": np.concatenate(
                [np.where(np.abs(each[:, 0]) < ZERO, 0.0, each[:, 0]) for each in r]
            ),
            "length": np.concatenate(length),
            "trace": 2 - 4 * columns["residue"],
            "stability": self._stabilities(columns["residue"], periods),
        }
        return typed_frame(columns, ROW_COLUMNS), vertices

    def _numbered(self, explorer: Explorer) -> list[Copy]:
        """By period, winding and range, then longest first, and last by place."""
        entries = []
        for branch in explorer.branches:
            middle = branch.middle
            length = branch.at(middle[-1:])[0][0, LENGTH]
            for image in explorer.images_of(branch):
                theta = image.theta(middle[:-1])
                place = _from_least_vertex(theta[None], theta[None])[0][0].round(DECIMALS)
                numbers = [branch.period, winding_of(theta), *branch.u_range, -length, *wrap(place)]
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

    def _stabilities(self, residues: Floats, periods: np.ndarray) -> np.ndarray:
        """The catalog's words. The family's own members are fitted less closely than the path."""
        excess = np.maximum(-residues, residues - 1)
        error = max(wall.fit_error / wall.size for wall in self.found.walls)
        cases = [excess == 0, np.abs(excess) <= FIT_SENSITIVITY * periods**2 * error, excess > 0]
        return np.select(cases, ["parabolic", "undecided", "hyperbolic"], "elliptic")


def _from_least_vertex(theta: Floats, r: Floats) -> tuple[Floats, Floats]:
    """Rows of polygons, started from the vertex whose θ is least in the middle row, in [0, 1)."""
    theta = theta - np.floor(theta[len(theta) // 2].round(DECIMALS))
    middle = theta[len(theta) // 2].round(DECIMALS)
    first = np.lexsort((np.roll(middle, -1), middle))[0]
    return np.roll(theta, -first, axis=1), np.roll(r, -first, axis=1)
