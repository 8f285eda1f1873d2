"""Numbers that know their errors."""

from typing import Self

import pandas as pd

from billiard_tangles.family import Family


class Estimate(float):
    """A float, whose `error` says how far it may lie from the truth. Arithmetic drops that."""

    error: float

    def __new__(cls, value: float, error: float = 0.0) -> Self:
        estimate = super().__new__(cls, value)
        estimate.error = float(error)
        return estimate


class Breakup(Estimate):
    """The parameter at which a circle breaks.

    Attributes:
        error: How far the last convergents lie from it, with what rounding could add.
        family, rotation: The tables, and the circle's rotation.
        convergents: The `winding` and `period` of each, and the `parameter` at which its residue
            is critical.
    """

    family: Family
    rotation: float
    convergents: pd.DataFrame

    def of(self, family: Family, rotation: float, convergents: pd.DataFrame) -> Self:
        self.family, self.rotation, self.convergents = family, rotation, convergents
        return self
