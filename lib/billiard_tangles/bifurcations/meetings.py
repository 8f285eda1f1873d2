"""Bifurcations, as the places where the events and the ends of branches meet."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.bifurcations.branch import Branch
from billiard_tangles.bifurcations.images import Image, is_same_polygon
from billiard_tangles.bifurcations.stops import JUNCTION, SAME_POLYGON
from billiard_tangles.orbits.polygons import least_period

# In u: two branches place their meeting alike to this, with a margin of a thousand.
SAME_PLACE = 1e-10


class Copy(NamedTuple):
    """The image of a branch that was followed, with its number in the diagram."""

    number: int
    branch: Branch
    image: Image


@dataclass
class Meeting:
    """A degenerate orbit, of which `laps` periods have a multiplier of 1.

    `through` lists the branches that pass through it, and `ends` the number and the side, 0 for low
    and 1 for high, of those that end there.
    """

    u: float
    theta: Floats
    laps: int
    through: list[int] = field(default_factory=list)
    ends: list[tuple[int, int]] = field(default_factory=list)

    @property
    def kind(self) -> str:
        if self.laps > 1:
            return "period doubling" if self.laps == 2 else "resonance"
        if len(self.through) > 1:
            return "transcritical"
        return "pitchfork" if self.through else "fold"

    @property
    def branches(self) -> tuple[int, ...]:
        """The parent comes first."""
        return (*self.through, *sorted(number for number, _ in self.ends))


def meetings_of(copies: list[Copy]) -> list[Meeting]:
    """Each event is a meeting, unless another branch has it too. Each end joins the nearest."""
    meetings: list[Meeting] = []

    def meeting_at(u: float, theta: Floats, laps: int, newcomer: int | None) -> Meeting:
        near = [
            each
            for each in meetings
            if abs(each.u - u) < SAME_PLACE and each.laps == laps and newcomer not in each.through
            if is_same_polygon(each.theta, theta, SAME_POLYGON)
        ]
        if not near:
            meetings.append(Meeting(u, theta, laps))
        return min(near or meetings[-1:], key=lambda each: abs(each.u - u))

    for number, branch, image in copies:
        for event in branch.events:
            theta = image.theta(event.z[:-1])
            meeting_at(event.z[-1], theta, event.laps, number).through.append(number)
    for number, branch, image in copies:
        for side, end in enumerate(branch.ends):
            if end.how == JUNCTION:
                theta = image.theta(end.z[:-1])
                period = least_period(theta, SAME_POLYGON)
                meeting = meeting_at(end.z[-1], theta[:period], branch.period // period, None)
                meeting.ends.append((number, side))
    # A branch that is degenerate all along has no events to show where it is a parent.
    for number, branch, image in (copy for copy in copies if copy.branch.is_degenerate):
        for meeting in meetings:
            theta = branch.at(np.array([meeting.u]))[0][0, : branch.period]
            if is_same_polygon(meeting.theta, image.theta(theta), SAME_POLYGON):
                meeting.through.append(number)
    return meetings
