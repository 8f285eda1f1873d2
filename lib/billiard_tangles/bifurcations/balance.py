"""The index sums of a diagram. On a convex table, one that is not zero shows a missing orbit."""

from collections import Counter
from itertools import pairwise

import numpy as np

from billiard_tangles.bifurcations.branch import Branch
from billiard_tangles.bifurcations.images import Image
from billiard_tangles.bifurcations.path import OFFSET, WallPath
from billiard_tangles.bifurcations.rows import settled_values
from billiard_tangles.bifurcations.segments import RESIDUE
from billiard_tangles.orbits.index import linear_index
from billiard_tangles.orbits.orbit import stability_of
from billiard_tangles.orbits.polygons import winding_of

# In u: between bifurcations that are closer than this, orbits are not counted.
NARROWEST_GAP = 1e-9


def open_sums(
    path: WallPath,
    classes: list[tuple[Branch, list[Image]]],
    ellipses: list[float],
    max_period: int,
) -> dict[float, int]:
    """The values of the parameter at which a sum is not zero, each with the least such period.

    A sum changes only at a bifurcation or an end, so one value between each two is tried. It adds
    the sign of 2 − trace over the fixed points of one iterate and winding, as a catalog's does.
    """
    marks = [u for b, _ in classes for u in (*b.u_range, *(event.z[-1] for event in b.events))]
    gaps = pairwise(np.unique([*path.bounds, *ellipses, *marks]))
    trials = [low + OFFSET * (high - low) for low, high in gaps if high - low > NARROWEST_GAP]
    u = np.array([each for each in trials if not path.is_dented(each)])
    sums: Counter[tuple[int, int, float]] = Counter()
    unknown = set()
    for branch, images in classes:
        inside = u[(branch.u_range[0] < u) & (u < branch.u_range[1])]
        residues = settled_values(path, branch, inside, ellipses)[:, RESIDUE]
        theta = branch.middle[:-1]
        windings = Counter(winding_of(image.theta(theta)) for image in images)
        for laps in range(1, max_period // branch.period + 1):
            signs = np.array([linear_index(stability_of(R), 2 - 4 * R, laps) for R in residues])
            for winding, count in windings.items():
                keys = [(laps * branch.period, laps * winding, each) for each in inside.tolist()]
                sums.update(dict(zip(keys, count * branch.period * signs, strict=True)))
                # The trace does not tell the index of a degenerate orbit.
                unknown |= {key for key, sign in zip(keys, signs, strict=True) if not sign}
    unbalanced = sorted({key for key, total in sums.items() if total} - unknown, reverse=True)
    return {each * path.unit: period for period, _, each in unbalanced}
