"""The longest polygon through each point of the wall, by dynamic programming on a grid.

Its length is the reduced action W(t). The greatest W is that of the longest orbit, and the depth of
its lowest point is Peierls' barrier (Aubry and Le Daeron 1983).

The search covers a *box*: each vertex of one polygon, the corner, may move up to the next. That is
enough. By Aubry's lemma, cutting a polygon into its parts within each copy of the box only adds
length, so an ordered polygon that is the longest in its box is the longest of all.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from billiard_tangles.arrays import Floats, Integers
from billiard_tangles.support.compiled import bare_jit, inlined
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.table import Table
from billiard_tangles.walls.fourier import FourierWall
from billiard_tangles.walls.plane import wrap

# A harmonic is a ripple if it changes the curvature by this share.
RIPPLE = 1e-4
# Cells round the wall: for each wave of the finest ripple, at the least, and at the most. The cost
# is cubic in them at period 3, and a second at the most.
CELLS_A_RIPPLE, LEAST_CELLS, MOST_CELLS = 12, 192, 2048
# However narrow its gap, a vertex gets this many, so that a long orbit's grid is as fine as it is.
CELLS_A_GAP = 3
# In θ. A shorter move changes the length by less than rounding.
STILL = 1e-9
# In squared cells, at unit size: what the grid takes from a summit that moves a few dozen vertices.
GRID_ERROR = 60
# Two kinds of polygon through a point: the longest, and the longest that jumps from there to the
# other half of the next gap. A summit may hug the box's corners, and then shows only as a jump.
ANY, JUMPING = 0, 1


@lru_cache(maxsize=16)
def finest_ripple(wall: FourierWall) -> int:
    """The highest harmonic that shows in the curvature."""
    harmonics = np.arange(1, wall.degree + 1)
    bending = harmonics**2 * np.abs(wall.amplitudes).max(axis=1) / wall.size
    return int(harmonics[bending > RIPPLE].max())


def cell_width(wall: FourierWall) -> float:
    """A step in θ that passes over no feature of the length."""
    return 1 / min(max(CELLS_A_RIPPLE * finest_ripple(wall), LEAST_CELLS), MOST_CELLS)


class Box:
    """The polygons between `corner` and `corner + shift`. A vertex with no shift is pinned.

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
            _sweep(self._points, self._first, start, self._sums, self._gains, self._links)

    def rivals(self, most: int, tie: float, *, likely: bool = False) -> Iterator[Floats]:
        """A polygon that gains more than `tie`, if there is one, and that many that nearly do.

        The grid shortens a summit by about the square of its cells, so those are the peaks of W
        that fall least short in that measure. With `likely`, they must also be near ties that move
        a vertex by whole cells.
        """
        best = int(np.argmax(self._gains[ANY]))
        if self._gains[ANY, best] > tie:
            yield self._polygon(self._path(ANY, best))
        if not most:
            return
        vertex = self._vertex[: self._first[-2]]
        is_first, is_last = (vertex != np.roll(vertex, step) for step in (1, -1))
        cell = np.maximum(self._cell[vertex], self._cell[vertex + 1])
        is_peak = (is_first | (self._gains >= np.roll(self._gains, 1, axis=1))) & (
            is_last | (self._gains >= np.roll(self._gains, -1, axis=1))
        )
        is_peak[ANY] &= ~is_first & ~is_last
        if likely:
            is_peak &= (2 * cell > self._widest) & (self._gains > -GRID_ERROR * cell**2)
        kinds, points = np.nonzero(is_peak & (cell > STILL) & (self._gains > -np.inf))
        ranks = np.argsort(-self._gains[kinds, points] / cell[points] ** 2, kind="stable")
        for _, path in self._distinct(kinds[ranks], points[ranks], most):
            yield self._polygon(path)

    def troughs(self, most: int, share: float) -> Iterator[tuple[Floats, int]]:
        """Polygons at the lowest points of W, down to that share of its depth, with their pins."""
        action = self._gains[ANY]
        is_trough = (action <= np.roll(action, 1)) & (action <= np.roll(action, -1))
        points = np.flatnonzero(is_trough & (action <= share * action.min()))
        points = points[np.argsort(action[points], kind="stable")]
        for point, path in self._distinct(np.full(len(points), ANY), points, most):
            yield self._polygon(path), int(self._origin + self._vertex[point]) % (len(path) - 1)

    def _distinct(
        self, kinds: Integers, points: Integers, most: int
    ) -> Iterator[tuple[int, Integers]]:
        """A polygon shows at each of its sides, and is given only once."""
        paths: list[Integers] = []
        for kind, point in zip(kinds, points, strict=True):
            side = self._vertex[point] + np.arange(2)
            ends = point, self._links[kind, point, 1]
            if not any(np.abs(path[side] - ends).max() <= 1 - kind for path in paths):
                paths.append(self._path(kind, point))
                yield point, paths[-1]
                if len(paths) == most:
                    return

    def _path(self, kind: int, point: int) -> Integers:
        start, following = self._links[kind, point]
        _sweep(self._points, self._first, start, self._sums, self._gains, self._links)
        path, vertex = np.full(len(self._cell), start), self._vertex[point]
        path[-1] += self._first[-2]
        path[vertex : vertex + 2] = point, following
        _trace(self._points, self._first, self._sums, vertex, path)
        return path

    def _polygon(self, path: Integers) -> Floats:
        return np.roll(wrap(self._theta[path[:-1]]), self._origin)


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
