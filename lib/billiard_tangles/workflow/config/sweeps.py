"""The `sweeps` section: one-parameter families of tables, and the settings of their stages."""

from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from billiard_tangles.errors import Unsuitable
from billiard_tangles.family import Family, checked_interval, family_spec, member_wall
from billiard_tangles.orbits.rotation import GOLDEN, checked_irrational
from billiard_tangles.proofs.linear_family import linear_forms
from billiard_tangles.storage.sweep_stages import STAGES
from billiard_tangles.support.limits import (
    GREENE_PERIOD,
    LEAST_PERIOD,
    MAX_DIAGRAM_PERIOD,
    MAX_PERIOD,
)
from billiard_tangles.support.precision import decimal_digits
from billiard_tangles.walls.fourier import usual_bounce_seconds
from billiard_tangles.walls.wall import Wall
from billiard_tangles.workflow.config.fields import ExactNumber, Misplaced, Section, Seed, whole
from billiard_tangles.workflow.config.stages import (
    MeasureSettings,
    MemberProofSettings,
    SamplingSettings,
)
from billiard_tangles.workflow.config.walls import FamilySettings, faults_at_their_keys

MAX_MEMBERS = 100_000
# Into which a proof may cut its interval. No piece spans a cut, so each adds about one.
MAX_JOBS = 100
# Where among its members a formula is tried before the run, as shares of the way along them.
PROBES = (1, 0, 0.5, 0.25, 0.75)
# Each takes the family as a whole, and has a key of its name.
FAMILY_STAGES = ("bifurcations", "breakup", "family_proof")


def _interval(ends: list[Decimal]) -> list[Decimal]:
    checked_interval(ends)
    return ends


class WholeFamilySettings(Section):
    """With no `interval`, a stage runs from the sweep's first member to its last."""

    interval: Annotated[list[ExactNumber], AfterValidator(_interval)] | None = None


class BifurcationSettings(WholeFamilySettings):
    """The arguments of `follow_orbits`."""

    max_period: Annotated[int, whole(2, MAX_DIAGRAM_PERIOD)] = 4
    seed: Seed = 0


class BreakupSettings(WholeFamilySettings):
    """The arguments of `breakup`."""

    rotation: Annotated[float, BeforeValidator(checked_irrational)] = GOLDEN
    max_period: Annotated[int, whole(LEAST_PERIOD, MAX_PERIOD)] = GREENE_PERIOD


class FamilyProofSettings(WholeFamilySettings):
    """The interval is cut into equal parts, which are proved by as many `jobs`."""

    jobs: Annotated[int, whole(1, MAX_JOBS)] = 4


def _stage(name: str) -> str:
    if name not in (names := [*STAGES, *FAMILY_STAGES]):
        raise ValueError(f"the stages are {', '.join(map(repr, names))}, not {name!r}")
    return name


class RangeSettings(Section):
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


class SweepSettings(FamilySettings):
    """A family, by a formula or as `table` + value × `perturbation`, and its stages."""

    values: Annotated[list[ExactNumber], Field(min_length=1, max_length=MAX_MEMBERS)] | None = None
    range: RangeSettings | None = None
    parameter: Annotated[str, Field(min_length=1, max_length=40)] = "ε"
    stages: list[Annotated[str, AfterValidator(_stage)]] = Field(default=list(STAGES), min_length=1)
    phase_space: SweepSampling = Field(default_factory=SweepSampling)
    chaos: MeasureSettings = Field(default_factory=MeasureSettings)
    proofs: MemberProofSettings = Field(default_factory=MemberProofSettings)
    bifurcations: BifurcationSettings = Field(default_factory=BifurcationSettings)
    breakup: BreakupSettings = Field(default_factory=BreakupSettings)
    family_proof: FamilyProofSettings = Field(default_factory=FamilyProofSettings)

    @property
    def member_stages(self) -> list[str]:
        return [stage for stage in self.stages if stage in STAGES]

    @property
    def family_stages(self) -> list[str]:
        """Each is asked for by its name in `stages`, or by its own key."""
        return [stage for stage in FAMILY_STAGES if stage in {*self.stages, *self.model_fields_set}]

    def arguments_of(self, stage: str) -> dict[str, Any]:
        """The keywords of the library's call for one of those."""
        settings = getattr(self, stage)
        ends = settings.interval and [*map(_plain, settings.interval)]
        return settings.model_dump() | {"interval": ends or [self.members[0], self.members[-1]]}

    @cached_property
    def members(self) -> list[str]:
        """The values of the parameter, in increasing order, as decimals."""
        values = self.range.values() if self.range else self.values or []
        return [_plain(value) for value in sorted(set(values))]

    @cached_property
    def family(self) -> Family:
        keys = {*FamilySettings.model_fields, "parameter"}
        return Family(**self.model_dump(include=keys & self.model_fields_set))

    @cached_property
    def spec(self) -> dict[str, Any]:
        return family_spec(self.family)

    @cached_property
    def detail(self) -> int:
        """Of the longest series, or for a formula of the longest that was seen."""
        if self.perturbation:
            lists = [*self.spec["table"].items(), *self.spec["perturbation"].items()]
            return max((len(row) for key, row in lists if key != "centre"), default=1)
        return max(wall.detail for wall in self._probes)

    @property
    def measuring(self) -> dict[str, int]:
        return self.chaos.measuring(self.phase_space)

    @property
    def record(self) -> dict[str, Any]:
        """The settings that the sweep's file records."""
        keys = self.model_dump(include={"parameter", "stages", "phase_space"})
        return keys | {"stages": self.member_stages, "chaos": self.measuring}

    @property
    def bounce_seconds(self) -> float:
        return usual_bounce_seconds(self.detail, not self.allow_nonconvex)

    @property
    def is_fitted(self) -> bool:
        return any(wall.fit_error for wall in self._probes)

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for wall in self._probes for note in wall.notes))

    @cached_property
    def _probes(self) -> list[Wall]:
        """A formula's walls at a few values. If it has none, the config is at fault."""
        walls, faults = [], []
        last = len(self.members) - 1
        for index in [] if self.perturbation else dict.fromkeys(round(last * s) for s in PROBES):
            try:
                walls.append(member_wall(self.family, self.members[index]))
            except Unsuitable as error:
                faults.append(f"{error} (at {self.parameter} = {self.members[index]})")
            if walls and len(walls) + len(faults) >= 3:
                break
        if faults and not walls:
            raise Unsuitable(faults[0])
        return walls

    @model_validator(mode="after")
    def _check_family(self) -> Self:
        if (self.values is None) == (self.range is None):
            raise ValueError("give either values or range")
        with faults_at_their_keys():
            _ = self.family, self._probes
        for stage in self.family_stages:
            if len(self.members) == 1 and not getattr(self, stage).interval:
                cause = (
                    f"one value makes an empty interval: give {stage} an interval, or add values"
                )
                raise Misplaced(cause, "values" if self.values else "range")
        if "family_proof" in self.family_stages:
            try:
                linear_forms(self.family)
            except Unsuitable as error:
                key = "family_proof" if "family_proof" in self.model_fields_set else "stages"
                raise Misplaced(str(error), key) from None
        return self


def _plain(number: Decimal) -> str:
    """One spelling for each number, with no digit lost."""
    text = f"{number:f}" if number else "0"
    return text.rstrip("0").rstrip(".") if "." in text else text
