"""From homoclinic loops to a horseshoe for one table, and from that to its certificate.

The loops are merged into a graph, whose boxes are made as small as H2 allows. So the saddle's box
can be large, which cuts the loops short, while those at a shallow crossing are tiny. Edges are
dropped if they need ever larger boxes, if H3 would fail on them, and then by how little they are
used, until `max_boxes` and the checker's limits are met.
"""

import math

import numpy as np
from flint import arb

from billiard_tangles.errors import NotProved
from billiard_tangles.manifolds.action import Excursions
from billiard_tangles.manifolds.budget import budget
from billiard_tangles.proofs.certificate import (
    Certificate,
    encoded,
    header,
    horseshoe_fields,
    source_of,
)
from billiard_tangles.proofs.check.form import LIMB_BITS, MAX_BITS, MAX_BYTES, TERM_BITS
from billiard_tangles.proofs.check.horseshoe import MAX_EDGES, MAX_TERMS, Box, Horseshoe
from billiard_tangles.proofs.search.enclosure import Demands, least_sizes
from billiard_tangles.proofs.search.frames import Points
from billiard_tangles.proofs.search.goal import Goal, radius_text
from billiard_tangles.proofs.search.graph import (
    Graph,
    busiest,
    merged_graph,
    unambiguous_edges,
    weighted,
)
from billiard_tangles.support.arrays import Booleans, Floats
from billiard_tangles.table import Table
from billiard_tangles.walls.fourier import as_series

# The graph is built with this many times the boxes that it keeps.
SURPLUS = 2
# An allowance for the terms that `enclosure_widths` leaves out.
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
# The check, as measured at 64 bits: an edge, and what each harmonic adds to it.
SECONDS_AN_EDGE, SECONDS_A_TERM = 1e-4, 1.5e-5


def horseshoe_on(loops: Excursions, points: Points, scale: float, goal: Goal) -> Horseshoe:
    """With boxes that take at most `scale` of their caps. The checker has not seen it yet."""
    max_boxes, radius = goal.max_boxes, goal.radius
    graph = merged_graph(points, scale, SURPLUS * max_boxes)
    graph = graph.with_edges(_least_sizes(points, graph, radius)[1])
    if not points.precise:
        sizes = _least_sizes(points, graph, radius)[0]
        hulls = np.abs(points.frame[..., graph.point] * sizes).sum(axis=1)
        centres = points.position[:, graph.point]
        graph = graph.with_edges(unambiguous_edges(graph, centres, hulls))
    graph = busiest(graph, max_boxes)
    sizes, unit_bits, precision = _sized(points, graph, radius)
    if len(graph.source) > (most := _most_edges(loops.saddle.table, precision)):
        # The saddle's own edges come on top of the busiest.
        graph = busiest(graph, max(1, most - graph.period))
        sizes, unit_bits, precision = _sized(points, graph, radius)
    factors = np.concatenate([np.ones_like(sizes), sizes, sizes]) * 2.0**unit_bits
    with loops.level.in_force():
        boxes = [Box(*map(_whole, column)) for column in (points.exact[:, graph.point] * factors).T]
    return weighted(graph, boxes, unit_bits, precision)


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
        widths=SAFETY * points.widths[..., v],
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


def _whole(value: float | arb) -> int:
    return int(value) if isinstance(value, float) else int(value.mid().floor().unique_fmpz())


def certified(horseshoe: Horseshoe, table: Table, radius: float) -> Certificate:
    """Raises NotProved if it is beyond the checker's limits, and Refused if it is no proof."""
    wall = as_series(table.wall)
    opening = header(wall.coefficients, source_of(wall), "neighbourhood" if radius else "table")
    if radius:
        opening["radius"] = radius_text(radius)
    data = encoded(opening | horseshoe_fields(horseshoe))
    edges, bits = len(horseshoe.edges), horseshoe.precision
    if edges > _most_edges(table, bits) or bits > MAX_BITS or len(data) > MAX_BYTES:
        raise NotProved(
            f"the shortest loops need {edges:,} edges in {bits} bits, "
            "which is more than the checker accepts"
        )
    seconds = edges * (SECONDS_AN_EDGE + SECONDS_A_TERM * wall.degree) * (1 + bits / 512)
    budget().spend(seconds, f"checking {edges:,} edges")
    return Certificate(data)


def _most_edges(table: Table, precision: int) -> int:
    harmonics = len(as_series(table.wall).coefficients["x_cos"])
    return min(MAX_EDGES, TERM_BITS * MAX_TERMS // (harmonics * precision))
