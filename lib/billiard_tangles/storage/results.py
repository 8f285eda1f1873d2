"""Opening any stored result."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from billiard_tangles.errors import ComputationError
from billiard_tangles.files import PathLike
from billiard_tangles.storage import catalogs, diagrams, manifolds, tangles, transport
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.storage.frames import read_frame
from billiard_tangles.storage.netcdf import read_netcdf

# By the `format` attribute of a NetCDF file. The other kinds were Datasets to begin with.
_READERS: dict[str, Callable[[xr.DataTree], Any]] = {
    catalogs.KIND: catalogs.read_catalog,
    diagrams.KIND: diagrams.read_diagram,
    manifolds.KIND: manifolds.read_manifolds,
    transport.BREAKUP_KIND: transport.read_breakup,
    transport.CIRCLE_KIND: transport.read_last_circle,
}


def load(path: PathLike) -> Any:
    """A stored result, as the type that produced it. docs/formats.md lists them.

    Where the workflow stored why a computation failed, this raises that error again. A file that
    is damaged, foreign or from a later release raises ValueError.
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"expected the path of a result, not {path!r:.60}")
    path = Path(path)
    if path.suffix == ".json":
        return load_certificate(path)
    try:
        return _load_csv(path) if path.suffix == ".csv" else _load_netcdf(path)
    except KeyError as error:
        raise ValueError(f"{path} is not a whole result: {error.args[0]}") from error


def _load_netcdf(path: Path) -> Any:
    tree = read_netcdf(path)
    if tree.attrs["format"] in _READERS:
        return _READERS[tree.attrs["format"]](tree)
    return tree if tree.children else tree.to_dataset()


def _load_csv(path: Path) -> Any:
    frame = read_frame(path)
    if {"id", "origin"} <= set(frame):
        return catalogs.load_catalog_csv(path)
    if frame.empty and list(frame) in (["reason"], list(tangles.COLUMNS)):
        raise ValueError(f"{path} is cut short: it has no rows")
    if list(frame) == ["reason"]:
        raise ComputationError(frame["reason"][0])
    _check_against_companion(path, frame)
    return frame


def _check_against_companion(path: Path, frame: pd.DataFrame) -> None:
    """A cut at the end of a line shows only beside the file that was written with this one."""
    rows = 0
    with suppress(OSError, ValueError, ComputationError):
        if path.name == "homoclinics.csv":
            companion = path.parent / "tangles" / "period_02.nc"
            rows = read_netcdf(companion).sizes["homoclinic"]
        elif frame.columns[0] == "table":
            companion = path.with_suffix(".md")
            rows = companion.read_bytes().count(b"\n|") - 2  # less the heading and its rule
    if len(frame) < rows:
        raise ValueError(f"{path} is cut short: it has {len(frame)} of {companion}'s {rows} rows")


def save(result: Any, path: PathLike) -> None:
    """Store a certificate, so that `load` gives it back."""
    result.save(path)
