"""A saddle's certificate from a horseshoe that is known already, with no search for loops.

If the horseshoe is about the same orbit, any part of its graph inherits H1 to H3, and needs only
new weights.

If it is about the time reverse, then (s, t) → (t, s) takes its boxes to boxes of that orbit, and
swaps stretching and shrinking. The graph is transposed, which keeps its entropy. But the checker
bounds the next bounce and not the last, so the boxes must grow a little to satisfy H2 again.
"""

from collections.abc import Iterable
from contextlib import suppress
from functools import cache

import numpy as np
from flint import arb

from billiard_tangles.errors import NotProved
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.proofs.certificate import Certificate, workprec
from billiard_tangles.proofs.check.form import LIMB_BITS, Refused
from billiard_tangles.proofs.check.geometry import Chord, Curve
from billiard_tangles.proofs.check.horseshoe import Box, Horseshoe, Pair
from billiard_tangles.proofs.search.chaos import prove_saddle
from billiard_tangles.proofs.search.enclosure import WIDEST, Demands, enclosure_widths, least_sizes
from billiard_tangles.proofs.search.goal import Goal
from billiard_tangles.proofs.search.graph import Graph, busiest, weighted
from billiard_tangles.proofs.search.horseshoe import MAX_SWEEPS, OVERSHOOT, SAFETY, SLACK, certified
from billiard_tangles.support.arrays import Floats, Integers
from billiard_tangles.table import Table
from billiard_tangles.walls.fourier import as_series
from billiard_tangles.walls.plane import centred

# In θ. The doubles of an orbit are this near to it even where its residue is tiny.
SAME_PLACE = 1e-9
# The busiest part of a large graph proves less than a graph that is built to its size, so it is
# given this many times the boxes.
SURPLUS = 3


def prove_from(known: Iterable[Horseshoe], saddle: Orbit, goal: Goal) -> Certificate:
    """As `prove_saddle`, which is called only if none of the table's known horseshoes will do."""
    for horseshoe in known:
        with suppress(NotProved, Refused):
            return certified(_adapted(horseshoe, saddle, goal), saddle.table, goal.radius)
    return prove_saddle(saddle, goal)


def _adapted(known: Horseshoe, saddle: Orbit, goal: Goal) -> Horseshoe:
    """Raises NotProved unless it gives the saddle as good a horseshoe as a search would."""
    if known.period == saddle.period and saddle.stability == "hyperbolic":
        cycle = np.arange(known.period)
        if (start := _first_vertex(known, saddle.theta)) is not None:
            if len(known.edges) < goal.max_boxes:
                raise NotProved("the horseshoe is smaller than the one that is wanted")
            graph = _renumbered(known.edges, known, start + cycle)
            return _on_graph(known, busiest(graph, SURPLUS * goal.max_boxes))
        # Its first chord, reversed, starts from the saddle's second bounce.
        if (start := _first_vertex(known, np.roll(saddle.theta[::-1], 2))) is not None:
            boxes = [Box(t, s, d, c, b, a) for s, t, a, b, c, d in known.boxes]
            graph = _renumbered([(w, v) for v, w in known.edges], known, start - cycle)
            return _grown(_on_graph(known._replace(boxes=boxes), graph), saddle.table, goal.radius)
    raise NotProved("the horseshoe is about another orbit")


def _first_vertex(horseshoe: Horseshoe, theta: Floats) -> int | None:
    """The vertex from which the horseshoe's cycle has these bounces, if it does."""
    cycle = np.array([box.s / 2**horseshoe.unit_bits for box in horseshoe.boxes[: len(theta)]])
    for start in range(len(theta)):
        if np.abs(centred(np.roll(cycle, -start) - theta)).max() < SAME_PLACE:
            return start
    return None


def _renumbered(edges: list[Pair], known: Horseshoe, cycle: Integers) -> Graph:
    """With the vertices of the cycle in that order. The graph's `point` has the old numbers."""
    old = np.r_[cycle % known.period, known.period : len(known.boxes)]
    source, target = np.argsort(old)[np.transpose(edges)]
    return Graph(known.period, old, np.zeros((2, len(old))), source, target, source)


def _on_graph(known: Horseshoe, graph: Graph) -> Horseshoe:
    return weighted(graph, [known.boxes[v] for v in graph.point], known.unit_bits, known.precision)


def _grown(horseshoe: Horseshoe, table: Table, radius: float) -> Horseshoe:
    """With each side of each box lengthened by as little as H2 asks."""
    demands = _demands(horseshoe, table, radius)
    factors, alive = least_sizes(demands, SLACK, MAX_SWEEPS, start=1)
    if not alive.all():
        raise NotProved("the reversed boxes would grow too large")
    boxes = []
    for (s, t, a, b, c, d), (long, wide) in zip(horseshoe.boxes, factors.T, strict=True):
        frame = _times(a, long), _times(b, wide), _times(c, long), _times(d, wide)
        boxes.append(Box(s, t, *frame))
    return horseshoe._replace(boxes=boxes)


def _times(entry: int, factor: float) -> int:
    """Exactly, since a frame's columns may be parallel to more digits than a double has."""
    numerator, denominator = factor.as_integer_ratio()
    return entry * numerator // denominator


def _demands(horseshoe: Horseshoe, table: Table, radius: float) -> Demands:
    """Those of H2, as multiples of the boxes' present sides."""
    v, w = np.transpose(horseshoe.edges)
    one = 2**horseshoe.unit_bits
    s, t, *entries = np.array(horseshoe.boxes, object).T
    frame = np.reshape(entries, (2, 2, -1))
    (a, b), (c, d) = frame[..., w]
    adjugate, determinant = np.array([[d, -b], [-c, a]]), a * d - b * c

    with workprec(horseshoe.precision + LIMB_BITS):
        curve = Curve(as_series(table.wall).coefficients)
        jet = cache(lambda x: curve.jet(arb(x) / one))
        chord = cache(lambda start, end: Chord(jet(start), jet(end)))
        pairs = zip(map(chord, s[v], t[v]), map(chord, t[v], t[w]), strict=True)
        laws = [(p.L2 + q.L1, p.L12, p.L22 + q.L11, q.L12) for p, q in pairs]
        error, alpha, beta, gamma = np.array(laws, object).T
        image = np.array(
            [frame[1][:, v], -(alpha * frame[0][:, v] + beta * frame[1][:, v]) / gamma]
        )
        miss = np.array([(t[v] - s[w] + one // 2) % one - one // 2, -error * one / gamma])
        matrix = (adjugate[:, :, None] * image).sum(axis=1) / determinant
        shift = (adjugate * miss).sum(axis=1) / determinant
        moved, missed = (image[1] / one).astype(float), (miss[1] / one).astype(float)

    theta = (np.array([s[v], t[v], t[w]]) / one).astype(float)
    sides = np.abs((frame / one).astype(float))
    widths, drift = enclosure_widths(table, theta, sides[:, :, None, v], moved[:, None])
    drift = SAFETY * radius * drift[0]
    leverage = np.abs((adjugate[:, 1] * one / determinant).astype(float))
    return Demands(
        v,
        w,
        matrix=np.abs(matrix.astype(float)),
        shift=np.abs(shift.astype(float)) + leverage * drift,
        leverage=leverage,
        widths=SAFETY * widths[:, :, 0],
        miss=np.abs(missed) + drift,
        radius=np.full(len(v), radius),
        cap=OVERSHOOT * WIDEST / np.stack([sides[:, 0, v], sides[:, 1, w]]).max(axis=1),
        group=np.zeros_like(v),
    )
