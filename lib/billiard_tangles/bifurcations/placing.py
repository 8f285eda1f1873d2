"""From a diagram's rows to its orbits at any value of the parameter."""

import warnings

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from billiard_tangles.arrays import Floats
from billiard_tangles.bifurcations.diagram import Diagram
from billiard_tangles.bifurcations.steady import from_members, to_members
from billiard_tangles.errors import ComputationError
from billiard_tangles.geometry.angles import wrap
from billiard_tangles.geometry.coefficients import Number
from billiard_tangles.orbits.findings import SAME_LENGTH
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.orbits.polish import polish
from billiard_tangles.orbits.polygons import shift_between
from billiard_tangles.orbits.within_fit import judged, warn_of_undecided
from billiard_tangles.progress import progress
from billiard_tangles.table import Table
from billiard_tangles.underflow import ignoring_underflow

# In θ: an orbit this far from the curve through the rows, a hundred times their sag, is another.
STRAYED = 2e-3
# Of the interval: a bifurcation's place is not known better than this.
AT_BIFURCATION = 1e-12


@ignoring_underflow
def orbits_at(diagram: Diagram, parameter: Number, value: float) -> list[Orbit]:
    """`value` is the parameter as a double."""
    table, branches = diagram.family(parameter), diagram.branches
    margin = AT_BIFURCATION * np.ptp(diagram.interval)
    low = branches["low"] + margin * (branches["low_end"] == "bifurcation")
    high = branches["high"] - margin * (branches["high_end"] == "bifurcation")
    orbits: list[Orbit] = []
    missed = []
    for number in progress(branches["branch"][(low <= value) & (value <= high)].tolist(), "orbits"):
        try:
            orbit = _placed(table, _guess(diagram, number, value))
        except ComputationError:
            missed.append(str(number))
            continue
        if orbit.isolated or not any(_is_same_family(orbit, other) for other in orbits):
            orbits.append(orbit)
    if missed:
        warnings.warn(
            f"at {value:.15g}, no orbit could be placed on these branches: {', '.join(missed)}",
            RuntimeWarning,
            stacklevel=4,
        )
    warn_of_undecided(orbits)
    return orbits


def _guess(diagram: Diagram, number: int, value: float) -> Floats:
    """A cubic through the nearest rows, in a variable in which a square-root end is smooth."""
    branch = diagram.branches.iloc[number]

    def smooth(values: Floats) -> Floats:
        return np.sqrt(values - branch["low"]) - np.sqrt(branch["high"] - values)

    values, theta = diagram._polygons(number)
    first = max(0, min(int(np.searchsorted(values, value)) - 2, len(values) - 4))
    values, theta, wanted = values[first : first + 4], theta[first : first + 4], np.array([value])
    angles = from_members(diagram.family, values, theta)
    if len(values) > 1:
        angles = BarycentricInterpolator(smooth(values), angles, rng=0)(smooth(wanted))
    return wrap(to_members(diagram.family, wanted, angles)[0])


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
