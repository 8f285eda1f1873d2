"""Steps that measure tangles."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import xarray as xr

from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.entropy import estimate_entropy
from billiard_tangles.manifolds.homoclinics import find_homoclinics
from billiard_tangles.manifolds.lobes import trace_tangle
from billiard_tangles.manifolds.saddles import main_saddle
from billiard_tangles.storage.frames import write_frame
from billiard_tangles.storage.manifolds import load_manifolds, save_tangle
from billiard_tangles.storage.netcdf import read_netcdf
from billiard_tangles.table import Table
from billiard_tangles.workflow.steps.members import (
    FamilySpec,
    Measurement,
    measure_members,
    save_part,
)


def measure_main_tangle(*, tangle: Path, homoclinics: Path, table: Table) -> None:
    traced, rate = trace_tangle(main_saddle(table)), None
    with suppress(ComputationError):
        rate = estimate_entropy(traced.saddle)
    save_tangle(traced, tangle, growth_rate=rate)
    write_frame(traced.homoclinics, homoclinics)


def measure_named_tangles(*, saddle: Path, known: list[Path], tangle: Path, table: Table) -> None:
    """`known` are tangles that may be of the same orbit, or of its time reverse."""
    save_tangle(trace_tangle(load_manifolds(saddle).orbit, _stored(known)), tangle)


def _stored(paths: list[Path]) -> Iterator[xr.DataTree]:
    """Those that hold a tangle, and not the reason why there is none."""
    for path in paths:
        with suppress(ComputationError):
            yield read_netcdf(path)


def measure_lobe(*, part: Path, family: FamilySpec, values: list[str]) -> None:
    save_part(measure_members(family, values, _largest_lobe), part)


def _largest_lobe(table: Table, value: str) -> Measurement:
    homoclinics = find_homoclinics(main_saddle(table))
    largest = homoclinics.loc[homoclinics["lobe_area"].idxmax()]
    numbers = {name: float(largest[name]) for name in ("lobe_area", "lobe_area_error")}
    return numbers | {"lobe_note": homoclinics.attrs.get("note", "")}
