"""Steps that classify orbits: portraits, sections and the measure of chaos."""

import shutil
from pathlib import Path
from typing import Any

from billiard_tangles.chaos import portrait as portraits
from billiard_tangles.chaos.measure import measure_chaos as chaos_of
from billiard_tangles.chaos.section import poincare_section
from billiard_tangles.storage.netcdf import read_dataset
from billiard_tangles.storage.portraits import save_measure, save_portrait, save_section
from billiard_tangles.support.files import atomic_path
from billiard_tangles.table import Table
from billiard_tangles.workflow.steps.members import (
    FamilySpec,
    Measurement,
    measure_members,
    save_part,
)


def sample_portrait(*, portrait: Path, table: Table, sampling: dict[str, Any]) -> None:
    """The whole portrait, or one job's part of it."""
    sample = portraits.portrait_part if "part" in sampling else portraits.sample_portrait
    save_portrait(sample(table, **sampling), portrait, "phase_space")


def join_portrait(*, parts: list[Path], portrait: Path, table: Table, grid: dict[str, int]) -> None:
    whole = portraits.join_portrait(table, [read_dataset(part) for part in parts], **grid)
    save_portrait(whole, portrait, "phase_space")


def sample_exponents(
    *, portrait: list[Path], exponents: Path, table: Table, sampling: dict[str, Any] | None
) -> None:
    """A portrait on a grid of its own, or else a link to the `portrait` beside it."""
    if sampling:
        save_portrait(portraits.sample_portrait(table, **sampling), exponents, "exponents")
        return
    with atomic_path(exponents) as draft:
        try:
            draft.symlink_to(portrait[0].name)
        except OSError:  # a file system with no links
            shutil.copyfile(portrait[0], draft)


def trace_section(*, section: Path, table: Table, tracing: dict[str, Any]) -> None:
    save_section(poincare_section(table, **tracing), section)


def measure_table_chaos(*, measure: Path, table: Table, measuring: dict[str, Any]) -> None:
    save_measure(chaos_of(table, **measuring), measure)


def measure_chaos(
    *, part: Path, family: FamilySpec, values: list[str], measuring: dict[str, Any]
) -> None:
    def measure(table: Table, value: str) -> Measurement:
        numbers = {str(name): each.item() for name, each in chaos_of(table, **measuring).items()}
        return numbers | {"chaotic_share": numbers["share"]}

    save_part(measure_members(family, values, measure), part)
