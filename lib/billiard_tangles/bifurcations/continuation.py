"""A branch: the orbits along a row of panels, over which the parameter only rises.

From one orbit to its whole branch, panel by panel in both directions.

An orbit whose trace is 2 on every member, as the short axis of x² + y² + a x⁴ = 1 is.

Newton's method cannot place it. But a symmetry that keeps such an orbit degenerate holds one of its
vertices still, so that vertex is pinned. It is an orbit for as long as the pin needs no force.
"""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import arb

from billiard_tangles.bifurcations.corrector import (
    Point,
    correct,
    hessian_at,
    holding,
    is_off_branch,
    tangent_at,
)
from billiard_tangles.bifurcations.detection import (
    BOUND,
    JUNCTION,
    LOST,
    OVERLAP,
    RADIUS,
    SAME_POLYGON,
    SENSITIVITY,
    Event,
    Stop,
    Unresolved,
    chord_stop,
    events_on,
    first_stop,
    places_of,
    turning_points,
)
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.bifurcations.segments import (
    ERROR_MARGIN,
    LENGTH,
    NODES,
    RESIDUE,
    Panel,
    sampled,
)
from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.polygons import least_period
from billiard_tangles.support.arrays import Balls, Floats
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


# The errors allowed in the series of θ and u, of r and the length, and of the residue, the last two
# as shares of their sizes. Each derivative of the wall in them costs a digit.
TOLERANCE, LENGTH_TOLERANCE, RESIDUE_TOLERANCE = 1e-13, 1e-12, 1e-11
# At an ellipse, an error in the wall is divided by the residue. It may loosen those by this much.
MOST_LOOSENING = 1e5
# Of a panel, in its held coordinate. The widest keeps θ within half a turn of its origin.
FIRST_WIDTH, LEAST_WIDTH, MOST_WIDTH = 0.02, 1e-13, 0.2
# In one direction. This bounds the time of a branch that creeps, which is then called lost.
MOST_PANELS = 400
# Control of the width. A failure multiplies it by the first. A success aims at the second times the
# widest that its error allows, since a failure wastes a panel.
SHRINKING, CAUTION = 0.4, 0.85
# Below this strain the error may be only rounding, which says nothing of the width. The next panel
# then grows by a fixed factor.
FAINT_STRAIN, BLIND_GROWTH = 0.05, 1.6
# A last panel is stretched by up to this, so that it leaves no sliver.
STRETCH = 1.1
# Two panels join if they agree to this many times their errors, and in slope to this.
JOINT, KINK = 30, 1e-3
# A narrow panel's error must be below this share of its width too, or it would hide a near miss.
NARROW_TOLERANCE = 1e-9
# A residue must be this many times what an error in the wall could make of it.
LEAST_SIGNAL = 1e3
# In θ: an orbit this near to repeating itself has a tiny residue whatever the wall's error is.
NEARLY_REPEATED = 0.02
# In z: two close-ups of one event agree to this.
SAME_EVENT = 1e-10


@dataclass
class Tracer:
    """`ellipses` holds the u of each member that is one. `leads` gathers guesses for the branches
    that lie beyond each junction, with the coordinate to hold."""

    path: WallPath
    ellipses: list[float]
    max_period: int
    leads: list[tuple[Floats, int]] = field(default_factory=list)

    def branch_through(self, seed: Point) -> Branch:
        start, tangent = seed.z.astype(float), tangent_at(self.path, seed)
        below, low, earlier = self._run(start, -tangent)
        above, high, later = self._run(start, tangent)
        if not below + above:
            raise ComputationError(low.reason or high.reason)
        events: list[Event] = []
        for event in earlier + later:
            twins = (other for other in events if other.laps == event.laps)
            if all(np.abs(event.z - other.z).max() > SAME_EVENT for other in twins):
                events.append(event)
        events.sort(key=lambda event: event.z[-1])
        return Branch(below[::-1] + above, (low, high), events)

    def _run(self, start: Floats, tangent: Floats) -> tuple[list[Panel], End, list[Event]]:
        """The panels from a point to the end of the branch in one direction."""
        panels: list[Panel] = []
        events: list[Event] = []
        bound, width = self.path.bounds[int(tangent[-1] > 0)], FIRST_WIDTH
        if abs(bound - start[-1]) <= 4 * np.spacing(abs(bound)):
            return panels, End(np.append(start[:-1], bound), BOUND), events
        while len(panels) < MOST_PANELS:
            try:
                panel = self._next_panel(start, tangent, width, bound)
                width = abs(panel.width)
                strain, blur = self._strain(panel), panels[-1].blur if panels else 0.0
                if strain > 1 or not _sets_out(panel, tangent, blur):
                    raise Unresolved("it bends too sharply to be resolved")
                panel, stop, found = self._examined(panel)
            except ComputationError as error:
                if (width := SHRINKING * width) < LEAST_WIDTH:
                    return panels, End(start, LOST, str(error)), events
                continue
            panels.append(panel)
            events += found
            start, tangent = panel.point(panel.stop), panel.tangent(panel.stop)
            if stop:
                start[-1] = bound if stop.how == BOUND else start[-1]
                return panels, End(start, stop.how, stop.reason), events
            # The last terms of a series grow as this power of the width.
            power = len(NODES) - 2
            growth = CAUTION * strain ** (-1 / power) if strain > FAINT_STRAIN else BLIND_GROWTH
            width = min(MOST_WIDTH, growth * width)
        return panels, End(start, LOST, f"it needs more than {MOST_PANELS} steps"), events

    def _next_panel(self, start: Floats, tangent: Floats, width: float, bound: float) -> Panel:
        held = int(np.abs(tangent).argmax())
        step = width * np.sign(tangent[held])
        if held == len(start) - 1 and abs(bound - start[-1]) < STRETCH * width:
            step = bound - start[-1]
        solve = partial(holding, self.path, coordinate=held)
        return sampled(solve, start, tangent * step / tangent[held], held)

    def _strain(self, panel: Panel) -> float:
        """The largest error of its series, as a share of what is allowed."""
        allowed = np.full(len(panel.errors), LENGTH_TOLERANCE)
        allowed[: panel.period + 1] = min(TOLERANCE, NARROW_TOLERANCE * abs(panel.width))
        residues = np.abs(panel.residues.astype(float))
        allowed[LENGTH] *= panel.series[0, LENGTH]
        allowed[RESIDUE] = RESIDUE_TOLERANCE * residues.max()
        if self._ellipses_on(panel):
            blur = SENSITIVITY * self.path.error / residues.min()
            allowed *= min(1 + blur / TOLERANCE, MOST_LOOSENING)
        return float((panel.errors / allowed).max())

    def _examined(self, panel: Panel) -> tuple[Panel, Stop | None, list[Event]]:
        """The panel as far as the branch takes it, what stops it there, and the events before."""
        self._check_signal(panel)
        stop = first_stop(self.path, panel)
        panel = replace(panel, stop=stop.x if stop else 1.0)
        known = [x for x in self._ellipses_on(panel) if x < panel.stop + RADIUS]
        known += [stop.x] if stop and stop.how == JUNCTION else []
        if known and np.ptp(known) * abs(panel.width) > SAME_POLYGON:
            raise Unresolved("it has two degenerate orbits too close together")
        if blocked := chord_stop(self.path, panel):
            stop, panel = blocked, replace(panel, stop=blocked.x)
        events = events_on(self.path, panel, known[0] if known else None, self.max_period)
        crossings = [event.z for event in events if event.laps == 1]
        junctions = [panel.point(stop.x)] if stop and stop.how == JUNCTION else []
        # A symmetry that is slightly broken opens a pitchfork by less than the series can show.
        if any(
            is_off_branch(self.path, z, ERROR_MARGIN * TOLERANCE) for z in crossings + junctions
        ):
            raise Unresolved("it passes too near to another branch")
        if junctions:
            self._note_leads(panel)
        return panel, stop, events

    def _ellipses_on(self, panel: Panel) -> list[float]:
        return [x for u in self.ellipses for x in places_of(panel, u, RADIUS)]

    def _check_signal(self, panel: Panel) -> None:
        typical = np.median(np.abs(panel.residues.astype(float)))
        is_faint = typical < LEAST_SIGNAL * SENSITIVITY * self.path.error
        if is_faint and least_period(panel.point(0.0)[:-1], NEARLY_REPEATED) == panel.period:
            raise ComputationError("its residue is so small that the wall's fit could explain it")

    def _note_leads(self, panel: Panel) -> None:
        """The curve goes on beyond a junction. And if that is no fold, a parent runs through it."""
        later = [x for x in turning_points(panel) if x > panel.stop + RADIUS * np.sqrt(OVERLAP)]
        beyond = panel.stop + min([RADIUS, *((x - panel.stop) / 2 for x in later)])
        self.leads.append((panel.point(beyond), panel.held))
        junction = panel.point(panel.stop)
        parent = junction[: least_period(junction[:-1], SAME_POLYGON)]
        onwards = np.sign(junction[-1] - panel.origin[-1])
        self.leads.append((np.append(parent, junction[-1] + onwards * SAME_POLYGON), -1))


def _sets_out(panel: Panel, tangent: Floats, blur: float) -> bool:
    """Whether a panel leaves its origin, which is known to within `blur`, along the tangent.

    No node lies at the very start, so all of them could be on another branch that comes close.
    """
    rounding = np.spacing(np.abs(panel.origin).max())
    jump, own = np.abs(panel.point(-1.0) - panel.origin).max(), panel.tangent(-1.0)
    kink = np.abs(own / own[panel.held] - tangent / tangent[panel.held]).max()
    return bool(jump < JOINT * (blur + panel.blur + rounding) and kink < KINK)


# The residue of such an orbit, if its pin is misplaced by a double's rounding, with a margin.
NO_RESIDUE = 1e-26
# The range is cut into this many equal panels, in turn.
PANEL_COUNTS = (2, 8, 32)


def degenerate_branch(path: WallPath, z: Floats) -> Branch:
    """The branch through z, if that is degenerate over the whole range. Else ComputationError."""
    sizes, vectors = np.linalg.eigh(hessian_at(path, z))
    pin = int(np.abs(vectors[:, np.abs(sizes).argmin()]).argmax())
    normals = np.eye(len(z))[[pin, -1]]

    def pinned(guess: Balls) -> Point:
        point = correct(path, guess, normals, normals[0, :-1], is_degenerate=True)
        excess = max(abs(point.residue), abs(point.force) / point.length)
        if excess > max(NO_RESIDUE, SENSITIVITY * path.error):
            raise ComputationError("the orbit is not degenerate on every member")
        return point._replace(residue=arb(0))

    def towards(bound: float, count: int) -> list[Panel]:
        panels, start, step = [], z, np.append(np.zeros(len(z) - 1), (bound - z[-1]) / count)
        for _ in range(count if step[-1] else 0):
            panels.append(sampled(pinned, start, step, len(z) - 1))
            start = panels[-1].point(1.0)
        return panels

    for count in PANEL_COUNTS:
        below, above = (towards(bound, count) for bound in path.bounds)
        panels = below[::-1] + above
        allowed = LENGTH_TOLERANCE * np.maximum(1, panels[0].series[0])
        if all((p.errors < allowed).all() and not chord_stop(path, p) for p in panels):
            first, last = (side[-1].point(1.0) if side else z for side in (below, above))
            low, high = np.append(first[:-1], path.bounds[0]), np.append(last[:-1], path.bounds[1])
            return Branch(panels, (End(low, BOUND), End(high, BOUND)), [])
    raise ComputationError("the degenerate orbit could not be followed")
