"""The kinds of NetCDF result, each with the history of its own layout."""

from collections.abc import Callable
from typing import NamedTuple

import xarray as xr

FAILURE = "failure"


def any_wall(tree: xr.DataTree) -> xr.DataTree:
    """Version 2 holds walls of any form, and is otherwise version 1."""
    return tree


class Layout(NamedTuple):
    """`migrations[n − 1]` turns a file of version n into one of version n + 1.

    So a new version is declared by adding its migration, and no old file is left without a reader.
    """

    migrations: tuple[Callable[[xr.DataTree], xr.DataTree], ...] = (any_wall,)

    @property
    def version(self) -> int:
        return 1 + len(self.migrations)

    @property
    def plain_version(self) -> int:
        """The version that is enough for a plain wall, so that earlier releases can read it."""
        return self.version - (self.migrations[-1:] == (any_wall,))


# By the `format` attribute of a file.
LAYOUTS = {
    "bifurcations": Layout(migrations=()),
    "breakup": Layout(migrations=()),
    "catalog": Layout(),
    "chaos": Layout(migrations=()),
    "exponents": Layout(migrations=()),
    FAILURE: Layout(),
    "fluxes": Layout(migrations=()),
    "last_circle": Layout(migrations=()),
    "manifolds": Layout(),
    "paper_data": Layout(),
    "phase_space": Layout(),
    "section": Layout(migrations=()),
    "sweep": Layout(),
    "tangle": Layout(),
}
