"""`save` and `load`, and the one list of the results that they know."""

import json
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import xarray as xr

from billiard_tangles.bifurcations.diagram import Diagram
from billiard_tangles.errors import ComputationError
from billiard_tangles.family import Family, family_record
from billiard_tangles.manifolds.charts import LocalManifold
from billiard_tangles.manifolds.growth import SaddleManifolds
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.proofs.certificate import Checked
from billiard_tangles.storage import (
    catalogs,
    datasets,
    diagrams,
    manifolds,
    netcdf,
    tangles,
    transport,
)
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.storage.formats import FORMATS
from billiard_tangles.storage.frames import read_frame
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.support.files import PathLike
from billiard_tangles.table import Table
from billiard_tangles.transport.results import Breakup, Circle, Estimate, LastCircle

_SUFFIXES = (".nc", ".json", ".csv")
Writer = Callable[[Any, Path], None]


class Kind(NamedTuple):
    """Which results a kind of NetCDF file holds, and how they go in and come out."""

    holds: Callable[[Any], bool]
    write: Writer
    read: Callable[[xr.DataTree], Any]
    write_csv: Writer | None = None


def _is(type_: type) -> Callable[[Any], bool]:
    return lambda result: isinstance(result, type_)


def _is_orbits(result: Any) -> bool:
    listed = result if isinstance(result, tuple | list) else [result]
    return bool(listed) and all(isinstance(each, Orbit) for each in listed)


def _is_frame(result: Any) -> bool:
    is_frame = isinstance(result, pd.DataFrame)
    return is_frame and (datasets.records_a_table(result.attrs) or "file" in result.attrs)


def _is_arrays(result: Any) -> bool:
    is_arrays = isinstance(result, xr.Dataset | xr.DataTree)
    return is_arrays and (datasets.records_a_table(result.attrs) or _has_envelope(result))


def _has_envelope(data: xr.Dataset | xr.DataTree) -> bool:
    """Whether it came from one of our files of arrays. It then keeps that kind and version, which
    say what its variables mean."""
    kinds = FORMATS.keys() - _KINDS | {datasets.KIND}
    return data.attrs.keys() >= set(netcdf.ENVELOPE) and str(data.attrs["format"]) in kinds


def _save_table(table: Table, path: Path) -> None:
    netcdf.write_netcdf({}, path, "table", table, {})


def _save_family(family: Family, path: Path) -> None:
    netcdf.write_netcdf({}, path, "family", None, {"family": family_record(family)}, plain=False)


# By a file's `format`, which kinds.py declares. A result takes the first kind that holds it. The
# workflow's other kinds are read as datasets are.
_KINDS = {
    "table": Kind(_is(Table), _save_table, netcdf.stored_table),
    "family": Kind(_is(Family), _save_family, netcdf.stored_family),
    catalogs.ORBITS_KIND: Kind(_is_orbits, catalogs.save_orbits, catalogs.read_orbits),
    catalogs.KIND: Kind(
        _is(Catalog), catalogs.save_catalog, catalogs.read_catalog, catalogs.save_catalog_csv
    ),
    transport.LAST_CIRCLE_KIND: Kind(
        _is(LastCircle), transport.save_last_circle, transport.read_last_circle
    ),
    transport.CIRCLE_KIND: Kind(_is(Circle), transport.save_circle, transport.read_circle),
    transport.BREAKUP_KIND: Kind(_is(Breakup), transport.save_breakup, transport.read_breakup),
    transport.FLUX_KIND: Kind(_is(Estimate), transport.save_flux, transport.read_flux),
    diagrams.KIND: Kind(_is(Diagram), diagrams.save_diagram, diagrams.read_diagram),
    manifolds.CHART_KIND: Kind(_is(LocalManifold), manifolds.save_chart, manifolds.read_chart),
    manifolds.KIND: Kind(_is(SaddleManifolds), manifolds.save_manifolds, manifolds.read_manifolds),
    datasets.FRAME_KIND: Kind(
        _is_frame, datasets.save_frame, datasets.read_stored_frame, datasets.save_frame_csv
    ),
    datasets.KIND: Kind(
        _is_arrays,
        lambda data, path: datasets.save_arrays(data, path, has_envelope=_has_envelope(data)),
        datasets.read_arrays,
    ),
}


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


def _writers(result: Any) -> dict[str, Writer]:
    """By suffix, the ways to store a result, with the usual one first."""
    if isinstance(result, Checked):
        return {".json": Checked.save}
    for kind in _KINDS.values():
        if kind.holds(result):
            return {".nc": kind.write} | ({".csv": kind.write_csv} if kind.write_csv else {})
    raise ValueError(
        f"expected a result that knows its table or family, not this {type(result).__name__}. "
        "Save a whole result, such as a catalog and not its frame, and one to a file."
    )


def _is_json(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(64).lstrip().startswith(b"{")


def _load_netcdf(path: Path) -> Any:
    tree = netcdf.read_tree(path)
    if "format" not in tree.attrs and datasets.records_a_table(tree.attrs):
        return datasets.read_arrays(tree)
    tree = netcdf.in_latest_layout(path, tree)
    return _KINDS.get(tree.attrs["format"], _KINDS[datasets.KIND]).read(tree)


def _load_csv(path: Path) -> Any:
    frame = read_frame(path)
    if datasets.has_attributes(frame):
        return datasets.restored_from_csv(frame, path)
    if {"id", "origin"} <= set(frame):
        return catalogs.load_catalog_csv(path)
    if frame.empty and list(frame) in (["reason"], list(tangles.COLUMNS)):
        raise ValueError(f"{path} is cut short: it has no rows")
    if list(frame) == ["reason"]:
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
