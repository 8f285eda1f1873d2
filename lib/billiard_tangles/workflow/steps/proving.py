"""A theorem counts as proved only once the checker has accepted its file, as it is stored."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from billiard_tangles.errors import ANSWERS
from billiard_tangles.proofs.certificate import Checked
from billiard_tangles.storage.certificates import load_certificate, save_not_proved
from billiard_tangles.support.progress import warnings_about
from billiard_tangles.table import Table

Proved = TypeVar("Proved", bound=Checked)

logger = logging.getLogger(__name__)


def store_proof(
    path: Path, table: Table, prove: Callable[[], Proved], kind: str = "table"
) -> Proved | None:
    """Store the certificate and return it as read back, or store why there is none of that kind."""
    try:
        with warnings_about(path):
            found = prove()
    except ANSWERS as error:
        logger.warning("%s holds no proof: %s", path, error)
        save_not_proved(path, table, str(error), kind)
        return None
    found.save(path)
    stored = load_certificate(path)
    print(f"{path}: PROVED\n{stored}")
    return stored
