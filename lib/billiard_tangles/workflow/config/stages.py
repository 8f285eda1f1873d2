"""The sections that size the stages, for every table alike."""

from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from billiard_tangles.chaos import defaults as chaos
from billiard_tangles.proofs.search.goal import DEFAULT_BOXES
from billiard_tangles.support import limits
from billiard_tangles.workflow.config.fields import Misplaced, Real, Section, Seed, between, whole

MAX_PARTS = 1_000


class SamplingSettings(Section):
    """A grid over phase space. `chaos_digits` is for the paper's figures alone."""

    columns: Annotated[int, whole(2, limits.MAX_SAMPLES)] = 1200
    rows: Annotated[int, whole(2, limits.MAX_SAMPLES)] = 800
    bounces: Annotated[int, whole(10, limits.MAX_BOUNCES)] = 1000
    chaos_digits: Annotated[float, between(0, 16)] = 4.2
    seed: Seed = 0

    @property
    def samples(self) -> int:
        return self.columns * self.rows

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        limits.whole_number("columns × rows", self.samples, 1, limits.MAX_SAMPLES)
        return self


class PhaseSpaceSettings(SamplingSettings):
    """The portrait of a table. `parts` is the number of jobs, which changes no number."""

    parts: Annotated[int, whole(1, MAX_PARTS)] | None = None

    def sampling(self, max_bounces: int) -> dict[str, int]:
        """The arguments of `sample_portrait`."""
        keys = self.model_dump(exclude={"chaos_digits", "parts"})
        return keys | {"max_bounces": max(self.bounces, max_bounces)}

    @model_validator(mode="after")
    def _check_parts(self) -> Self:
        if self.parts and self.parts > self.rows:
            raise Misplaced(f"{self.rows} rows cannot make {self.parts} parts", "parts")
        return self


class MeasureSettings(Section):
    """The size of `measure_chaos`."""

    samples: Annotated[int, whole(4, limits.MAX_MEASURE_SAMPLES)] | None = None
    max_bounces: Annotated[int, whole(chaos.FIRST_BOUNCES, limits.MAX_BOUNCES)] = (
        chaos.LONGEST_BOUNCES
    )

    def measuring(self, portrait: SamplingSettings) -> dict[str, int]:
        """Its arguments. A config that asks for a tiny portrait wants a quick run."""
        samples = self.samples or min(chaos.MEASURE_SAMPLES, portrait.samples)
        return {"samples": samples, "max_bounces": self.max_bounces, "seed": portrait.seed}


class ChaosSettings(MeasureSettings):
    """That, and the grid of a table's map of exponents, if it is not to be the portrait."""

    columns: Annotated[int, whole(2, limits.MAX_SAMPLES)] | None = None
    rows: Annotated[int, whole(2, limits.MAX_SAMPLES)] | None = None

    def sampling(self, portrait: SamplingSettings) -> dict[str, int] | None:
        """The arguments of `sample_portrait` for that grid. A side that is not set is halved."""
        if not (self.columns or self.rows):
            return None
        return {
            "columns": self.columns or max(2, portrait.columns // 2),
            "rows": self.rows or max(2, portrait.rows // 2),
            "bounces": min(portrait.bounces, self.max_bounces),
            "max_bounces": self.max_bounces,
            "seed": portrait.seed,
        }


class SectionSettings(Section):
    """The size of each table's Poincaré section."""

    orbits: Annotated[int, whole(1, limits.MAX_SECTION_ORBITS)] = chaos.SECTION_ORBITS
    bounces: Annotated[int, whole(1, limits.MAX_BOUNCES)] = chaos.SECTION_BOUNCES


class CatalogSettings(Section):
    """How far the search for periodic orbits goes."""

    max_period: Annotated[int, whole(2, limits.MAX_CATALOG_PERIOD)] = 30
    census_period: Annotated[int, whole(0, limits.MAX_CENSUS_PERIOD)] = limits.DEFAULT_CENSUS_PERIOD
    seed: Seed = 0

    def search(self, fitted: bool) -> dict[str, int | None]:
        """The arguments of `find_orbits`. Unless it is set, a fit's census may stop early."""
        is_open = fitted and "census_period" not in self.model_fields_set
        return self.model_dump() | ({"census_period": None} if is_open else {})


class TransportSettings(Section):
    """How long the orbits may be that locate the last circle, and that make the flux curve."""

    max_period: Annotated[int, whole(limits.LEAST_PERIOD, limits.MAX_LAST_CIRCLE_PERIOD)] = (
        limits.LAST_CIRCLE_PERIOD
    )
    flux_period: Annotated[int, whole(2, limits.MAX_CATALOG_PERIOD)] | None = None

    def curve_period(self, catalog: CatalogSettings) -> int:
        """A config that asks for a short catalog wants a quick run."""
        return self.flux_period or min(limits.CURVE_PERIOD, catalog.max_period)


class ManifoldSettings(Section):
    """How finely the global manifolds are sampled. The library chooses what is left out."""

    max_gap: Annotated[float, between(0, 0.25)] | None = None
    max_points: Annotated[int, whole(1_000, limits.MAX_CURVE_POINTS)] | None = None


class ProofSettings(Section):
    """The arguments of `prove_chaos`. More boxes prove more entropy, and a larger radius less."""

    max_boxes: Annotated[int, whole(1, limits.MAX_BOXES)] = DEFAULT_BOXES
    radius: Annotated[Real, AfterValidator(limits.proof_radius)] | None = None


class MemberProofSettings(ProofSettings):
    """A sweep has many members, so each gets a smaller certificate."""

    max_boxes: Annotated[int, whole(1, limits.MAX_BOXES)] = 1000
