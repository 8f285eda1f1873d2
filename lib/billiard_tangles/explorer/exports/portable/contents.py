"""All that a view shows, computed as it is for the page."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

import billiard_tangles as bt
from billiard_tangles.explorer.calls import (
    averages,
    cell_centres,
    circle_through,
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
    lyapunov: float
    circle: Any | None


@dataclass(frozen=True)
class RefinedCycle:
    """A periodic orbit, with any manifolds that were grown from it."""

    orbit: Any
    curves: list[xr.Dataset]
    tangle: xr.DataTree | None


@dataclass(frozen=True)
class Contents:
    table: bt.Table
    portrait: xr.Dataset
    orbits: list[FollowedOrbit]
    cycles: list[RefinedCycle]
    catalog: Any | None


def contents_of(table: bt.Table, view: dict[str, Any]) -> Contents:
    grid = view["coordinates"], view["window"], view["columns"], view["rows"]
    return Contents(
        table,
        verdicts(table, *cell_centres(table, *grid)),
        [followed_orbit(table, view["bounces"], **each) for each in view["orbits"]],
        [refined_cycle(table, view["max_points"], **each) for each in view["cycles"]],
        bt.find_orbits(table, max_period=view["catalog"]) if view["catalog"] else None,
    )


def followed_orbit(
    table: bt.Table, bounces: int, theta: float, r: float, circle: bool
) -> FollowedOrbit:
    means = averages(table, theta, r)
    return FollowedOrbit(
        *table.trajectory(theta, r, bounces=bounces),
        verdict=verdict_name(means),
        frequency=float(means["frequency"]),
        lyapunov=float(means["lyapunov"]),
        circle=circle_through(table, theta, r) if circle else None,
    )


def refined_cycle(
    table: bt.Table,
    max_points: int,
    theta: list[float],
    r: list[float],
    bounces: int | None,
    lobes: bool,
) -> RefinedCycle:
    orbit = periodic_orbit(table, theta, r)
    curves = [] if bounces is None else manifolds(orbit, bounces, max_points)
    return RefinedCycle(orbit, curves, bt.find_tangle(orbit) if lobes else None)
