"""A click's state, with its path, so that the page can draw it after one exchange."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from billiard_tangles.explorer.answers.orbits import path_of
from billiard_tangles.explorer.answers.question import Answer, Question
from billiard_tangles.explorer.calls import theta_at
from billiard_tangles.explorer.scene import Coordinates, Cosine, DrawnBounces, Part, Share
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.geometry.aiming import state_through
from billiard_tangles.support.limits import MAX_COEFFICIENT
from billiard_tangles.table import Table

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
