"""Joins the parts of a sweep's interval into one certificate, and checks it as a whole."""

import logging
from pathlib import Path

from billiard_tangles.proofs.outcome import PartlyProved, joined
from billiard_tangles.storage.certificates import load_outcome, save_outcome

logger = logging.getLogger(__name__)


def run(*, parts: list[Path], result: Path) -> None:
    try:
        certificate = joined([load_outcome(path) for path in parts]).certificate()
    except PartlyProved as error:
        logger.warning("%s holds no proof: %s", result, error)
        save_outcome(result, error._outcome)
    else:
        certificate.save(result)
        print(f"{result}: PROVED\n{certificate}")
