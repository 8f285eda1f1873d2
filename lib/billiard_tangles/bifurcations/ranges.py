"""The ranges of an interval over which a family's members are tables that it allows.

Evenly spaced members are tried, and so is the bottom of each dip in their least curvature, which
could hide a dent. Each change of shape between two of them is then located by bisection.
"""

from collections.abc import Callable, Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from billiard_tangles.errors import Unsuitable
from billiard_tangles.family import NOT_CONVEX, Family, Member, member_at
from billiard_tangles.support.progress import progress, stop_if_cancelled
from billiard_tangles.walls.wall import Wall

# The members that are tried. A fitted one costs a hundred times as much as an exact one.
FITTED_PROBES, EXACT_PROBES = 17, 129
# Of the interval: a little coarser than the flat range that rounding leaves round an inflection.
EDGE_WIDTH = 1e-12
# Of the gap between probes: how finely the bottom of a dip is sought.
DIP_WIDTH = 1e-5
# A usable range that is narrower than this share is one member, and what rounding adds to it.
SLIVER = 1e-9
# A bisection stops at this many spacings of a double, while its middle half still holds some.
LEAST_SPACINGS = 16
# The places to which a trial is rounded, from the coarsest to beyond the least double.
DECIMALS = range(-30, 400)


class Stretch(NamedTuple):
    """A range of members that are all "convex", or all "dented", or "none" of them a table."""

    low: float
    high: float
    shape: str
    fault: str


class Survey(NamedTuple):
    """The stretches in rising order, and the walls that were met on those that can be used."""

    stretches: list[Stretch]
    walls: list[Wall]

    @property
    def usable(self) -> list[tuple[float, float]]:
        """The longest ranges that have no fault."""
        runs = groupby(self.stretches, lambda stretch: not stretch.fault)
        parts = [list(run) for is_usable, run in runs if is_usable]
        ranges = [(part[0].low, part[-1].high) for part in parts]
        least = SLIVER * (self.stretches[-1].high - self.stretches[0].low)
        return [(low, high) for low, high in ranges if high - low > least]

    def fault_beside(self, value: float) -> str:
        """Why a usable range ends at this value, or "" if the interval does."""
        return next((s.fault for s in self.stretches if s.fault and value in (s.low, s.high)), "")


def survey(family: Family, low: float, high: float) -> Survey:
    """Try evenly spaced members, and find where each change of shape between them lies."""

    def probes_at(count: int) -> list[Member]:
        # A perturbation is often usable only near 0.
        values = sorted({*np.linspace(low, high, count).tolist(), min(max(0.0, low), high)})
        return [member_at(family, value) for value in progress(values, "members")]

    probes = probes_at(FITTED_PROBES)
    if not any(probe.wall and probe.wall.fit_error for probe in probes):
        probes = probes_at(EXACT_PROBES)
    probes = sorted([*probes, *_least_convex(family, probes)], key=lambda probe: probe.value)
    stretches, start = [], low
    for before, after in pairwise(probes):
        while _shape(before) != _shape(after):
            edge, beyond = _edge(family, before, after, EDGE_WIDTH * (high - low))
            stretches.append(Stretch(start, edge, _shape(before), before.fault))
            start, before = edge, beyond
    stretches.append(Stretch(start, high, _shape(probes[-1]), probes[-1].fault))
    found = Survey(stretches, [probe.wall for probe in probes if probe.wall and not probe.fault])
    if not found.usable:
        fault = next(stretch.fault for stretch in stretches if stretch.fault)
        advice = "; set allow_nonconvex to use such tables" if fault == NOT_CONVEX else ""
        raise Unsuitable(f"no range of members from {low:g} to {high:g} is usable: {fault}{advice}")
    return found


def _least_convex(family: Family, probes: list[Member]) -> Iterator[Member]:
    """The bottom of each dip in the least curvature that could hide a dent between two probes."""

    def curvature(member: Member) -> float:
        return member.wall.least_curvature * member.wall.size if member.wall else -1.0

    curvatures = np.pad([*map(curvature, probes)], 1, mode="reflect")
    values = np.pad([probe.value for probe in probes], 1, mode="edge")
    for i in range(len(probes)):
        # Towards a zero between two probes, the curvature at least halves.
        before, here, after = curvatures[i : i + 3]
        if 0 < here <= min(before, after) and 2 * here < max(before, after):
            bounds = values[i], values[i + 2]
            bottom = minimize_scalar(
                lambda value: curvature(member_at(family, float(value))),
                bounds=bounds,
                options={"xatol": DIP_WIDTH * np.ptp(bounds)},
            )
            if bottom.fun < 0:
                yield member_at(family, float(bottom.x))


def _shape(member: Member) -> str:
    """To a diagram, a flat point makes no difference."""
    return "convex" if member.convexity in ("strict", "flat", "uncertain") else member.convexity


def _edge(family: Family, before: Member, after: Member, width: float) -> tuple[float, Member]:
    """Where the first probe's shape ends, on the better side of that, and a probe just beyond."""
    last, first = bisected(
        lambda value: _shape(member_at(family, value)) == _shape(before),
        before.value,
        after.value,
        width,
    )
    beyond, ranks = member_at(family, first), ("convex", "dented", "none")
    return last if ranks.index(_shape(before)) < ranks.index(_shape(beyond)) else first, beyond


def bisected(
    holds: Callable[[float], bool], inside: float, outside: float, width: float
) -> tuple[float, float]:
    """Two values within `width` of each other, at the first of which a condition still holds.

    Each trial is the shortest decimal near the middle, so an edge such as 0.25 is met exactly.
    """
    while (gap := abs(outside - inside)) > max(width, LEAST_SPACINGS * np.spacing(abs(inside))):
        stop_if_cancelled()
        middle = (inside + outside) / 2
        roundings = (round(middle, digits) for digits in DECIMALS)
        trial = next(value for value in roundings if abs(value - middle) < gap / 4)
        inside, outside = (trial, outside) if holds(trial) else (inside, trial)
    return inside, outside
