"""What all kinds of request share."""

from collections.abc import Iterator
from typing import Any, ClassVar, Literal

import numpy as np

from billiard_tangles.explorer.scene import Coordinates, Part
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.support.arrays import Floats
from billiard_tangles.table import Table
from billiard_tangles.view import across_at

Answer = dict[str, Any]
Lane = Literal["prompt", "background", "worker"]


class Question(Part):
    """A request about a table. `web/src/server/protocol.ts` has its type, and its answers'.

    The first answer of a "prompt" question is worked out at full priority, and later ones give way
    to it. The "background" gives way to both. A question that computes in Python or in Arb would
    hold up every thread, so it goes to a "worker" process.
    """

    lane: ClassVar[Lane] = "prompt"

    def answers(self, typed: TypedTable) -> Iterator[Answer]:
        raise NotImplementedError

    def gather_known(self, typed: TypedTable) -> None:
        """Take along to the worker what the server has computed already."""


class Drawn(Question):
    """A question whose answer is drawn in phase space, with those `coordinates` across."""

    coordinates: Coordinates

    def places(self, table: Table, theta: Any, r: Any) -> dict[str, Floats]:
        """Some states, as flat arrays of where they are drawn."""
        return {"across": across_at(table, np.ravel(theta), self.coordinates), "r": np.ravel(r)}


def points(positions: Floats) -> dict[str, Floats]:
    """Positions in the plane of the table, as flat arrays."""
    return {"x": positions[..., 0].ravel(), "y": positions[..., 1].ravel()}
