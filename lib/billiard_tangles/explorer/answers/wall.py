"""The wall, and places on it."""

import hashlib
from collections.abc import Iterator
from typing import Literal

import numpy as np

from billiard_tangles.explorer.answers.question import Answer, Drawn, points
from billiard_tangles.explorer.scene import Share
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.view import across_at, theta_at
from billiard_tangles.walls.points.sources import points_of

OUTLINE_SIDES = 1_024  # of the wall as it is drawn
MOST_DRAWN_POINTS = 2_000  # of a file


def wall_answer(typed: TypedTable) -> Answer:
    table, theta = typed.table, np.linspace(0, 1, OUTLINE_SIDES + 1)
    series = repr((table.wall.record(), table.fit_error))
    given = points_of(typed.arguments["points"]).values if "points" in typed.arguments else None
    return {
        "identity": hashlib.sha256(series.encode()).hexdigest(),
        "points": None if given is None else points(given[:: 1 + len(given) // MOST_DRAWN_POINTS]),
        "outline": points(table.position(theta)),
        "birkhoff": across_at(table, theta, "birkhoff"),
        "convexity": table.wall.convexity,
        "fitError": table.fit_error,
        "relativeError": table.fit_error / table.wall.size,
        "residual": table.residual,
        "harmonics": table.wall.detail,
        "notes": table.wall.notes,
    }


class Locate(Drawn):
    """A place on the x axis of phase space, in both coordinates."""

    kind: Literal["locate"]
    across: Share

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        theta = theta_at(typed.table, self.across, self.coordinates)
        yield {"theta": float(theta), "birkhoff": float(across_at(typed.table, theta, "birkhoff"))}
