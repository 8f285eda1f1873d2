"""Orbits count as proved only once the checker has accepted their file, as it is stored."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from billiard_tangles.errors import ANSWERS
from billiard_tangles.orbits.catalog import Catalog
from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.proofs.periodic.certificate import OrbitCertificate
from billiard_tangles.proofs.periodic.search import prove_orbits
from billiard_tangles.storage.certificates import load_certificate, save_not_proved
from billiard_tangles.table import table_of

logger = logging.getLogger(__name__)


def store_orbits_proof(
    path: Path, table: dict[str, Any], orbits: Callable[[], Catalog | list[Orbit]]
) -> OrbitCertificate | None:
    """Store a certificate for the orbits and return it as read back, or store why there is none."""
    try:
        prove_orbits(orbits()).save(path)
    except ANSWERS as error:
        logger.warning("%s holds no proof: %s", path, error)
        save_not_proved(path, table_of(table), str(error), "orbits")
        return None
    certificate = load_certificate(path)
    print(f"{path}: PROVED\n{certificate}")
    return certificate
