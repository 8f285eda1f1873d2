"""The orbit of a state, which a click starts: its path, its averages and its invariant circle.

web/src/views/panels/OrbitsPanel.tsx shows these.
"""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from billiard_tangles.chaos.classify import CHAOTIC_STRETCH
from billiard_tangles.explorer.answers.question import Answer, Drawn, Question, points
from billiard_tangles.explorer.scene import Coordinates, Cosine, DrawnBounces, Part, Share, Start
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.support.arrays import Floats
from billiard_tangles.support.limits import MAX_COEFFICIENT
from billiard_tangles.table import Table
from billiard_tangles.view import averages, circle_through, frequency_error, theta_at, verdict_name
from billiard_tangles.walls.plane import cross, norm, wrap
from billiard_tangles.walls.wall import Wall

# A click lies near its wall, so this only keeps products of its numbers finite.
Length = Annotated[float, Field(ge=-10 * MAX_COEFFICIENT, le=10 * MAX_COEFFICIENT)]
# For a click, the wall is taken for a polygon of so many sides. That is far within a pixel.
SIDES = 8_192
# A ray that grazed more closely would be drawn on the wall itself.
LARGEST_R = 0.9999
AIMED_PLACES = 12  # so that a ray along the normal has r = 0, and not rounding's 1e-19
PLAYED_BOUNCES = 2_000  # of an orbit in the table, where more chords would only fill it in
CIRCLE_PHASES = np.linspace(0, 1, 4_097)  # the corners of a circle as it is drawn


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
        theta, r = _state_through(table.wall, np.subtract(self.point, table.centre), direction)
        return theta, round(r, AIMED_PLACES) + 0.0


def _state_through(wall: Wall, point: Floats, direction: Floats | None) -> tuple[float, float]:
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


class _OfPath(Drawn):
    bounces: DrawnBounces

    def path(self, table: Table, theta: float, r: float) -> Answer:
        thetas, rs = table.trajectory(theta, r, bounces=self.bounces)
        return {
            "states": self.places(table, wrap(thetas), rs),
            "impacts": points(table.position(thetas[: PLAYED_BOUNCES + 1])),
        }


class Launch(_OfPath):
    """A click's state, with its path, so that the page can draw it after one exchange."""

    kind: Literal["launch"]
    click: Place | Aim

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        theta, r = self.click.state(typed.table, self.coordinates)
        yield {"start": {"theta": theta, "r": r}, "path": self.path(typed.table, theta, r)}


class Trajectory(_OfPath):
    kind: Literal["trajectory"]
    start: Start

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        yield self.path(typed.table, self.start.theta, self.start.r)


class Averages(Question):
    kind: Literal["averages"]
    start: Start

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        result = averages(typed.table, self.start.theta, self.start.r)
        yield {
            "verdict": verdict_name(result),
            "frequency": float(result["frequency"]),
            "frequencyError": float(frequency_error(result)),
            "exponent": float(result["lyapunov"]),
            "bounces": int(result["bounces_run"]),
            "stretches": bool(result["lyapunov"] * result["bounces_run"] > CHAOTIC_STRETCH),
        }


class InvariantCircle(Drawn):
    kind: Literal["circle"]
    lane = "worker"
    start: Start

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        circle = circle_through(typed.table, self.start.theta, self.start.r)
        theta, r = circle(CIRCLE_PHASES)
        yield {
            "states": self.places(typed.table, np.unwrap(theta, period=1), r),
            "caustic": points(circle.caustic(CIRCLE_PHASES)),
            "rotation": circle.rotation,
            "defect": circle.defect,
        }
