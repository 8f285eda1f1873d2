"""An orbit whose trace is 2 on every member, as the short axis of x² + y² + a x⁴ = 1 is.

Newton's method cannot place it. But a symmetry that keeps such an orbit degenerate holds one of its
vertices still, so that vertex is pinned. It is an orbit for as long as the pin needs no force.
"""

import numpy as np
from flint import arb

from billiard_tangles.arrays import Balls, Floats
from billiard_tangles.bifurcations.branch import Branch, End
from billiard_tangles.bifurcations.continuation import LENGTH_TOLERANCE
from billiard_tangles.bifurcations.corrector import Point, correct, hessian_at
from billiard_tangles.bifurcations.detection import SENSITIVITY
from billiard_tangles.bifurcations.path import WallPath
from billiard_tangles.bifurcations.segments import Panel, sampled
from billiard_tangles.bifurcations.stops import BOUND, chord_stop
from billiard_tangles.errors import ComputationError

# The residue of such an orbit, if its pin is misplaced by a double's rounding, with a margin.
NO_RESIDUE = 1e-26
# The range is cut into this many equal panels, in turn.
PANEL_COUNTS = (2, 8, 32)


def degenerate_branch(path: WallPath, z: Floats) -> Branch:
    """The branch through z, if that is degenerate over the whole range. Else ComputationError."""
    sizes, vectors = np.linalg.eigh(hessian_at(path, z))
    pin = int(np.abs(vectors[:, np.abs(sizes).argmin()]).argmax())
    normals = np.eye(len(z))[[pin, -1]]

    def pinned(guess: Balls) -> Point:
        point = correct(path, guess, normals, normals[0, :-1], is_degenerate=True)
        excess = max(abs(point.residue), abs(point.force) / point.length)
        if excess > max(NO_RESIDUE, SENSITIVITY * path.error):
            raise ComputationError("the orbit is not degenerate on every member")
        return point._replace(residue=arb(0))

    def towards(bound: float, count: int) -> list[Panel]:
        panels, start, step = [], z, np.append(np.zeros(len(z) - 1), (bound - z[-1]) / count)
        for _ in range(count if step[-1] else 0):
            panels.append(sampled(pinned, start, step, len(z) - 1))
            start = panels[-1].point(1.0)
        return panels

    for count in PANEL_COUNTS:
        below, above = (towards(bound, count) for bound in path.bounds)
        panels = below[::-1] + above
        allowed = LENGTH_TOLERANCE * np.maximum(1, panels[0].series[0])
        if all((p.errors < allowed).all() and not chord_stop(path, p) for p in panels):
            first, last = (side[-1].point(1.0) if side else z for side in (below, above))
            low, high = np.append(first[:-1], path.bounds[0]), np.append(last[:-1], path.bounds[1])
            return Branch(panels, (End(low, BOUND), End(high, BOUND)), [])
    raise ComputationError("the degenerate orbit could not be followed")
