"""Numbers that know their errors."""

from fractions import Fraction
from typing import Any, Self

import pandas as pd

from billiard_tangles.family import Family
from billiard_tangles.table import Table


class Estimate(float):
    """A float, whose `error` says how far it may lie from the truth. Arithmetic drops that."""

    error: float

    def __new__(cls, value: float, error: float = 0.0) -> Self:
        estimate = super().__new__(cls, value)
        estimate.error = float(error)
        return estimate


class Flux(Estimate):
    """The flux of a `table` through a `rotation`, which is a Fraction if it is rational."""

    table: Table
    rotation: Fraction | float

    def __new__(cls, value: float, error: float, table: Table, rotation: Fraction | float) -> Self:
        flux = super().__new__(cls, value, error)
        flux.table, flux.rotation = table, rotation
        return flux

    def __getnewargs__(self) -> tuple[Any, ...]:
        return float(self), self.error, self.table, self.rotation


class Breakup(Estimate):
    """The parameter at which a circle breaks.

    Attributes:
        error: How far the last convergents lie from it, with what rounding and a fit could add.
        family, rotation: The tables, and the circle's rotation.
        convergents: The `winding` and `period` of each, and the `parameter` at which its residue
            is critical.
    """

    family: Family
    rotation: float
    convergents: pd.DataFrame

    def __new__(
        cls, value: float, error: float, family: Family, rotation: float, convergents: pd.DataFrame
    ) -> Self:
        breakup = super().__new__(cls, value, error)
        breakup.family, breakup.rotation, breakup.convergents = family, rotation, convergents
        return breakup

    def __getnewargs__(self) -> tuple[Any, ...]:
        return float(self), self.error, self.family, self.rotation, self.convergents
