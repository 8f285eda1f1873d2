"""Datasets, DataTrees and DataFrames on disk, as they stand. Their attributes record the table."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from billiard_tangles.storage.formats import FORMATS
from billiard_tangles.storage.frames import write_frame
from billiard_tangles.storage.netcdf import ENVELOPE, envelope, write_tree
from billiard_tangles.walls.records import attributes_of, wall_of_attributes

# The column whose first cell holds the attributes of a frame in a CSV file.
ATTRIBUTES = "attributes"


def records_a_table(attributes: Mapping[Any, Any]) -> bool:
    return '"allow_nonconvex"' in str(attributes.get("table"))


def is_dataset(result: Any) -> bool:
    is_arrays = isinstance(result, xr.Dataset | xr.DataTree)
    return is_arrays and (records_a_table(result.attrs) or _has_envelope(result))


def _has_envelope(data: xr.Dataset | xr.DataTree) -> bool:
    """Whether it was loaded from one of our files of arrays."""
    kinds = {"dataset", *(kind for kind, each in FORMATS.items() if not each.codec)}
    return data.attrs.keys() >= set(ENVELOPE) and str(data.attrs["format"]) in kinds


def save_dataset(data: xr.Dataset | xr.DataTree, path: Path) -> None:
    """One that was loaded keeps its kind and version, which say what its variables mean."""
    tree = data.copy() if isinstance(data, xr.DataTree) else xr.DataTree(data)
    for group in tree.subtree:
        group.attrs = _without_folders(group.attrs)
    if not _has_envelope(data):
        tree.attrs = tree.attrs | envelope("dataset", {})
    write_tree(tree, path)


def read_arrays(tree: xr.DataTree) -> xr.Dataset | xr.DataTree:
    return tree if tree.children else tree.to_dataset()


def is_frame(result: Any) -> bool:
    is_table = isinstance(result, pd.DataFrame)
    return is_table and (records_a_table(result.attrs) or "file" in result.attrs)


def save_frame(frame: pd.DataFrame, path: Path) -> None:
    """Numbers are stored as they are. Any other cell is JSON, since it may be missing or mixed."""
    from billiard_tangles.manifolds.lobes import COLUMNS  # late, since it loads the compiler

    flat = _without_index(frame)
    data = xr.Dataset(attrs=flat.attrs | envelope("frame", {}))
    for name, column in flat.items():
        values, notes = column.to_numpy(), {"long_name": COLUMNS.get(name, name)}
        if not (isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf"):
            values = np.array([_json(cell if pd.notna(cell) else np.nan) for cell in column], str)
            notes["json_of"] = str(column.dtype)
        data[name] = "frame_row", values, notes
    write_tree(xr.DataTree(data), path)


def read_stored_frame(tree: xr.DataTree) -> pd.DataFrame:
    def column(data: xr.DataArray) -> Any:
        if "json_of" not in data.attrs:
            return data.values
        return pd.Series([*map(json.loads, data.values)], dtype=data.attrs["json_of"])

    frame = pd.DataFrame({name: column(data) for name, data in tree.to_dataset().items()})
    return _with_index(frame, {key: tree.attrs[key] for key in tree.attrs if key not in ENVELOPE})


def save_frame_csv(frame: pd.DataFrame, path: Path) -> None:
    """The table takes one more column, so that any reader of CSV can still open the file."""
    flat = _without_index(frame)
    if records_a_table(flat.attrs) or "index_names" in flat.attrs:
        if flat.empty:
            raise ValueError("a CSV file with no rows cannot record its table: save it as .nc")
        flat[ATTRIBUTES] = [_json(flat.attrs | {"rows": len(flat)})] + [""] * (len(flat) - 1)
    write_frame(flat, path)


def has_attributes(frame: pd.DataFrame) -> bool:
    """Whether `save_frame_csv` gave the file its extra column."""
    return frame.columns[-1] == ATTRIBUTES and (frame.empty or '"rows": ' in str(frame.iloc[0, -1]))


def restored_from_csv(frame: pd.DataFrame, path: Path) -> pd.DataFrame:
    if frame.empty:
        raise ValueError(f"{path} is cut short: it has no rows")
    attributes = json.loads(str(frame.pop(ATTRIBUTES)[0]))
    if len(frame) < (rows := attributes.pop("rows")):
        raise ValueError(f"{path} is cut short: it has {len(frame)} of its {rows} rows")
    return _with_index(frame, attributes)


def _without_folders(attributes: Mapping[Any, Any]) -> dict[Any, Any]:
    """A result from an earlier file may hold the whole path of its points."""
    has_points = records_a_table(attributes) and '"points"' in str(attributes.get("form"))
    return {**attributes, **(attributes_of(*wall_of_attributes(attributes)) if has_points else {})}


def _without_index(frame: pd.DataFrame) -> pd.DataFrame:
    """An index other than 0, 1, 2 and so on, as of some of the rows, becomes the first columns."""
    if not (frame.columns.is_unique and all(isinstance(name, str) for name in frame)):
        raise ValueError("each column of a frame needs a name of its own, which must be text")
    flat, attributes = frame.copy(), _without_folders(frame.attrs)
    if frame.index.names != [None] or not frame.index.equals(pd.RangeIndex(len(frame))):
        flat = flat.reset_index(names=[f"index_{level}" for level in range(frame.index.nlevels)])
        attributes["index_names"] = _json([*frame.index.names])
    flat.attrs = attributes
    return flat


def _with_index(flat: pd.DataFrame, attributes: dict[Any, Any]) -> pd.DataFrame:
    if names := json.loads(attributes.pop("index_names", "[]")):
        flat = flat.set_index([*flat.columns[: len(names)]]).rename_axis(names)
    flat.attrs = attributes
    return flat


def _json(value: Any) -> str:
    def plain(other: Any) -> Any:
        if isinstance(other, np.generic):
            return other.item()
        raise ValueError(f"a frame is stored with numbers and text, not with {other!r:.60}")

    return json.dumps(value, ensure_ascii=False, default=plain)
