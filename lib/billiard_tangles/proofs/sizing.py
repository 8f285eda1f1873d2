"""The least boxes that satisfy H2.

In unit frames, H2 asks each box to be long enough to cover its successors, and wide enough to hold
the images of its predecessors. Both demands grow with the other boxes, so iterating them from
nothing rises to the least solution, which is also the best for H3.
"""

import numpy as np

from billiard_tangles.arrays import Booleans, Floats
from billiard_tangles.errors import NotProved
from billiard_tangles.proofs.merging import Graph
from billiard_tangles.proofs.points import Points
from billiard_tangles.tangles.budget import budget

# Allowances for the terms that `looseness` leaves out, and for the strictness of H2.
SAFETY = 1.1
SLACK = 1e-4
# The caps are cautious. A box this many times its cap is on its way to growing without bound.
OVERSHOOT = 3.0
MAX_SWEEPS = 40_000


class Demands:
    """What each edge v→w demands of a_v and of b_w, the half-widths along the two manifolds."""

    def __init__(self, points: Points, graph: Graph, radius: float) -> None:
        self.graph = graph
        v, w = graph.point[graph.source], graph.point[graph.target]
        image = points.following[v]
        columns = [points.in_frame(points.frame[:, k, image], w) for k in range(2)]
        matrix = np.where(image == w, np.eye(2)[..., None], np.stack(columns, axis=1))
        miss = points.difference(image, w)
        self.leverage = np.abs(points.frame[0, ::-1][:, w] / points.area[w])
        blur = points.noise[v] / np.abs(points.area[w])
        self.matrix = np.abs(matrix * points.stretch[:, v])
        self.matrix += 30 * blur * (1 + np.abs(points.stretch[0, v]))
        drift = SAFETY * radius * points.drift[v]
        self.shift = np.abs(points.in_frame(miss, w)) + 4 * blur + self.leverage * drift
        self.miss = np.abs(miss[1]) + points.noise[v] + drift
        self.radius = np.full(len(v), radius)
        self.looseness = SAFETY * points.looseness[..., v]

    def __call__(self, sizes: Floats) -> Floats:
        a, b = sizes[:, self.graph.source]
        z = np.array([a, b, self.miss, self.radius])
        doubt = self.shift + self.leverage * np.einsum("ie,ije,je->e", z[:3], self.looseness, z)
        (m11, m12), (m21, m22) = self.matrix
        length = (sizes[0, self.graph.target] + m12 * b + doubt[0]) / m11
        return np.array([length, m21 * a + m22 * b + doubt[1]])


def least_sizes(points: Points, graph: Graph, radius: float) -> tuple[Floats, Booleans]:
    """The half-widths (a, b) of each box, and the edges that they serve on all walls that near.

    An edge is given up when it demands far more than a box's cap.
    """
    demands = Demands(points, graph, radius)
    ends = np.stack([graph.source, graph.target])
    caps = OVERSHOOT * np.take_along_axis(graph.cap, ends, axis=1)
    sizes, alive = np.zeros((2, len(graph))), np.ones(len(graph.source), bool)
    a_sweep = 4e-5 + 6e-8 * len(graph.source)  # seconds, as measured
    for _ in range(MAX_SWEEPS):
        budget().spend(a_sweep, f"sizing {len(graph):,} boxes")
        wanted = demands(sizes)
        alive &= (wanted <= caps).all(axis=0)
        wanted[:, ~alive] = 0
        if (wanted * (1 + SLACK / 2) <= np.take_along_axis(sizes, ends, axis=1)).all():
            return sizes, alive
        for size, end, want in zip(sizes, ends, wanted, strict=True):
            np.maximum.at(size, end, want * (1 + SLACK))
    raise NotProved("the sizes of the boxes did not settle")
