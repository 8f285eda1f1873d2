"""The mountain pass between a longest polygon and its next copy, where W has a kink, in doubles.

The vertices then cross their gaps a few at a time, from one maximum of the length to another, and
in any order. The pass is the lowest point of the best such route. As in Dijkstra's method, a level
is lowered until the passes above it join the two ends. Routes that never turn back are enough, by
Aubry's lemma.

Every route takes each vertex across all of its gap, so none stays above the lowest point of W: that
is Peierls' bound. The level starts there, and a route that keeps to it needs no further search.
The passes out of a maximum are found by pushing its vertices forwards, one or a few at a time.
"""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from billiard_tangles.bounce.patches import Patches, unit_patches
from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits import newton
from billiard_tangles.orbits.longest import RIVALS
from billiard_tangles.orbits.newton import NOT_HELD, TINY_PIVOT, newton_step, reduction_of
from billiard_tangles.orbits.polygons import ahead, behind
from billiard_tangles.orbits.reduced_action import STILL, Box, cell_width
from billiard_tangles.support.arrays import Booleans, Floats
from billiard_tangles.support.compiled import jit, subroutine
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred, wrap

# Lengths that differ by this share are level. It is a few times their rounding.
LEVEL = 4 * newton.TIE
# Of the widest gap: polygons this near are one, and a step is at most that long.
SAME, LONGEST_STEP = 1e-3, 1 / 8
# From each maximum, this many vertices are pushed: those with the most room. So is each that has
# more than its two neighbours.
PUSHES = 32
# Several vertices may have to cross together. So each is pushed alone, and with a load that falls
# by these factors to the next and to the one before. They differ, to break any mirror symmetry.
SPREADS = (0.0, 0.0), (0.6, 0.4), (0.8, 0.9)
# The pushes of a search, times the number of vertices plus an overhead. That is about ten seconds.
EFFORT, OVERHEAD = 1_000_000, 20
# Of Peierls' barrier: what a short cut may cost when a search begins, and when its effort is spent.
FIRST_SLACK, LAST_SLACK = 1e-14, 1e-3
# The troughs of W that may hold Peierls' bound: that many, within this share of the deepest.
TROUGHS, DEEP = 8, 0.8
# The steps of a push or an ascent, and Newton's corrections after each.
MOST_STEPS, CORRECTIONS = 600, 5
# A step of a push is halved if it turns through more than the first cosine, or if the trapezoid
# rule misses the change of force by that share. It may then have passed over a fold or a maximum.
STRAIGHT, SMOOTH = 0.95, 0.05
# Of the longest step: a move that counts as none, and the first move off a pass.
NEGLIGIBLE, NUDGE = 1e-7, 1e-3
# An ascent's shift of the Hessian is divided by the first on a gain, and otherwise multiplied by
# the second.
SHIFT_DECAY, SHIFT_GROWTH = 2, 3
ACROSS_A_RIDGE = newton.CORRECTING_SHIFT


class LongerMaximum(Exception):
    """The search met a polygon that is longer than the one that it set out from."""


class Crossing(NamedTuple):
    """The lowest polygon of a route, and its other maxima and passes.

    The best route's lowest polygon may be longer by `doubt`.
    """

    minimax: Floats
    others: list[Floats]
    doubt: float


class _Polygon(NamedTuple):
    """A polygon, with θ lifted into the box, and its length at unit size."""

    theta: Floats
    length: float


class _Push(NamedTuple):
    """A load on a vertex, which falls by these factors for each bounce ahead of it and behind."""

    vertex: int
    ahead: float
    behind: float


class _Route(NamedTuple):
    """Maxima and passes in turn. No route at all stays above the length `bound`."""

    polygons: tuple[_Polygon, ...]
    bound: float

    @property
    def lowest(self) -> _Polygon:
        return min(self.polygons, key=lambda polygon: polygon.length)


def mountain_pass(table: Table, maximum: Floats, shift: Floats) -> Crossing:
    """From the longest polygon to its copy `maximum + shift`, or else LongerMaximum."""
    land = _Landscape(table, maximum, shift)
    bound, saddle = land.peierls_bound()
    route = None
    if saddle:
        # Vertices that lie far apart along the orbit cross independently, in countless orders.
        before = land.route(land.start, land.maximum_beside(saddle, -1), bound, may_sink=False)
        after = land.route(land.maximum_beside(saddle, +1), land.end, bound, may_sink=False)
        route = before and after and _Route((*before.polygons, saddle, *after.polygons), bound)
    if not (route := route or land.route(land.start, land.end, bound, may_sink=True)):
        barrier = (land.start.length - bound) * table.wall.size
        raise ComputationError(
            f"the minimax orbit of period {len(maximum):,} is out of reach: there are too many "
            f"ways between the longest orbits to find the best. It is shorter by at least "
            f"{barrier:.6g}"
        )
    lowest = route.lowest
    if lowest.length > bound + 2 * land.level:
        raise ComputationError("the minimax orbit that was found is longer than Peierls' bound")
    others = [land.whole(polygon) for polygon in route.polygons[1:-1] if polygon is not lowest]
    doubt = max(route.bound - lowest.length, 0) + land.level
    return Crossing(land.whole(lowest), others, doubt * table.wall.size)


class _Landscape:
    """The length on the box from `start` to `end`.

    A vertex with no room to move is frozen, and left out if its neighbours are too. That leaves few
    of a long orbit.
    """

    def __init__(self, table: Table, maximum: Floats, shift: Floats) -> None:
        self._table, self._longest, self._curve = table, maximum, unit_patches(table.wall)
        free = shift > STILL
        self._kept = free | behind(free) | ahead(free)
        self._free = free[self._kept]
        self.start = self._measured(maximum[self._kept])
        self.end = self._measured((maximum + shift * free)[self._kept])
        self.level, self._near = LEVEL * self.start.length, SAME * shift.max()
        self._reach = min(2 * cell_width(table.wall), LONGEST_STEP * shift.max())

    def whole(self, polygon: _Polygon) -> Floats:
        whole = self._longest.copy()
        whole[self._kept] = polygon.theta
        return wrap(whole)

    def peierls_bound(self) -> tuple[float, _Polygon | None]:
        """The least W that is found, and the pass there, unless W has a kink there."""
        box = Box(self._table, self.start.theta, self.end.theta - self.start.theta)
        held = [(self._held(theta, vertex), vertex) for theta, vertex in box.troughs(TROUGHS, DEEP)]
        bound, saddle = np.inf, None
        for polygon, vertex in held:
            # A pass lies on W only if it is the longest polygon through its held vertex.
            for _ in range(CORRECTIONS):
                near = self._pass_beside(polygon)
                if (near or polygon).length > bound - self.level:
                    break
                polygon = self._longest_through(near or polygon, vertex)
                if polygon.length < bound:
                    bound, saddle = polygon.length, near if polygon is near else None
                if not near or polygon is near:
                    break
        return bound, saddle

    def route(
        self, start: _Polygon, end: _Polygon, bound: float, *, may_sink: bool
    ) -> _Route | None:
        """Any route between two maxima that stays above `bound`, or else the best below it.

        If a maximum is shorter than the longest by d, the best route from it is within d of the
        best of all, by Aubry's lemma. So the search drops all other ways there, if it can afford d.
        """
        effort = EFFORT // (len(start.theta) + OVERHEAD)
        slacks = (self.start.length - bound) * np.geomspace(FIRST_SLACK, LAST_SLACK, effort)
        polygons: tuple[_Polygon, ...] = (start,)
        seen, serial, level, cost = [start], count(), bound, 0.0
        pushes = [(polygons, push) for push in self._pushes(start, end)]
        passes: list[tuple[float, int, tuple[_Polygon, ...]]] = []
        for slack in slacks:
            if self._is_near(polygons[-1], end):
                return _Route(polygons, min(bound, level + cost))
            if not (passes and -passes[0][0] > level - self.level):
                if pushes:
                    way, push = pushes.pop()
                    if saddle := self._pushed(way[-1], push, end):
                        heapq.heappush(passes, (-saddle.length, next(serial), (*way, saddle)))
                    continue
                if not (passes and may_sink):
                    break
                level = -passes[0][0]
            way = heapq.heappop(passes)[2]
            if self._is_among(way[-1], seen) or not (maximum := self._across(way, end)):
                continue
            if not self._is_among(maximum, seen):
                if (shortfall := self.start.length - maximum.length) < slack + self.level:
                    pushes, passes, seen, cost = [], [], [], max(cost, shortfall)
                polygons = (*way, maximum)
                pushes += [(polygons, push) for push in self._pushes(maximum, end)]
            seen += way[-1], maximum
        return None

    def maximum_beside(self, saddle: _Polygon, side: int) -> _Polygon:
        """Each vertex pulls its neighbours along, so a nudge of all to one side stays there."""
        nudge = NUDGE * self._reach
        maximum = self._ascended(saddle.theta + side * nudge * self._free, self._free, nudge)
        if maximum.length > self.start.length + self.level:
            raise LongerMaximum(self.whole(maximum))
        return maximum

    def _pushes(self, maximum: _Polygon, end: _Polygon) -> list[_Push]:
        """With the likeliest last."""
        room = end.theta - maximum.theta
        is_peak = (room >= behind(room)) & (room >= ahead(room))
        roomy = [j for j in np.argsort(-room).tolist() if room[j] > self._near]
        chosen = roomy[:PUSHES] + [j for j in roomy[PUSHES:] if is_peak[j]]
        return [_Push(j, *spread) for spread in SPREADS for j in chosen][::-1]

    def _pushed(self, maximum: _Polygon, push: _Push, end: _Polygon) -> _Polygon | None:
        """The pass to which that load leads."""
        stop_if_cancelled()
        theta, room = maximum.theta.copy(), end.theta - maximum.theta
        steps = (np.arange(len(theta)) - push.vertex) % len(theta)
        load = np.maximum(push.ahead**steps, push.behind ** (len(theta) - steps))
        load *= np.clip(room / room[push.vertex], 0, 1)
        is_balanced = _push(self._curve, self._free, theta, load, end.theta, self._reach)
        return self._as_pass(theta, maximum, end) if is_balanced else None

    def _across(self, way: tuple[_Polygon, ...], end: _Polygon) -> _Polygon | None:
        """The maximum beyond the way's last pass, if the ascent on this side leads back to it."""
        maximum, saddle = way[-2:]
        if not self._is_near(self.maximum_beside(saddle, -1), maximum):
            return None
        beyond = self.maximum_beside(saddle, +1)
        return beyond if self._is_between(beyond.theta, maximum, end) else None

    def _pass_beside(self, polygon: _Polygon) -> _Polygon | None:
        """By Newton's method, within a step."""
        theta = polygon.theta
        for _ in range(CORRECTIONS):
            _, slope, step, _ = _examine(self._curve, self._free, theta, 0.0)
            theta = theta + step
        is_beside = (
            slope < NEGLIGIBLE * self._reach and np.abs(theta - polygon.theta).max() < self._reach
        )
        return self._as_pass(theta, self.start, self.end) if is_beside else None

    def _as_pass(self, theta: Floats, low: _Polygon, high: _Polygon) -> _Polygon | None:
        length, _, _, index = _examine(self._curve, self._free, theta, 0.0)
        is_pass = index == 1 and self._is_between(theta, low, high)
        return _Polygon(theta, length) if is_pass else None

    def _longest_through(self, polygon: _Polygon, vertex: int) -> _Polygon:
        """W, with that vertex held. A polygon is the longest if it is so on both its sides."""
        for far in (self.start, self.end):
            shift = far.theta - polygon.theta
            shift[vertex] = 0
            for rival in Box(self._table, polygon.theta, shift).rivals(RIVALS, self.level):
                if (held := self._held(rival, vertex)).length > polygon.length + self.level:
                    return self._longest_through(held, vertex)
        return polygon

    def _held(self, guess: Floats, vertex: int) -> _Polygon:
        middle, free = (self.start.theta + self.end.theta) / 2, self._free.copy()
        free[vertex] = False
        return self._ascended(middle + centred(guess - middle), free, self._reach)

    def _ascended(self, theta: Floats, free: Booleans, first_step: float) -> _Polygon:
        return _Polygon(*_ascend(self._curve, free, theta, first_step, self._reach))

    def _measured(self, theta: Floats) -> _Polygon:
        return _Polygon(theta, _examine(self._curve, self._free, theta, 0.0)[0])

    def _is_between(self, theta: Floats, low: _Polygon, high: _Polygon) -> bool:
        return bool(np.maximum(low.theta - theta, theta - high.theta).max() < self._near)

    def _is_near(self, polygon: _Polygon, other: _Polygon) -> bool:
        return self._is_between(polygon.theta, other, other)

    def _is_among(self, polygon: _Polygon, others: list[_Polygon]) -> bool:
        """Up to the table's rotations, which keep the length and the sum of the moves."""
        alike = (other for other in others if abs(other.length - polygon.length) < self.level)
        return any(abs((other.theta - polygon.theta).sum()) < self._near for other in alike)


@jit
def _push(
    curve: Patches, free: Booleans, theta: Floats, load: Floats, ceiling: Floats, reach: float
) -> bool:
    """Push a maximum forwards, in place, until it needs no force: whether that happened.

    The polygon stays in balance, with ∇length + force × load = 0. Where a vertex gives way, this
    curve folds back, so it is followed by its arclength.
    """
    force, step = 0.0, reach / 4
    _, _, tangent, rate = _balance(curve, free, theta, force, load)
    for _ in range(MOST_STEPS):
        if abs(step) < NEGLIGIBLE * reach or (rate < 0 and abs(force) < newton.SETTLED):
            return abs(force) < newton.SETTLED - 2 * NEGLIGIBLE * reach * rate
        trial, turned = _plus(theta, step, tangent), tangent
        needed, new_rate, size = force + step * rate, rate, np.inf
        for _ in range(CORRECTIONS):
            move, needed, turned, new_rate = _balance(curve, free, trial, needed, load)
            trial, size = _plus(trial, 1.0, move), _largest(move)
            if not NUDGE * abs(step) < size < abs(step):
                break
        cosine = _dot(tangent, turned) / np.sqrt(_dot(tangent, tangent) * _dot(turned, turned))
        miss = abs(needed - force - step * (rate + new_rate) / 2)
        is_smooth = miss < SMOOTH * (abs(needed) + abs(force)) + newton.SETTLED
        is_beyond = needed < 0 < new_rate
        if not (size <= NUDGE * abs(step) and cosine > STRAIGHT and is_smooth) or is_beyond:
            step /= 2
            continue
        for j in range(len(theta)):
            theta[j] = trial[j]
            if theta[j] > ceiling[j] + 2 * reach:
                return False
        tangent, force, rate, step = turned, needed, new_rate, min(2 * abs(step), reach)
        if rate < 0:
            step = min(step, -force / rate)
    return False


@subroutine
def _balance(
    curve: Patches, free: Booleans, theta: Floats, force: float, load: Floats
) -> tuple[Floats, float, Floats, float]:
    """Newton's shortest move to that curve, the force there, and the rates at which both change.

    The Hessian's determinant changes sign at each fold, and so tells which way is onwards.
    """
    _, gradient, diagonal, off = _derivatives(curve, free, theta)
    reduction = reduction_of(load, diagonal, off, TINY_PIVOT)
    give = newton_step(reduction, NOT_HELD)
    loaded = _plus(gradient, force, load)
    move = newton_step(reduction_of(loaded, diagonal, off, TINY_PIVOT), NOT_HELD)
    extra = -_dot(move, give) / _dot(give, give)
    rate = -np.sign(reduction.curvature) / _largest(give)
    for pivot in reduction.pivots:
        rate *= -np.sign(pivot)
    move = _plus(move, extra, give)
    for j in range(len(give)):
        give[j] *= rate
    return move, force + extra, give, rate


@jit
def _ascend(
    curve: Patches, free: Booleans, theta: Floats, longest: float, reach: float
) -> tuple[Floats, float]:
    """A maximum and its length. Unlike those of `newton.climb`, the steps jump over no dip.

    They are Newton's, with the Hessian shifted down just until it is negative.
    """
    shift, gains = ACROSS_A_RIDGE, False
    for _ in range(MOST_STEPS):
        length, slope, step, index = _examine(curve, free, theta, shift)
        if slope < newton.SETTLED and not _examine(curve, free, theta, 0.0)[3]:
            break
        if not index:
            size = min(_largest(step), longest)
            trial = _plus(theta, size / _largest(step), step)
            for _ in range(CORRECTIONS):
                # A straight step leaves a flat, curved ridge, and these lead back to it.
                reached, _, back, index = _examine(curve, free, trial, shift + ACROSS_A_RIDGE)
                gains = reached > length * (1 - newton.TIE)
                if gains or index or not _largest(back) < size / 2:
                    break
                trial = _plus(trial, 1.0, back)
            if gains:
                theta, shift, longest = trial, shift / SHIFT_DECAY, min(longest + size, reach)
                continue
            longest = size / 2
        shift = SHIFT_GROWTH * shift + newton.FINE_SHIFT
    return theta, _derivatives(curve, free, theta)[0]


@jit
def _examine(
    curve: Patches, free: Booleans, theta: Floats, shift: float
) -> tuple[float, float, Floats, int]:
    """The length and its steepest slope. Newton's step and the Morse index, after that shift."""
    length, gradient, diagonal, off = _derivatives(curve, free, theta)
    for j in range(len(theta)):
        diagonal[j] -= shift * (abs(diagonal[j]) + off[j - 1] + off[j])
    reduction = reduction_of(gradient, diagonal, off, TINY_PIVOT)
    index = int(reduction.curvature > 0)
    for pivot in reduction.pivots:
        index += pivot > 0
    return length, _largest(gradient), newton_step(reduction, NOT_HELD), index


@subroutine
def _derivatives(
    curve: Patches, free: Booleans, theta: Floats
) -> tuple[float, Floats, Floats, Floats]:
    """The length, its gradient and its Hessian's two diagonals. A frozen vertex feels no force."""
    length, gradient, diagonal, off, _ = newton.expand(curve, theta, NOT_HELD)
    for j in range(len(theta)):
        if not free[j]:
            gradient[j], diagonal[j], off[j - 1], off[j] = 0.0, -1.0, 0.0, 0.0
    return length, gradient, diagonal, off


@subroutine
def _plus(base: Floats, scale: float, direction: Floats) -> Floats:
    """base + scale × direction. Like the two below, it compiles far quicker than NumPy's form."""
    total = np.empty_like(base)
    for j in range(len(base)):
        total[j] = base[j] + scale * direction[j]
    return total


@subroutine
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for j in range(len(first)):
        total += first[j] * second[j]
    return total


@subroutine
def _largest(values: Floats) -> float:
    largest = 0.0
    for value in values:
        largest = max(largest, abs(value))
    return largest
