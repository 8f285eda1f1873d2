"""A saddle's charts, manifolds and tangle on disk. docs/formats.md describes the files."""

from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from billiard_tangles.manifolds.charts import KINDS, Kind, LocalManifold, SaddleManifolds
from billiard_tangles.orbits.labels import orbit_from_dataset, orbit_to_dataset
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.storage.netcdf import (
    read_netcdf,
    stored_parameters,
    stored_table,
    write_netcdf,
)
from billiard_tangles.support.files import PathLike

if TYPE_CHECKING:
    from billiard_tangles.manifolds.lobes import Tangle

_CHART_SCALARS = {
    "eigenvalue": "factor by which one bounce multiplies sigma",
    "scale": "norm of the first-order coefficients over all points",
    "defect": "largest error in the conjugacy equation",
}
_GROWTH_OPTIONS = ("requested_bounces", "max_gap", "max_turn", "max_points")


def save_manifolds(saddle: SaddleManifolds, path: PathLike) -> None:
    groups = {"orbit": orbit_to_dataset(saddle.orbit)}
    parameters: dict[str, dict[str, float]] = {}
    for kind in KINDS:
        chart, curve = saddle.local[kind], saddle.curves[kind]
        groups[f"local_{kind}"], groups[f"global_{kind}"] = _chart_to_dataset(chart), curve
        growth = {name: curve.attrs[name] for name in _GROWTH_OPTIONS}
        parameters[kind] = {"order": chart.order, "scale": chart.scale, **growth}
    write_netcdf(groups, path, "manifolds", saddle.orbit.table, parameters)


def load_manifolds(path: PathLike) -> SaddleManifolds:
    return read_manifolds(read_netcdf(path))


def read_manifolds(tree: xr.DataTree) -> SaddleManifolds:
    orbit = orbit_from_dataset(tree["orbit"].to_dataset(), stored_table(tree))
    local = {kind: _read_local(tree[f"local_{kind}"], orbit, kind) for kind in KINDS}
    curves = {kind: tree[f"global_{kind}"].to_dataset() for kind in KINDS}
    return SaddleManifolds(orbit, local, curves)


def save_chart(chart: LocalManifold, path: PathLike) -> None:
    groups = {"orbit": orbit_to_dataset(chart.orbit), "local": _chart_to_dataset(chart)}
    write_netcdf(groups, path, "chart", chart.orbit.table, {"kind": chart.kind})


def read_chart(tree: xr.DataTree) -> LocalManifold:
    orbit = orbit_from_dataset(tree["orbit"].to_dataset(), stored_table(tree))
    return _read_local(tree["local"], orbit, stored_parameters(tree)["kind"])


def save_tangle(tangle: "Tangle", path: PathLike, *, growth_rate: float | None = None) -> None:
    write_netcdf(tangle.groups(growth_rate), path, "tangle", tangle.saddle.table, {})


def _chart_to_dataset(chart: LocalManifold) -> xr.Dataset:
    meaning = {"long_name": "Taylor coefficients of the chart in sigma"}
    scalars = {
        name: ((), getattr(chart, name), {"long_name": text})
        for name, text in _CHART_SCALARS.items()
    }
    return xr.Dataset(
        {"coefficients": (("point", "component", "order"), chart.coefficients, meaning), **scalars},
        {
            "component": ("component", ["theta", "r"], {"long_name": "coordinate of the state"}),
            "order": ("order", np.arange(chart.order + 1), {"long_name": "power of sigma"}),
        },
    )


def _read_local(data: Any, orbit: Orbit, kind: Kind) -> LocalManifold:
    scalars = {name: data[name].item() for name in _CHART_SCALARS}
    return LocalManifold(orbit, kind, data["coefficients"].values, **scalars)
