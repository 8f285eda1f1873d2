"""All that a view shows, computed as it is for the page."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

import billiard_tangles as bt
from billiard_tangles.explorer.calls import (
    averages,
    cell_centres,
    circle_through,
    frequency_error,
    manifolds,
    periodic_orbit,
    verdict_name,
    verdicts,
)


@dataclass(frozen=True)
class FollowedOrbit:
    """`theta` is lifted. `frequency` and `lyapunov` are averages over the long run."""

    theta: np.ndarray
    r: np.ndarray
    verdict: str
    frequency: float
    frequency_error: float
    lyapunov: float
    circle: Any | None
    colour: int


@dataclass(frozen=True)
class RefinedCycle:
    """A periodic orbit, with any manifolds that were grown from it."""

    orbit: Any
    curves: list[xr.Dataset]
    tangle: xr.DataTree | None


@dataclass(frozen=True)
class Contents:
    """`notes` say what could not be computed, and so is left out."""

    table: bt.Table
    portrait: xr.Dataset
    orbits: list[FollowedOrbit]
    cycles: list[RefinedCycle]
    catalog: Any | None
    notes: list[str]


def contents_of(
    table: bt.Table, view: dict[str, Any], portrait: xr.Dataset | None = None
) -> Contents:
    """The portrait is most of the work, so it may be given."""
    notes: list[str] = []

    def attempt(part: str, call: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        try:
            return call(*arguments, **options)
        except (bt.ComputationError, bt.Unsuitable) as error:
            notes.append(f"Left out: {part}: {error}")
            return None

    orbits, cycles = [], []
    for number, shown in enumerate(view["orbits"], 1):
        start = table, shown["theta"], shown["r"]
        circle = None
        if shown["circle"]:
            circle = attempt(f"the circle of orbit {number}", circle_through, *start)
        orbits.append(followed_orbit(*start, view["bounces"], circle, shown["colour"]))
    for number, shown in enumerate(view["cycles"], 1):
        name, curves, tangle = f"periodic orbit {number}", None, None
        if not (orbit := attempt(name, periodic_orbit, table, shown["theta"], shown["r"])):
            continue
        if shown["bounces"] is not None:
            growth = shown["bounces"], view["max_points"]
            curves = attempt(f"the manifolds of {name}", manifolds, orbit, *growth)
        if shown["lobes"]:
            tangle = attempt(f"the lobes of {name}", bt.find_tangle, orbit)
        cycles.append(RefinedCycle(orbit, curves or [], tangle))
    catalog = None
    if view["catalog"]:
        catalog = attempt("the catalog", bt.find_orbits, table, max_period=view["catalog"])
    grid = view["coordinates"], view["window"], view["columns"], view["rows"]
    if portrait is None:
        portrait = verdicts(table, *cell_centres(table, *grid))
    return Contents(table, portrait, orbits, cycles, catalog, notes)


def followed_orbit(
    table: bt.Table, theta: float, r: float, bounces: int, circle: Any | None, colour: int
) -> FollowedOrbit:
    means = averages(table, theta, r)
    return FollowedOrbit(
        *table.trajectory(theta, r, bounces=bounces),
        verdict=verdict_name(means),
        frequency=float(means["frequency"]),
        frequency_error=float(frequency_error(means)),
        lyapunov=float(means["lyapunov"]),
        circle=circle,
        colour=colour,
    )
