"""Inverting an increasing function."""

from collections.abc import Callable

import numpy as np

from billiard_tangles.support.arrays import Floats

# Enough for bisection alone to reach rounding.
MOST_STEPS = 60
# After a Newton step of this share of its first bracket, the error is about the square of that.
SETTLED = 1e-9


def inverse(
    function: Callable[[Floats], Floats],
    slope: Callable[[Floats], Floats],
    knots: Floats,
    values: Floats,
    targets: Floats,
) -> Floats:
    """The x with function(x) = target, given the function's `values` at `knots` that span them.

    Newton's method, with a bisection whenever it would leave its bracket. Each answer is the same
    whatever others are sought with it.
    """
    wanted = np.ravel(targets)
    above = np.clip(np.searchsorted(values, wanted, side="right"), 1, len(knots) - 1)
    low, high = knots[above - 1], knots[above]
    tolerance = SETTLED * (high - low) + np.spacing(np.abs(knots).max())
    x, active = np.interp(wanted, values, knots), np.arange(len(wanted))
    for _ in range(MOST_STEPS):
        if not active.size:
            break
        here = x[active]
        excess = function(here) - wanted[active]
        high[active] = np.where(excess > 0, here, high[active])
        low[active] = np.where(excess > 0, low[active], here)
        newton = here - excess / slope(here)
        settled = np.abs(newton - here) <= tolerance[active]
        inside = settled | ((low[active] < newton) & (newton < high[active]))
        x[active] = np.where(inside, newton, (low[active] + high[active]) / 2)
        active = active[~settled]
    return x.reshape(np.shape(targets))
