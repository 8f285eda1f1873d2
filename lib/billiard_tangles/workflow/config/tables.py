"""The `tables` section: each table's wall, and the saddles that it names."""

import re
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from billiard_tangles.orbits.rotation import checked_rational
from billiard_tangles.support import limits
from billiard_tangles.table import Table, table_of
from billiard_tangles.workflow.config.fields import (
    DISTINCT_NAMES,
    Misplaced,
    Name,
    Positive,
    Real,
    Section,
    between,
    whole,
)
from billiard_tangles.workflow.config.walls import WallSettings, faults_at_their_keys

MAX_SADDLES = 1_000
# A saddle's jobs wait for those of its likely twins, so these are few.
MAX_TWINS = 4

_AS_LIST = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
_BY_LABEL = AfterValidator(lambda saddles: dict(sorted(saddles.items())))


class ChartSettings(Section):
    """How a saddle's manifolds are computed. The library chooses what is left out."""

    order: Annotated[int, whole(1, limits.MAX_ORDER)] | None = None
    scale_unstable: Positive | None = None
    scale_stable: Positive | None = None
    bounces: Annotated[int, whole(0, limits.MAX_GROWTH_BOUNCES)] | None = None


class SaddleSettings(ChartSettings):
    """One saddle, named by its catalog id, its rotation p/q, or a guess and a period."""

    id: str | None = None
    rotation: Annotated[tuple[int, int], BeforeValidator(checked_rational)] | None = None
    period: Annotated[int, whole(2, limits.MAX_PERIOD)] | None = None
    theta: Annotated[list[Real], _AS_LIST] | None = None
    r: Annotated[list[Annotated[float, between(-1, 1)]], _AS_LIST] | None = None

    @model_validator(mode="after")
    def _check_named_once(self) -> Self:
        guess = [self.period, self.theta, self.r]
        ways = (self.id is not None) + (self.rotation is not None) + any(guess)
        if ways != 1 or any(guess) != all(guess):
            raise ValueError(
                "name a saddle in one way: by id, by rotation, or by period, theta and r"
            )
        if self.theta and self.r and {len(self.theta), len(self.r)} not in ({1}, {self.period}):
            raise ValueError(f"theta and r must both be one number, or both list {self.period}")
        points = [theta % 1 for theta in self.theta or []]
        if len(points) > 1 and any(a == b for a, b in pairwise([*points, points[0]])):
            raise Misplaced("two successive points of the guess have the same theta", "theta")
        self.check_order(self.order)
        return self

    @property
    def known_period(self) -> int | None:
        """A multiple of the orbit's period, unless it is named by its id."""
        return self.rotation[1] if self.rotation else self.period

    @property
    def longest_period(self) -> int:
        """The most points that the orbit can have."""
        return self.known_period or limits.MAX_CATALOG_PERIOD

    def check_order(self, order: int | None, *place: str) -> None:
        period, most = self.longest_period, limits.MAX_CHART_COEFFICIENTS
        if order and period * order > most:
            cause = f"period × order may be at most {most:,}, not {period:,} × {order:,}"
            raise Misplaced(cause, *place, "order")


class TableSettings(WallSettings):
    """A table in any one form, and the saddles whose manifolds are stored under a label."""

    saddles: Annotated[dict[Name, SaddleSettings], DISTINCT_NAMES, _BY_LABEL] = Field(
        default_factory=dict, max_length=MAX_SADDLES
    )

    @cached_property
    def table(self) -> Table:
        with faults_at_their_keys():
            return table_of(self._arguments())

    @cached_property
    def spec(self) -> dict[str, Any]:
        """Plain data for `table_of`, which is the same however a list's numbers were spelled."""
        wall = self.table.wall
        given = self._arguments() if wall.form else wall.record()
        return given | {"allow_nonconvex": self.allow_nonconvex}

    @property
    def detail(self) -> int:
        return self.table.wall.detail

    @property
    def bounce_seconds(self) -> float:
        return self.table.wall.bounce_seconds

    @property
    def is_fitted(self) -> bool:
        return self.table.fit_error > 0

    @property
    def notes(self) -> list[str]:
        return self.table.wall.notes

    def likely_twins(self, label: str) -> list[str]:
        """Labels before this one, or period_02, that may name the same orbit or its reverse."""
        period = self.saddles[label].known_period
        alike = [name for name, each in self.saddles.items() if each.known_period == period]
        earlier = alike[: min(alike.index(label), MAX_TWINS)]
        return ["period_02", *earlier] if period in (2, None) else earlier

    def _arguments(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in sorted(self.model_fields_set - {"saddles"})}

    @model_validator(mode="after")
    def _check_table(self) -> Self:
        _ = self.table
        for label in self.saddles:
            if re.fullmatch(r"period_\d+", label, re.IGNORECASE):
                raise Misplaced("this label is kept for the automatic saddles", "saddles", label)
        return self
