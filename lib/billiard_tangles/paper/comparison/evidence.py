"""A statement of the paper, and the stored numbers on which it is judged.

Numbers decide whether it agrees. How much it would matter if it did not is declared beside it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from types import ModuleType
from typing import NamedTuple

import pandas as pd
import xarray as xr

from billiard_tangles.errors import ComputationError

ROUNDING = 1e-12  # what an identity may miss by in doubles, with room for a grazing ray
PRINTED_DIGITS = 7.1e-5  # the distance that rounding θ and r to four decimals can leave
NEARLY_ALL = 0.95  # our reading of words such as "fills" and "suffice"


@dataclass(frozen=True)
class Evidence:
    """The stored results. In `failures`, each one that is missing has its reason."""

    numbers: xr.Dataset
    rows: pd.DataFrame
    convergence: xr.Dataset
    examples: dict[str, xr.Dataset]
    coverage: dict[str, xr.Dataset]
    failures: dict[str, str]

    def __getitem__(self, name: str) -> float:
        return self.values(name)[0]

    def values(self, name: str) -> list[float]:
        if name not in self.numbers:
            raise ComputationError("a computation that it needs failed")
        return self.numbers[name].values.ravel().tolist()

    @property
    def saddles(self) -> pd.DataFrame:
        """The rows of the appendix that led to a saddle."""
        found = self.rows.dropna(subset="period")
        if found.empty:
            raise ComputationError("no row of the appendix led to a saddle")
        return found


def joined_by_and(values: list[float], number_format: str) -> str:
    return " and ".join(format(value, number_format) for value in values)


def least_percent(share: float) -> str:
    """A share that is given as a lower bound, and so is rounded down."""
    return f"{math.floor(round(1000 * share, 9)) / 10:.1f}%"


def row_names(rows: pd.DataFrame) -> str:
    """Such as "D period 5, E period 4", with each pair of time reverses named once."""
    names = (f"{row.table} period {row.printed_period}" for row in rows.itertuples())
    return ", ".join(dict.fromkeys(names))


# Our numbers in words, and whether they agree. None is for a misprint that no number decides.
Finding = tuple[str, bool | None]


class Standing(Enum):
    """Each value is the title of a section of comparison.md."""

    CHANGED = "Differences that change a conclusion"
    DETAIL = "Differences of detail"
    MISPRINT = "Misprints"
    AGREES = "Statements that agree"
    NOT_COMPUTED = "Not computed"


class Conclusion(NamedTuple):
    """What rests on a statement. `theirs` and `ours` each follow the word "that"."""

    title: str
    theirs: str
    ours: str


@dataclass(frozen=True)
class Statement:
    """Attributes:
    place, text: Where the paper says it, and what it says.
    reason: The explanation, which is printed only if the test fails.
    test: Reads the evidence.
    conclusion: What a failure would change. With none, a failure is a difference of detail.
    misprint: Whether a failure is only a slip in the text, which the paper's results do not share.
    """

    place: str
    text: str
    reason: str
    test: Callable[[Evidence], Finding]
    conclusion: Conclusion | None = None
    misprint: bool = False

    def judge(self, evidence: Evidence) -> tuple[str, Standing]:
        try:
            finding, agrees = self.test(evidence)
        except ComputationError as error:
            return f"{str(error).capitalize()}.", Standing.NOT_COMPUTED
        otherwise = Standing.CHANGED if self.conclusion else Standing.DETAIL
        return f"{finding}.", (
            Standing.AGREES if agrees else Standing.MISPRINT if self.misprint else otherwise
        )


def statement(
    place: str,
    text: str,
    reason: str,
    conclusion: Conclusion | None = None,
    *,
    misprint: bool = False,
) -> Callable[[Callable[[Evidence], Finding]], Statement]:
    """Decorates the test."""
    return lambda test: Statement(place, text, reason, test, conclusion, misprint)


def statements_in(*modules: ModuleType) -> list[Statement]:
    """In the order in which they are written."""
    values = (value for module in modules for value in vars(module).values())
    return [value for value in values if isinstance(value, Statement)]
