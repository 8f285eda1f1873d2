"""Measures the largest lobe of the period-2 saddle on some members of a sweep."""

import logging
import warnings
from pathlib import Path

from billiard_tangles.steps.members import Family, Measurement, measure_members
from billiard_tangles.table import Table
from billiard_tangles.tangles.homoclinics import find_homoclinics
from billiard_tangles.tangles.saddles import main_saddle

logger = logging.getLogger(__name__)


def run(*, part: Path, family: Family, values: list[str]) -> None:
    measure_members(part, family, values, _measure)


def _measure(table: Table, value: str) -> Measurement:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RuntimeWarning)
        homoclinics = find_homoclinics(main_saddle(table))
    for warning in caught:
        logger.warning("The lobe area of the member at %s: %s", value, warning.message)
    largest = homoclinics.loc[homoclinics["lobe_area"].idxmax()]
    return {name: float(largest[name]) for name in ("lobe_area", "lobe_area_error")}
