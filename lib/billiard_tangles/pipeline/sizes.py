"""Rough sizes of the stages' work, from which the rules ask for resources and split their jobs."""

import math

from billiard_tangles.config.schema import Settings
from billiard_tangles.config.stages import MAX_PARTS, SamplingSettings
from billiard_tangles.config.sweeps import SweepSettings

SECONDS_PER_BOUNCE_AND_HARMONIC = 1e-8
BOUNCES_PER_JOB = 100_000_000_000
BYTES_PER_SAMPLE = 120
BYTES_PER_CURVE_POINT = 400
USUAL_CURVE_POINTS = 2_000_000
SECONDS_PER_SADDLE = 3
SECONDS_PER_BATCH = 50
SECONDS_PER_MEMBER = {"multiplier": 0.1, "tangles": 1, "proofs": 5}


def portrait_parts(settings: Settings) -> int:
    """The number of jobs that share a portrait."""
    portrait = settings.phase_space
    needed = math.ceil(_bounces(portrait) / BOUNCES_PER_JOB)
    return portrait.parts or min(needed, portrait.rows, MAX_PARTS)


def portrait_seconds(settings: Settings, table: str) -> float:
    harmonics = len(settings.tables[table].spec["x_cos"])
    return _sampling_seconds(settings.phase_space, harmonics)


def portrait_megabytes(sampling: SamplingSettings) -> float:
    return sampling.columns * sampling.rows * BYTES_PER_SAMPLE / 1e6


def catalog_seconds(settings: Settings) -> float:
    """There are about q² rotations up to period q, and the census grows exponentially."""
    catalog = settings.catalog
    census_period = min(catalog.census_period, catalog.max_period)
    return 30 * (catalog.max_period / 30) ** 3 + 15 * 2.0 ** (census_period - 12)


def manifold_seconds(settings: Settings, saddles: int) -> float:
    return saddles * SECONDS_PER_SADDLE * max(1, _curve_points(settings) / USUAL_CURVE_POINTS)


def manifold_megabytes(settings: Settings) -> float:
    return _curve_points(settings) * BYTES_PER_CURVE_POINT / 1e6


def member_seconds(sweep: SweepSettings, stage: str) -> float:
    if stage == "phase_space":
        return _sampling_seconds(sweep.phase_space, max(map(len, sweep.family.values())))
    return SECONDS_PER_MEMBER[stage]


def sweep_batches(sweep: SweepSettings) -> dict[str, list[list[str]]]:
    """For each stage, the members in batches that are long beside the start-up of a job."""
    batches: dict[str, list[list[str]]] = {}
    for stage in sweep.stages:
        size = math.ceil(SECONDS_PER_BATCH / member_seconds(sweep, stage))
        batches[stage] = [sweep.members[k : k + size] for k in range(0, len(sweep.members), size)]
    return batches


def _sampling_seconds(sampling: SamplingSettings, harmonics: int) -> float:
    return _bounces(sampling) * harmonics * SECONDS_PER_BOUNCE_AND_HARMONIC


def _bounces(sampling: SamplingSettings) -> int:
    return sampling.columns * sampling.rows * sampling.bounces


def _curve_points(settings: Settings) -> int:
    return settings.manifolds.max_points or USUAL_CURVE_POINTS
