"""The kinds of NetCDF result, each with the history of its own layout."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

FAILURE = "failure"


def any_wall(tree: xr.DataTree) -> xr.DataTree:
    """Version 2 holds walls of any form, and is otherwise version 1."""
    return tree


def other_meaning(tree: xr.DataTree) -> xr.DataTree:
    """The next version computes some variable in another way, as docs/formats.md says."""
    return tree


def unknown_resolution(tree: xr.DataTree) -> xr.DataTree:
    """A diagram of version 1 does not say how closely its search looked."""
    tree["resolution"] = xr.DataArray(float("nan"))
    return tree


class Format(NamedTuple):
    """`migrations[n − 1]` turns a file of version n into one of version n + 1.

    So a new version is declared by adding its migration, and no old file is left without a reader.
    """

    migrations: tuple[Callable[[xr.DataTree], xr.DataTree], ...] = (any_wall,)

    @property
    def version(self) -> int:
        return 1 + len(self.migrations)

    def migrated(self, tree: xr.DataTree) -> xr.DataTree:
        """A tree that no migration changes keeps its version, which says what it means."""
        for version in range(int(tree.attrs["format_version"]), self.version):
            if (migrate := self.migrations[version - 1]) not in (any_wall, other_meaning):
                tree = migrate(tree)
                tree.attrs["format_version"] = np.int64(version + 1)
        return tree

    @property
    def plain_version(self) -> int:
        """The version that is enough for a plain wall, so that earlier releases can read it."""
        return self.version - (self.migrations[-1:] == (any_wall,))


# By the `format` attribute of a file.
FORMATS = {
    "bifurcations": Format(migrations=(unknown_resolution,)),
    "breakup": Format(migrations=()),
    "catalog": Format(),
    "chaos": Format(migrations=()),
    "chart": Format(migrations=()),
    "circle": Format(migrations=()),
    "dataset": Format(migrations=()),
    "exponents": Format(migrations=(other_meaning,)),
    FAILURE: Format(),
    "family": Format(migrations=()),
    "flux": Format(migrations=()),
    "fluxes": Format(migrations=()),
    "frame": Format(migrations=()),
    "last_circle": Format(migrations=()),
    "manifolds": Format(),
    "orbits": Format(migrations=()),
    "paper_data": Format(migrations=(any_wall, other_meaning)),
    "phase_space": Format(migrations=(any_wall, other_meaning)),
    "section": Format(migrations=(other_meaning,)),
    "sweep": Format(migrations=(any_wall, other_meaning)),
    "table": Format(migrations=()),
    "tangle": Format(migrations=(any_wall, other_meaning)),
}
