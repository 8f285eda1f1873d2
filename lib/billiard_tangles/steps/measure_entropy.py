"""Proves a lower bound on the entropy of some members of a sweep, and keeps the certificates."""

from pathlib import Path

from billiard_tangles.proofs.search import prove_chaos
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.storage.sweep_parts import save_part
from billiard_tangles.sweeps.members import FamilySpec, Measurement, measure_members
from billiard_tangles.table import Table
from billiard_tangles.tangles.saddles import main_saddle


def run(
    *,
    part: Path,
    certificates: Path,
    family: FamilySpec,
    values: list[str],
    max_boxes: int,
    radius: float | None = None,
) -> None:
    def measure(table: Table, value: str) -> Measurement:
        path = certificates / f"{value}.json"
        prove_chaos(main_saddle(table), max_boxes=max_boxes).save(path)
        return {
            "entropy_lower_bound": load_certificate(path).entropy_lower_bound,
            "certificate": str(path.relative_to(certificates.parents[1])),
        }

    certificates.mkdir(parents=True, exist_ok=True)
    save_part(measure_members(family, values, measure), part)
