"""A numerical estimate of the topological entropy of the zone that one saddle's manifold fills.

It is not a bound of any kind. Another zone may have more entropy, so this is never stored as the
table's.
"""

import math

import numpy as np

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.budget import seconds_a_bounce
from billiard_tangles.manifolds.growth import grow_manifold
from billiard_tangles.manifolds.parameterization import local_manifold
from billiard_tangles.manifolds.saddles import check_saddle
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.progress import forewarn
from billiard_tangles.walls.plane import centred

# Only a length is wanted, so the curve is coarse, and its points go to more bounces.
MAX_GAP, MAX_TURN, MAX_POINTS = 0.02, 1.0, 400_000
# Beyond this stretch along the saddle, doubles no longer resolve the manifold.
MAX_STRETCH = 1e14
# The last third of these gives three lengths to fit.
FEWEST_BOUNCES = 6
# A saddle that needs more stretches so little that most bounces add no sample to the curve.
MOST_BOUNCES = 2000
# For a multiplier e^h with h below this, exp(−π²/h) is less than the chart's error of 1e-13.
BLURRED = 0.33


def estimate_entropy(saddle: Orbit) -> float:
    """The growth rate, per bounce, of the length of the unstable manifold in (θ, r).

    It is the slope of ln(length added by bounce n) over the last third of the bounces that the
    budget of points allows. For a smooth map of a surface, the fastest such rate is the entropy
    (Yomdin 1987, Newhouse 1988).
    """
    check_saddle(saddle)
    too_slow = ComputationError("the unstable manifold grows too slowly for its rate to be fitted")
    if saddle.lyapunov * MOST_BOUNCES < math.log(MAX_STRETCH):
        raise too_slow
    if saddle.lyapunov * saddle.period < BLURRED:
        raise ComputationError("the saddle is so weak that a fit may measure only rounding errors")
    bounces = max(FEWEST_BOUNCES, math.ceil(math.log(MAX_STRETCH) / saddle.lyapunov))
    forewarn("The entropy estimate", seconds=MAX_POINTS * bounces * seconds_a_bounce(saddle.table))
    chart = local_manifold(saddle, "unstable")
    curve = grow_manifold(
        chart, bounces=bounces, max_gap=MAX_GAP, max_turn=MAX_TURN, max_points=MAX_POINTS
    )
    if (grown := curve.attrs["bounces"]) < FEWEST_BOUNCES:
        raise ComputationError("the unstable manifold grows too fast for its rate to be fitted")
    theta, r, bounce = (curve[name].values for name in ("theta", "r", "bounce"))
    steps = np.hypot(centred(np.diff(theta)), np.diff(r)) * (np.diff(bounce) >= 0)
    added = np.bincount(bounce[1:], steps, grown + 1)
    late = np.arange(2 * grown // 3, grown + 1)
    if not added[late].all():
        raise too_slow
    return max(0.0, float(np.polyfit(late, np.log(added[late]), 1)[0]))
