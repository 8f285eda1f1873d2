"""The graph of a horseshoe, in floating point.

Chords of different loops that lie close together share one box. A path may then arrive along one
loop and leave along another, which is where the entropy gains. Edges are given up until no orbit
follows two paths, which is H3. The Perron vectors of what is left show how much each edge is used,
and give the weights of H5.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from billiard_tangles.errors import NotProved
from billiard_tangles.proofs.check.horseshoe import Box, Horseshoe
from billiard_tangles.proofs.search.frames import Points
from billiard_tangles.support.arrays import Booleans, Floats, Integers
from billiard_tangles.walls.plane import centred

# A box takes in chords within this share of its cap. The saddle's own edges leave more room.
REACH = 0.12
SADDLE_REACH = 0.5
# It takes only chords whose own caps are at least this share of its cap.
LEAST_CAP = 0.9
# Nor does it reach further than this share of the way to the saddle, or it could take in the next
# lap of a tail and become a second copy of the saddle.
CLEARANCE = 0.15
# The saddle's box is sized for this many loops: the shortest, which add most to the entropy.
LOOPS_FOR_SADDLE_SIZE = 16
# These are taken in however few boxes are asked for, since sizing and H3 may drop some.
FEWEST_LOOPS = 4
# A tail has left the saddle for good when it is this many times further out than the box reaches.
FAR = 30

# Hulls are widened by this much, so that rounding hides no contact that the checker will see.
WIDENING, ROUNDING = 1 + 1e-6, 1e-15

# Noda's iteration ends quadratically, but may first take many steps to even out the growth.
MAX_STEPS = 200
# μ keeps nine decimals, which leaves ln μ its six printed digits down to an entropy of 0.001.
MU_DENOMINATOR = 10**9
# The shift stays this share above the largest growth, so that the matrix is never singular.
ABOVE = 1e-12

# The edges of one unbranched stretch carry the same traffic to this share, and must stay or go
# together.
TIE = 1e-6
# While no loop is left, one edge more is kept for each this many.
EDGES_A_RETRY = 8


@dataclass(frozen=True)
class Graph:
    """Vertex v is a box around the chord `point[v]`, no larger than `cap[:, v]`. The first `period`
    vertices are the saddle's. Edge k runs from `source[k]` to `target[k]`, and was added for the
    bounce after the chord `birth[k]`.
    """

    period: int
    point: Integers
    cap: Floats
    source: Integers
    target: Integers
    birth: Integers

    def __len__(self) -> int:
        return len(self.point)

    @property
    def adjacency(self) -> sparse.csr_array:
        entries = np.ones(len(self.source)), (self.source, self.target)
        return sparse.csr_array(entries, shape=(len(self), len(self)))

    @property
    def on_cycle(self) -> Booleans:
        return (self.source < self.period) & (self.target == (self.source + 1) % self.period)

    def with_edges(self, keep: Booleans) -> "Graph":
        """Only these edges, and of them only those on a loop through the saddle."""
        graph = replace(
            self, source=self.source[keep], target=self.target[keep], birth=self.birth[keep]
        )
        component = connected_components(graph.adjacency, connection="strong")[1]
        kept = component == component[0]
        edges, number = kept[graph.source] & kept[graph.target], np.cumsum(kept) - 1
        if not keep[self.on_cycle].all() or edges.sum() <= self.period:
            raise NotProved("no loop through the saddle fits into boxes that can be verified")
        ends = number[graph.source[edges]], number[graph.target[edges]]
        return Graph(self.period, self.point[kept], self.cap[:, kept], *ends, graph.birth[edges])


def merged_graph(points: Points, scale: float, boxes: int) -> Graph:
    """Take in loop after loop until there are about that many boxes, at that share of the caps."""
    q, length = points.period, points.loop_length
    cap = scale * points.cap
    cap[:, :q], at_saddle = _saddle_boxes(points, cap)
    vertex = np.where(at_saddle, points.near, -1)
    closed = at_saddle[q::length] & at_saddle[q + length - 1 :: length]
    outside = np.flatnonzero(~at_saddle & np.r_[np.zeros(q, bool), np.repeat(closed, length)])
    tree = KDTree(points.position[:, outside].T, boxsize=1, balanced_tree=False)
    clearance = CLEARANCE * np.abs(points.offset).max(axis=0)

    centres, last_loop = list(range(q)), -1
    for point in outside.tolist():
        if vertex[point] >= 0:
            continue
        loop = (point - q) // length
        if len(centres) >= boxes and loop > max(last_loop, FEWEST_LOOPS - 1):
            break
        vertex[point], last_loop = len(centres), loop
        centres.append(point)
        if points.precise:
            continue
        reach = np.minimum(REACH * cap[:, [point]], clearance[point])
        nearby = outside[tree.query_ball_point(points.position[:, point], reach.sum())]
        nearby = nearby[vertex[nearby] < 0]
        if nearby.size:
            within = np.abs(points.in_frame(points.difference(nearby, [point]), [point])) < reach
            fits = within & (cap[:, nearby] > LEAST_CAP * cap[:, [point]])
            vertex[nearby[fits.all(axis=0)]] = vertex[point]

    used = np.zeros(len(vertex), bool)
    used[:q] = used[outside - 1] = used[outside] = True
    chords = np.flatnonzero(used)
    edges = vertex[np.stack([chords, points.following[chords]])]
    known = (edges >= 0).all(axis=0)
    numbers, first = np.unique((edges[0] * len(centres) + edges[1])[known], return_index=True)
    source, target = np.divmod(numbers, len(centres))
    graph = Graph(q, np.array(centres), cap[:, centres], source, target, chords[known][first])
    return graph.with_edges(np.ones(len(source), bool))


def _saddle_boxes(points: Points, cap: Floats) -> tuple[Floats, Booleans]:
    """The caps of the saddle's boxes, and the chords that lie in them.

    A large box cuts the loops short, but only a long tail can shrink it to what the middle of a
    weakly split loop bears. So its size is the one that makes the first loops shortest.
    """
    q, length, own = points.period, points.loop_length, cap[:, points.near]
    least = (np.abs(points.in_frame(points.offset, points.near)) / own).max(axis=0) / SADDLE_REACH
    most = (cap / own).min(axis=0) / LEAST_CAP
    first = slice(q, q + LOOPS_FOR_SADDLE_SIZE * length)

    def cost(share: float) -> int:
        inside = ((least[first] <= share) & (share <= most[first])).reshape(-1, length)
        return np.where(inside[:, 0] & inside[:, -1], (~inside).sum(axis=1), 2 * length).sum()

    share = min(2.0 ** -np.arange(0, 2 - np.log2(min(1, most[first].min())), 0.5), key=cost)
    inside = (least <= share) & (share <= most)
    # A tail may dip in and out of the box as it leaves. Only its last exit counts.
    for order in (slice(None), slice(None, None, -1)):
        loops = inside[q:].reshape(-1, length)[:, order]
        far = least[q:].reshape(-1, length)[:, order] > FAR * share
        before_leaving = loops & ~np.logical_or.accumulate(far, axis=1)
        loops |= np.logical_or.accumulate(before_leaving[:, ::-1], axis=1)[:, ::-1]
    return share * cap[:, :q], inside


def unambiguous_edges(graph: Graph, centres: Floats, hulls: Floats) -> Booleans:
    """Where two paths run side by side for ever, drop the edge of theirs that was added last."""
    start, end, edges = _side_by_side(graph, _meeting_pairs(centres, hulls * WIDENING + ROUNDING))
    alive = np.ones(len(graph.source), bool)
    while True:
        start, end, edges = _unending(start, end, edges, alive)
        apart = np.flatnonzero(edges[0] != edges[1])
        if not apart.size:
            return alive
        both = edges[:, apart]
        birth = graph.birth[both].max(axis=0)
        bundle = _bundles(start[apart], end[apart], graph.source[both], graph.target[both])
        latest = np.full(bundle.max() + 1, -1)
        np.maximum.at(latest, bundle, birth)
        alive &= ~np.isin(graph.birth, latest)


def _meeting_pairs(centres: Floats, hulls: Floats) -> Integers:
    """The ordered pairs (v, w) whose hulls meet, as sorted numbers v·N + w."""
    count = centres.shape[1]
    found = KDTree(centres.T, boxsize=1).query_ball_point(
        centres.T, 2 * hulls.max(axis=0), p=np.inf
    )
    v, w = np.repeat(np.arange(count), [len(each) for each in found]), np.concatenate(found)
    meet = (np.abs(centred(centres[:, v] - centres[:, w])) <= hulls[:, v] + hulls[:, w]).all(axis=0)
    return np.union1d((v * count + w)[meet], (w * count + v)[meet])


def _side_by_side(graph: Graph, pairs: Integers) -> tuple[Integers, Integers, Integers]:
    """The steps between meeting pairs: the pair left, the pair reached, and the two edges."""
    count = len(graph)
    degree = np.bincount(graph.source, minlength=count)
    first_edge = np.cumsum(degree) - degree  # the edges are sorted by their source
    v, w = np.divmod(pairs, count)
    choices = degree[v] * degree[w]
    start = np.repeat(np.arange(len(pairs)), choices)
    choice = np.arange(len(start)) - (np.cumsum(choices) - choices)[start]
    edges = first_edge[np.stack([v, w])[:, start]] + np.divmod(choice, degree[w][start])
    reached = graph.target[edges[0]] * count + graph.target[edges[1]]
    end = np.searchsorted(pairs, reached) % len(pairs)
    meet = pairs[end] == reached
    return start[meet], end[meet], edges[:, meet]


def _unending(
    start: Integers, end: Integers, edges: Integers, alive: Booleans
) -> tuple[Integers, Integers, Integers]:
    """The steps, along edges that are alive, that lie on a bi-infinite path."""
    keep = alive[edges].all(axis=0)
    size = max(start.max(), end.max()) + 1
    while True:
        start, end, edges = start[keep], end[keep], edges[:, keep]
        has_past, has_future = np.zeros((2, size), bool)
        has_past[end], has_future[start] = True, True
        keep = has_past[start] & has_future[end]
        if keep.all():
            return start, end, edges


def _bundles(start: Integers, end: Integers, sources: Integers, targets: Integers) -> Integers:
    """Number the steps, so that those joined through pairs of different vertices share a number."""
    steps = np.arange(len(start))
    leaves, arrives = sources[0] != sources[1], targets[0] != targets[1]
    rows = np.concatenate([steps[leaves], steps[arrives]])
    columns = len(steps) + np.concatenate([start[leaves], end[arrives]])
    links = sparse.coo_array((np.ones(len(rows)), (rows, columns)), shape=(columns.max() + 1,) * 2)
    return connected_components(links, directed=False)[1][: len(steps)]


def busiest(graph: Graph, max_boxes: int) -> Graph:
    """The part with the most traffic that has about that many edges, and at least one loop."""
    if len(graph.source) <= max_boxes:
        return graph
    used = _traffic(graph)
    ranked, count = np.sort(used)[::-1], max_boxes
    while count < len(used):
        with suppress(NotProved):
            return graph.with_edges((used > ranked[count] * (1 + TIE)) | graph.on_cycle)
        count += 1 + count // EDGES_A_RETRY
    return graph


def _traffic(graph: Graph) -> Floats:
    """In proportion to how often a path of maximal entropy takes each edge."""
    matrix = graph.adjacency
    return _perron_vector(matrix.T)[graph.source] * _perron_vector(matrix)[graph.target]


def weighted(graph: Graph, boxes: list[Box], unit_bits: int, precision: int) -> Horseshoe:
    """Those boxes on the graph, with integer weights that all grow by a short fraction μ."""
    successors: list[list[int]] = [[] for _ in boxes]
    for v, w in zip(graph.source.tolist(), graph.target.tolist(), strict=True):
        successors[v].append(w)
    vector = _perron_vector(graph.adjacency)
    if vector.min() <= 0:
        raise NotProved("the weights of the boxes span more than doubles can hold")
    # Ten times the denominator, so that rounding the weights costs μ less than its last decimal.
    weights = [int(value) for value in vector / vector.min() * 10 * MU_DENOMINATOR]
    growth = min(
        MU_DENOMINATOR * sum(weights[w] for w in targets) // weight
        for weight, targets in zip(weights, successors, strict=True)
    )
    mu = Fraction(growth, MU_DENOMINATOR)
    return Horseshoe(precision, graph.period, mu, unit_bits, boxes, weights, successors)


def _perron_vector(matrix: sparse.sparray) -> Floats:
    """The inverse iteration of Noda (1971). Powers would crawl, as the loops are long."""
    identity = sparse.eye_array(matrix.shape[0])
    vector = np.ones(matrix.shape[0])
    for _ in range(MAX_STEPS):
        growth = matrix @ vector / vector
        if np.ptp(growth) < 1 / MU_DENOMINATOR:
            break
        vector = spsolve(((1 + ABOVE) * growth.max() * identity - matrix).tocsc(), vector)
        vector /= vector.max()
    return vector
