"""The least boxes that satisfy H2.

In unit frames, H2 asks each box to be long enough to cover its successors, and wide enough to hold
the images of its predecessors. Both demands grow with the other boxes, so iterating them from
nothing rises to the least solution, which is also the best for H3.
"""

from typing import NamedTuple

import numpy as np

from billiard_tangles.arrays import Booleans, Floats, Integers
from billiard_tangles.errors import NotProved
from billiard_tangles.manifolds.budget import budget
from billiard_tangles.support.progress import stop_if_cancelled

# As measured: one sweep, and what each edge adds to it.
SECONDS_A_SWEEP, SECONDS_AN_EDGE = 4e-5, 6e-8


class Demands(NamedTuple):
    """What each edge v→w demands of a_v and of b_w, the half-widths along the frames' columns.

    The last axis of each array runs over the edges.

    Attributes:
        source, target: v and w.
        matrix, shift: The moduli of H2's M and d, for boxes of half-width 1.
        leverage: The two coordinates, in w's frame, of an error of 1 in the next bounce.
        looseness, miss, radius: The K, e and δ of `looseness`, which forecasts that error.
        cap: The most that the edge may demand.
        group: The edges that share this number are given up together.
    """

    source: Integers
    target: Integers
    matrix: Floats
    shift: Floats
    leverage: Floats
    looseness: Floats
    miss: Floats
    radius: Floats
    cap: Floats
    group: Integers

    def given(self, sizes: Floats) -> Floats:
        """The two demands of each edge, when the boxes have these half-widths."""
        a, b = sizes[:, self.source]
        z = np.array([a, b, self.miss, self.radius])
        doubt = self.shift + self.leverage * np.einsum("ie,ije,je->e", z[:3], self.looseness, z)
        (m11, m12), (m21, m22) = self.matrix
        length = (sizes[0, self.target] + m12 * b + doubt[0]) / m11
        return np.array([length, m21 * a + m22 * b + doubt[1]])


def least_sizes(demands: Demands, slack: float, most_sweeps: int) -> tuple[Floats, Booleans]:
    """The half-widths (a, b) of each box, and the edges that they serve.

    H2 is strict, so each box is larger than demanded, by a share between slack/2 and `slack`.
    """
    ends = np.stack([demands.source, demands.target])
    boxes, edges = ends.max() + 1, len(demands.source)
    sizes, given_up = np.zeros((2, boxes)), np.zeros(edges, bool)
    for _ in range(most_sweeps):
        stop_if_cancelled()
        budget().spend(SECONDS_A_SWEEP + SECONDS_AN_EDGE * edges, f"sizing {boxes:,} boxes")
        wanted = demands.given(sizes)
        given_up[demands.group[~(wanted <= demands.cap).all(axis=0)]] = True
        alive = ~given_up[demands.group]
        wanted[:, ~alive] = 0
        if (wanted * (1 + slack / 2) <= np.take_along_axis(sizes, ends, axis=1)).all():
            return sizes, alive
        for size, end, want in zip(sizes, ends, wanted, strict=True):
            np.maximum.at(size, end, want * (1 + slack))
    raise NotProved("the sizes of the boxes did not settle")
