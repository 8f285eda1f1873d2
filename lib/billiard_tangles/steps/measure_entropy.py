"""Proves a lower bound on the entropy of some members of a sweep, and keeps the certificates."""

from pathlib import Path

from billiard_tangles.errors import NotProved
from billiard_tangles.orbits.birkhoff import birkhoff_orbits
from billiard_tangles.proofs import checker
from billiard_tangles.proofs.hypotheses.form import Refused
from billiard_tangles.proofs.search import prove_chaos
from billiard_tangles.steps.members import Family, Measurement, measure_members
from billiard_tangles.table import Table


def run(
    *, part: Path, certificates: Path, family: Family, values: list[str], max_boxes: int
) -> None:
    def measure(table: Table, value: str) -> Measurement:
        saddle, _ = birkhoff_orbits(table, 1, 2)
        path = certificates / f"{value}.json"
        prove_chaos(saddle, max_boxes=max_boxes).save(path)
        try:
            claim = checker.check(checker.read(path))
        except Refused as error:
            path.unlink()
            raise NotProved(f"the checker refused the certificate: {error}") from error
        return {
            "entropy_lower_bound": float(checker.entropy_bound(claim)),
            "certificate": str(path.relative_to(certificates.parents[1])),
        }

    certificates.mkdir(exist_ok=True)
    measure_members(part, family, values, measure)
