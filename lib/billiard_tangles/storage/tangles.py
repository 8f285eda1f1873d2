"""A measured tangle on disk. docs/tangles.md describes the files."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from billiard_tangles.files import PathLike
from billiard_tangles.storage.catalogs import orbit_to_dataset
from billiard_tangles.storage.frames import write_frame
from billiard_tangles.storage.netcdf import write_netcdf

if TYPE_CHECKING:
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


def save_tangle(tangle: Tangle, path: PathLike, *, entropy_estimate: float | None = None) -> None:
    frame = tangle.homoclinics
    root = xr.Dataset(
        {name: ("homoclinic", frame[name], {"long_name": text}) for name, text in COLUMNS.items()}
    )
    if tangle.saddle.table.fit_error:
        root["lobe_area_error"].attrs["long_name"] += ", plus what fit_error could change"
    if entropy_estimate is not None:
        root["entropy_estimate"] = (), entropy_estimate, {"long_name": _ESTIMATE}
    axes = ("homoclinic", "image", "side", "along")
    theta, r = tangle.outlines.astype(np.float32)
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
    groups |= {f"global_{kind}": curve for kind, curve in tangle.curves.items()}
    write_netcdf(groups, path, KIND, tangle.saddle.table, {})


def save_homoclinics(frame: pd.DataFrame, path: PathLike) -> None:
    write_frame(frame, path)
