"""From a diagram's rows to its orbits at any value of the parameter."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.interpolate import BarycentricInterpolator

from billiard_tangles.arrays import Floats
from billiard_tangles.bifurcations.members import from_members, to_members
from billiard_tangles.cautions import warn
from billiard_tangles.errors import ComputationError
from billiard_tangles.family import Family
from billiard_tangles.orbits.findings import SAME_LENGTH
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import polish
from billiard_tangles.orbits.polygons import shift_between
from billiard_tangles.orbits.within_fit import judged, warn_of_undecided
from billiard_tangles.support.progress import progress
from billiard_tangles.table import Table
from billiard_tangles.underflow import ignoring_underflow
from billiard_tangles.walls.coefficients import Number, as_float, exact_text
from billiard_tangles.walls.plane import wrap

# In θ: an orbit this far from the curve through the rows, a hundred times their sag, is another.
STRAYED = 2e-3
# Of the interval: a bifurcation's place is not known better than this.
AT_BIFURCATION = 1e-12


@ignoring_underflow
def orbits_at(
    family: Family,
    interval: tuple[float, float],
    branches: pd.DataFrame,
    polygons: Callable[[int], tuple[Floats, Floats]],
    parameter: Number,
) -> list[Orbit]:
    """`polygons(number)` is the parameter of each row of that branch, and its vertices."""
    value = as_float(exact_text("parameter", parameter))
    if not interval[0] <= value <= interval[1]:
        raise ValueError(
            f"parameter must be from {interval[0]:g} to {interval[1]:g}, not {value:g}"
        )
    table, margin = family(parameter), AT_BIFURCATION * np.ptp(interval)
    low = branches["low"] + margin * (branches["low_end"] == "bifurcation")
    high = branches["high"] - margin * (branches["high_end"] == "bifurcation")
    orbits: list[Orbit] = []
    missed = []
    for number in progress(branches["branch"][(low <= value) & (value <= high)].tolist(), "orbits"):
        try:
            orbit = _placed(table, _guess(family, branches.iloc[number], *polygons(number), value))
        except ComputationError:
            missed.append(str(number))
            continue
        if orbit.isolated or not any(_is_same_family(orbit, other) for other in orbits):
            orbits.append(orbit)
    if missed:
        warn(f"at {value:.15g}, no orbit could be placed on these branches: {', '.join(missed)}")
    warn_of_undecided(orbits)
    return orbits


def _guess(
    family: Family, branch: pd.Series, values: Floats, theta: Floats, value: float
) -> Floats:
    """A cubic through the nearest rows, in a variable in which a square-root end is smooth."""

    def smooth(values: Floats) -> Floats:
        return np.sqrt(values - branch["low"]) - np.sqrt(branch["high"] - values)

    first = max(0, min(int(np.searchsorted(values, value)) - 2, len(values) - 4))
    values, theta, wanted = values[first : first + 4], theta[first : first + 4], np.array([value])
    angles = from_members(family, values, theta)
    if len(values) > 1:
        angles = BarycentricInterpolator(smooth(values), angles, rng=0)(smooth(wanted))
    return wrap(to_members(family, wanted, angles)[0])


def _placed(table: Table, guess: Floats) -> Orbit:
    orbit = judged(polish(table, guess).orbit)
    is_there = orbit.period == len(guess) and (
        not orbit.isolated or np.abs(shift_between(orbit.theta, guess)).max() < STRAYED
    )
    if not is_there:
        raise ComputationError("Newton's method reached another orbit")
    return orbit


def _is_same_family(orbit: Orbit, other: Orbit) -> bool:
    is_alike = (orbit.period, orbit.winding, False) == (other.period, other.winding, other.isolated)
    return is_alike and abs(orbit.length - other.length) < SAME_LENGTH * orbit.length
