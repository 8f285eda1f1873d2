"""The wall, and places on it."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from billiard_tangles.explorer.answers.question import Answer, Question, points
from billiard_tangles.explorer.calls import across_at, theta_at
from billiard_tangles.explorer.view import Coordinates, Share
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.geometry.aiming import state_through
from billiard_tangles.limits import MAX_COEFFICIENT
from billiard_tangles.table import Table

OUTLINE_SIDES = 1_024

Length = Annotated[float, Field(ge=-10 * MAX_COEFFICIENT, le=10 * MAX_COEFFICIENT)]


def described(table: Table) -> Answer:
    theta = np.linspace(0, 1, OUTLINE_SIDES + 1)
    return {
        "outline": points(table.position(theta)),
        "birkhoff": across_at(table, theta, "birkhoff"),
        "convexity": table.wall.convexity,
        "fitError": table.fit_error,
        "residual": table.residual,
        "harmonics": table.wall.degree,
        "notes": table.wall.notes,
    }


class Locate(Question):
    """Places on the x axis of phase space, in both coordinates."""

    kind: Literal["locate"]
    coordinates: Coordinates
    across: Annotated[tuple[Share, ...], Field(max_length=2)]

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        theta = theta_at(typed.table, self.across, self.coordinates)
        yield {"theta": theta, "birkhoff": across_at(typed.table, theta, "birkhoff")}


class Aim(Question):
    """The state whose ray passes through a point of the table."""

    kind: Literal["aim"]
    point: tuple[Length, Length]
    direction: tuple[Length, Length] | None

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        point = np.subtract(self.point, typed.table.centre)
        direction = None if self.direction is None else np.array(self.direction)
        theta, r = state_through(typed.table.wall, point, direction)
        yield {"theta": theta, "r": r}
