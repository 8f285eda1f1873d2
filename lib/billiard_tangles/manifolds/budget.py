"""The bound on the work of one search, so that it ends with an answer or a reason.

Work is counted and never timed, so a search repeats itself. Each count is weighted by what it was
measured to cost, in seconds of one core, so that different kinds of work can be added.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.progress import NOTABLE_SECONDS, forewarn, holding
from billiard_tangles.table import Table

# A search's budget: enough for the lobes of Table A's 1/5 saddle, which need the finest precision.
SEARCH_SECONDS = 90.0
# Searches through several saddles of a table have this many budgets between them.
TURNS = 1.7
# For a multiplier e^h with h below this, exp(−π²/h) is below the 1e-78 that can be resolved. Only
# crossings far from the saddle's own slow loops can then be measured, and those are cheap.
FAINT, FAINT_SECONDS = 0.055, 10.0
# Growing curves may take only this share, which leaves the rest to measure the crossings found.
GROWTH_SHARE = 0.25
# The most that one Newton step may take, which keeps a search within about a gigabyte.
MEGABYTES = 700
# A search that takes its turn may use this share of what is left, so the first has a whole budget.
TURN_SHARE = 0.6
# The refinement of a curve adds half as much again to its bounces.
WITH_REFINEMENT = 1.5


@dataclass
class Budget:
    """What a search may spend, and what it has spent: in all, and on growing curves.

    What it spends also counts in the `whole` that it is a part of.
    """

    work: str
    seconds: float
    megabytes: float
    spent: float = 0
    grown: float = 0
    announced: bool = False
    whole: "Budget | None" = None

    @property
    def left_for_growth(self) -> float:
        return min(GROWTH_SHARE * self.seconds - self.grown, self.seconds - self.spent)

    def spend_on_growth(self, seconds: float) -> None:
        """Curves stop growing when their share is gone, which is not yet a failure."""
        self.grown += seconds
        self._add(seconds)

    def spend(self, seconds: float, on: str, *, megabytes: float = 0) -> None:
        """Count some work before it starts, or raise ComputationError if it is too much."""
        if megabytes > self.megabytes:
            raise ComputationError(f"{on} would take {megabytes / 1000:,.1f} GB, beyond the budget")
        if self.spent + seconds > self.seconds:
            raise ComputationError(f"the budget of work ran out at {on}")
        self._add(seconds)

    def _add(self, seconds: float) -> None:
        self.spent += seconds
        if self.whole:
            self.whole._add(seconds)
        # Few searches get halfway to a minute, and those may well use all that they have.
        elif self.spent > NOTABLE_SECONDS / 2 and not self.announced:
            self.announced = True
            forewarn(f"At the most, {self.work}", seconds=self.seconds)


_in_force: ContextVar[Budget | None] = ContextVar("budget", default=None)


@contextmanager
def bounded(
    work: str, saddle: Orbit, *, seconds: float = 0, megabytes: float = 0
) -> Iterator[None]:
    """Put a new budget in force. Work that is expected to cost this much gets it on top.

    Within `taking_turns`, it is drawn from what is left there.
    """
    usual = SEARCH_SECONDS if saddle.lyapunov * saddle.period > FAINT else FAINT_SECONDS
    usual *= _wall_factor(saddle.table)
    # Tables differ, and a first attempt may fail, so the expected time is doubled.
    allowed = Budget(work, usual + 2 * seconds, max(MEGABYTES, megabytes), whole=_in_force.get())
    if whole := allowed.whole:
        allowed.seconds = min(allowed.seconds, TURN_SHARE * (whole.seconds - whole.spent))
    else:
        forewarn(work.capitalize(), seconds=seconds, megabytes=megabytes)
        allowed.announced = seconds > NOTABLE_SECONDS
    with holding(_in_force, allowed):
        yield


@contextmanager
def taking_turns(work: str, table: Table, *, seconds: float, megabytes: float) -> Iterator[None]:
    """One budget for several searches, each of which is expected to cost this much."""
    forewarn(work.capitalize(), seconds=seconds, megabytes=megabytes)
    most = TURNS * (SEARCH_SECONDS * _wall_factor(table) + 2 * seconds)
    with holding(_in_force, Budget(work, most, math.inf, announced=seconds > NOTABLE_SECONDS)):
        yield


def _wall_factor(table: Table) -> int:
    """A wall of many harmonics costs more at every step, so each 64 add the budget again."""
    return 1 + table.wall.detail // 64


def budget() -> Budget:
    """The budget of the search that is running. Outside one, there is no bound."""
    return _in_force.get() or Budget("", math.inf, math.inf, announced=True)


def seconds_a_bounce(table: Table) -> float:
    """A bounce of one point of a curve."""
    return WITH_REFINEMENT * table.wall.bounce_seconds
