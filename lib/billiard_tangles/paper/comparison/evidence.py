"""What the paper says, each with the computed numbers that decide it.

A claim's function reads the evidence, and returns our finding in words and whether it agrees. Its
`reason` is printed only where it does not. None marks a misprint, which no number decides.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd
import xarray as xr

from billiard_tangles.errors import ComputationError

Finding = tuple[str, bool | None]

ROUNDING = 1e-12
PRINTED_DIGITS = 7.1e-5  # the distance that rounding θ and r to four decimals can leave
NEARLY_ALL = 0.95


@dataclass(frozen=True)
class Evidence:
    """The stored results that the claims are judged on. A name that failed maps to its reason."""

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


@dataclass(frozen=True)
class Claim:
    place: str
    statement: str
    reason: str
    judge: Callable[[Evidence], Finding]


def claim(
    place: str, statement: str, reason: str
) -> Callable[[Callable[[Evidence], Finding]], Claim]:
    return lambda judge: Claim(place, statement, reason, judge)


def listed(values: list[float], number_format: str) -> str:
    return " and ".join(format(value, number_format) for value in values)


def least_percent(share: float) -> str:
    """A share that is given as a lower bound, and so is rounded down."""
    return f"{math.floor(round(1000 * share, 9)) / 10:.1f}%"


def row_names(rows: pd.DataFrame) -> str:
    """Such as "D period 5, E period 4", with each pair of time reverses named once."""
    names = (f"{row.table} period {row.printed_period}" for row in rows.itertuples())
    return ", ".join(dict.fromkeys(names))
