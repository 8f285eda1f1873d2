"""NetCDF files: the attributes that every result shares, and how its arrays are written and read.

Only what every reader of NetCDF-4 has is used. docs/formats.md describes the files.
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
from billiard_tangles.family import Family, family_record, recorded_family
from billiard_tangles.storage.formats import FAILURE, FORMATS
from billiard_tangles.support.files import PathLike, atomic_path
from billiard_tangles.table import Table, table_attributes, table_with
from billiard_tangles.version import __version__
from billiard_tangles.walls.records import wall_of_attributes

# The attributes that describe the file, and not the result.
ENVELOPE = ("format", "format_version", "package_version", "parameters")
# Lists the attributes that were too large for 32 bits, and so are stored as their digits.
AS_TEXT = "integers_as_text"
# Below this many bytes, the index of an array's chunks would take back most of the gain.
LEAST_COMPRESSED = 8_000
# Deflate finds a repeat only within this many bytes.
DEFLATE_WINDOW = 32_000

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
    attributes = envelope(kind, parameters) | (table_attributes(table) if table else {})
    groups["/"] = groups["/"].assign_attrs(attributes)
    write_tree(xr.DataTree.from_dict(groups), path)


def save_table(table: Table, path: PathLike) -> None:
    write_netcdf({}, path, "table", table, {})


def save_family(family: Family, path: PathLike) -> None:
    write_netcdf({}, path, "family", None, {"family": family_record(family)})


def save_failure(path: PathLike, table: Table | None, reason: str) -> None:
    """Store, in place of a result, why there is none. One about a family has no table."""
    write_netcdf(xr.Dataset(attrs={"reason": reason}), path, FAILURE, table, {})


def envelope(kind: str, parameters: Mapping[str, Any]) -> dict[str, Any]:
    if kind not in FORMATS:
        raise ValueError(f"the kind {kind!r} is not declared in storage/formats.py")
    settings = json.dumps(parameters, ensure_ascii=False, default=lambda number: number.item())
    return dict(zip(ENVELOPE, (kind, FORMATS[kind].version, __version__, settings), strict=True))


def write_tree(tree: xr.DataTree, path: PathLike) -> None:
    """Store a tree that has its envelope already."""
    tree = tree.copy()
    _convert_attributes(tree, _narrowed)
    for group in tree.subtree:
        for variable in group.variables.values():
            # Not the encoding of the file that it came from, whose types might cut its values.
            variable.encoding = _compression(variable)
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


def _compression(variable: xr.Variable) -> dict[str, Any]:
    """Lossless filters that every NetCDF-4 reader has. Higher levels gain little, and are slow."""
    if variable.dtype.kind not in "biuf" or variable.nbytes < LEAST_COMPRESSED:
        return {}
    # Shuffling groups the bytes by their rank. It brings like exponents together, but would tear
    # apart values that recur whole, as an orbit's do in each cell that it fills.
    middle = variable.values.flat[variable.size // 2 : variable.size // 2 + DEFLATE_WINDOW // 8]
    shuffle = np.unique(middle).size > 0.75 * middle.size
    filters: dict[str, Any] = {"zlib": True, "complevel": 4, "shuffle": shuffle}
    if shuffle and variable.ndim == 2:
        # In a narrow strip of a portrait, each row is within reach of its time reverse.
        rows, columns = variable.shape
        filters["chunksizes"] = rows, min(columns, max(1, DEFLATE_WINDOW // rows))
    return filters


def _narrowed(attributes: Mapping[Any, Any]) -> dict[Any, Any]:
    """The attributes to store. R has no 64-bit integer, and older readers have no NC_STRING."""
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


def read_netcdf(path: PathLike) -> xr.DataTree:
    """A whole file, in memory and in its kind's latest layout.

    A stored failure raises ComputationError with its reason.
    """
    return in_latest_layout(path, read_tree(path))


def read_dataset(path: PathLike) -> xr.Dataset:
    """The root group of `read_netcdf`."""
    return read_netcdf(path).to_dataset()


def read_tree(path: PathLike) -> xr.DataTree:
    """Any NetCDF file. HDF5 gets only its bytes, and so neither takes a lock nor waits for one."""
    content = Path(path).read_bytes()
    try:
        with NETCDF_LOCK, xr.open_datatree(content, engine="netcdf4") as opened:
            tree = opened.load()
        _convert_attributes(tree, _widened)
    except (OSError, RuntimeError, AttributeError, KeyError, ValueError) as error:
        # netCDF4 and xarray raise any of these, according to where the damage lies.
        cause = error.strerror if isinstance(error, OSError) else error
        raise ValueError(f"{path} is not a readable NetCDF file: {cause}") from error
    return tree


def _widened(stored: Mapping[Any, Any]) -> dict[Any, Any]:
    """The inverse of `_narrowed`. A count of 32 bits would overflow in the reader's arithmetic."""
    attributes = {
        name: value.astype(np.int64) if np.asarray(value).dtype == np.int32 else value
        for name, value in stored.items()
    }
    for name in json.loads(attributes.pop(AS_TEXT, "[]")):
        attributes[name] = np.array(json.loads(stored[name]))[()]
    return attributes


def _convert_attributes(
    tree: xr.DataTree, convert: Callable[[Mapping[Any, Any]], dict[Any, Any]]
) -> None:
    for group in tree.subtree:
        group.attrs = convert(group.attrs)
        for variable in group.variables.values():
            variable.attrs = convert(variable.attrs)


def in_latest_layout(path: PathLike, tree: xr.DataTree) -> xr.DataTree:
    """The tree of that file, or ValueError if this release cannot read it."""
    kind, version = tree.attrs.get("format"), tree.attrs.get("format_version")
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
    if kind == FAILURE:
        raise ComputationError(tree.attrs.get("reason", f"{path} holds no result"))
    return FORMATS[kind].migrated(tree)


def stored_table(data: xr.Dataset | xr.DataTree) -> Table:
    return table_with(*wall_of_attributes(data.attrs))


def stored_family(data: xr.Dataset | xr.DataTree) -> Family:
    return recorded_family(stored_parameters(data)["family"])


def stored_fit_error(path: PathLike) -> float:
    """That of the table in a file, even if it holds only a failure."""
    return float(read_tree(path).attrs.get("fit_error", 0))


def stored_parameters(data: xr.Dataset | xr.DataTree) -> dict[str, Any]:
    return json.loads(data.attrs["parameters"])
