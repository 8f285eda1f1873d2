"""Which orbits have a tangle to measure."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from billiard_tangles.errors import ComputationError, NoSplitting, Unsuitable
from billiard_tangles.manifolds.budget import bounded
from billiard_tangles.orbits.birkhoff import longest_diameter
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.progress import warn
from billiard_tangles.table import Table
from billiard_tangles.walls.forms import accidental_chaos

# Below this ln |multiplier| a bounce, weakness alone can take twenty digits off the splitting.
WEAK = 0.2
# At this h the splitting is some 4,000 digits down, and "or less" will do for any weaker saddle.
LEAST_QUOTED = 1e-3


def main_saddle(table: Table) -> Orbit:
    """The longest diameter, whose tangle is usually the table's largest."""
    _check_table(table)
    return longest_diameter(table)


def check_saddle(saddle: Orbit) -> None:
    """Raise the error that says why this orbit has no tangle, if there is one."""
    if not isinstance(saddle, Orbit):
        raise ValueError(f"orbit must be a periodic orbit, not {type(saddle).__name__}")
    check_may_have_tangles(saddle.table)
    check_stability(saddle)


def check_may_have_tangles(table: Table) -> None:
    """Raise the error that says why no orbit of this table has a tangle, if there is one."""
    _check_table(table)
    if caution := accidental_chaos(table.wall):
        warn(caution)


def check_stability(saddle: Orbit) -> None:
    if saddle.stability == "undecided":
        raise NoSplitting(
            f"the wall's fit_error of {saddle.table.fit_error:.2g} leaves it undecided whether "
            "the orbit is a saddle"
        )
    if not saddle.isolated:
        raise NoSplitting("the orbit is one of a continuous family, which has no separatrices")
    if saddle.stability != "hyperbolic":
        raise Unsuitable(f"the orbit is {saddle.stability}: only a saddle has homoclinic orbits")


@contextmanager
def searching(
    saddle: Orbit, work: str, *, seconds: float = 0, megabytes: float = 0
) -> Iterator[None]:
    """Bound the work, as `bounded` does. If it fails on a weak saddle, the reason says so.

    Manifolds that seem to coincide are then only out of reach, so that is never NoSplitting.
    """
    try:
        with bounded(work, saddle, seconds=seconds, megabytes=megabytes):
            yield
    except ComputationError as error:
        if saddle.lyapunov >= WEAK:
            raise
        reason = str(error)
        if isinstance(error, NoSplitting):
            reason = f"the splitting is out of reach: {reason}"
        if digits := digits_of_splitting(saddle):
            reason += (
                f". The multiplier is only exp({saddle.lyapunov * saddle.period:.2g}), and so weak "
                f"a saddle usually splits by about 1e-{digits:.0f} or less"
            )
        raise ComputationError(reason) from error


def digits_of_splitting(saddle: Orbit) -> float:
    """How many decimal places down a weak saddle's splitting is expected. It is 0 for any other.

    Where a loop of the manifolds is slow all round, they split by about exp(−π²/h) or less, for a
    multiplier of exp(h).
    """
    # A long orbit can stretch little in a bounce and still much in a period.
    if saddle.lyapunov >= WEAK or (h := saddle.lyapunov * saddle.period) >= 1:
        return 0
    return math.pi**2 / math.log(10) / max(h, LEAST_QUOTED)


def _check_table(table: Table) -> None:
    table.wall.require("a tangle", "smooth")
    if table.wall.is_ellipse:
        within = (
            f" to within its fit_error of {table.fit_error:.2g} and rounding"
            if table.fit_error
            else ""
        )
        raise NoSplitting(
            f"the table is an ellipse or a circle{within}, so its separatrices coincide"
        )
    if table.wall.dented:
        raise ComputationError("the table is not convex, so its billiard map is not continuous")


def lap(saddle: Orbit) -> int:
    """The bounces that take a branch to itself: two periods if the multiplier is negative."""
    return saddle.period * (1 if saddle._multiplier_sign > 0 else 2)
