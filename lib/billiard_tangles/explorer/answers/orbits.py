"""From a point of the plane to a state whose ray passes through it.

A click's state, with its path, so that the page can draw it after one exchange.

The orbit of a state, and periodic orbits.
"""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from billiard_tangles.chaos.classify import CHAOTIC_STRETCH
from billiard_tangles.explorer import calls
from billiard_tangles.explorer.answers.question import Answer, Question, places, points
from billiard_tangles.explorer.calls import theta_at
from billiard_tangles.explorer.scene import (
    CatalogPeriod,
    Coordinates,
    Cosine,
    Cycle,
    DrawnBounces,
    Part,
    Share,
    Start,
)
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.orbits.refine import nearest_orbit
from billiard_tangles.orbits.search import find_orbits
from billiard_tangles.support.arrays import Floats
from billiard_tangles.support.limits import MAX_COEFFICIENT
from billiard_tangles.table import Table
from billiard_tangles.walls.fourier_series import FourierSeries, cross, norm
from billiard_tangles.walls.plane import centred, wrap

# The wall is taken for a polygon of this many sides, which moves a ray by far less than a pixel.
SIDES = 8_192
# A ray that grazed more closely would be drawn on the wall itself.
LARGEST_R = 0.9999


def state_through(
    wall: FourierSeries, point: Floats, direction: Floats | None = None
) -> tuple[float, float]:
    """The state (θ, r) whose ray passes through `point`, which is measured from the wall's centre.

    With no `direction`, the ray runs along the nearest piece of wall, so that a caustic would pass
    near the point. From a point outside the table, the ray starts at that piece, and by default
    along its normal.
    """
    corners = wall.derivative_on_grid(SIDES, 0) - point
    nearest = norm(corners).argmin() / SIDES
    tangent = wall.derivative(nearest, 1)
    is_inside = cross(tangent, point - wall.derivative(nearest, 0)) > 0
    if direction is None or not np.any(direction):
        direction = tangent if is_inside else np.array([-tangent[1], tangent[0]])
    theta = _wall_behind(corners, direction) if is_inside else None
    if theta is None:
        theta = nearest
    tangent = wall.derivative(theta, 1)
    r = tangent @ direction / (norm(tangent) * norm(direction))
    return float(wrap(theta)), float(np.clip(r, -LARGEST_R, LARGEST_R))


def _wall_behind(corners: Floats, direction: Floats) -> float | None:
    """Where the line through the origin last crossed the polygon, if it did."""
    side, ahead = cross(direction, corners), corners @ direction
    next_side, next_ahead = np.roll(side, -1), np.roll(ahead, -1)
    crossed = np.flatnonzero((side > 0) != (next_side > 0))
    share = side[crossed] / (side - next_side)[crossed]
    distance = ahead[crossed] + share * (next_ahead - ahead)[crossed]
    if not (distance < 0).any():
        return None
    last = np.where(distance < 0, distance, -np.inf).argmax()
    return (crossed[last] + share[last]) / SIDES


PLAYED_BOUNCES = 2_000  # of an orbit in the table, where more chords would only fill it in

# The catalog that this process made last, which serves each search for the nearest orbit.
_latest: dict[Any, Catalog] = {}


class Trajectory(Question):
    kind: Literal["trajectory"]
    coordinates: Coordinates
    start: Start
    bounces: DrawnBounces

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        yield path_of(typed.table, self.coordinates, self.start.theta, self.start.r, self.bounces)


class Averages(Question):
    kind: Literal["averages"]
    start: Start

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        result = calls.averages(typed.table, self.start.theta, self.start.r)
        yield {
            "verdict": calls.verdict_name(result),
            "frequency": float(result["frequency"]),
            "frequencyError": float(calls.frequency_error(result)),
            "exponent": float(result["lyapunov"]),
            "bounces": int(result["bounces_run"]),
            "stretches": bool(result["lyapunov"] * result["bounces_run"] > CHAOTIC_STRETCH),
        }


class WholeCatalog(Question):
    kind: Literal["catalog"]
    lane = "worker"
    coordinates: Coordinates
    period: CatalogPeriod

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        # It is made afresh, so that the page gets the search's warnings.
        catalog = _new_catalog(typed.table, self.period)
        kinds = {}
        for stability in catalog.frame["stability"].unique():
            alike = [(o.theta, o.r) for o in catalog.values() if o.stability == stability]
            kinds[stability] = places(typed.table, self.coordinates, *np.hstack(alike))
        yield {"points": kinds, "count": catalog._count()}


class Nearest(Question):
    """`reach` is how far across a click may have missed. In r that is twice as far."""

    kind: Literal["nearest"]
    lane = "worker"
    coordinates: Coordinates
    start: Start
    period: CatalogPeriod
    reach: Annotated[float, Field(ge=1e-15, le=1)]

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        catalog = _latest.get(_key(typed.table, self.period))
        if catalog is None:
            catalog = _new_catalog(typed.table, self.period)
        table, theta, r = typed.table, self.start.theta, self.start.r
        speed = float(table.wall.speed(theta)) / table.perimeter
        within = self.reach / (1 if self.coordinates == "theta" else speed), 2 * self.reach
        orbit = nearest_orbit(catalog, theta, r, within=within)
        miss = np.divide((centred(orbit.theta[0] - theta), orbit.r[0] - r), within)
        yield {
            "theta": orbit.theta,
            "r": orbit.r,
            "across": float(calls.across_at(table, orbit.theta[0], self.coordinates)),
            "isWithinReach": bool(np.hypot(*miss) <= 1),
        }


class Periodic(Question):
    kind: Literal["periodic"]
    lane = "worker"
    coordinates: Coordinates
    cycle: Cycle

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        orbit = calls.periodic_orbit(typed.table, self.cycle.theta, self.cycle.r)
        theta, r = (np.append(each, each[0]) for each in (orbit.theta, orbit.r))
        trace_error = 4 * orbit.residue_error
        yield {
            "theta": theta,
            "states": places(typed.table, self.coordinates, theta, r),
            "impacts": points(typed.table.position(theta)),
            # The length is stationary, so to first order only the ends of the chords move it.
            "length": (orbit.length, 2 * orbit.period * typed.table.fit_error),
            "trace": (orbit.trace, trace_error),
            "residue": (orbit.residue, orbit.residue_error),
            "lyapunov": (orbit.lyapunov, _exponent_error(orbit.trace, trace_error) / orbit.period),
            **{key: getattr(orbit, key) for key in ("period", "winding", "stability", "isolated")},
        }


def _exponent_error(trace: float, error: float) -> float:
    """How far ln |multiplier| = arcosh(|trace| / 2) moves, as the trace moves by its error."""
    if not 0 < error < np.inf:
        return error
    exponents = np.arccosh(np.maximum((abs(trace) + np.array([-error, 0, error])) / 2, 1))
    return float(np.diff(exponents).max())


def path_of(table: Table, coordinates: Coordinates, theta: float, r: float, bounces: int) -> Answer:
    thetas, rs = table.trajectory(theta, r, bounces=bounces)
    return {
        "states": places(table, coordinates, wrap(thetas), rs),
        "impacts": points(table.position(thetas[: PLAYED_BOUNCES + 1])),
    }


def _key(table: Table, period: int) -> tuple[Any, ...]:
    """Equal tables may differ in their fit, and so in what is undecided."""
    return table, table.fit_error, period


def _new_catalog(table: Table, period: int) -> Catalog:
    catalog = find_orbits(table, max_period=period)
    _latest.clear()
    _latest[_key(table, period)] = catalog
    return catalog


# A click lies near its wall, so this only keeps products of its numbers finite.
Length = Annotated[float, Field(ge=-10 * MAX_COEFFICIENT, le=10 * MAX_COEFFICIENT)]
AIMED_PLACES = 12  # so that a ray along the normal has r = 0, and not rounding's 1e-19


class Place(Part):
    """A click in phase space."""

    across: Share
    r: Cosine

    def state(self, table: Table, coordinates: Coordinates) -> tuple[float, float]:
        return float(theta_at(table, self.across, coordinates)) % 1, self.r


class Aim(Part):
    """A click in the table, or a drag."""

    point: tuple[Length, Length]
    direction: tuple[Length, Length] | None

    def state(self, table: Table, _: Coordinates) -> tuple[float, float]:
        direction = None if self.direction is None else np.array(self.direction)
        theta, r = state_through(table.wall, np.subtract(self.point, table.centre), direction)
        return theta, round(r, AIMED_PLACES) + 0.0


class Launch(Question):
    kind: Literal["launch"]
    coordinates: Coordinates
    click: Place | Aim
    bounces: DrawnBounces

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        theta, r = self.click.state(typed.table, self.coordinates)
        path = path_of(typed.table, self.coordinates, theta, r, self.bounces)
        yield {"start": {"theta": theta, "r": r}, "path": path}
