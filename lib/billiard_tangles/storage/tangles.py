"""A measured tangle as a tree of arrays, and on disk. docs/tangles.md describes the files."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd
import xarray as xr

from billiard_tangles.storage.catalogs import orbit_to_dataset
from billiard_tangles.storage.frames import write_frame
from billiard_tangles.storage.netcdf import write_netcdf
from billiard_tangles.storage.tabular import settled_digits as settled_digits  # FORWARD
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.support.files import PathLike

if TYPE_CHECKING:
    from billiard_tangles.manifolds.lobes import Tangle
    from billiard_tangles.orbits.orbit import Orbit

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
_FIT_COLUMNS = {
    "lobe_area_error": COLUMNS["lobe_area_error"] + ", plus what the wall's fit could change",
    "angle_error": "what the wall's fit could change the angle by, in radians",
}
_GROWTH = "measured growth of the logarithm of this unstable manifold's length, per bounce"


@ignoring_underflow
def find_tangle(orbit: Orbit) -> xr.DataTree:
    """A saddle's primary homoclinic orbits, with the lobes and the manifolds that show them.

    It has the layout that `load` gives for a file from `tangles/`, and `plot.tangle` draws it. The
    root has the columns of `find_homoclinics` along `homoclinic`, and the errors are that call's.
    The group `lobes` has the outlines' `theta` and `r` along (`homoclinic`, `image`, `side`,
    `along`). Each encloses its `lobe_area` to 1%. One that cannot is NaN between its corners, and
    that group's `note` says why. The others are `orbit`, `global_unstable` and `global_stable`.
    """
    # Imported here so that opening a stored result does not load the compiler.
    from billiard_tangles.manifolds.lobes import trace_tangle

    return xr.DataTree.from_dict(_groups(trace_tangle(orbit)))


def save_tangle(tangle: Tangle, path: PathLike, *, growth_rate: float | None = None) -> None:
    groups = _groups(tangle)
    if growth_rate is not None:
        groups["/"]["growth_rate"] = (), growth_rate, {"long_name": _GROWTH}
    write_netcdf(groups, path, KIND, tangle.saddle.table, {})


def _groups(tangle: Tangle) -> dict[str, xr.Dataset]:
    frame = tangle.homoclinics
    meanings = COLUMNS | (_FIT_COLUMNS if "angle_error" in frame else {})
    root = xr.Dataset(
        {name: ("homoclinic", frame[name], {"long_name": text}) for name, text in meanings.items()},
        attrs=frame.attrs,
    )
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
        {"note": tangle.note} if tangle.note else {},
    )
    groups = {"/": root, "orbit": orbit_to_dataset(tangle.saddle), "lobes": lobes}
    return groups | {f"global_{kind}": curve for kind, curve in tangle.curves.items()}


def save_homoclinics(frame: pd.DataFrame, path: PathLike) -> None:
    write_frame(frame, path)
