"""The reduced action W(t): the length of a polygon that has one vertex held at θ = t.

The others obey the law of reflection, so the critical points of W are periodic orbits. If they also
maximise the length, the greatest W is that of the longest orbit, and the depth of its lowest point
is Peierls' barrier (Aubry and Le Daeron 1983). There are two ways to W here.

`ReducedAction` follows one branch of it from a polygon to its next copy, by Newton's method. The
orbits of a resonance form a chain, whose maxima and minima of W alternate between the two. Where W
is too flat for doubles, it is probed in Arb.

`Box` finds the best of all branches, by dynamic programming on a grid. In a *box*, each vertex of
one polygon, the corner, may move up to the next. That is enough. By Aubry's lemma, cutting a
polygon into its parts within each copy of the box only adds length, so an ordered polygon that is
the longest in its box is the longest of all.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits import newton, polygons
from billiard_tangles.orbits.action import DOUBLE_BITS
from billiard_tangles.orbits.newton import TIE
from billiard_tangles.orbits.polish import (
    FIRST_BITS,
    Diverged,
    Polished,
    PrecisePolygon,
    forewarn_of_flatness,
    is_family,
    largest_modulus,
    polish,
    relax,
)
from billiard_tangles.support.arrays import Floats, Integers
from billiard_tangles.support.compiled import bare_jit, inlined
from billiard_tangles.support.precision import precision
from billiard_tangles.support.progress import progress, stop_if_cancelled
from billiard_tangles.table import Table
from billiard_tangles.walls.balls import midpoints
from billiard_tangles.walls.plane import centred, wrap
from billiard_tangles.walls.wall import Wall

# A harmonic is a ripple if it changes the curvature by this share.
RIPPLE = 1e-4
# In θ. A shorter move changes the length by less than rounding.
STILL = 1e-9

# Uneven, so that the wells of a table with rotational symmetry cannot all hide between them.
FRACTIONS = (0, 0.13, 0.29, 0.41, 0.5, 0.62, 0.77, 0.9, 1)
# Halving takes at most 24 to bring a bracket down to CRITICAL. The rest is for Newton's steps.
MAX_PROBES = 60
# In θ: a probe with a shorter Newton step is near enough for `polish`, and a narrower bracket holds
# a kink.
CRITICAL = 1e-7
# In θ. Beside a cusp of W, that short step moves some other vertex by more than this.
LEAP = 1e-5
# Of W″ in Arb: with this, Newton's step across a bracket misses by no more than about CRITICAL.
ACCURACY = 1e-6
# W is resolved between two probes if Hermite's cubic for W′ gives its rise to this share, and the
# trapezoid rule gives each vertex's move to that one.
RISE, MOVE = 0.02, 0.3
# Probes for each wave of the finest ripple, at the least.
PROBES_A_RIPPLE = 3
# Of the gap: a vertex that still jumps across so narrow a step marks a kink of W.
NARROWEST = 1e-3
# Of the depth of W: its two ends are level to within this.
CLOSES = 1e-10

# Cells round the wall: for each wave of the finest ripple, at the least, and at the most. The cost
# is cubic in them at period 3, and a second at the most.
CELLS_A_RIPPLE, LEAST_CELLS, MOST_CELLS = 12, 192, 2048
# However narrow its gap, a vertex gets this many, so that a long orbit's grid is as fine as it is.
CELLS_A_GAP = 3
# In squared cells, at unit size: what the grid takes from a maximum that moves dozens of vertices.
GRID_ERROR = 60
# Two kinds of polygon through a point: the longest, and the longest that jumps from there to the
# other half of the next gap. A maximum may hug the box's corners, and then shows only as a jump.
ANY, JUMPING = 0, 1


class NotRelaxed(ComputationError):
    """With one vertex held, the others found no rest."""


class Probe(NamedTuple):
    """A relaxed polygon, with W, W′ and W″ there at unit size, and dθ/dt.

    `step` is Newton's, −W′/W″. `noise` is that of W, and `is_top` says that the other vertices
    maximise the length.
    """

    theta: Floats
    tangent: Floats
    action: tuple[arb, arb, arb]
    step: float
    noise: float
    is_top: bool

    @property
    def bend(self) -> int:
        return 1 if self.action[2] >= 0 else -1

    @property
    def is_critical(self) -> bool:
        return abs(self.step) < CRITICAL

    def slope(self, side: int) -> int:
        """The sign of W′ just to the right (+1) or left (−1) of this t."""
        return self.bend * (side if self.is_critical else -1 if self.step > 0 else 1)

    def stepped(self) -> Floats:
        """The polygon after Newton's step, which spares one in Arb, unless a vertex would leap."""
        move = self.step * self.tangent
        return wrap(self.theta + move if np.abs(move).max() < LEAP else self.theta)


@dataclass
class ReducedAction:
    """`climbing` says that the other vertices maximise the length, as in Birkhoff's pair."""

    table: Table
    climbing: bool
    bits: int = FIRST_BITS
    has_forewarned: bool = False

    def relaxed(self, theta: Floats) -> Floats:
        """With the vertex of its widest gap held, and the rest placed, if doubles could not."""
        held = int(np.argmax(polygons.gaps(theta)))
        probe = self._probe(polygons.ending_at(theta, held))
        return wrap(polygons.starting_at(probe.theta, -1 - held))

    def probes(self, theta: Floats, shift: Floats) -> list[Probe]:
        """A few, from `theta` to its copy `theta + shift`. The vertex that moves most is held."""
        held = int(np.argmax(np.abs(shift)))
        theta, shift = polygons.ending_at(theta, held), polygons.ending_at(shift, held)
        if shift[-1] < 0:
            theta, shift = theta + shift, -shift
        fractions = progress(FRACTIONS, f"orbits of period {len(theta)}")
        return [self._probe(theta + fraction * shift) for fraction in fractions]

    def resolved(self, probes: list[Probe]) -> list[Probe] | None:
        """With as many more as show every well of W, or None if W has a kink.

        An unbroken branch is a field of extremals that fills the box. So, by Weierstrass's
        argument, each of its polygons is the longest through its t, and it is the best route.
        """
        narrowest = NARROWEST * (probes[-1].theta[-1] - probes[0].theta[-1])
        widest = 1 / (PROBES_A_RIPPLE * finest_ripple(self.table.wall))
        while all(probe.is_top for probe in probes):
            widths = np.diff([probe.theta[-1] for probe in probes])
            places = _jumps(probes)
            if np.any(widths[places] < narrowest):
                break
            if not places:
                rough = [self._is_rough(*pair) for pair in pairwise(probes)]
                # A ripple may pass the test by chance, but hardly three times in a row.
                split = (np.convolve(rough, [1, 1, 1], "same") > 0) & (widths >= narrowest)
                places = np.flatnonzero(split | (widths > widest)).tolist()
            if not places:
                return probes
            middles = [self._probe((probes[k].theta + probes[k + 1].theta) / 2) for k in places]
            probes = sorted(probes + middles, key=lambda probe: probe.theta[-1])
        return None

    def closes(self, probes: list[Probe]) -> bool:
        """Whether W ends as it began, as it may not if the table is only nearly symmetric."""
        with precision(self.bits):
            rises = [probe.action[0] - probes[0].action[0] for probe in probes]
            noise = probes[0].noise + probes[-1].noise
            return not abs(rises[-1]) > CLOSES * largest_modulus(rises) + noise

    def orbits_between(self, probes: list[Probe]) -> Iterator[Polished]:
        found = [probe for probe in probes if probe.is_critical]
        if probes[0].is_critical and probes[-1].is_critical:
            found.pop()
        for low, high in pairwise(probes):
            if low.slope(+1) != high.slope(-1):
                found += self._bisect(low, high)
        return (polish(self.table, probe.stepped(), bits=self.bits) for probe in found)

    def _is_rough(self, low: Probe, high: Probe) -> bool:
        """Whether W′ is far from Hermite's cubic, or that may have several zeros."""
        if math.isinf(low.noise + high.noise):
            return False
        width = float(high.theta[-1] - low.theta[-1])
        (start, first, bend), (end, last, turn) = low.action, high.action
        with precision(self.bits):
            bernstein = [first, first + bend * width / 3, last - turn * width / 3, last]
            miss = abs(end - start - sum(bernstein) * width / 4)
            if miss > RISE * width * largest_modulus(bernstein) + low.noise + high.noise:
                return True
        signs = [low.slope(+1) > 0, bernstein[1] > 0, bernstein[2] > 0, high.slope(-1) > 0]
        return sum(a != b for a, b in pairwise(signs)) > 1

    def _bisect(self, low: Probe, high: Probe) -> list[Probe]:
        """Newton's method in a bracket, which holds no orbit if it closes on a kink of W."""
        left, fraction = low.slope(+1), 0.5
        if not (low.is_critical or high.is_critical):
            with precision(DOUBLE_BITS):  # the secant's zero
                fraction = float(low.action[1] / (low.action[1] - high.action[1]))
        for _ in range(MAX_PROBES):
            width = high.theta[-1] - low.theta[-1]
            latest = self._probe(low.theta + fraction * (high.theta - low.theta))
            if latest.is_critical and latest.bend == -left:
                return [latest]
            if width < CRITICAL:
                break
            low, high = (latest, high) if latest.slope(+1) == left else (low, latest)
            start, end, aim = low.theta[-1], high.theta[-1], latest.theta[-1] + latest.step
            is_inside = latest.bend == -left and start < aim < end
            fraction = (aim - start) / (end - start) if is_inside else 0.5
        return []

    def _probe(self, guess: Floats) -> Probe:
        """In Arb, if W′ and W″ are too small for doubles."""
        theta, converged = newton.relax(self.table, wrap(guess), climbing=self.climbing)
        if not converged:
            raise NotRelaxed("the reduced action could not be followed")
        length, reduction = newton.measure(self.table, theta)
        value, slope, curvature = arb(length), arb(reduction.slope), arb(reduction.curvature)
        noise, signal = TIE * length, max(abs(reduction.slope), abs(reduction.curvature))
        if signal < newton.FLAT * reduction.inertia and (precise := self._in_arb(theta)):
            theta, reduction = precise.theta.astype(float), precise.reduction
            with precision(precise.bits):
                size = self.table.wall.size
                value = (precise.chords.length.sum() / size).mid()
                slope = arb(0) if precise.flat else (reduction.slope / size).mid()
                curvature = (reduction.curvature / size).mid()
            noise = np.inf if precise.flat else 0.0
        with precision(DOUBLE_BITS):
            step = float(-slope / curvature) if curvature != 0 else -float(slope.sgn())
        lifted, is_top = guess + centred(theta - guess), bool((reduction.pivots < 0).all())
        return Probe(lifted, reduction.tangent, (value, slope, curvature), step, noise, is_top)

    def _in_arb(self, theta: Floats) -> PrecisePolygon | None:
        if not self.has_forewarned:
            self.has_forewarned = True
            forewarn_of_flatness(self.table, len(theta), self.bits)
        try:
            precise = relax(self.table, midpoints(theta), self.bits, ACCURACY)
        except Diverged:
            # At a cusp of W its derivatives are not small, but the inertia is huge.
            if newton.is_refocused(self.table, theta):
                return None
            raise
        self.bits = precise.bits
        # If the whole of W is too flat to place an orbit in, the first probe can say so.
        is_family(self.table, precise)
        return precise


def _jumps(probes: list[Probe]) -> list[int]:
    """The steps between probes over which some vertex does not follow its tangent."""
    moves = np.diff([probe.theta for probe in probes], axis=0)
    tangents = np.array([probe.tangent for probe in probes])
    misses = moves - moves[:, -1:] * (tangents[:-1] + tangents[1:]) / 2
    return np.flatnonzero((np.abs(misses) > MOVE * np.abs(moves) + STILL).any(axis=1)).tolist()


class Box:
    """The polygons between `corner` and `corner + shift`. A vertex with no shift is held.

    Lengths are those of the table at unit size, less the corner's, so that long sums keep digits.
    """

    def __init__(self, table: Table, corner: Floats, shift: Floats) -> None:
        # Each point of the first vertex costs a sweep, so that is the one with the fewest. It
        # comes again at the end.
        self._origin = int(np.argmin(np.abs(shift)))
        order = (self._origin + np.arange(len(corner) + 1)) % len(corner)
        corner, shift = corner[order], shift[order]
        self._widest = cell_width(table.wall)
        cells = np.maximum(np.ceil(np.abs(shift) / self._widest), CELLS_A_GAP)
        counts = np.where(np.abs(shift) < STILL, 1, cells + 1).astype(np.int64)
        self._first, self._cell = np.append(0, np.cumsum(counts)), np.abs(shift) / cells
        self._vertex = np.repeat(np.arange(len(counts)), counts)
        places = np.arange(len(self._vertex)) - self._first[self._vertex]
        self._theta = corner[self._vertex] + places * (shift / cells)[self._vertex]
        self._points = table.wall.derivative(self._theta, 0) / table.wall.size
        self._sums = np.empty((2, len(self._theta)))
        self._gains = np.full((2, self._first[-2]), -np.inf)
        self._links = np.zeros((2, self._first[-2], 2), np.int64)
        for start in range(counts[0]):
            stop_if_cancelled()
            self._sweep_from(start)

    def rivals(self, most: int, tie: float, *, likely: bool = False) -> Iterator[Floats]:
        """A polygon that gains more than `tie`, if there is one, and that many that nearly do.

        The grid shortens a maximum by about the square of its cells, so those are the peaks of W
        that fall least short in that measure. With `likely`, they must also be near ties that move
        a vertex by whole cells.
        """
        best = int(np.argmax(self._gains[ANY]))
        if self._gains[ANY, best] > tie:
            yield self._polygon(self._path(ANY, best))
        if not most:
            return
        vertex = self._vertex[: self._first[-2]]
        is_first, is_last = vertex != polygons.behind(vertex), vertex != polygons.ahead(vertex)
        cell = np.maximum(self._cell[vertex], self._cell[vertex + 1])
        is_peak = (is_first | (self._gains >= polygons.behind(self._gains))) & (
            is_last | (self._gains >= polygons.ahead(self._gains))
        )
        is_peak[ANY] &= ~is_first & ~is_last
        if likely:
            is_peak &= (2 * cell > self._widest) & (self._gains > -GRID_ERROR * cell**2)
        kinds, points = np.nonzero(is_peak & (cell > STILL) & (self._gains > -np.inf))
        ranks = np.argsort(-self._gains[kinds, points] / cell[points] ** 2, kind="stable")
        for _, path in self._distinct(kinds[ranks], points[ranks], most):
            yield self._polygon(path)

    def troughs(self, most: int, share: float) -> Iterator[tuple[Floats, int]]:
        """Polygons at the lowest points of W, to that share of its depth, with the held vertex."""
        action = self._gains[ANY]
        is_trough = (action <= polygons.behind(action)) & (action <= polygons.ahead(action))
        points = np.flatnonzero(is_trough & (action <= share * action.min()))
        points = points[np.argsort(action[points], kind="stable")]
        for point, path in self._distinct(np.full(len(points), ANY), points, most):
            yield self._polygon(path), int(self._origin + self._vertex[point]) % (len(path) - 1)

    def _sweep_from(self, start: int) -> None:
        self._start = start
        _sweep(self._points, self._first, start, self._sums, self._gains, self._links)

    def _distinct(
        self, kinds: Integers, points: Integers, most: int
    ) -> Iterator[tuple[int, Integers]]:
        """A polygon shows at each of its sides, and is given only once."""
        paths: list[Integers] = []
        for kind, point in zip(kinds, points, strict=True):
            vertex, following = self._vertex[point], self._links[kind, point, 1]
            misses = (max(abs(p[vertex] - point), abs(p[vertex + 1] - following)) for p in paths)
            if not any(miss <= 1 - kind for miss in misses):
                paths.append(self._path(kind, point))
                yield point, paths[-1]
                if len(paths) == most:
                    return

    def _path(self, kind: int, point: int) -> Integers:
        start, following = self._links[kind, point]
        if start != self._start:
            self._sweep_from(start)
        path, vertex = np.full(len(self._cell), start), self._vertex[point]
        path[-1] += self._first[-2]
        path[vertex : vertex + 2] = point, following
        _trace(self._points, self._first, self._sums, vertex, path)
        return path

    def _polygon(self, path: Integers) -> Floats:
        return polygons.starting_at(wrap(self._theta[path[:-1]]), -self._origin)


@bare_jit
def _sweep(
    points: Floats, first: Integers, start: int, sums: Floats, gains: Floats, links: Integers
) -> None:
    """Bellman's recursion both ways, over the polygons that begin and end at the point `start`.

    Vertex j has the points from first[j] up to first[j + 1]. `sums` gets the longest ways to each
    point and from it. Where a polygon beats `gains`, `links` gets its start and its next point.
    """
    period = len(first) - 2
    end = first[period] + start
    sums[0, start] = sums[1, end] = 0.0
    for j in range(1, period):
        low, high = (start, start + 1) if j == 1 else (first[j - 1], first[j])
        own = _chord(points, first[j - 1], first[j])
        for k in range(first[j], first[j + 1]):
            best = -np.inf
            for i in range(low, high):
                best = max(best, sums[0, i] + (_chord(points, i, k) - own))
            sums[0, k] = best
    for j in range(period - 1, -1, -1):
        low, high = (end, end + 1) if j + 1 == period else (first[j + 1], first[j + 2])
        own = _chord(points, first[j], first[j + 1])
        for i in range(first[j] if j else start, first[j + 1] if j else start + 1):
            best, is_low = -np.inf, 2 * i < first[j] + first[j + 1]
            for k in range(low, high):
                rest = (_chord(points, i, k) - own) + sums[1, k]
                best = max(best, rest)
                jumps = is_low != (2 * k < first[j + 1] + first[j + 2])
                for kind in range(1 + jumps):
                    if sums[0, i] + rest > gains[kind, i]:
                        gains[kind, i] = sums[0, i] + rest
                        links[kind, i, 0], links[kind, i, 1] = start, k
            sums[1, i] = best


@bare_jit
def _trace(points: Floats, first: Integers, sums: Floats, vertex: int, path: Integers) -> None:
    """Complete the longest polygon from its two ends and its side at that vertex, after a sweep."""
    for way in range(2):
        known, step = (vertex + 1, 1) if way else (vertex, -1)
        for j in range(known + step, len(path) - 1 if way else 0, step):
            best = -np.inf
            for i in range(first[j], first[j + 1]):
                length = sums[way, i] + _chord(points, i, path[j - step])
                if length > best:
                    best, path[j] = length, i


@inlined
def _chord(points: Floats, start: int, end: int) -> float:
    x, y = points[end, 0] - points[start, 0], points[end, 1] - points[start, 1]
    return np.sqrt(x * x + y * y)


def finest_ripple(wall: Wall) -> int:
    """The waves a turn of the finest feature that shows in the curvature."""
    return wall.detail_above(RIPPLE)


def cell_width(wall: Wall) -> float:
    """A step in θ that passes over no feature of the length."""
    return 1 / min(max(CELLS_A_RIPPLE * finest_ripple(wall), LEAST_CELLS), MOST_CELLS)
