"""Which orbits have a tangle to measure."""

from billiard_tangles.errors import ComputationError, NoSplitting, Unsuitable
from billiard_tangles.orbits.birkhoff import birkhoff_orbits
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.table import Table


def main_saddle(table: Table) -> Orbit:
    """The longest diameter, whose tangle is usually the table's largest."""
    _check_table(table)
    return birkhoff_orbits(table, 1, 2)[0]


def check_saddle(saddle: Orbit) -> None:
    """Raise the error that says why this orbit has no tangle, if there is one."""
    if not isinstance(saddle, Orbit):
        raise ValueError(f"orbit must be a periodic orbit, not {type(saddle).__name__}")
    _check_table(saddle.table)
    if not saddle.isolated:
        raise NoSplitting("the orbit is one of a continuous family, which has no separatrices")
    if saddle.stability != "hyperbolic":
        raise Unsuitable(f"the orbit is {saddle.stability}: only a saddle has homoclinic orbits")


def _check_table(table: Table) -> None:
    if table._boundary.is_ellipse:
        raise NoSplitting("the table is an ellipse or a circle, so its separatrices coincide")
    if not table.convex:
        raise ComputationError("the table is not convex, so its billiard map is not continuous")


def lap(saddle: Orbit) -> int:
    """The bounces that take a branch to itself: two periods if the multiplier is negative."""
    return saddle.period * (1 if saddle._multiplier_sign > 0 else 2)
