"""The settings of those stages of a sweep that take its family as a whole."""

from decimal import Decimal
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator

from billiard_tangles.bifurcations.costs import MAX_DIAGRAM_PERIOD
from billiard_tangles.family import checked_interval
from billiard_tangles.orbits.rotation import GOLDEN, checked_irrational
from billiard_tangles.proofs.families.costs import MAX_JOBS
from billiard_tangles.support.limits import MAX_PERIOD
from billiard_tangles.transport.costs import GREENE_PERIOD, LEAST_PERIOD
from billiard_tangles.workflow.config.fields import ExactNumber, Section, Seed, whole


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
