"""From homoclinic loops to a claim for one table: which boxes to keep, and how large."""

import math
from contextlib import suppress
from typing import Any

import numpy as np
from flint import arb

from billiard_tangles.errors import NotProved
from billiard_tangles.manifolds.action import Excursions
from billiard_tangles.proofs.certificate import radius_text, source_of
from billiard_tangles.proofs.check.chaos import NeighbourhoodClaim, TableClaim
from billiard_tangles.proofs.check.form import LIMB_BITS, TERM_BITS
from billiard_tangles.proofs.check.horseshoe import MAX_EDGES, MAX_TERMS, Box, Horseshoe
from billiard_tangles.proofs.search.enclosure import Demands, least_sizes
from billiard_tangles.proofs.search.frames import Points
from billiard_tangles.proofs.search.goal import Goal
from billiard_tangles.proofs.search.graph import (
    Graph,
    exact_weights,
    merged_graph,
    traffic,
    unambiguous_edges,
)
from billiard_tangles.support.arrays import Booleans, Floats

# The graph is built with this many times the boxes that it keeps.
SURPLUS = 2
# An allowance for the terms that `looseness` leaves out.
SAFETY = 1.1
# A chord that misses being an orbit by its `noise` has a centre that is off by about as much, and a
# frame that is off by that times the wall's higher derivatives, which are not computed. Both are
# allowed for as multiples of the noise, and larger ones only make larger boxes.
CENTRE_BLURS, FRAME_BLURS = 4, 30
# The caps are cautious. A box this many times its cap is on its way to growing without bound.
OVERSHOOT = 3.0
# The slack of each box adds up along a loop, so it must stay far below a weak saddle's exponent. A
# sweep carries a demand across one edge, so the sweeps must outnumber the longest loop's edges.
SLACK, MAX_SWEEPS = 1e-4, 40_000
# The thinnest box is this many bits thick, so that rounding it to units costs far less than SLACK.
# A bounce that stretches by more than STRONG magnifies that rounding, and gets more bits.
THICKNESS_BITS, STRONG = 24, 64
# The edges of one unbranched stretch carry the same traffic to this share, and must stay or go
# together.
TIE = 1e-6
# While no loop is left, one edge more is kept for each this many.
EDGES_A_RETRY = 8


def most_edges(table: dict[str, list[str]], precision: int) -> int:
    return min(MAX_EDGES, TERM_BITS * MAX_TERMS // (len(table["x_cos"]) * precision))


def claim_of(
    loops: Excursions, points: Points, scale: float, goal: Goal
) -> TableClaim | NeighbourhoodClaim:
    """With boxes that take at most `scale` of their caps. The checker has not seen it yet."""
    max_boxes, radius = goal.max_boxes, goal.radius
    graph = merged_graph(points, scale, SURPLUS * max_boxes)
    graph = graph.with_edges(_least_sizes(points, graph, radius)[1])
    if not points.precise:
        sizes = _least_sizes(points, graph, radius)[0]
        hulls = np.abs(points.frame[..., graph.point] * sizes).sum(axis=1)
        centres = points.position[:, graph.point]
        graph = graph.with_edges(unambiguous_edges(graph, centres, hulls))
    wall = loops.saddle.table.wall
    table = wall.coefficients
    graph = _busiest(graph, max_boxes)
    sizes, unit_bits, precision = _sized(points, graph, radius)
    if len(graph.source) > (most := most_edges(table, precision)):
        # The saddle's own edges come on top of the busiest.
        graph = _busiest(graph, max(1, most - graph.period))
        sizes, unit_bits, precision = _sized(points, graph, radius)
    with loops.level.in_force():
        boxes = _boxes(points.exact[:, graph.point], sizes, unit_bits)
    weights, mu = exact_weights(graph)
    horseshoe = Horseshoe(precision, graph.period, mu, unit_bits, boxes, weights, graph.successors)
    if radius:
        return NeighbourhoodClaim(table, horseshoe, source_of(wall), radius_text(radius))
    return TableClaim(table, horseshoe, source_of(wall))


def _least_sizes(points: Points, graph: Graph, radius: float) -> tuple[Floats, Booleans]:
    """The half-widths of each box, and the edges that they serve on all walls that near."""
    v, w = graph.point[graph.source], graph.point[graph.target]
    image = points.following[v]
    columns = [points.in_frame(points.frame[:, k, image], w) for k in range(2)]
    turn = np.where(image == w, np.eye(2)[..., None], np.stack(columns, axis=1))
    miss, drift = points.difference(image, w), SAFETY * radius * points.drift[v]
    leverage = np.abs(points.frame[0, ::-1][:, w] / points.area[w])
    blur = points.noise[v] / np.abs(points.area[w])
    frame_blur = FRAME_BLURS * blur * (1 + np.abs(points.stretch[0, v]))
    demands = Demands(
        graph.source,
        graph.target,
        matrix=np.abs(turn * points.stretch[:, v]) + frame_blur,
        shift=np.abs(points.in_frame(miss, w)) + CENTRE_BLURS * blur + leverage * drift,
        leverage=leverage,
        looseness=SAFETY * points.looseness[..., v],
        miss=np.abs(miss[1]) + points.noise[v] + drift,
        radius=np.full(len(v), radius),
        cap=OVERSHOOT * np.stack([graph.cap[0, graph.source], graph.cap[1, graph.target]]),
        group=np.arange(len(v)),
    )
    return least_sizes(demands, SLACK, MAX_SWEEPS)


def _sized(points: Points, graph: Graph, radius: float) -> tuple[Floats, int, int]:
    """The boxes' half-widths, the bits of the unit in which they are written, and the precision."""
    sizes = _least_sizes(points, graph, radius)[0]
    thinnest = (sizes * np.abs(points.area[graph.point])).min()
    if not thinnest > 0:
        raise NotProved("the boxes are too thin for the range of a double")
    magnified = max(1, np.abs(points.stretch[0, graph.point]).max() / STRONG)
    unit_bits = THICKNESS_BITS - math.floor(math.log2(thinnest / magnified))
    return sizes, unit_bits, LIMB_BITS * (unit_bits // LIMB_BITS + 1)


def _busiest(graph: Graph, max_boxes: int) -> Graph:
    """The part with the most traffic that has about that many edges, and at least one loop."""
    if len(graph.source) <= max_boxes:
        return graph
    used = traffic(graph)
    ranked, count = np.sort(used)[::-1], max_boxes
    while count < len(used):
        with suppress(NotProved):
            return graph.with_edges((used > ranked[count] * (1 + TIE)) | graph.on_cycle)
        count += 1 + count // EDGES_A_RETRY
    return graph


def _boxes(exact: Any, sizes: Floats, unit_bits: int) -> list[Box]:
    factors = np.concatenate([np.ones_like(sizes), sizes, sizes]) * 2.0**unit_bits
    return [Box(*map(_whole, column)) for column in (exact * factors).T]


def _whole(value: float | arb) -> int:
    return int(value) if isinstance(value, float) else int(value.mid().floor().unique_fmpz())
