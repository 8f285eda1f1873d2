"""A saddle counts as proved only once the checker has accepted its file, as it is stored."""

import logging
from collections.abc import Callable
from pathlib import Path

from billiard_tangles.cautions import warnings_about
from billiard_tangles.errors import ANSWERS
from billiard_tangles.proofs.certificate import Certificate
from billiard_tangles.storage.certificates import load_certificate, save_not_proved
from billiard_tangles.table import Table

logger = logging.getLogger(__name__)


def store_proof(path: Path, table: Table, prove: Callable[[], Certificate]) -> None:
    """Store the certificate, or the reason why there is none."""
    try:
        with warnings_about(path):
            certificate = prove()
    except ANSWERS as error:
        logger.warning("%s holds no proof: %s", path, error)
        save_not_proved(path, table, str(error))
    else:
        certificate.save(path)
        print(f"{path}: PROVED\n{load_certificate(path)}")
