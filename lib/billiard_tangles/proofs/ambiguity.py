"""Edges to give up so that no orbit follows two paths, which is H3 in floating point."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from billiard_tangles.arrays import Booleans, Floats, Integers
from billiard_tangles.proofs.search.graph import Graph
from billiard_tangles.walls.plane import centred

# Hulls are widened by this much, so that rounding hides no contact that the checker will see.
WIDENING, ROUNDING = 1 + 1e-6, 1e-15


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
