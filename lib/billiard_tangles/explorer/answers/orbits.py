"""The orbit of a state, and periodic orbits."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from billiard_tangles.explorer import calls
from billiard_tangles.explorer.answers.question import Answer, Question, places, points
from billiard_tangles.explorer.scene import CatalogPeriod, Coordinates, Cycle, DrawnBounces, Start
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.orbits.nearest import nearest_orbit
from billiard_tangles.orbits.search import find_orbits
from billiard_tangles.phase_space.verdict import CHAOTIC_STRETCH
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred, wrap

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
