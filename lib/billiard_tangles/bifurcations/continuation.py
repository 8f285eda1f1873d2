"""From one orbit to its whole branch, panel by panel in both directions."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.bifurcations.branch import Branch, End
from billiard_tangles.bifurcations.corrector import Point, holding, is_off_branch, tangent_at
from billiard_tangles.bifurcations.detection import (
    OVERLAP,
    RADIUS,
    SENSITIVITY,
    Event,
    Unresolved,
    events_on,
)
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.bifurcations.segments import LENGTH, RESIDUE, Panel, sampled
from billiard_tangles.bifurcations.series import ERROR_MARGIN, NODES
from billiard_tangles.bifurcations.stops import (
    BOUND,
    JUNCTION,
    LOST,
    SAME_POLYGON,
    Stop,
    chord_stop,
    first_stop,
    places_of,
    turning_points,
)
from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.polygons import least_period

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
