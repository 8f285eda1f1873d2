"""Where the grown manifolds of a saddle cross: the first guesses of its homoclinic orbits.

Both manifolds are grown in rounds, and a k-d tree pairs the segments that may cross. Polygons cross
only roughly where their curves do. Near a tangency they lose crossings and make up others. So each
segment stands for a strip that holds its curve, and two strips that touch are halved until they
part or plainly cross. A crossing is named by its σ in both charts.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from billiard_tangles.manifolds.action import DOUBLES, Excursions, check_rows, spend_on_step
from billiard_tangles.manifolds.budget import budget, seconds_a_bounce
from billiard_tangles.manifolds.charts import (
    ChartPoints,
    LocalManifold,
    age,
    history,
    moved,
    states,
)
from billiard_tangles.manifolds.growth import Arcs, curve_of
from billiard_tangles.manifolds.parameterization import local_manifold
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.arrays import Booleans, Floats, Integers
from billiard_tangles.support.progress import chunks
from billiard_tangles.walls.plane import centred, cross, wrap

# The last rank takes all segments under 4⁻⁹ of the longest. Each rank costs a few trees.
RANKS = 10
# These keep a call to the compiled tree to a fraction of a second, and its result to 25 MB.
POINTS_AT_ONCE = 50_000
PAIRS_AT_ONCE = 1_000_000
# To count a pair, list it and test it for a crossing.
SECONDS_A_PAIR = 3e-7

# A segment then strays from its curve by about gap × turn/8 = 5e-5, which Newton's method mends.
MAX_GAP, MAX_TURN = 0.004, 0.1
# Of one curve. With its segments and their tree, this bounds the memory of a round.
MAX_POINTS = 400_000
# Beyond this many pairs of touching strips, the curves run too close to part by halving.
MAX_TOUCHING = 200_000
# In (θ, r). A strip this thin is as near its curve as the samples are.
FLAT = 1e-14
# These stretch a weak saddle's curves by about e³⁰ = 1e13, and doubles resolve little more.
MAX_ROUNDS = 60
# The logarithm of a round's stretch. Each round pairs all its segments afresh, so smaller ones
# would repeat more work, and larger ones overshoot.
ROUND_STRETCH = 0.5
# The reach in age allows for this share of the segments. A few span many bounces, beside the saddle
# itself, and would make every segment a neighbour of every other.
USUAL_SEGMENTS = 0.99
# Of a segment: this keeps a crossing that falls on a vertex, as it does on a line of symmetry.
SLACK = 1e-9
# To place a point and to seek its neighbours, apart from its bounces.
SECONDS_A_POINT = 1.5e-6
# What a curve costs, however few its points.
SECONDS_A_CURVE = 0.01


class Charts(NamedTuple):
    unstable: LocalManifold
    stable: LocalManifold


def charts_of(saddle: Orbit) -> Charts:
    check_rows(2 * DOUBLES.tail(saddle))
    return Charts(local_manifold(saddle, "unstable"), local_manifold(saddle, "stable"))


@dataclass(frozen=True)
class Crossings:
    """States that lie, or nearly lie, on both manifolds, each named once in either chart."""

    charts: Charts
    unstable: ChartPoints
    stable: ChartPoints

    def __len__(self) -> int:
        return len(self.unstable.sigma)

    @property
    def ages(self) -> tuple[Floats, Floats]:
        unstable, stable = self.charts
        return age(unstable, self.unstable.sigma), age(stable, self.stable.sigma)

    @property
    def transit(self) -> Floats:
        """The bounces from one chart's edge to the other's, the same all along an orbit."""
        return np.add(*self.ages)

    def take(self, index: ArrayLike) -> "Crossings":
        return Crossings(self.charts, self.unstable.take(index), self.stable.take(index))

    def after(self, bounces: ArrayLike) -> "Crossings":
        """Other points of the same orbits."""
        unstable = moved(self.charts.unstable, self.unstable, bounces)
        return Crossings(self.charts, unstable, moved(self.charts.stable, self.stable, bounces))

    def to_balance(self) -> Integers:
        """The bounces to the point of each orbit that is equally far along both manifolds."""
        return np.rint(-np.subtract(*self.ages) / 2).astype(int)

    def balanced(self) -> "Crossings":
        return self.after(self.to_balance())

    def slid(self, phase: ArrayLike) -> "Crossings":
        """Further out on the unstable manifold by `phase` bounces, and further in on the stable."""
        factor = np.exp(self.charts.unstable.orbit.lyapunov * np.asarray(phase))
        return replace(
            self,
            unstable=self.unstable._replace(sigma=self.unstable.sigma * factor),
            stable=self.stable._replace(sigma=self.stable.sigma / factor),
        )

    def excursions(self) -> Excursions:
        """The past on the unstable manifold joined to the future on the stable, at the held row."""
        saddle = self.charts.unstable.orbit
        half = DOUBLES.tail(saddle) + max(0, math.ceil(np.max(self.ages)))
        check_rows(2 * half + 1)
        spend_on_step(saddle, DOUBLES, 2 * half + 1, len(self))
        past, _ = history(self.charts.unstable, self.unstable, half)
        future, _ = history(self.charts.stable, self.stable, half)
        theta = np.concatenate([past, future[-2::-1]])
        ends = self.unstable.point - half, self.stable.point + half, np.full(len(self), half)
        return Excursions(saddle, DOUBLES, theta, *ends)


class Segments(NamedTuple):
    """The straight pieces of a curve in (θ, r), from P_point(sigma) to P_point(end_sigma).

    The curve strays from each by less than its `sag`.
    """

    start: Floats
    step: Floats
    sigma: Floats
    end_sigma: Floats
    point: Integers
    sag: Floats

    def take(self, index: Integers | Booleans) -> "Segments":
        return Segments._make(each[index] for each in self)

    def at(self, fraction: Floats | float) -> ChartPoints:
        return ChartPoints(self.sigma + fraction * (self.end_sigma - self.sigma), self.point)

    @property
    def length(self) -> Floats:
        return np.hypot(*self.step.T)


class Round(NamedTuple):
    """The manifolds, grown so far that no orbit is missing whose transit is below `complete`.

    `touching` has the unstable and the stable segment of each pair whose strips overlap.
    """

    charts: Charts
    touching: list[Segments]
    complete: int

    def contacts(self) -> Crossings:
        """The starts of the segments in `touching`."""
        return Crossings(self.charts, *(each.at(0) for each in self.touching))

    def rough_crossings(self) -> Crossings:
        """One point of each orbit in which the polygons cross, by rising transit."""
        return _one_point_an_orbit(_hits(self.charts, self.touching))

    def true_crossings(self, contacts: Booleans) -> Crossings:
        """Likewise for the curves themselves, at some of the `contacts`."""
        pairs, settled = [each.take(contacts) for each in self.touching], []
        while 0 < len(pairs[0].sag) <= MAX_TOUCHING:
            done = _cross_once(*pairs) | (np.maximum(pairs[0].sag, pairs[1].sag) <= FLAT)
            settled.append([each.take(done) for each in pairs])
            pairs = _touching_halves(self.charts, [each.take(~done) for each in pairs])
        pairs = [_joined(each) for each in zip(*settled, pairs, strict=True)]
        return _one_point_an_orbit(_hits(self.charts, pairs))


def rounds(charts: Charts) -> Iterator[Round]:
    """Grow both manifolds in rounds, until they are too long or too crowded."""
    stride = max(1, round(ROUND_STRETCH / charts.unstable.orbit.lyapunov))
    manifolds = [Arcs(chart, remembers=True) for chart in charts]
    for bounces in range(stride, MAX_ROUNDS * stride, stride):
        pieces = []
        for arcs in manifolds:
            if (curve := _grown(arcs, bounces)) is None:
                return
            pieces.append(_segments(arcs.local, curve))
        try:
            batches = [_touching(pieces, *pairs) for pairs in _neighbours(charts, pieces)]
        except Crowded:
            return
        yield Round(charts, [_joined(each) for each in zip(*batches, strict=True)], 2 * bounces - 2)


def _grown(arcs: Arcs, bounces: int) -> xr.Dataset | None:
    """The curve, or None if it takes more points than memory allows or the budget can pay for.

    Each point is bounced all the way from the chart, so those of a weak saddle are dear.
    """
    a_bounce = seconds_a_bounce(arcs.local.orbit.table)
    a_point = SECONDS_A_POINT + bounces * a_bounce
    allowed = int(min(MAX_POINTS, budget().left_for_growth / a_point))
    # Each arc needs two ends.
    if allowed < 2 * arcs.count:
        return None
    curve = curve_of(arcs, bounces, MAX_GAP, MAX_TURN, allowed)
    if curve.attrs["budget_hit"]:
        budget().spend_on_growth(allowed * a_point)
        return None
    made = curve["bounce"].values
    budget().spend_on_growth(
        SECONDS_A_CURVE + len(made) * SECONDS_A_POINT + int(made.sum()) * a_bounce
    )
    return curve


def _segments(chart: LocalManifold, curve: xr.Dataset) -> Segments:
    sigma, bounce, point = (curve[name].values for name in ("sigma", "bounce", "point"))
    bounces = bounce.astype(int) * (1 if chart.kind == "unstable" else -1)
    sigma, point = moved(chart, ChartPoints(sigma, (point - bounces) % chart.orbit.period), bounces)
    state = np.column_stack([curve["theta"].values, curve["r"].values])
    step = _between(state[:-1], state[1:])
    sag = np.hypot(*step.T) * MAX_TURN / 4
    one_arc = (np.diff(point) == 0) & (sigma[:-1] * sigma[1:] > 0)
    segments = Segments(state[:-1], step, sigma[:-1], sigma[1:], point[:-1], sag)
    return segments.take(one_arc & (np.abs(step).max(axis=1) <= MAX_GAP))


def _between(start: Floats, end: Floats) -> Floats:
    step = end - start
    step[:, 0] = centred(step[:, 0])
    return step


def _joined(parts: Iterable[Segments]) -> Segments:
    return Segments._make(map(np.concatenate, zip(*parts, strict=True)))


def _neighbours(charts: Charts, pieces: list[Segments]) -> Iterator[tuple[Integers, Integers]]:
    """Pairs of segments that are close in the plane, and close in age."""
    ages = [
        age(chart, np.stack([piece.sigma, piece.end_sigma]))
        for chart, piece in zip(charts, pieces, strict=True)
    ]
    longest = max(np.quantile(np.ptp(ends, axis=0), USUAL_SEGMENTS) for ends in ages)
    middles = []
    for piece, ends in zip(pieces, ages, strict=True):
        theta, r = (piece.start + piece.step / 2).T
        middles.append(np.column_stack([wrap(theta), r, ends.mean(axis=0) / (2 + longest)]))
    return close_pairs(middles, [np.abs(piece.step).max(axis=1) for piece in pieces])


class Crowded(Exception):
    """The budget cannot pay for the pairs."""


def close_pairs(
    middles: list[Floats], lengths: list[Floats]
) -> Iterator[tuple[Integers, Integers]]:
    """Every pair within its longer length in (θ, r) and within 1 in the third column, and few more.

    Samples crowd wherever a curve passes near a saddle, and one reach for all would pair every two
    of those. So the reach shrinks fourfold with each rank of the longer segment.
    """
    longest = max(each.max() for each in lengths)
    reaches = longest / 4.0 ** np.arange(RANKS)
    first, second = (np.digitize(each, reaches[1:], right=True) for each in lengths)
    for rank, reach in enumerate(reaches):
        for masks in ((first == rank, second >= rank), (first > rank, second == rank)):
            i, j = map(np.flatnonzero, masks)
            if not (i.size and j.size):
                continue
            other = _tree(middles[1][j], reach)
            for piece in chunks(len(i), POINTS_AT_ONCE):
                for found, partners in _within(middles[0], i[piece], other, reach):
                    yield found, j[partners]


def _within(
    points: Floats, index: Integers, other: KDTree, reach: float
) -> Iterator[tuple[Integers, Integers]]:
    """Crowded pairs are far quicker to count than to list, so they are counted first."""
    one = _tree(points[index], reach)
    count = one.n * other.n
    if count > PAIRS_AT_ONCE:
        count = one.count_neighbors(other, reach, p=np.inf)
        if count * SECONDS_A_PAIR > budget().left_for_growth:
            raise Crowded
    if count > PAIRS_AT_ONCE and len(index) > 1:
        for part in np.array_split(index, min(len(index), 1 + 2 * count // PAIRS_AT_ONCE)):
            yield from _within(points, part, other, reach)
        return
    pairs = one.sparse_distance_matrix(other, reach, p=np.inf, output_type="ndarray")
    budget().spend_on_growth(len(pairs) * SECONDS_A_PAIR)
    yield index[pairs["i"]], pairs["j"]


def _tree(points: Floats, reach: float) -> KDTree:
    return KDTree(points * [1, 1, reach], boxsize=[1, 0, 0], balanced_tree=False)


def _touching(pieces: list[Segments], i: Integers, j: Integers) -> list[Segments]:
    """Those of the pairs (i, j) whose strips no side of either separates."""
    pairs = [pieces[0].take(i), pieces[1].take(j)]
    for way in (1, -1):
        one, other = pairs[::way]
        (along, left), length = _seen_from(one, other), one.length
        reach = (one.sag + other.sag) * length
        close = (left.min(axis=0) <= reach) & (left.max(axis=0) >= -reach)
        close &= (along.min(axis=0) <= length**2 + reach) & (along.max(axis=0) >= -reach)
        pairs = [each.take(close) for each in pairs]
    return pairs


def _seen_from(one: Segments, other: Segments) -> tuple[Floats, Floats]:
    """How far along `one`, and how far to its left, both ends of `other` are, times its length."""
    near = _between(one.start, other.start)
    ends = np.stack([near, near + other.step])
    return np.vecdot(one.step, ends), cross(one.step, ends)


def _cross_once(first: Segments, second: Segments) -> Booleans:
    """Whether each passes right through the other's strip, too steeply to bend back."""
    # A curve's tangent is within 4 sag/length of its chord's direction, and that is doubled.
    once = np.abs(cross(first.step, second.step)) > 8 * (
        first.sag * second.length + second.sag * first.length
    )
    for one, other in ((first, second), (second, first)):
        left, reach = _seen_from(one, other)[1], one.sag * one.length
        once &= (left.min(axis=0) < -reach) & (left.max(axis=0) > reach)
    return once


def _touching_halves(charts: Charts, pairs: list[Segments]) -> list[Segments]:
    count = len(pairs[0].sag)
    i = np.arange(2 * count)
    halves = [_halved(*each) for each in zip(charts, pairs, strict=True)]
    return _touching(halves, np.tile(i, 2), np.append(i, np.roll(i, count)))


def _halved(chart: LocalManifold, whole: Segments) -> Segments:
    """All the first halves, and then all the second."""
    sigma, point = halfway = whole.at(0.5)
    bounces = age(chart, sigma).clip(0).sum()
    budget().spend(
        len(sigma) * SECONDS_A_POINT + bounces * seconds_a_bounce(chart.orbit.table),
        "telling close crossings apart",
    )
    middle = np.column_stack(states(chart, halfway))
    step = _between(whole.start, middle)
    # A half strays a quarter as far as the whole, and that is doubled. At an inflection the middle
    # lies on the chord, and a half strays an eighth as far.
    off_chord = np.abs(cross(step, whole.step)) / np.maximum(whole.length, FLAT)
    sag = np.maximum(off_chord / 2, whole.sag / 8)
    first = Segments(whole.start, step, whole.sigma, sigma, point, sag)
    return _joined([first, Segments(middle, whole.step - step, sigma, whole.end_sigma, point, sag)])


def _hits(charts: Charts, pairs: list[Segments]) -> Crossings:
    """Where the segments themselves cross."""
    first, second = pairs
    apart = _between(first.start, second.start)
    with np.errstate(all="ignore"):
        fractions = np.stack([cross(apart, second.step), cross(apart, first.step)])
        fractions /= cross(first.step, second.step)
    hit = np.flatnonzero(((fractions >= -SLACK) & (fractions < 1 - SLACK)).all(axis=0))
    ends = zip(pairs, fractions[:, hit], strict=True)
    return Crossings(charts, *(each.take(hit).at(fraction) for each, fraction in ends))


def _one_point_an_orbit(crossings: Crossings) -> Crossings:
    """A bounce adds 2 to the difference of the ages, so a window of width 2 holds one point.

    Its edges are put where no crossing is near them, so that none is lost or kept twice. The
    result is sorted by transit.
    """
    difference = np.subtract(*crossings.ages)
    marks = np.sort(np.append(difference[np.abs(difference) < 2] % 2, 0))
    gaps = np.diff(marks, append=2)
    edge = marks[gaps.argmax()] + gaps.max() / 2
    crossings = crossings.take((edge - 2 <= difference) & (difference < edge))
    return crossings.take(np.argsort(crossings.transit, kind="stable"))
