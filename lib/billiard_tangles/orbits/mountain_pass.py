"""The mountain pass between a longest polygon and its next copy, where W has a kink, in doubles.

The vertices then cross their gaps a few at a time, from one summit of the length to another, and
in any order. The pass is the lowest point of the best such route. As in Dijkstra's method, a level
is lowered until the passes above it join the two ends. Routes that never turn back are enough, by
Aubry's lemma.

Every route takes each vertex across all of its gap, so none stays above the lowest point of W: that
is Peierls' bound. The level starts there, and a route that keeps to it needs no further search.
"""

import heapq
from itertools import count
from typing import NamedTuple

import numpy as np

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits import newton as kernels
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.longest import RIVALS
from billiard_tangles.orbits.newton import TINY_PIVOT, newton_step, reduction_of
from billiard_tangles.orbits.reduced_action import STILL, Box, cell_width
from billiard_tangles.support.arrays import Booleans, Floats
from billiard_tangles.support.compiled import jit, subroutine
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred, wrap

# Lengths that differ by this share are level. It is a few times their rounding.
LEVEL = 4 * kernels.TIE
# Of the widest gap: polygons this near are one, and a step is at most that long.
SAME, LONGEST_STEP = 1e-3, 1 / 8
# From each summit, this many vertices are pushed: those with the most room. So is each that has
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
# rule misses the change of force by that share. It may then have passed over a fold or a summit.
STRAIGHT, SMOOTH = 0.95, 0.05
# Of the longest step: a move that counts as none, and the first move off a pass.
NEGLIGIBLE, NUDGE = 1e-7, 1e-3
# An ascent's shift of the Hessian is divided by the first on a gain, and otherwise multiplied by
# the second.
SHIFT_DECAY, SHIFT_GROWTH = 2, 3
ACROSS_A_RIDGE = kernels.CORRECTING_SHIFT
# A literal False would compile a second copy of the kernels.
UNPINNED = np.bool_(False)


class LongerSummit(Exception):
    """The search met a polygon that is longer than the one that it set out from."""


class Crossing(NamedTuple):
    """The lowest polygon of a route, and its other summits and passes.

    The best route's lowest polygon may be longer by `doubt`.
    """

    minimax: Floats
    others: list[Floats]
    doubt: float


class _Stop(NamedTuple):
    """A critical polygon, with θ lifted into the box, and its length at unit size."""

    theta: Floats
    length: float


class _Push(NamedTuple):
    """A load on a vertex, which falls by these factors for each bounce ahead of it and behind."""

    vertex: int
    ahead: float
    behind: float


class _Route(NamedTuple):
    """Summits and passes in turn. No route at all stays above the length `bound`."""

    stops: tuple[_Stop, ...]
    bound: float

    @property
    def lowest(self) -> _Stop:
        return min(self.stops, key=lambda stop: stop.length)


def mountain_pass(table: Table, summit: Floats, shift: Floats) -> Crossing:
    """From the longest polygon to its copy `summit + shift`. Raises LongerSummit if it is not."""
    land = _Landscape(table, summit, shift)
    bound, saddle = land.peierls_bound()
    route = None
    if saddle:
        # Vertices that lie far apart along the orbit cross independently, in countless orders.
        before = land.route(land.start, land.summit_beside(saddle, -1), bound, may_sink=False)
        after = land.route(land.summit_beside(saddle, +1), land.end, bound, may_sink=False)
        route = before and after and _Route((*before.stops, saddle, *after.stops), bound)
    if not (route := route or land.route(land.start, land.end, bound, may_sink=True)):
        barrier = (land.start.length - bound) * table.wall.size
        raise ComputationError(
            f"the minimax orbit of period {len(summit):,} is out of reach: there are too many ways "
            f"between the longest orbits to find the best. It is shorter by at least {barrier:.6g}"
        )
    lowest = route.lowest
    if lowest.length > bound + 2 * land.level:
        raise ComputationError("the minimax orbit that was found is longer than Peierls' bound")
    others = [land.polygon(stop) for stop in route.stops[1:-1] if stop is not lowest]
    doubt = max(route.bound - lowest.length, 0) + land.level
    return Crossing(land.polygon(lowest), others, doubt * table.wall.size)


class _Landscape:
    """The length on the box from `start` to `end`.

    A vertex with no room to move is frozen, and left out if its neighbours are too. That leaves few
    of a long orbit.
    """

    def __init__(self, table: Table, summit: Floats, shift: Floats) -> None:
        self._table, self._summit, self._harmonics = table, summit, polygons.unit_harmonics(table)
        free = shift > STILL
        self._kept = free | np.roll(free, 1) | np.roll(free, -1)
        self._free = free[self._kept]
        self.start = self._stop(summit[self._kept])
        self.end = self._stop((summit + shift * free)[self._kept])
        self.level, self._near = LEVEL * self.start.length, SAME * shift.max()
        self._reach = min(2 * cell_width(table.wall), LONGEST_STEP * shift.max())

    def polygon(self, stop: _Stop) -> Floats:
        whole = self._summit.copy()
        whole[self._kept] = stop.theta
        return wrap(whole)

    def peierls_bound(self) -> tuple[float, _Stop | None]:
        """The least W that is found, and the pass there, unless W has a kink there."""
        box = Box(self._table, self.start.theta, self.end.theta - self.start.theta)
        held = [(self._held(theta, pin), pin) for theta, pin in box.troughs(TROUGHS, DEEP)]
        bound, saddle = np.inf, None
        for stop, pin in held:
            # A pass lies on W only if it is the longest polygon through its pin.
            for _ in range(CORRECTIONS):
                near = self._pass_beside(stop)
                if (near or stop).length > bound - self.level:
                    break
                stop = self._longest_through(near or stop, pin)
                if stop.length < bound:
                    bound, saddle = stop.length, near if stop is near else None
                if not near or stop is near:
                    break
        return bound, saddle

    def route(self, start: _Stop, end: _Stop, bound: float, *, may_sink: bool) -> _Route | None:
        """Any route between two summits that stays above `bound`, or else the best below it.

        If a summit is shorter than the longest by d, the best route from it is within d of the best
        of all, by Aubry's lemma. So the search drops all other ways there, if it can afford d.
        """
        effort = EFFORT // (len(start.theta) + OVERHEAD)
        slacks = (self.start.length - bound) * np.geomspace(FIRST_SLACK, LAST_SLACK, effort)
        stops: tuple[_Stop, ...] = (start,)
        seen, serial, level, cost = [start], count(), bound, 0.0
        pushes = [(stops, push) for push in self._pushes(start, end)]
        passes: list[tuple[float, int, tuple[_Stop, ...]]] = []
        for slack in slacks:
            if self._is_near(stops[-1], end):
                return _Route(stops, min(bound, level + cost))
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
            if self._is_among(way[-1], seen) or not (summit := self._across(way, end)):
                continue
            if not self._is_among(summit, seen):
                if (shortfall := self.start.length - summit.length) < slack + self.level:
                    pushes, passes, seen, cost = [], [], [], max(cost, shortfall)
                stops = (*way, summit)
                pushes += [(stops, push) for push in self._pushes(summit, end)]
            seen += way[-1], summit
        return None

    def summit_beside(self, saddle: _Stop, side: int) -> _Stop:
        """Each vertex pulls its neighbours along, so a nudge of all to one side stays there."""
        nudge = NUDGE * self._reach
        summit = self._ascended(saddle.theta + side * nudge * self._free, self._free, nudge)
        if summit.length > self.start.length + self.level:
            raise LongerSummit(self.polygon(summit))
        return summit

    def _pushes(self, summit: _Stop, end: _Stop) -> list[_Push]:
        """With the likeliest last."""
        room = end.theta - summit.theta
        is_peak = (room >= np.roll(room, 1)) & (room >= np.roll(room, -1))
        roomy = [j for j in np.argsort(-room).tolist() if room[j] > self._near]
        chosen = roomy[:PUSHES] + [j for j in roomy[PUSHES:] if is_peak[j]]
        return [_Push(j, *spread) for spread in SPREADS for j in chosen][::-1]

    def _pushed(self, summit: _Stop, push: _Push, end: _Stop) -> _Stop | None:
        """The pass to which that load leads."""
        stop_if_cancelled()
        theta, room = summit.theta.copy(), end.theta - summit.theta
        ahead = (np.arange(len(theta)) - push.vertex) % len(theta)
        load = np.maximum(push.ahead**ahead, push.behind ** (len(theta) - ahead))
        load *= np.clip(room / room[push.vertex], 0, 1)
        is_balanced = _push(self._harmonics, self._free, theta, load, end.theta, self._reach)
        return self._as_pass(theta, summit, end) if is_balanced else None

    def _across(self, way: tuple[_Stop, ...], end: _Stop) -> _Stop | None:
        """The summit beyond the way's last pass, if the ascent on this side leads back to it."""
        summit, saddle = way[-2:]
        if not self._is_near(self.summit_beside(saddle, -1), summit):
            return None
        beyond = self.summit_beside(saddle, +1)
        return beyond if self._is_between(beyond.theta, summit, end) else None

    def _pass_beside(self, stop: _Stop) -> _Stop | None:
        """By Newton's method, within a step."""
        theta = stop.theta
        for _ in range(CORRECTIONS):
            _, slope, step, _ = _examine(self._harmonics, self._free, theta, 0.0)
            theta = theta + step
        is_beside = (
            slope < NEGLIGIBLE * self._reach and np.abs(theta - stop.theta).max() < self._reach
        )
        return self._as_pass(theta, self.start, self.end) if is_beside else None

    def _as_pass(self, theta: Floats, low: _Stop, high: _Stop) -> _Stop | None:
        length, _, _, index = _examine(self._harmonics, self._free, theta, 0.0)
        return _Stop(theta, length) if index == 1 and self._is_between(theta, low, high) else None

    def _longest_through(self, stop: _Stop, pin: int) -> _Stop:
        """W at that pin. A polygon is the longest if it is so on either side of itself."""
        for far in (self.start, self.end):
            shift = far.theta - stop.theta
            shift[pin] = 0
            for rival in Box(self._table, stop.theta, shift).rivals(RIVALS, self.level):
                if (held := self._held(rival, pin)).length > stop.length + self.level:
                    return self._longest_through(held, pin)
        return stop

    def _held(self, guess: Floats, pin: int) -> _Stop:
        middle, free = (self.start.theta + self.end.theta) / 2, self._free.copy()
        free[pin] = False
        return self._ascended(middle + centred(guess - middle), free, self._reach)

    def _ascended(self, theta: Floats, free: Booleans, first_step: float) -> _Stop:
        return _Stop(*_ascend(self._harmonics, free, theta, first_step, self._reach))

    def _stop(self, theta: Floats) -> _Stop:
        return _Stop(theta, _examine(self._harmonics, self._free, theta, 0.0)[0])

    def _is_between(self, theta: Floats, low: _Stop, high: _Stop) -> bool:
        return bool(np.maximum(low.theta - theta, theta - high.theta).max() < self._near)

    def _is_near(self, stop: _Stop, other: _Stop) -> bool:
        return self._is_between(stop.theta, other, other)

    def _is_among(self, stop: _Stop, others: list[_Stop]) -> bool:
        """Up to the table's rotations, which keep the length and the sum of the moves."""
        alike = (other for other in others if abs(other.length - stop.length) < self.level)
        return any(abs((other.theta - stop.theta).sum()) < self._near for other in alike)


@jit
def _push(
    harmonics: Floats, free: Booleans, theta: Floats, load: Floats, ceiling: Floats, reach: float
) -> bool:
    """Push a summit forwards, in place, until it needs no force: whether that happened.

    The polygon stays in balance, with ∇length + force × load = 0. Where a vertex gives way, this
    curve folds back, so it is followed by its arclength.
    """
    force, step = 0.0, reach / 4
    _, _, tangent, rate = _balance(harmonics, free, theta, force, load)
    for _ in range(MOST_STEPS):
        if abs(step) < NEGLIGIBLE * reach or (rate < 0 and abs(force) < kernels.SETTLED):
            return abs(force) < kernels.SETTLED - 2 * NEGLIGIBLE * reach * rate
        trial, turned = theta + step * tangent, tangent
        needed, new_rate, size = force + step * rate, rate, np.inf
        for _ in range(CORRECTIONS):
            move, needed, turned, new_rate = _balance(harmonics, free, trial, needed, load)
            trial, size = trial + move, _largest(move)
            if not NUDGE * abs(step) < size < abs(step):
                break
        cosine = _dot(tangent, turned) / np.sqrt(_dot(tangent, tangent) * _dot(turned, turned))
        miss = abs(needed - force - step * (rate + new_rate) / 2)
        is_smooth = miss < SMOOTH * (abs(needed) + abs(force)) + kernels.SETTLED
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
    harmonics: Floats, free: Booleans, theta: Floats, force: float, load: Floats
) -> tuple[Floats, float, Floats, float]:
    """Newton's shortest move to that curve, the force there, and the rates at which both change.

    The Hessian's determinant changes sign at each fold, and so tells which way is onwards.
    """
    _, gradient, diagonal, off = _derivatives(harmonics, free, theta)
    valley = reduction_of(load, diagonal, off, TINY_PIVOT)
    give = newton_step(valley, UNPINNED)
    move = newton_step(reduction_of(gradient + force * load, diagonal, off, TINY_PIVOT), UNPINNED)
    extra, rate = -_dot(move, give) / _dot(give, give), -np.sign(valley.curvature) / _largest(give)
    for pivot in valley.pivots:
        rate *= -np.sign(pivot)
    return move + extra * give, force + extra, rate * give, rate


@jit
def _ascend(
    harmonics: Floats, free: Booleans, theta: Floats, longest: float, reach: float
) -> tuple[Floats, float]:
    """A summit and its length. Unlike those of `kernels.ascend`, the steps jump over no valley.

    They are Newton's, with the Hessian shifted down just until it is negative.
    """
    shift, gains = ACROSS_A_RIDGE, False
    for _ in range(MOST_STEPS):
        length, slope, step, index = _examine(harmonics, free, theta, shift)
        if slope < kernels.SETTLED and not _examine(harmonics, free, theta, 0.0)[3]:
            break
        if not index:
            size = min(_largest(step), longest)
            trial = theta + size / _largest(step) * step
            for _ in range(CORRECTIONS):
                # A straight step leaves a flat, curved ridge, and these lead back to it.
                reached, _, back, index = _examine(harmonics, free, trial, shift + ACROSS_A_RIDGE)
                gains = reached > length * (1 - kernels.TIE)
                if gains or index or not _largest(back) < size / 2:
                    break
                trial = trial + back
            if gains:
                theta, shift, longest = trial, shift / SHIFT_DECAY, min(longest + size, reach)
                continue
            longest = size / 2
        shift = SHIFT_GROWTH * shift + kernels.FINE_SHIFT
    return theta, _derivatives(harmonics, free, theta)[0]


@jit
def _examine(
    harmonics: Floats, free: Booleans, theta: Floats, shift: float
) -> tuple[float, float, Floats, int]:
    """The length and its steepest slope. Newton's step and the Morse index, after that shift."""
    length, gradient, diagonal, off = _derivatives(harmonics, free, theta)
    for j in range(len(theta)):
        diagonal[j] -= shift * (abs(diagonal[j]) + off[j - 1] + off[j])
    valley = reduction_of(gradient, diagonal, off, TINY_PIVOT)
    index = int(valley.curvature > 0)
    for pivot in valley.pivots:
        index += pivot > 0
    return length, _largest(gradient), newton_step(valley, UNPINNED), index


@subroutine
def _derivatives(
    harmonics: Floats, free: Booleans, theta: Floats
) -> tuple[float, Floats, Floats, Floats]:
    """The length, its gradient and its Hessian's two diagonals. A frozen vertex feels no force."""
    length, gradient, diagonal, off, _ = kernels.derivatives(harmonics, theta, UNPINNED)
    for j in range(len(theta)):
        if not free[j]:
            gradient[j], diagonal[j], off[j - 1], off[j] = 0.0, -1.0, 0.0, 0.0
    return length, gradient, diagonal, off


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
