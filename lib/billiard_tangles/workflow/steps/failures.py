"""For a step with several results, each of which may have no answer while the others do."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from billiard_tangles.errors import ANSWERS, ComputationError
from billiard_tangles.storage.netcdf import save_failure
from billiard_tangles.support.progress import warnings_about
from billiard_tangles.table import Table

logger = logging.getLogger(__name__)


@contextmanager
def reason_stored(path: Path, table: Table | None, *, expected: bool = False) -> Iterator[None]:
    """If the block finds no result, or refuses its table or orbit, store why in the file `path`.

    The terminal gets a warning too, unless the failure is an `expected` ComputationError. Any
    other exception is a bug, and fails the job.
    """
    try:
        with warnings_about(path):
            yield
    except ANSWERS as error:
        quiet = expected and isinstance(error, ComputationError)
        logger.log(
            logging.INFO if quiet else logging.WARNING, "%s holds no result: %s", path, error
        )
        save_failure(path, table, str(error))
