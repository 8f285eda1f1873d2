"""One-parameter families of tables."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import zip_longest
from typing import Any, NamedTuple, NoReturn

import numpy as np

from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.table import Table, table_with
from billiard_tangles.walls.coefficients import NAMES, Number, exact_centre, exact_list, exact_text
from billiard_tangles.walls.description import FAMILY_FORMS, LIST_KEYS, PERTURBED, describe
from billiard_tangles.walls.forms import (
    checked_tolerance,
    checked_waiver,
    tell_notes,
    wall_of_lists,
)
from billiard_tangles.walls.fourier import as_series
from billiard_tangles.walls.wall import Wall

NOT_CONVEX = "the wall is not convex"


class Family:
    """Tables that depend on a number. `family(value)` is the `Table` for that value.

    Give one of a table's formulas, in which the name `parameter` stands for the number:

        Family(polar="1 + eps*cos(n*phi)", parameter="eps", constants={"n": 2})

    Or give the coefficients `table` + value × `perturbation`, each as a mapping with any of
    x_cos, x_sin, y_cos, y_sin and centre. `parameter` is then only a label.

    A value is read as a coefficient is, and a member is exact whenever its formula would be.
    `tolerance` and `allow_nonconvex` apply to each member.
    """

    def __init__(
        self,
        *,
        table: Mapping[str, Any] | Table | None = None,
        perturbation: Mapping[str, Any] | None = None,
        polar: str | None = None,
        support: str | None = None,
        x: str | None = None,
        y: str | None = None,
        conformal: str | None = None,
        implicit: str | None = None,
        parameter: str | None = None,
        constants: Mapping[str, Number | complex] | None = None,
        tolerance: float | None = None,
        allow_nonconvex: bool = False,
    ) -> None:
        form, values = describe(locals(), FAMILY_FORMS)
        self._allow_nonconvex = checked_waiver(allow_nonconvex)
        tolerance = checked_tolerance(tolerance)
        self._parameter = "ε" if parameter is None else parameter
        self._walls: Any
        if form == PERTURBED:
            if not isinstance(self._parameter, str) or not self._parameter:
                raise ValueError(f"parameter: expected a label, not {parameter!r:.60}")
            self._walls = _LinearWalls(table, perturbation)
        elif not parameter:
            raise ValueError(f"parameter: give the name that varies in {form.name}")
        else:
            from billiard_tangles.walls.formulas.written import WrittenWall

            self._walls = WrittenWall(values | {"tolerance": tolerance, "parameter": parameter})

    @property
    def parameter(self) -> str:
        """The name that varies in a formula, or the label of a perturbation, by default "ε"."""
        return self._parameter

    @property
    def allow_nonconvex(self) -> bool:
        """Whether a member may have a dent."""
        return self._allow_nonconvex

    def __call__(self, value: Number) -> Table:
        """The member at that value. Raises ValueError if it is no table that the family allows."""
        table = table_with(member_wall(self, value), self._allow_nonconvex)
        tell_notes(table.wall)
        return table

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Family) and self._walls.arguments == other._walls.arguments

    def __hash__(self) -> int:
        return hash(repr(self._walls.arguments))

    def __repr__(self) -> str:
        arguments = family_record(self)
        return f"Family({', '.join(f'{key}={value!r}' for key, value in arguments.items())})"


def family_spec(family: Family) -> dict[str, Any]:
    """Plain arguments that give the same members."""
    return family._walls.arguments | ({"allow_nonconvex": True} if family.allow_nonconvex else {})


def family_record(family: Family) -> dict[str, Any]:
    """The same, with the parameter's label."""
    return family_spec(family) | {"parameter": family.parameter}


def recorded_family(record: Mapping[str, Any]) -> Family:
    """The inverse of that. A stored result opens even if its formula has two readings."""
    try:
        return Family(**record)
    except ValueError as error:
        family, arguments = Family.__new__(Family), dict(record)
        family._parameter = arguments["parameter"]
        family._allow_nonconvex = arguments.pop("allow_nonconvex", False)
        family._walls = _RefusedWalls(arguments, str(error))
        return family


def check_family(family: object) -> None:
    if not isinstance(family, Family):
        raise ValueError(f"family must be a Family, not {family!r:.60}")


def checked_interval(interval: Any) -> tuple[float, float]:
    low, high = map(float, exact_interval(interval))
    if low == high:
        raise ValueError(f"the interval at {low:g} is empty in doubles")
    return low, high


def exact_interval(interval: Any) -> tuple[Fraction, Fraction]:
    """The two ends, each of which is read as a member's value is."""
    ends = interval.tolist() if isinstance(interval, np.ndarray) else interval
    if isinstance(ends, str | bytes) or not isinstance(ends, Sequence) or len(ends) != 2:
        raise ValueError(f"interval must be two numbers, low and high, not {interval!r:.60}")
    low, high = (Fraction(exact_text("an end of the interval", end)) for end in ends)
    if not low < high:
        start, stop = float(low), float(high)
        raise ValueError(f"the interval from {start:g} to {stop:g} is empty: give low, then high")
    return low, high


def linear_lists(family: Family) -> list[list[Mapping[str, Any]]]:
    """Each exact `table` and `perturbation` that some members may have, or else Unsuitable.

    A formula's come from `WrittenWall.linear_lists`, in walls/formulas/written.py.
    """
    return family._walls.linear_lists()


@ignoring_underflow
def member_wall(family: Family, value: Number) -> Wall:
    """A member's wall, whose shape is not yet checked."""
    return family._walls.wall(exact_text("the parameter's value", value))


class Member(NamedTuple):
    """A member's wall, or None if it bounds no table. `fault` says why the family disallows it."""

    value: float
    wall: Wall | None
    fault: str = ""

    @property
    def convexity(self) -> str:
        """The wall's: "strict", "flat" or "dented". With no wall it is "none"."""
        return self.wall.convexity if self.wall else "none"


def member_at(family: Family, value: float) -> Member:
    """For a search that passes over members which cannot be used."""
    try:
        wall = member_wall(family, value)
        return Member(value, wall, NOT_CONVEX if wall.dented and not family.allow_nonconvex else "")
    except Unsuitable as error:
        return Member(value, None, str(error))


class _RefusedWalls(NamedTuple):
    arguments: dict[str, Any]
    reason: str

    def wall(self, *_: str) -> NoReturn:
        raise ValueError(f"this stored family must be written anew to give tables: {self.reason}")

    def linear_lists(self) -> NoReturn:
        self.wall()


class _LinearWalls:
    def __init__(self, table: Any, perturbation: Any) -> None:
        if isinstance(table, Table):
            if table.fit_error:
                raise ValueError("table: a fitted table has no exact coefficients to perturb")
            table = as_series(table.wall).record()
        self.arguments = {
            "table": _exact_lists("table", table),
            "perturbation": _exact_lists("perturbation", perturbation),
        }
        if not self.arguments["perturbation"]:
            raise ValueError("perturbation: all coefficients are zero, so no member would differ")

    def linear_lists(self) -> list[list[Mapping[str, Any]]]:
        return [[*self.arguments.values()]]

    def wall(self, value: str) -> Wall:
        base, rate = self.arguments.values()
        lists = {
            key: [
                Fraction(a) + Fraction(value) * Fraction(b)
                for a, b in zip_longest(base.get(key, ()), rate.get(key, ()), fillvalue=0)
            ]
            for key in LIST_KEYS
        }
        return wall_of_lists(lists, lists["centre"] or (0, 0))


def _exact_lists(name: str, lists: Any) -> dict[str, list[str]]:
    """In one spelling, with no list that is all zeros and no zeros at the end of one."""
    if not isinstance(lists, Mapping) or not lists.keys() <= set(LIST_KEYS):
        raise ValueError(f"{name}: expected a mapping of {', '.join(LIST_KEYS)}, not {lists!r:.60}")
    lists = {key: value for key, value in lists.items() if value is not None}
    rows = {key: exact_list(f"{name}'s {key}", lists.get(key, ())) for key in NAMES}
    for row in rows.values():
        while row and row[-1] == "0":
            row.pop()
    rows["centre"] = list(exact_centre(lists.get("centre", (0, 0))))
    return {key: row for key, row in rows.items() if set(row) - {"0"}}
