"""Catalogs and orbits on disk. docs/formats.md describes the files."""

from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from billiard_tangles.orbits.catalog import SEARCH_COLUMNS, Catalog
from billiard_tangles.orbits.labels import labelled, stored_properties
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.storage.frames import write_frame
from billiard_tangles.storage.netcdf import (
    read_netcdf,
    read_tree,
    stored_parameters,
    stored_table,
    write_netcdf,
)
from billiard_tangles.support.files import PathLike
from billiard_tangles.table import Table, table_attributes


def save_catalog(
    catalog: Catalog, nc_path: PathLike, csv_path: PathLike | None = None, **parameters: Any
) -> None:
    """Store every point as NetCDF, and the frame as CSV with doubles that read back exactly."""
    frame = catalog.frame.drop(columns=["theta", "r"])
    columns = {name: frame[name].to_numpy() for name in frame}
    searches = {
        f"search_{name}": ("search", column.to_numpy()) for name, column in catalog.searches.items()
    }
    data = _ragged(catalog.values(), columns, catalog.table)
    data.update(labelled(searches, catalog.table))
    write_netcdf(data, nc_path, "catalog", catalog.table, parameters)
    if csv_path is not None:
        write_frame(catalog.frame, csv_path)


def read_catalog(tree: xr.DataTree) -> Catalog:
    table = stored_table(tree)
    entries = zip(_orbits_in(tree, table), np.asarray(tree["origin"]).tolist(), strict=True)
    searches = pd.DataFrame({name: tree[f"search_{name}"].values for name in SEARCH_COLUMNS})
    return Catalog(table, entries, searches)


def is_orbits(result: Any) -> bool:
    listed = result if isinstance(result, tuple | list) else [result]
    return bool(listed) and all(isinstance(each, Orbit) for each in listed)


def save_orbits(orbits: Orbit | Sequence[Orbit], path: PathLike) -> None:
    """One orbit, or a tuple or a list of one table's."""
    listed = [orbits] if isinstance(orbits, Orbit) else orbits
    table = listed[0].table
    if any(table_attributes(orbit.table) != table_attributes(table) for orbit in listed):
        raise ValueError("the orbits are on different tables, and a file holds one table's")
    names = ("period", "trace", *stored_properties(table))
    columns = {name: [getattr(orbit, name) for orbit in listed] for name in names}
    given = "one" if listed is not orbits else "list" if isinstance(orbits, list) else "tuple"
    write_netcdf(_ragged(listed, columns, table), path, "orbits", table, {"given_as": given})


def read_orbits(tree: xr.DataTree) -> Orbit | Sequence[Orbit]:
    orbits, given = _orbits_in(tree, stored_table(tree)), stored_parameters(tree)["given_as"]
    return orbits[0] if given == "one" else orbits if given == "list" else tuple(orbits)


def save_catalog_csv(catalog: Catalog, path: Path) -> None:
    """The NetCDF file of the same name is written too. It was not named, so it must be no loss."""
    companion = path.with_suffix(".nc")
    if companion.exists() and _ids_in(read_tree(companion)) != list(catalog):
        raise FileExistsError(
            f"the points of {path.name} belong in {companion}, which holds another result"
        )
    save_catalog(catalog, companion, path)


def load_catalog_csv(path: Path, listed: list[str]) -> Catalog:
    """The catalog whose ids a CSV file lists. Its points are in the .nc file of the same name."""
    companion = path.with_suffix(".nc")
    if not companion.is_file():
        raise ValueError(
            f"{path} holds one point of each orbit, and the others are in {companion.name}, which "
            "is not beside it. To read the table alone, use pandas.read_csv."
        )
    tree = read_netcdf(companion)
    if _ids_in(tree) != listed:
        raise ValueError(f"{path} and {companion.name} do not list the same orbits")
    return read_catalog(tree)


def _ids_in(tree: xr.DataTree) -> list[str] | None:
    return np.asarray(tree["id"]).tolist() if tree.attrs.get("format") == "catalog" else None


def _ragged(orbits: Collection[Orbit], columns: Mapping[Any, Any], table: Table) -> xr.Dataset:
    """The columns along `orbit`, and along `point` the first orbit's states, then the second's."""
    variables = {name: ("orbit", column) for name, column in columns.items()}
    for name in ("theta", "r"):
        points = [getattr(orbit, name) for orbit in orbits]
        variables[name] = ("point", np.concatenate([np.empty(0), *points]))
    data = labelled(variables, table)
    data["period"].attrs["sample_dimension"] = "point"
    return data


def _orbits_in(tree: xr.DataTree, table: Table) -> list[Orbit]:
    ends = np.cumsum(np.asarray(tree["period"]))
    theta, r = (np.split(np.asarray(tree[name]), ends) for name in ("theta", "r"))
    columns = {name: np.asarray(tree[name]).tolist() for name in stored_properties(table)}
    return [
        Orbit(table, theta[i], r[i], **{name: columns[name][i] for name in columns})
        for i in range(len(ends))
    ]
