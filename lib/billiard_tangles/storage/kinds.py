"""The kinds of NetCDF result, each with the history of its own layout."""

from collections.abc import Callable
from typing import NamedTuple

import xarray as xr

FAILURE = "failure"


class Layout(NamedTuple):
    """`migrations[n − 1]` turns a file of version n into one of version n + 1.

    So a new version is declared by adding its migration, and no old file is left without a reader.
    """

    migrations: tuple[Callable[[xr.DataTree], xr.DataTree], ...] = ()

    @property
    def version(self) -> int:
        return 1 + len(self.migrations)


# By the `format` attribute of a file.
LAYOUTS = {
    "catalog": Layout(),
    FAILURE: Layout(),
    "manifolds": Layout(),
    "paper_data": Layout(),
    "phase_space": Layout(),
    "sweep": Layout(),
    "tangle": Layout(),
}
