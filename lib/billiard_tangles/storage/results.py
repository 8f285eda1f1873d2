"""Opening any stored result."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from billiard_tangles.errors import ComputationError
from billiard_tangles.files import PathLike
from billiard_tangles.storage import catalogs, manifolds
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.storage.netcdf import read_netcdf

# By the `format` attribute of a NetCDF file. The other kinds were Datasets to begin with.
_READERS: dict[str, Callable[[xr.DataTree], Any]] = {
    catalogs.KIND: catalogs.read_catalog,
    manifolds.KIND: manifolds.read_manifolds,
}


def load(path: PathLike) -> Any:
    """A stored result, as the type that produced it. docs/formats.md lists them.

    Where the workflow stored why a computation failed, this raises that error again.
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"expected the path of a result, not {path!r:.60}")
    path = Path(path)
    if path.suffix == ".csv":
        return _load_csv(path)
    if path.suffix == ".json":
        return load_certificate(path)
    tree = read_netcdf(path)
    if tree.attrs["format"] in _READERS:
        return _READERS[tree.attrs["format"]](tree)
    return tree if tree.children else tree.to_dataset()


def _load_csv(path: Path) -> Any:
    frame = pd.read_csv(path)
    if list(frame) == ["reason"]:
        raise ComputationError(frame["reason"][0])
    return catalogs.load_catalog_csv(path) if {"id", "origin"} <= set(frame) else frame
