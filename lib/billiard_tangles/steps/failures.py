"""A computation that fails leaves its reason in its result's file, and the workflow goes on."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from billiard_tangles.errors import ComputationError
from billiard_tangles.storage.netcdf import save_failure
from billiard_tangles.table import Table

logger = logging.getLogger(__name__)


@contextmanager
def reason_stored(path: Path, table: Table, *, level: int = logging.WARNING) -> Iterator[None]:
    """If the block fails, or refuses its table or orbit, store why in the NetCDF file `path`."""
    try:
        yield
    except (ComputationError, ValueError) as error:
        logger.log(level, "%s holds no result: %s", path, error)
        save_failure(path, table, str(error))
