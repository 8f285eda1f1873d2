"""Draws the proved bound on the entropy along a sweep's interval."""

from pathlib import Path

from billiard_tangles.plot.certificates import draw_family_proof_figure
from billiard_tangles.plot.saving import saved_figure
from billiard_tangles.plot.style import reason_shown
from billiard_tangles.proofs.outcome import PartlyProved
from billiard_tangles.storage.certificates import load_certificate


def run(*, result: Path, pictures: list[Path]) -> None:
    with saved_figure(*pictures, width=5, height=3.3) as figure, reason_shown(figure):
        try:
            proved, unproved = [load_certificate(result)], []
        except PartlyProved as error:
            if not error.proved:
                raise
            proved, unproved = error.proved, error.unproved
        draw_family_proof_figure(figure, proved, unproved)
