"""The NetCDF envelope that every stored array result shares.

NetCDF attributes in types that every reader has.

R has no 64-bit integer, and older readers have no NC_STRING.
"""

import json
import os
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from billiard_tangles.errors import ComputationError
from billiard_tangles.family import Family, recorded_family
from billiard_tangles.storage.formats import FAILURE, FORMATS, Format
from billiard_tangles.support.files import PathLike, atomic_path
from billiard_tangles.table import Table, table_attributes, table_with
from billiard_tangles.version import __version__
from billiard_tangles.walls.records import is_plain, wall_of_attributes

# Lists the attributes that were too large for 32 bits, and so are stored as their digits.
AS_TEXT = "integers_as_text"


def narrowed(attributes: Mapping[Any, Any]) -> dict[Any, Any]:
    """The attributes to store, with no 64-bit integer among them, and text as NC_CHAR."""
    stored, as_text = dict(attributes), []
    for name, value in attributes.items():
        array = np.asarray(value)
        if isinstance(value, str):
            stored[name] = value.encode(errors="backslashreplace")
        elif array.dtype.kind in "iu" and array.itemsize == 8:
            if (array.astype(np.int32) == array).all():
                stored[name] = array.astype(np.int32)[()]
            else:
                stored[name] = json.dumps(array.tolist())
                as_text.append(name)
    return stored | ({AS_TEXT: json.dumps(as_text)} if as_text else {})


def widened(stored: Mapping[Any, Any]) -> dict[Any, Any]:
    """The inverse of `narrowed`. A count of 32 bits would overflow in the reader's arithmetic."""
    attributes = {
        name: value.astype(np.int64) if np.asarray(value).dtype == np.int32 else value
        for name, value in stored.items()
    }
    for name in json.loads(attributes.pop(AS_TEXT, "[]")):
        attributes[name] = np.array(json.loads(stored[name]))[()]
    return attributes


# The attributes that describe the file, and not the result.
ENVELOPE = ("format", "format_version", "package_version", "parameters")

# netCDF's C library is not safe in threads, and xarray guards only some of the calls.
NETCDF_LOCK = threading.RLock()
os.register_at_fork(
    before=NETCDF_LOCK.acquire,
    after_in_parent=NETCDF_LOCK.release,
    after_in_child=NETCDF_LOCK.release,
)


def write_netcdf(
    data: xr.Dataset | Mapping[str, xr.Dataset],
    path: PathLike,
    kind: str,
    table: Table | None,
    parameters: Mapping[str, Any],
    *,
    plain: bool = True,
) -> None:
    """Store a Dataset, or several as groups named by their keys, where "/" is the root.

    The root's attributes record the kind of result, its format version, the table, the parameters
    and the package version. The table and the parameters are JSON text. A file about many walls
    says whether all are `plain`.
    """
    groups = {"/": data} if isinstance(data, xr.Dataset) else {"/": xr.Dataset(), **data}
    for group in groups.values():
        for name, variable in group.variables.items():
            if "long_name" not in variable.attrs:
                raise ValueError(f"the variable {name} of a {kind} file has no long_name")
    groups["/"] = groups["/"].assign_attrs(
        envelope(kind, parameters, plain=is_plain(table.wall) if table else plain),
        **(table_attributes(table) if table else {}),
    )
    write_tree(xr.DataTree.from_dict(groups), path)


def envelope(kind: str, parameters: Mapping[str, Any], *, plain: bool = False) -> dict[str, Any]:
    if kind not in FORMATS:
        raise ValueError(f"the kind {kind!r} is not declared in storage/kinds.py")
    version = FORMATS[kind].plain_version if plain else FORMATS[kind].version
    settings = json.dumps(parameters, ensure_ascii=plain, default=lambda number: number.item())
    return dict(zip(ENVELOPE, (kind, version, __version__, settings), strict=True))


def write_tree(tree: xr.DataTree, path: PathLike) -> None:
    """Store a tree that has its envelope already."""
    tree = tree.copy()
    _convert_attributes(tree, narrowed)
    for group in tree.subtree:
        for variable in group.variables.values():
            # The types and sizes of the file that it came from might cut its present values.
            variable.encoding = {}
    with NETCDF_LOCK, atomic_path(path) as draft:
        try:
            tree.to_netcdf(draft, engine="netcdf4")
        except OSError:
            # HDF5 locks its file, which some network file systems refuse. A file that is made in
            # memory needs no lock, but is padded and cannot be appended to.
            draft.write_bytes(tree.to_netcdf(engine="netcdf4"))
        except (TypeError, NotImplementedError) as error:
            raise ValueError(f"NetCDF cannot hold this result: {error}") from error
        except RuntimeError as error:
            raise OSError(f"could not write {path}, perhaps for lack of space: {error}") from error


def save_failure(path: PathLike, table: Table | None, reason: str) -> None:
    """Store, in place of a result, why there is none. One about a family has no table."""
    write_netcdf(xr.Dataset(attrs={"reason": reason}), path, FAILURE, table, {})


def read_netcdf(path: PathLike) -> xr.DataTree:
    """A whole file, in memory and in its kind's latest layout.

    A stored failure raises ComputationError with its reason.
    """
    return in_latest_layout(path, read_tree(path))


def read_tree(path: PathLike) -> xr.DataTree:
    """Any NetCDF file. HDF5 gets only its bytes, and so neither takes a lock nor waits for one."""
    content = Path(path).read_bytes()
    try:
        with NETCDF_LOCK, xr.open_datatree(content, engine="netcdf4") as opened:
            tree = opened.load()
        _convert_attributes(tree, widened)
    except (OSError, RuntimeError, AttributeError, KeyError, ValueError) as error:
        # netCDF4 and xarray raise any of these, according to where the damage lies.
        cause = error.strerror if isinstance(error, OSError) else error
        raise ValueError(f"{path} is not a readable NetCDF file: {cause}") from error
    return tree


def in_latest_layout(path: PathLike, tree: xr.DataTree) -> xr.DataTree:
    tree = _layout(path, tree.attrs).migrated(tree)
    if tree.attrs["format"] == FAILURE:
        raise ComputationError(tree.attrs.get("reason", f"{path} holds no result"))
    return tree


def read_dataset(path: PathLike) -> xr.Dataset:
    """The root group of `read_netcdf`."""
    return read_netcdf(path).to_dataset()


def _layout(path: PathLike, attributes: Mapping[Any, Any]) -> Format:
    """The layout of a file's kind, or ValueError if this release cannot read the file."""
    kind, version = attributes.get("format"), attributes.get("format_version")
    if not (isinstance(kind, str) and isinstance(version, np.integer | float) and version >= 1):
        raise ValueError(f"{path} was not written by billiard-tangles")
    if kind not in FORMATS:
        raise ValueError(
            f"{path} holds a result of the kind {kind!r}, which billiard-tangles {__version__} "
            "does not know: upgrade the package"
        )
    if version > FORMATS[kind].version:
        raise ValueError(
            f"{path} has version {version} of the {kind} format, and billiard-tangles "
            f"{__version__} reads up to version {FORMATS[kind].version}: upgrade the package"
        )
    return FORMATS[kind]


def _convert_attributes(
    tree: xr.DataTree, convert: Callable[[Mapping[Any, Any]], dict[Any, Any]]
) -> None:
    for group in tree.subtree:
        group.attrs = convert(group.attrs)
        for variable in group.variables.values():
            variable.attrs = convert(variable.attrs)


def stored_table(data: xr.Dataset | xr.DataTree) -> Table:
    return table_with(*wall_of_attributes(data.attrs))


def stored_family(data: xr.Dataset | xr.DataTree) -> Family:
    return recorded_family(stored_parameters(data)["family"])


def stored_fit_error(path: PathLike) -> float:
    """That of the table in a file, even if it holds only a failure."""
    return float(read_tree(path).attrs.get("fit_error", 0))


def stored_parameters(data: xr.Dataset | xr.DataTree) -> dict[str, Any]:
    return json.loads(data.attrs["parameters"])
