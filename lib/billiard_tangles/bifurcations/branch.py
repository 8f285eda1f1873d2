"""A branch: the orbits along a row of panels, over which the parameter only rises."""

from typing import NamedTuple

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.bifurcations.detection import OVERLAP, Event
from billiard_tangles.bifurcations.segments import RESIDUE, Panel
from billiard_tangles.bifurcations.series import ERROR_MARGIN
from billiard_tangles.walls.plane import centred

# An orbit this near a branch, beyond the error of its series, lies on it. A catalog's orbits are
# the same within this distance too.
ON_BRANCH = 1e-9
# Of a branch's range: near the middle, and no simple fraction.
MIDDLE = 0.4627


class End(NamedTuple):
    """`how` is one of the words of `stops.py`."""

    z: Floats
    how: str
    reason: str = ""


class Branch(NamedTuple):
    """Its panels, its two ends and its events, each in order of rising parameter."""

    panels: list[Panel]
    ends: tuple[End, End]
    events: list[Event]

    @property
    def period(self) -> int:
        return self.panels[0].period

    @property
    def u_range(self) -> tuple[float, float]:
        return self.ends[0].z[-1], self.ends[1].z[-1]

    @property
    def is_degenerate(self) -> bool:
        """Whether the trace is 2 all along it."""
        return not self.panels[0].series[:, RESIDUE].any()

    @property
    def middle(self) -> Floats:
        """A point that is far from both ends, and unlikely to be special."""
        low, high = self.u_range
        return self.at(np.array([low + MIDDLE * (high - low)]))[0][0, : self.period + 1]

    def at(self, u: Floats) -> tuple[Floats, Floats]:
        """A row of a panel's values for each u, and the error of each row's residue."""
        joins = [panel.u_range[0] for panel in self.panels[1:]]
        owners = np.searchsorted(joins, u)
        values, errors = np.empty((len(u), self.panels[0].series.shape[1])), np.empty(len(u))
        for owner in np.unique(owners):
            panel, chosen = self.panels[owner], owners == owner
            values[chosen] = panel.values(panel.x_at(u[chosen]))
            errors[chosen] = panel.errors[RESIDUE]
        values[:, self.period] = u
        return values, errors

    def holds_any(self, polygons: Floats, u: float) -> bool:
        """Whether one of these rows of θ is on the branch at u, vertex for vertex.

        They are compared at the same held coordinate, since at a fold u does not place an orbit.
        """
        points = np.column_stack([polygons, np.full(len(polygons), u)])
        for panel in self.panels:
            tolerance = ON_BRANCH + ERROR_MARGIN * panel.blur
            if not panel.u_range[0] - tolerance <= u <= panel.u_range[1] + tolerance:
                continue
            offsets = points - panel.origin
            offsets[:, :-1] = centred(offsets[:, :-1])
            x = 2 * offsets[:, panel.held] / panel.width - 1
            slack = OVERLAP + 2 * tolerance / abs(panel.width)
            near = (-1 - slack <= x) & (x <= panel.stop + slack)
            misses = panel.point(np.clip(x[near], -1, panel.stop)) - panel.origin - offsets[near]
            if (np.abs(misses).max(axis=1) < tolerance).any():
                return True
        return False
