"""Boxes along a saddle and its loop, for every x of a piece.

The loop's first chord gives way to the saddle's, so the graph is two cycles that share vertex 0.
Its boxes are the least that satisfy H2 with room to spare for the remainders of Taylor models.
"""

import math
from typing import NamedTuple

import numpy as np
from flint import fmpz_poly

from billiard_tangles.arrays import Floats, Integers
from billiard_tangles.errors import NotProved
from billiard_tangles.orbits.action import chords_between
from billiard_tangles.progress import stop_if_cancelled
from billiard_tangles.proofs.families.continuation import (
    DEGREE,
    Cycles,
    bound,
    frames,
    series_of,
    tail,
    values_of,
)
from billiard_tangles.proofs.hypotheses.horseshoe import Box, Horseshoe
from billiard_tangles.proofs.looseness import WIDEST, looseness
from billiard_tangles.proofs.merging import Graph
from billiard_tangles.proofs.weights import exact_weights
from billiard_tangles.table import Table

# Taylor models are looser than the balls that `looseness` forecasts.
SAFETY = 2.0
SLACK = 2e-3
MAX_SWEEPS = 4000
# The multiples of the forecast remainder that the boxes try to leave room for.
ROOM = np.array([1.0, 4, 16, 64, 1024])[:, None]


class Layout(NamedTuple):
    """Each vertex's centre (s, t) and frame as series, and the edges from `source` to `target`."""

    centre: Floats
    frame: Floats
    source: Integers
    target: Integers


def horseshoe_along(table: Table, cycles: Cycles) -> Horseshoe:
    """`table` is the member at x = 0. Raises NotProved if the forecast is that no boxes will do."""
    q, count = cycles.period, len(cycles.theta)
    vertex = np.r_[:q, 0, q : count - 1]
    kept = np.arange(count) != q
    centre = np.array([cycles.theta, cycles.theta[cycles.following]])[:, kept, : DEGREE + 1]
    frame = frames(cycles)[:, :, kept, : DEGREE + 1]
    layout = Layout(centre, frame, vertex, vertex[cycles.following])
    sizes = _least_sizes(table, cycles, layout)

    area = np.abs(np.linalg.det(frame[..., 0].transpose(2, 0, 1)))
    # Even the thinnest box is then 2¹⁶ units thick.
    unit_bits = 16 - math.floor(math.log2((sizes * area / np.abs(frame[..., 0]).max()).min()))
    entries = np.concatenate([centre, *(frame * sizes[..., None])]) * 2.0**unit_bits
    boxes = [
        Box(*(fmpz_poly([*map(int, row)]) for row in rows))
        for rows in entries.round().transpose(1, 0, 2)
    ]
    successors = [layout.target[vertex == v].tolist() for v in range(count - 1)]
    graph = Graph(q, np.arange(count - 1), sizes, layout.source, layout.target, layout.source)
    weights, mu = exact_weights(graph)
    return Horseshoe(64 * (unit_bits // 56 + 1), q, mu, unit_bits, boxes, weights, successors)


class Demands:
    """What each edge v→w demands of a_v and of b_w, the half-widths along the two columns."""

    def __init__(self, table: Table, cycles: Cycles, layout: Layout) -> None:
        self.layout, v, w = layout, layout.source, layout.target
        (s, t), frame = values_of(layout.centre), values_of(layout.frame)
        start, middle, end = map(cycles.jet, (s[v], t[v], t[w]))
        first, second = chords_between(start, middle), chords_between(middle, end)
        alpha, beta, gamma = first.d12, first.d22 + second.d11, second.d12
        gap = t[v] - s[w]
        miss = np.array([gap - series_of(gap)[:, :1].round(), -(first.d2 + second.d1) / gamma])
        image = np.array(
            [frame[1][:, v], -(alpha * frame[0][:, v] + beta * frame[1][:, v]) / gamma]
        )

        (a, b), (c, d) = frame[:, :, w]
        inverse = np.array([[d, -b], [-c, a]]) / (a * d - b * c)
        matrix = np.einsum("ij...,jk...->ik...", inverse, image)
        self.matrix = bound(matrix)
        self.matrix[0, 0] = 2 * np.abs(series_of(matrix[0, 0])[:, 0]) - self.matrix[0, 0]
        self.shift = bound(np.einsum("ij...,j...->i...", inverse, miss))
        self.leverage, self.miss = bound(inverse[:, 1]), bound(miss[1])

        # The series for a chord's length, and the products, leave these behind in E₀/γ.
        squares = np.array([first.length, second.length]) ** 2
        ratio = (bound(squares) / series_of(squares)[..., 0] - 1).max(axis=0)
        speed = bound(middle[2]) + bound(middle[3])
        left_over = speed * ratio ** (DEGREE + 1) + 4 * (tail(middle[2]) + tail(middle[3]))
        self.remainder = (left_over + 4 * tail(first.d2)) * bound(1 / gamma) + 1e-17

        theta = np.array([*layout.centre[:, v, 0], layout.centre[1, w, 0]])
        sides, moved = bound(frame)[:, :, None, v], bound(image[1])[:, None]
        self.looseness = SAFETY * looseness(table, theta, sides, moved)[0][:, :3, 0]
        self.reach = bound(frame).max(axis=0)

    def __call__(self, sizes: Floats) -> Floats:
        a, b = sizes[..., self.layout.source]
        z = np.array([a, b, np.broadcast_to(self.miss, a.shape)])
        blur = np.einsum("ire,ije,jre->re", z, self.looseness, z) + ROOM * self.remainder
        doubt = self.shift[:, None] + self.leverage[:, None] * blur
        (m11, m12), (m21, m22) = self.matrix
        length = (sizes[0][:, self.layout.target] + m12 * b + doubt[0]) / m11
        return np.array([length, m21 * a + m22 * b + doubt[1]])


def _least_sizes(table: Table, cycles: Cycles, layout: Layout) -> Floats:
    """Both demands grow with the other boxes, so from nothing they rise to the least solution."""
    demands, q = Demands(table, cycles, layout), cycles.period
    if not (demands.matrix[0, 0] > 0).all():
        raise NotProved("the frames vary too much along the family")
    # Edge q is the second to leave vertex 0, and the last is the second to arrive.
    leaving, arriving = np.delete(np.arange(len(layout.source)), q), np.argsort(layout.target[:-1])
    sizes = np.zeros((2, len(ROOM), len(leaving)))
    for _ in range(MAX_SWEEPS):
        stop_if_cancelled()
        length, width = demands(sizes)
        wanted = np.array([length[:, leaving], width[:, arriving]])
        wanted[..., 0] = np.maximum(wanted[..., 0], [length[:, q], width[:, -1]])
        bounded = (wanted * demands.reach[:, None] < WIDEST).all(axis=(0, 2))
        if not bounded[0]:
            break
        if (wanted * (1 + SLACK / 2) <= sizes)[:, bounded].all():
            return sizes[:, np.flatnonzero(bounded)[-1]]
        sizes = np.minimum(1.0, wanted * (1 + SLACK))
    raise NotProved("the manifolds cross at too small an angle for boxes found in doubles")
