"""`save` and `load`: certificates as JSON, and every kind of formats.py as NetCDF or CSV.

A step of the workflow imports its own format's module instead, so that its rerun hash covers that.
"""

import json
import os
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from billiard_tangles.errors import ComputationError
from billiard_tangles.proofs.certificate import Checked
from billiard_tangles.storage import catalogs, datasets, netcdf
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.storage.formats import FORMATS, Codec
from billiard_tangles.storage.frames import read_frame
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.support.files import PathLike

_SUFFIXES = (".nc", ".json", ".csv")


@ignoring_underflow
def save(result: Any, path: PathLike) -> None:
    """Store any result that knows its table or family, so that `load` gives it back.

    That includes a table, a family, a list of one table's orbits, a part of a Dataset or of a
    DataFrame of crossings, and whatever `load` returned. A certificate is written as JSON, and all
    else as NetCDF, so end the name with .json or .nc. A DataFrame or a catalog may also go to .csv,
    and a catalog's points are then written beside it, in the .nc file of the same name.

    Missing folders are made. A file that is there is replaced only once the new one is whole.
    """
    path = _checked_path(path)
    writers = _writers(result)
    suffix = path.suffix.lower() if path.suffix.lower() in _SUFFIXES else next(iter(writers))
    if suffix not in writers:
        raise ValueError(f"this result is stored as {' or '.join(writers)}, not as {path.name}")
    if path.is_dir():
        raise IsADirectoryError(f"{path} is a folder: give the name of a file")
    try:
        with netcdf.NETCDF_LOCK:  # a file has one writer at a time
            writers[suffix](result, path)
    except OSError as error:
        if error.errno:
            error.filename = str(path)  # and not its hidden draft
        raise


@ignoring_underflow
def load(path: PathLike) -> Any:
    """A stored result, as the type that produced it. docs/formats.md lists them.

    It opens what `save` or the workflow wrote, and what a result's own `to_netcdf` did. Where the
    workflow stored why a computation failed, this raises that error again. A file that is damaged,
    foreign or from a later release raises ValueError.
    """
    path = _checked_path(path)
    suffix = path.suffix.lower()
    if suffix == ".json" or (suffix not in _SUFFIXES and _is_json(path)):
        return load_certificate(path)
    try:
        return _load_csv(path) if suffix == ".csv" else _load_netcdf(path)
    except (KeyError, json.JSONDecodeError) as error:
        raise ValueError(f"{path} is not a whole result: {error.args[0]}") from error


def _checked_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"expected the path of a result, not {path!r:.60}")
    return Path(os.path.expanduser(path))  # noqa: PTH111


def _writers(result: Any) -> dict[str, Callable[[Any, Path], None]]:
    """By suffix, the ways to store a result, with the usual one first."""
    if isinstance(result, Checked):
        return {".json": Checked.save}
    for codec in (each.codec for each in FORMATS.values() if each.codec):
        holds = _find(codec, codec.holds)
        if isinstance(result, holds) if isinstance(holds, type) else holds(result):
            names = {".nc": codec.write, ".csv": codec.write_csv}
            return {suffix: _find(codec, name) for suffix, name in names.items() if name}
    raise ValueError(
        f"expected a result that knows its table or family, not this {type(result).__name__}. "
        "Save a whole result, such as a catalog and not its frame, and one to a file."
    )


def _find(codec: Codec, name: str) -> Any:
    return getattr(import_module(f"{__package__}.{codec.module}"), name)


def _is_json(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(64).lstrip().startswith(b"{")


def _load_netcdf(path: Path) -> Any:
    tree = netcdf.read_tree(path)
    if "format" not in tree.attrs and datasets.records_a_table(tree.attrs):
        return datasets.read_arrays(tree)
    tree = netcdf.in_latest_layout(path, tree)
    codec = FORMATS[tree.attrs["format"]].codec
    return _find(codec, codec.read)(tree) if codec else datasets.read_arrays(tree)


def _load_csv(path: Path) -> Any:
    frame = read_frame(path)
    if datasets.has_attributes(frame):
        return datasets.restored_from_csv(frame, path)
    if {"id", "origin"} <= set(frame):
        return catalogs.load_catalog_csv(path, frame["id"].tolist())
    is_reason = list(frame) == ["reason"]
    if frame.empty and (is_reason or {"unstable_branch", "lobe_area"} <= set(frame)):
        raise ValueError(f"{path} is cut short: it has no rows")
    if is_reason:
        raise ComputationError(frame["reason"][0])
    _check_against_companion(path, frame)
    frame.attrs["file"] = path.name
    return frame


def _check_against_companion(path: Path, frame: pd.DataFrame) -> None:
    """A cut at the end of a line shows only beside the file that was written with this one."""
    rows = 0
    with suppress(OSError, ValueError, ComputationError):
        if path.name == "homoclinics.csv":
            companion = path.parent / "tangles" / "period_02.nc"
            rows = netcdf.read_netcdf(companion).sizes["homoclinic"]
        elif frame.columns[0] == "table":
            companion = path.with_suffix(".md")
            rows = companion.read_bytes().count(b"\n|") - 2  # less the heading and its rule
    if len(frame) < rows:
        raise ValueError(f"{path} is cut short: it has {len(frame)} of {companion}'s {rows} rows")
