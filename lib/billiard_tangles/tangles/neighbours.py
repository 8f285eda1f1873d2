"""The pairs of segments that may cross, a bounded number at a time."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from billiard_tangles.arrays import Floats, Integers
from billiard_tangles.manifolds.budget import budget
from billiard_tangles.support.progress import chunks

# The last rank takes all segments under 4⁻⁹ of the longest. Each rank costs a few trees.
RANKS = 10
# These keep a call to the compiled tree to a fraction of a second, and its result to 25 MB.
POINTS_AT_ONCE = 50_000
PAIRS_AT_ONCE = 1_000_000
# To count a pair, list it and test it for a crossing.
SECONDS_A_PAIR = 3e-7


class Crowded(Exception):
    """The budget cannot pay for the pairs."""


def close_pairs(
    middles: list[Floats], lengths: list[Floats]
) -> Iterator[tuple[Integers, Integers]]:
    """Every pair within its longer length in (θ, r) and within 1 in the third column, and few more.

    Samples crowd wherever a curve passes near a saddle, and one reach for all would pair every two
    of those. So the reach shrinks fourfold with each rank of the longer segment.
    """
    longest = max(each.max() for each in lengths)
    reaches = longest / 4.0 ** np.arange(RANKS)
    first, second = (np.digitize(each, reaches[1:], right=True) for each in lengths)
    for rank, reach in enumerate(reaches):
        for masks in ((first == rank, second >= rank), (first > rank, second == rank)):
            i, j = map(np.flatnonzero, masks)
            if not (i.size and j.size):
                continue
            other = _tree(middles[1][j], reach)
            for piece in chunks(len(i), POINTS_AT_ONCE):
                for found, partners in _within(middles[0], i[piece], other, reach):
                    yield found, j[partners]


def _within(
    points: Floats, index: Integers, other: KDTree, reach: float
) -> Iterator[tuple[Integers, Integers]]:
    """Crowded pairs are far quicker to count than to list, so they are counted first."""
    one = _tree(points[index], reach)
    count = one.n * other.n
    if count > PAIRS_AT_ONCE:
        count = one.count_neighbors(other, reach, p=np.inf)
        if count * SECONDS_A_PAIR > budget().left_for_growth:
            raise Crowded
    if count > PAIRS_AT_ONCE and len(index) > 1:
        for part in np.array_split(index, min(len(index), 1 + 2 * count // PAIRS_AT_ONCE)):
            yield from _within(points, part, other, reach)
        return
    pairs = one.sparse_distance_matrix(other, reach, p=np.inf, output_type="ndarray")
    budget().spend_on_growth(len(pairs) * SECONDS_A_PAIR)
    yield index[pairs["i"]], pairs["j"]


def _tree(points: Floats, reach: float) -> KDTree:
    return KDTree(points * [1, 1, reach], boxsize=[1, 0, 0], balanced_tree=False)
