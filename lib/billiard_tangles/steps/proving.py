"""A saddle counts as proved only once the checker has accepted its file, as it is stored."""

import logging
from collections.abc import Callable
from pathlib import Path

from billiard_tangles.cautions import warnings_about
from billiard_tangles.errors import ANSWERS
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.proofs.search import prove_chaos
from billiard_tangles.storage.certificates import load_certificate, save_not_proved
from billiard_tangles.table import Table

logger = logging.getLogger(__name__)


def store_proof(path: Path, table: Table, saddle: Callable[[], Orbit], max_boxes: int) -> None:
    """Store a certificate for the saddle, or the reason why there is none."""
    try:
        with warnings_about(path):
            certificate = prove_chaos(saddle(), max_boxes=max_boxes)
    except ANSWERS as error:
        logger.warning("%s holds no proof: %s", path, error)
        save_not_proved(path, table, str(error))
    else:
        certificate.save(path)
        print(f"{path}: PROVED\n{load_certificate(path)}")
