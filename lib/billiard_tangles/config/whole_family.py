"""The settings of those stages of a sweep that take its family as a whole."""

from decimal import Decimal
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from billiard_tangles.bifurcations.costs import MAX_DIAGRAM_PERIOD
from billiard_tangles.config.fields import ExactNumber, Section, Seed, whole
from billiard_tangles.family import checked_interval
from billiard_tangles.limits import MAX_PERIOD
from billiard_tangles.proofs.families.costs import MAX_JOBS
from billiard_tangles.transport.costs import GREENE_PERIOD, LEAST_PERIOD
from billiard_tangles.transport.rotations import GOLDEN, checked_irrational


def _interval(ends: list[Decimal]) -> list[Decimal]:
    checked_interval(ends)
    return ends


def _rotation(text: Any) -> float:
    """The word golden, or a formula with no variable, since few decimals would be a rational."""
    from billiard_tangles.formulas.numeric import Allowance, InDoubles
    from billiard_tangles.formulas.parser import Vocabulary, parse

    if str(text).strip().lower() == "golden":
        return GOLDEN
    formula = parse("rotation", text, Vocabulary({}, title="omega|ω"))
    return checked_irrational(formula.at(None).evaluate(InDoubles(Allowance())).item())


class WholeFamilySettings(Section):
    """With no `interval`, a stage runs from the sweep's first member to its last."""

    interval: Annotated[list[ExactNumber], AfterValidator(_interval)] | None = None


class BifurcationSettings(WholeFamilySettings):
    """The arguments of `follow_orbits`."""

    max_period: Annotated[int, whole(2, MAX_DIAGRAM_PERIOD)] = 4
    seed: Seed = 0


class BreakupSettings(WholeFamilySettings):
    """The arguments of `breakup`."""

    rotation: Annotated[float, BeforeValidator(_rotation)] = GOLDEN
    max_period: Annotated[int, whole(LEAST_PERIOD, MAX_PERIOD)] = GREENE_PERIOD


class FamilyProofSettings(WholeFamilySettings):
    """The interval is cut into equal parts, which are proved by as many `jobs`."""

    jobs: Annotated[int, whole(1, MAX_JOBS)] = 4
