"""A family as the theorem takes it: the exact coefficients table + ε × perturbation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from billiard_tangles.errors import Unsuitable
from billiard_tangles.family import Family, linear_lists
from billiard_tangles.proofs.check.form import Series
from billiard_tangles.support.arrays import Floats
from billiard_tangles.table import Table, table_with
from billiard_tangles.walls.coefficients import NAMES, as_float, exact_text
from billiard_tangles.walls.forms import wall_of_lists

# Each adds Taylor models to every edge, and this many make a trial of a piece take about 7 s.
MAX_HARMONICS = 64


@dataclass(frozen=True)
class LinearFamily:
    """All eight lists have one length."""

    table: Series
    perturbation: Series

    @property
    def harmonics(self) -> int:
        return len(self.table["x_cos"])

    @cached_property
    def slope(self) -> Floats:
        """The perturbation, laid out as a wall's `harmonics`."""
        return np.array([[*map(as_float, self.perturbation[name])] for name in NAMES]).T

    def lists_at(self, value: Fraction) -> dict[str, list[Fraction]]:
        return {
            name: [
                Fraction(a) + value * Fraction(b)
                for a, b in zip(self.table[name], self.perturbation[name], strict=True)
            ]
            for name in NAMES
        }

    def harmonics_at(self, value: Fraction) -> Floats:
        return np.array([*self.lists_at(value).values()], dtype=float).T

    def member(self, value: Fraction) -> Table:
        """Raises Unsuitable unless the wall is convex."""
        return table_with(wall_of_lists(self.lists_at(value), (0, 0)), allow_nonconvex=False)

    def ellipses(self) -> list[Fraction] | None:
        """The values of ε that give an ellipse, which has a single harmonic, or None if all do."""
        higher = [
            (Fraction(a), Fraction(b))
            for name in NAMES
            for a, b in zip(self.table[name][1:], self.perturbation[name][1:], strict=True)
        ]
        if not any(a or b for a, b in higher):
            return None
        root = next((-a / b for a, b in higher if b), Fraction(0))
        return [] if any(a + root * b for a, b in higher) else [root]


def linear_forms(family: Family) -> list[LinearFamily]:
    """As written, and for a formula also turned round, as its clockwise members are.

    Raises Unsuitable for a family of another kind, or of too many harmonics.
    """
    return [_line(both) for both in linear_lists(family)]


def _line(both: list[Mapping[str, Any]]) -> LinearFamily:
    harmonics = max(1, *(len(lists.get(name, ())) for lists in both for name in NAMES))
    if harmonics > MAX_HARMONICS:
        raise Unsuitable(
            f"a proof for a family takes at most {MAX_HARMONICS} harmonics, "
            f"and this one has {harmonics}"
        )
    if not any(Fraction(value) for name in NAMES for value in both[1].get(name, ())):
        raise Unsuitable("all the family's members have one shape, so prove one of them as a table")

    def padded(name: str, values: Sequence[Any]) -> list[str]:
        return [exact_text(name, value) for value in values] + ["0"] * (harmonics - len(values))

    return LinearFamily(
        *({key: padded(key, lists.get(key, ())) for key in NAMES} for lists in both)
    )
