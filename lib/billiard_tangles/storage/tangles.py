"""A measured tangle as a tree of arrays, and on disk. docs/tangles.md describes the files."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from billiard_tangles.files import PathLike
from billiard_tangles.storage.catalogs import orbit_to_dataset
from billiard_tangles.storage.frames import write_frame
from billiard_tangles.storage.netcdf import write_netcdf
from billiard_tangles.table import table_attributes

if TYPE_CHECKING:
    from billiard_tangles.orbits.orbit import Orbit
    from billiard_tangles.tangles.picture import Tangle

KIND = "tangle"

COLUMNS = {
    "theta": "boundary parameter at the orbit's point farthest from the saddle, in turns",
    "r": "cosine of the angle from the tangent to the outgoing ray at that point",
    "unstable_branch": "sign of sigma on the unstable arc through that point",
    "stable_branch": "sign of sigma on the stable arc through that point",
    "angle": "acute angle between the two arcs, in radians in (arclength, r)",
    "lobe_area": "area in (arclength, r) up to the next primary crossing",
    "lobe_area_error": "change in lobe_area when the precision was last doubled",
}
_ESTIMATE = "numerical estimate of the topological entropy per bounce (not a bound)"


def find_tangle(orbit: Orbit) -> xr.DataTree:
    """A saddle's primary homoclinic orbits, with the lobes and the manifolds that show them.

    It has the layout that `load` gives for a file from `tangles/`, and `plot.tangle` draws it. The
    root has the columns of `find_homoclinics` along `homoclinic`, and the errors are that call's.
    The group `lobes` has the outlines' `theta` and `r` along (`homoclinic`, `image`, `side`,
    `along`). The others are `orbit`, `global_unstable` and `global_stable`.
    """
    # Imported here so that opening a stored result does not load the compiler.
    from billiard_tangles.tangles.picture import trace_tangle

    tree = xr.DataTree.from_dict(_groups(trace_tangle(orbit)))
    tree.attrs = table_attributes(orbit.table)
    return tree


def save_tangle(tangle: Tangle, path: PathLike, *, entropy_estimate: float | None = None) -> None:
    groups = _groups(tangle._replace(outlines=tangle.outlines.astype(np.float32)))
    if entropy_estimate is not None:
        groups["/"]["entropy_estimate"] = (), entropy_estimate, {"long_name": _ESTIMATE}
    write_netcdf(groups, path, KIND, tangle.saddle.table, {})


def _groups(tangle: Tangle) -> dict[str, xr.Dataset]:
    frame = tangle.homoclinics
    root = xr.Dataset(
        {name: ("homoclinic", frame[name], {"long_name": text}) for name, text in COLUMNS.items()}
    )
    if tangle.saddle.table.fit_error:
        root["lobe_area_error"].attrs["long_name"] += ", plus what fit_error could change"
    axes = ("homoclinic", "image", "side", "along")
    theta, r = tangle.outlines
    lobes = xr.Dataset(
        {
            "theta": (axes, theta, {"long_name": "boundary parameter on a lobe's outline"}),
            "r": (axes, r, {"long_name": "cosine of the outgoing angle on a lobe's outline"}),
        },
        {
            "side": (
                "side",
                ["unstable", "stable"],
                {"long_name": "manifold that this side lies on"},
            )
        },
    )
    groups = {"/": root, "orbit": orbit_to_dataset(tangle.saddle), "lobes": lobes}
    return groups | {f"global_{kind}": curve for kind, curve in tangle.curves.items()}


def save_homoclinics(frame: pd.DataFrame, path: PathLike) -> None:
    write_frame(frame, path)
