"""The result of following a family's periodic orbits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from billiard_tangles.family import Family
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.support.arrays import Floats
from billiard_tangles.walls.coefficients import Number, as_float, exact_text

ROW_COLUMNS = {
    "branch": "int64",
    "parameter": "float64",
    "period": "int64",
    "winding": "int64",
    "theta": "float64",
    "r": "float64",
    "length": "float64",
    "trace": "float64",
    "stability": "str",
    "residue": "float64",
}
BIFURCATION_COLUMNS = {
    "parameter": "float64",
    "period": "int64",
    "winding": "int64",
    "kind": "str",
    "branches": "object",
}
BRANCH_COLUMNS = {
    "branch": "int64",
    "period": "int64",
    "winding": "int64",
    "low": "float64",
    "high": "float64",
    "low_end": "str",
    "high_end": "str",
    "low_reason": "str",
    "high_reason": "str",
}
STRETCH_COLUMNS = {"low": "float64", "high": "float64", "shape": "str", "fault": "str"}

# Of the interval: a bifurcation's place is not known better than this.
AT_BIFURCATION = 1e-12


@dataclass(frozen=True, eq=False, repr=False)
class Diagram:
    """Every branch of periodic orbits up to a period, over an interval of a family's parameter.

    Attributes:
        family, interval, max_period: What was asked for.
        frame: The orbits of each branch in rising parameter. `theta` and `r` follow one vertex, and
            `theta` does not wrap.
        bifurcations: One row for each orbit that undergoes one, with that orbit's period and
            winding. `branches` is a tuple of the numbers of those that meet, with the parent first.
        branches: One row a branch, with its range from `low` to `high`. Each end is a
            "bifurcation", the end of the "interval", an "unusable wall" or "lost", with a reason.
        cautions: The text of each warning that the search gave.
        resolution: The widest gap in the parameter between two catalogs. An orbit that lives for
            less, and meets no other branch, can be missed. It is NaN if it was not recorded.
    """

    family: Family
    interval: tuple[float, float]
    max_period: int
    frame: pd.DataFrame
    bifurcations: pd.DataFrame
    branches: pd.DataFrame
    cautions: tuple[str, ...]
    _stretches: pd.DataFrame  # where the members are convex, dented, or no tables
    _vertices: Floats  # the θ of all the first row's vertices, then the second's, and so on
    resolution: float = math.nan

    def orbits(self, parameter: Number) -> list[Orbit]:
        """The whole orbit of each branch that has one at this value, in the branches' order.

        Each is placed on `family(parameter)` in extended precision, as a catalog's are. A branch
        has none at a bifurcation that ends it, and a continuous family is listed once.
        """
        # Imported here so that opening a stored diagram does not load the compiler.
        from billiard_tangles.bifurcations.members import BranchRows, orbits_at

        value, (start, stop) = as_float(exact_text("parameter", parameter)), self.interval
        if not start <= value <= stop:
            raise ValueError(f"parameter must be from {start:g} to {stop:g}, not {value:g}")
        branches, margin = self.branches, AT_BIFURCATION * (stop - start)
        first = branches["low"] + margin * (branches["low_end"] == "bifurcation")
        last = branches["high"] - margin * (branches["high_end"] == "bifurcation")
        ranges = branches.loc[(first <= value) & (value <= last), ["branch", "low", "high"]]
        rows = {
            number: BranchRows(low, high, *self._polygons(number))
            for number, low, high in ranges.itertuples(index=False)
        }
        return orbits_at(self.family, parameter, rows)

    def _polygons(self, branch: int) -> tuple[Floats, Floats]:
        """The parameter of each row of a branch, and its vertices."""
        periods, rows = self.frame["period"].to_numpy(), self.frame["branch"].to_numpy() == branch
        vertices = self._vertices[np.repeat(rows, periods)]
        return self.frame["parameter"].to_numpy()[rows], vertices.reshape(rows.sum(), -1)

    def _count(self) -> str:
        """Such as "22 branches and 1 bifurcation up to period 6"."""
        branches, bifurcations = len(self.branches), len(self.bifurcations)
        return (
            f"{branches:,} branch{'es' * (branches != 1)} and {bifurcations:,} "
            f"bifurcation{'s' * (bifurcations != 1)} up to period {self.max_period}"
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Diagram):
            return NotImplemented
        plain = ("family", "interval", "max_period", "cautions")
        frames = ("frame", "bifurcations", "branches", "_stretches")
        return (
            all(getattr(self, name) == getattr(other, name) for name in plain)
            and all(getattr(self, name).equals(getattr(other, name)) for name in frames)
            and np.array_equal(self._vertices, other._vertices)
            and np.array_equal(self.resolution, other.resolution, equal_nan=True)
        )

    def __repr__(self) -> str:
        low, high = self.interval
        span = f"for {self.family.parameter} from {low:g} to {high:g}"
        limit = f", at a resolution of {self.resolution:.2g}" if self.resolution > 0 else ""
        return f"<diagram of {self._count()}, {span}{limit}>"


def typed_frame(rows: Sequence[Sequence[object]] | dict, columns: dict[str, str]) -> pd.DataFrame:
    """From rows or from named columns. It has the same types when it is empty."""
    return pd.DataFrame(rows, columns=list(columns)).astype(columns)
