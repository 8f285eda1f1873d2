"""Every kind of NetCDF result: its version, and how `save` and `load` convert it.

A new kind is one entry of `FORMATS`. docs/formats.md specifies each, and tests/released/ keeps a
sample of each version. Only the latest version is written.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import xarray as xr

FAILURE = "failure"


class Codec(NamedTuple):
    """A module of this package, and names in it.

    They are not imported here, since every step reads this file: each would then load the whole
    library, and rerun when any of it changed.
    """

    module: str
    holds: str  # the class of the results, or a test of one
    write: str  # (result, path)
    read: str  # (tree)
    write_csv: str | None = None


class Format(NamedTuple):
    """With no `codec`, a file loads as the Dataset or DataTree that it holds.

    `migrations[n]` turns a tree of version n into one of version n + 1. A version that only changes
    what a variable means, or what it may hold, has none. `unfold` restores what a file leaves out
    because the rest implies it.
    """

    version: int = 1
    codec: Codec | None = None
    migrations: Mapping[int, Callable[[xr.DataTree], xr.DataTree]] = {}
    unfold: Callable[[xr.DataTree], xr.DataTree] = lambda tree: tree

    def migrated(self, tree: xr.DataTree) -> xr.DataTree:
        """A tree that no migration changes keeps its version, which says what it means."""
        for version in range(int(tree.attrs["format_version"]), self.version):
            if version in self.migrations:
                tree = self.migrations[version](tree)
                tree.attrs["format_version"] = np.int64(version + 1)
        return self.unfold(tree)


def _with_unknown_resolution(diagram: xr.DataTree) -> xr.DataTree:
    diagram["resolution"] = xr.DataArray(float("nan"))
    return diagram


def _with_mirror_image(data: xr.DataTree) -> xr.DataTree:
    """A portrait with `mirrored_rows` lacks so many at the top: the images of its lowest ones.

    The mirror (θ, r) → (1 − θ, −r) keeps an orbit's digits, and turns it the other way round.
    """
    if "mirrored_rows" not in data.attrs:
        return data
    lower = data.to_dataset()
    rows = np.arange(lower.attrs.pop("mirrored_rows"))
    upper = lower.isel(row=rows[::-1], column=slice(None, None, -1))
    upper = upper.assign(frequency=1 - upper["frequency"])
    upper = upper.assign_coords(theta=upper["theta"].variable[:, ::-1], r=-upper["r"].variable)
    return xr.DataTree(xr.concat([lower, upper], "row"))


# By a file's attribute `format`. `save` takes the first kind that holds a result.
FORMATS = {
    "table": Format(1, Codec("netcdf", "Table", "save_table", "stored_table")),
    "family": Format(1, Codec("netcdf", "Family", "save_family", "stored_family")),
    "dataset": Format(1, Codec("datasets", "is_dataset", "save_dataset", "read_arrays")),
    "frame": Format(
        1, Codec("datasets", "is_frame", "save_frame", "read_stored_frame", "save_frame_csv")
    ),
    "orbits": Format(1, Codec("catalogs", "is_orbits", "save_orbits", "read_orbits")),
    "catalog": Format(
        2, Codec("catalogs", "Catalog", "save_catalog", "read_catalog", "save_catalog_csv")
    ),
    "chart": Format(1, Codec("manifolds", "LocalManifold", "save_chart", "read_chart")),
    "manifolds": Format(
        2, Codec("manifolds", "SaddleManifolds", "save_manifolds", "read_manifolds")
    ),
    "last_circle": Format(
        1, Codec("transport", "LastCircle", "save_last_circle", "read_last_circle")
    ),
    "circle": Format(1, Codec("transport", "Circle", "save_circle", "read_circle")),
    "breakup": Format(1, Codec("transport", "Breakup", "save_breakup", "read_breakup")),
    "flux": Format(1, Codec("transport", "Estimate", "save_flux", "read_flux")),
    "bifurcations": Format(
        2,
        Codec("diagrams", "Diagram", "save_diagram", "read_diagram"),
        migrations={1: _with_unknown_resolution},
    ),
    "phase_space": Format(3),
    "exponents": Format(2),
    "section": Format(2),
    "chaos": Format(1),
    "fluxes": Format(1),
    "tangle": Format(3),
    "sweep": Format(3),
    "paper_data": Format(3, unfold=_with_mirror_image),
    FAILURE: Format(2),
}
