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
from billiard_tangles.proofs.check.form import LIMB_BITS
from billiard_tangles.proofs.hypotheses.horseshoe import Box, Horseshoe
from billiard_tangles.proofs.search.continuation import (
    DEGREE,
    Cycles,
    bound,
    frames,
    series_of,
    tail,
    values_of,
)
from billiard_tangles.proofs.search.enclosure import WIDEST, enclosure_widths
from billiard_tangles.proofs.search.graph import Graph
from billiard_tangles.proofs.sizing import Demands, least_sizes
from billiard_tangles.proofs.weights import exact_weights
from billiard_tangles.table import Table

# Taylor models are looser than the balls that `looseness` forecasts.
SAFETY = 2.0
# Coarser than for one table, since a loop is short here, and every trial of a piece is sized.
SLACK, MAX_SWEEPS = 2e-3, 4000
# The multiples of the forecast remainder that the boxes try to leave room for.
ROOM = (1, 4, 16, 64, 1024)
# An allowance for the several products in E₀, each of which drops a tail like its factors'.
TAILS = 4
# Where no tail shows, as at a width of 0, the boxes still start from about the rounding of θ.
LEAST_REMAINDER = 1e-17
# The thinnest box is this many bits thick, so that rounding its coefficients costs less than SLACK.
THICKNESS_BITS = 16
# Of each limb of the precision, this many bits are left for the rounding of Taylor models.
GUARD_BITS = 8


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
    thinnest = (sizes * area / np.abs(frame[..., 0]).max()).min()
    unit_bits = THICKNESS_BITS - math.floor(math.log2(thinnest))
    precision = LIMB_BITS * (unit_bits // (LIMB_BITS - GUARD_BITS) + 1)
    entries = np.concatenate([centre, *(frame * sizes[..., None])]) * 2.0**unit_bits
    boxes = [
        Box(*(fmpz_poly([*map(int, row)]) for row in rows))
        for rows in entries.round().transpose(1, 0, 2)
    ]
    graph = Graph(q, np.arange(count - 1), sizes, layout.source, layout.target, layout.source)
    weights, mu = exact_weights(graph)
    return Horseshoe(precision, q, mu, unit_bits, boxes, weights, graph.successors)


def _least_sizes(table: Table, cycles: Cycles, layout: Layout) -> Floats:
    """With the most ROOM that any boxes can leave. Each multiple gets its own copy of the graph."""
    demands, remainder = _demands(table, cycles, layout)
    if not (demands.matrix[0, 0] > 0).all():
        raise NotProved("the frames vary too much along the family")
    count, copy = layout.centre.shape[1], np.repeat(np.arange(len(ROOM)), len(remainder))
    copies = Demands._make(np.tile(each, len(ROOM)) for each in demands)
    copies = copies._replace(
        source=copies.source + count * copy,
        target=copies.target + count * copy,
        shift=copies.shift + copies.leverage * np.outer(ROOM, remainder).ravel(),
        group=copy,
    )
    sizes, alive = least_sizes(copies, SLACK, MAX_SWEEPS)
    if not alive[0]:
        raise NotProved("the manifolds cross at too small an angle for boxes found in doubles")
    return sizes.reshape(2, len(ROOM), count)[:, copy[alive].max()]


def _demands(table: Table, cycles: Cycles, layout: Layout) -> tuple[Demands, Floats]:
    """Those of polynomials that left nothing over, and the remainder forecast for each E₀/γ."""
    v, w = layout.source, layout.target
    (s, t), frame = values_of(layout.centre), values_of(layout.frame)
    start, middle, end = map(cycles.jet, (s[v], t[v], t[w]))
    first, second = chords_between(start, middle), chords_between(middle, end)
    alpha, beta, gamma = first.d12, first.d22 + second.d11, second.d12
    gap = t[v] - s[w]
    miss = np.array([gap - series_of(gap)[:, :1].round(), -(first.d2 + second.d1) / gamma])
    image = np.array([frame[1][:, v], -(alpha * frame[0][:, v] + beta * frame[1][:, v]) / gamma])
    (a, b), (c, d) = frame[:, :, w]
    inverse = np.array([[d, -b], [-c, a]]) / (a * d - b * c)
    matrix = np.einsum("ij...,jk...->ik...", inverse, image)
    moduli = bound(matrix)
    # H2 needs the stretch from below, and the other entries from above.
    moduli[0, 0] = 2 * np.abs(series_of(matrix[0, 0])[:, 0]) - moduli[0, 0]

    # The series for a chord's length, and the products, leave these behind in E₀/γ.
    squares = np.array([first.length, second.length]) ** 2
    ratio = (bound(squares) / series_of(squares)[..., 0] - 1).max(axis=0)
    speed = bound(middle[2]) + bound(middle[3])
    left_over = speed * ratio ** (DEGREE + 1) + TAILS * (tail(middle[2]) + tail(middle[3]))
    remainder = (left_over + TAILS * tail(first.d2)) * bound(1 / gamma) + LEAST_REMAINDER

    theta = np.array([*layout.centre[:, v, 0], layout.centre[1, w, 0]])
    sides, moved = bound(frame)[:, :, None, v], bound(image[1])[:, None]
    reach = bound(frame).max(axis=0)
    demands = Demands(
        v,
        w,
        matrix=moduli,
        shift=bound(np.einsum("ij...,j...->i...", inverse, miss)),
        leverage=bound(inverse[:, 1]),
        looseness=SAFETY * enclosure_widths(table, theta, sides, moved)[0][:, :, 0],
        miss=bound(miss[1]),
        radius=np.zeros(len(v)),
        cap=WIDEST / np.stack([reach[0, v], reach[1, w]]),
        group=np.zeros_like(v),
    )
    return demands, remainder
