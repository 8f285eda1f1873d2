"""The Perron vectors of a graph: the weights of H5, and how much each edge is used."""

from fractions import Fraction

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from billiard_tangles.arrays import Floats
from billiard_tangles.errors import NotProved
from billiard_tangles.proofs.search.graph import Graph

# Noda's iteration ends quadratically, but may first take many steps to even out the growth.
MAX_STEPS = 200
# μ keeps nine decimals, which leaves ln μ its six printed digits down to an entropy of 0.001.
MU_DENOMINATOR = 10**9
# The shift stays this share above the largest growth, so that the matrix is never singular.
ABOVE = 1e-12


def perron_vector(matrix: sparse.sparray) -> Floats:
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


def traffic(graph: Graph) -> Floats:
    """In proportion to how often a path of maximal entropy takes each edge."""
    matrix = graph.adjacency
    return perron_vector(matrix.T)[graph.source] * perron_vector(matrix)[graph.target]


def exact_weights(graph: Graph) -> tuple[list[int], Fraction]:
    """Integer weights, and a short fraction μ by which they all grow."""
    vector = perron_vector(graph.adjacency)
    if vector.min() <= 0:
        raise NotProved("the weights of the boxes span more than doubles can hold")
    # Ten times the denominator, so that rounding the weights costs μ less than its last decimal.
    weights = [int(value) for value in vector / vector.min() * 10 * MU_DENOMINATOR]
    sums = [0] * len(graph)
    for v, w in zip(graph.source, graph.target, strict=True):
        sums[v] += weights[w]
    least = min(MU_DENOMINATOR * total // x for total, x in zip(sums, weights, strict=True))
    return weights, Fraction(least, MU_DENOMINATOR)
