"""The `sweeps` section: one-parameter families of tables."""

from decimal import Decimal
from functools import cached_property
from itertools import zip_longest
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Field, model_validator

from billiard_tangles.config.fields import ExactNumber, Misplaced, Section, whole
from billiard_tangles.config.stages import SamplingSettings
from billiard_tangles.config.tables import Coefficients
from billiard_tangles.decimals import decimal_digits
from billiard_tangles.sweeps.stages import STAGES

MAX_MEMBERS = 100_000


def _stage(name: str) -> str:
    if name not in STAGES:
        raise ValueError(f"the stages are {', '.join(map(repr, STAGES))}, not {name!r}")
    return name


class Range(Section):
    """`count` evenly spaced values, from `start` to `stop` inclusive."""

    start: ExactNumber
    stop: ExactNumber
    count: Annotated[int, whole(2, MAX_MEMBERS)]

    def values(self) -> list[Decimal]:
        """Exact where the step is a short decimal, and to 15 digits otherwise."""
        steps = self.count - 1
        with decimal_digits():
            totals = [self.start * (steps - k) + self.stop * k for k in range(self.count)]
        with decimal_digits(15):
            return [total / steps for total in totals]


class SweepSampling(SamplingSettings):
    """A share needs far fewer samples than a picture."""

    @model_validator(mode="before")
    @classmethod
    def _coarse_grid(cls, values: Any) -> Any:
        return {"columns": 200, "rows": 100} | values if isinstance(values, dict) else values


class SweepSettings(Section):
    """The family `table` + value × `perturbation`, and the stages to run on each member."""

    table: Coefficients
    perturbation: Coefficients
    values: Annotated[list[ExactNumber], Field(min_length=1, max_length=MAX_MEMBERS)] | None = None
    range: Range | None = None
    parameter: Annotated[str, Field(min_length=1, max_length=40)] = "ε"
    stages: list[Annotated[str, AfterValidator(_stage)]] = Field(default=list(STAGES), min_length=1)
    phase_space: SweepSampling = Field(default_factory=SweepSampling)

    @cached_property
    def members(self) -> list[str]:
        """The values of the parameter, in increasing order, as decimals."""
        values = self.range.values() if self.range else self.values or []
        return [_plain(value) for value in sorted(set(values))]

    @cached_property
    def family(self) -> dict[str, list[tuple[str, str]]]:
        """For each of the four lists, each coefficient's value at 0 and its rate of change."""
        family = {}
        for name in Coefficients.model_fields:
            lists = getattr(self.table, name), getattr(self.perturbation, name)
            pairs = list(zip_longest(*lists, fillvalue=Decimal(0)))
            while pairs and not any(pairs[-1]):
                pairs.pop()
            family[name] = [(_plain(base), _plain(rate)) for base, rate in pairs]
        return family

    @property
    def harmonics(self) -> int:
        return max(map(len, self.family.values()))

    @model_validator(mode="after")
    def _check_family(self) -> Self:
        if (self.values is None) == (self.range is None):
            raise ValueError("give either values or range")
        if not any(any(rates) for _, rates in self.perturbation):
            raise Misplaced("all coefficients are zero, so no member would differ", "perturbation")
        return self


def _plain(number: Decimal) -> str:
    """One spelling for each number, with no digit lost."""
    text = f"{number:f}" if number else "0"
    return text.rstrip("0").rstrip(".") if "." in text else text
