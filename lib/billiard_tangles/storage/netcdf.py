"""The NetCDF envelope that every stored array result shares."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

# HDF5's locks fail on some network file systems, and each of our files has one writer.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

import xarray as xr

from billiard_tangles.errors import ComputationError
from billiard_tangles.files import PathLike, atomic_path
from billiard_tangles.table import Table
from billiard_tangles.version import __version__

FORMAT_VERSION = 1
FAILURE = "failure"


def write_netcdf(
    data: xr.Dataset | Mapping[str, xr.Dataset],
    path: PathLike,
    kind: str,
    table: Table | None,
    parameters: Mapping[str, Any],
) -> None:
    """Store a Dataset, or several as groups named by their keys, where "/" is the root.

    The root's attributes record the kind of result, its format version, the table, the parameters
    and the package version. The table and the parameters are JSON text.
    """
    groups = {"/": data} if isinstance(data, xr.Dataset) else {"/": xr.Dataset(), **data}
    for group in groups.values():
        for name, variable in group.variables.items():
            if "long_name" not in variable.attrs:
                raise ValueError(f"the variable {name} of a {kind} file has no long_name")
    groups["/"] = groups["/"].assign_attrs(
        format=kind,
        format_version=FORMAT_VERSION,
        package_version=__version__,
        parameters=json.dumps(parameters, default=lambda number: number.item()),
        **(table._attributes if table else {}),
    )
    with atomic_path(path) as draft:
        try:
            xr.DataTree.from_dict(groups).to_netcdf(draft, engine="netcdf4")
        except RuntimeError as error:
            raise OSError(f"could not write {path}, perhaps for lack of space: {error}") from error


def save_failure(path: PathLike, table: Table, reason: str) -> None:
    """Store, in place of a result, why there is none."""
    write_netcdf(xr.Dataset(attrs={"reason": reason}), path, FAILURE, table, {})


def read_netcdf(path: PathLike) -> xr.DataTree:
    """A whole file, in memory. A stored failure raises ComputationError with its reason."""
    # A missing or forbidden file should raise Python's own error.
    Path(path).open("rb").close()
    try:
        with xr.open_datatree(path, engine="netcdf4") as opened:
            tree = opened.load()
    except (OSError, RuntimeError) as error:
        raise ValueError(f"{path} is not a readable NetCDF file: {error}") from error
    if "format" not in tree.attrs or "format_version" not in tree.attrs:
        raise ValueError(f"{path} was not written by billiard-tangles")
    if tree.attrs["format_version"] != FORMAT_VERSION:
        raise ValueError(
            f"{path} has format version {tree.attrs['format_version']}, and billiard-tangles "
            f"{__version__} reads version {FORMAT_VERSION}: upgrade the package"
        )
    if tree.attrs["format"] == FAILURE:
        raise ComputationError(tree.attrs["reason"])
    return tree


def stored_table(data: xr.Dataset | xr.DataTree) -> Table:
    return Table(**json.loads(data.attrs["table"]))


def stored_parameters(data: xr.Dataset | xr.DataTree) -> dict[str, Any]:
    return json.loads(data.attrs["parameters"])
