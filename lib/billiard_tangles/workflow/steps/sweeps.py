"""The step that collects a sweep."""

import logging
from pathlib import Path
from typing import Any

from billiard_tangles.storage.sweeps import save_sweep, sweep_dataset
from billiard_tangles.workflow.steps.members import FamilySpec, load_parts

logger = logging.getLogger(__name__)


def collect_sweep(
    *,
    parts: list[Path],
    sweep: Path,
    family: FamilySpec,
    values: list[str],
    settings: dict[str, Any],
) -> None:
    """Collects the measurements of a sweep's members in one NetCDF file."""
    stages = {stage: load_parts(parts, stage) for stage in settings["stages"]}
    data = sweep_dataset(family, values, settings["parameter"], stages)
    save_sweep(data, sweep, family, settings)
    if skipped := int((~data["convex"] & ~data["flat"]).sum()):
        logger.warning("%s: %d of %d members are not convex tables", sweep, skipped, len(values))
