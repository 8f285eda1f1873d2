"""Pseudo-arclength continuation: from one orbit to its whole branch, in both directions.

A branch is a chain of segments over which the parameter only rises. The width of each is adapted to
the error of its series. A segment is tried again, narrower, if that error is too large, if it has
jumped to another branch, or if its bifurcations cannot be resolved.
"""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import arb

from billiard_tangles.bifurcations import corrector, detection
from billiard_tangles.bifurcations.corrector import Point
from billiard_tangles.bifurcations.detection import (
    BOUND,
    JUNCTION,
    LOST,
    OVERLAP,
    RADIUS,
    SAME_POLYGON,
    SENSITIVITY,
    Event,
    Termination,
    Unresolved,
)
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.bifurcations.segments import (
    ERROR_MARGIN,
    LENGTH,
    NODES,
    RESIDUE,
    Segment,
    segment_along,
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

# The errors allowed in the series of θ and u, of r and the length, and of the residue, the last two
# as shares of their sizes. Each derivative of the wall in them costs a digit.
TOLERANCE, LENGTH_TOLERANCE, RESIDUE_TOLERANCE = 1e-13, 1e-12, 1e-11
# At an ellipse, an error in the wall is divided by the residue. It may loosen those by this much.
MOST_LOOSENING = 1e5
# Of a segment, in its held coordinate. The widest keeps θ within half a turn of its origin.
FIRST_WIDTH, LEAST_WIDTH, MOST_WIDTH = 0.02, 1e-13, 0.2
# In one direction. This bounds the time of a branch that creeps, which is then called lost.
MOST_SEGMENTS = 400
# Control of the width. A failure multiplies it by the first. A success aims at the second times the
# widest that its error allows, since a failure wastes a segment.
SHRINKING, CAUTION = 0.4, 0.85
# Below this share of what is allowed, the error may be only rounding, which says nothing of the
# width. The next segment then grows by a fixed factor.
FAINT_ERROR, BLIND_GROWTH = 0.05, 1.6
# A last segment is stretched by up to this, so that it leaves no sliver.
STRETCH = 1.1
# Two segments join if they agree to this many times their errors, and in slope to this.
JOINT, KINK = 30, 1e-3
# A narrow segment's error must be below this share of its width too, or it would hide a near miss.
NARROW_TOLERANCE = 1e-9
# A residue must be this many times what an error in the wall could make of it.
LEAST_SIGNAL = 1e3
# In θ: an orbit this near to repeating itself has a tiny residue whatever the wall's error is.
NEARLY_REPEATED = 0.02
# In z: two close-ups of one event agree to this.
SAME_EVENT = 1e-10

# The residue of a degenerate orbit that is misplaced by a double's rounding, with a margin.
NO_RESIDUE = 1e-26
# A degenerate branch is cut into this many equal segments, in turn.
SEGMENT_COUNTS = (2, 8, 32)


class End(NamedTuple):
    """`how` is JUNCTION, BOUND or LOST."""

    z: Floats
    how: str
    reason: str = ""


class Branch(NamedTuple):
    """Its segments, its two ends and its events, each in order of rising parameter."""

    segments: list[Segment]
    ends: tuple[End, End]
    events: list[Event]

    @property
    def period(self) -> int:
        return self.segments[0].period

    @property
    def u_range(self) -> tuple[float, float]:
        return self.ends[0].z[-1], self.ends[1].z[-1]

    @property
    def is_degenerate(self) -> bool:
        """Whether the trace is 2 all along it."""
        return not self.segments[0].series[:, RESIDUE].any()

    @property
    def middle(self) -> Floats:
        """A point that is far from both ends, and unlikely to be special."""
        low, high = self.u_range
        return self.at(np.array([low + MIDDLE * (high - low)]))[0][0, : self.period + 1]

    def at(self, u: Floats) -> tuple[Floats, Floats]:
        """A row of a segment's values for each u, and the error of each row's residue."""
        joins = [segment.u_range[0] for segment in self.segments[1:]]
        owners = np.searchsorted(joins, u)
        values, errors = np.empty((len(u), self.segments[0].series.shape[1])), np.empty(len(u))
        for owner in np.unique(owners):
            segment, chosen = self.segments[owner], owners == owner
            values[chosen] = segment.values(segment.x_at(u[chosen]))
            errors[chosen] = segment.errors[RESIDUE]
        values[:, self.period] = u
        return values, errors

    def holds_any(self, polygons: Floats, u: float) -> bool:
        """Whether one of these rows of θ is on the branch at u, vertex for vertex.

        They are compared at the same held coordinate, since at a fold u does not place an orbit.
        """
        points = np.column_stack([polygons, np.full(len(polygons), u)])
        for segment in self.segments:
            tolerance = ON_BRANCH + ERROR_MARGIN * segment.uncertainty
            if not segment.u_range[0] - tolerance <= u <= segment.u_range[1] + tolerance:
                continue
            offsets = points - segment.origin
            offsets[:, :-1] = centred(offsets[:, :-1])
            x = 2 * offsets[:, segment.held] / segment.width - 1
            slack = OVERLAP + 2 * tolerance / abs(segment.width)
            near = (-1 - slack <= x) & (x <= segment.end + slack)
            nearest = segment.point(np.clip(x[near], -1, segment.end))
            misses = nearest - segment.origin - offsets[near]
            if (np.abs(misses).max(axis=1) < tolerance).any():
                return True
        return False


@dataclass
class Continuation:
    """`ellipses` holds the u of each member that is one. `leads` gathers guesses for the branches
    that lie beyond each junction, with the coordinate to hold."""

    path: WallPath
    ellipses: list[float]
    max_period: int
    leads: list[tuple[Floats, int]] = field(default_factory=list)

    def branch_through(self, seed: Point) -> Branch:
        start, tangent = seed.z.astype(float), corrector.tangent_at(self.path, seed)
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

    def _run(self, start: Floats, tangent: Floats) -> tuple[list[Segment], End, list[Event]]:
        """The segments from a point to the end of the branch in one direction."""
        segments: list[Segment] = []
        events: list[Event] = []
        bound, width = self.path.bounds[int(tangent[-1] > 0)], FIRST_WIDTH
        if abs(bound - start[-1]) <= 4 * np.spacing(abs(bound)):
            return segments, End(np.append(start[:-1], bound), BOUND), events
        while len(segments) < MOST_SEGMENTS:
            try:
                segment = self._next_segment(start, tangent, width, bound)
                width = abs(segment.width)
                ratio = self._error_ratio(segment)
                uncertainty = segments[-1].uncertainty if segments else 0.0
                if ratio > 1 or not _sets_out(segment, tangent, uncertainty):
                    raise Unresolved("it bends too sharply to be resolved")
                segment, ending, found = self._examined(segment)
            except ComputationError as error:
                if (width := SHRINKING * width) < LEAST_WIDTH:
                    return segments, End(start, LOST, str(error)), events
                continue
            segments.append(segment)
            events += found
            start, tangent = segment.point(segment.end), segment.tangent(segment.end)
            if ending:
                start[-1] = bound if ending.how == BOUND else start[-1]
                return segments, End(start, ending.how, ending.reason), events
            # The last terms of a series grow as this power of the width.
            power = len(NODES) - 2
            growth = CAUTION * ratio ** (-1 / power) if ratio > FAINT_ERROR else BLIND_GROWTH
            width = min(MOST_WIDTH, growth * width)
        return segments, End(start, LOST, f"it needs more than {MOST_SEGMENTS} steps"), events

    def _next_segment(self, start: Floats, tangent: Floats, width: float, bound: float) -> Segment:
        held = int(np.abs(tangent).argmax())
        step = width * np.sign(tangent[held])
        if held == len(start) - 1 and abs(bound - start[-1]) < STRETCH * width:
            step = bound - start[-1]
        solve = partial(corrector.correct_holding, self.path, coordinate=held)
        return segment_along(solve, start, tangent * step / tangent[held], held)

    def _error_ratio(self, segment: Segment) -> float:
        """The largest error of its series, as a share of what is allowed."""
        allowed = np.full(len(segment.errors), LENGTH_TOLERANCE)
        allowed[: segment.period + 1] = min(TOLERANCE, NARROW_TOLERANCE * abs(segment.width))
        residues = np.abs(segment.residues.astype(float))
        allowed[LENGTH] *= segment.series[0, LENGTH]
        allowed[RESIDUE] = RESIDUE_TOLERANCE * residues.max()
        if self._ellipses_on(segment):
            uncertainty = SENSITIVITY * self.path.error / residues.min()
            allowed *= min(1 + uncertainty / TOLERANCE, MOST_LOOSENING)
        return float((segment.errors / allowed).max())

    def _examined(self, segment: Segment) -> tuple[Segment, Termination | None, list[Event]]:
        """The segment as far as the branch takes it, what ends it there, and the events before."""
        self._check_signal(segment)
        ending = detection.first_termination(self.path, segment)
        segment = replace(segment, end=ending.x if ending else 1.0)
        known = [x for x in self._ellipses_on(segment) if x < segment.end + RADIUS]
        known += [ending.x] if ending and ending.how == JUNCTION else []
        if known and np.ptp(known) * abs(segment.width) > SAME_POLYGON:
            raise Unresolved("it has two degenerate orbits too close together")
        if blocked := detection.obstruction(self.path, segment):
            ending, segment = blocked, replace(segment, end=blocked.x)
        events = detection.events_on(self.path, segment, next(iter(known), None), self.max_period)
        crossings = [event.z for event in events if event.laps == 1]
        junctions = [segment.point(ending.x)] if ending and ending.how == JUNCTION else []
        # A symmetry that is slightly broken opens a pitchfork by less than the series can show.
        for z in crossings + junctions:
            if corrector.is_off_branch(self.path, z, ERROR_MARGIN * TOLERANCE):
                raise Unresolved("it passes too near to another branch")
        if junctions:
            self._note_leads(segment)
        return segment, ending, events

    def _ellipses_on(self, segment: Segment) -> list[float]:
        return [x for u in self.ellipses for x in detection.reaching(segment, u, RADIUS)]

    def _check_signal(self, segment: Segment) -> None:
        typical = np.median(np.abs(segment.residues.astype(float)))
        is_faint = typical < LEAST_SIGNAL * SENSITIVITY * self.path.error
        if is_faint and least_period(segment.point(0.0)[:-1], NEARLY_REPEATED) == segment.period:
            raise ComputationError("its residue is so small that the wall's fit could explain it")

    def _note_leads(self, segment: Segment) -> None:
        """The curve goes on beyond a junction. And if that is no fold, a parent runs through it."""
        clear = segment.end + RADIUS * np.sqrt(OVERLAP)
        later = [x for x in detection.turning_points(segment) if x > clear]
        beyond = segment.end + min([RADIUS, *((x - segment.end) / 2 for x in later)])
        self.leads.append((segment.point(beyond), segment.held))
        junction = segment.point(segment.end)
        parent = junction[: least_period(junction[:-1], SAME_POLYGON)]
        onwards = np.sign(junction[-1] - segment.origin[-1])
        self.leads.append((np.append(parent, junction[-1] + onwards * SAME_POLYGON), -1))


def _sets_out(segment: Segment, tangent: Floats, uncertainty: float) -> bool:
    """Whether a segment leaves its origin, known to within `uncertainty`, along the tangent.

    No node lies at the very start, so all of them could be on another branch that comes close.
    """
    rounding = np.spacing(np.abs(segment.origin).max())
    jump, own = np.abs(segment.point(-1.0) - segment.origin).max(), segment.tangent(-1.0)
    kink = np.abs(own / own[segment.held] - tangent / tangent[segment.held]).max()
    return bool(jump < JOINT * (uncertainty + segment.uncertainty + rounding) and kink < KINK)


def degenerate_branch(path: WallPath, z: Floats) -> Branch:
    """The branch through z, if its trace is 2 over the whole range. Else ComputationError.

    The short axis of x² + y² + a x⁴ = 1 is such an orbit, and Newton's method cannot place it. But
    a symmetry that keeps it degenerate holds one of its vertices still, so that vertex is held. It
    is an orbit for as long as holding it needs no force.
    """
    null_vector = corrector.softest_directions(path, z)[1][:, 0]
    vertex = int(np.abs(null_vector).argmax())
    normals = np.eye(len(z))[[vertex, -1]]

    def held_still(guess: Balls) -> Point:
        point = corrector.correct(path, guess, normals, normals[0, :-1], is_degenerate=True)
        excess = max(abs(point.residue), abs(point.force) / point.length)
        if excess > max(NO_RESIDUE, SENSITIVITY * path.error):
            raise ComputationError("the orbit is not degenerate on every member")
        return point._replace(residue=arb(0))

    def towards(bound: float, count: int) -> list[Segment]:
        segments, start, step = [], z, np.append(np.zeros(len(z) - 1), (bound - z[-1]) / count)
        for _ in range(count if step[-1] else 0):
            segments.append(segment_along(held_still, start, step, len(z) - 1))
            start = segments[-1].point(1.0)
        return segments

    for count in SEGMENT_COUNTS:
        below, above = (towards(bound, count) for bound in path.bounds)
        segments = below[::-1] + above
        allowed = LENGTH_TOLERANCE * np.maximum(1, segments[0].series[0])
        is_resolved = all((segment.errors < allowed).all() for segment in segments)
        if is_resolved and not any(detection.obstruction(path, segment) for segment in segments):
            first, last = (side[-1].point(1.0) if side else z for side in (below, above))
            low, high = np.append(first[:-1], path.bounds[0]), np.append(last[:-1], path.bounds[1])
            return Branch(segments, (End(low, BOUND), End(high, BOUND)), [])
    raise ComputationError("the degenerate orbit could not be followed")
