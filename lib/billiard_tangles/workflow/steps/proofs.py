"""Proves lower bounds on the entropy of some members of a sweep, and keeps the certificates."""

from pathlib import Path

from billiard_tangles.errors import ANSWERS, NotProved
from billiard_tangles.manifolds.saddles import main_saddle
from billiard_tangles.proofs.certificate import Certificate
from billiard_tangles.proofs.search.chaos import Attempt, prove_saddle, prove_table
from billiard_tangles.proofs.search.goal import goal_of
from billiard_tangles.storage.certificates import load_certificate
from billiard_tangles.table import Table
from billiard_tangles.workflow.steps.members import (
    FamilySpec,
    Measurement,
    measure_members,
    save_part,
)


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
        goal = goal_of(table, max_boxes, radius)
        main: Attempt
        try:
            main = prove_saddle(main_saddle(table), goal)
        except ANSWERS as error:
            main, found = NotProved(str(error)), {"reason": str(error)}
        else:
            found = _stored(main, certificates / f"{value}.json")
        try:
            chosen = prove_table(table, goal, main)
        except ANSWERS as error:
            return found | {"chosen_reason": str(error)}
        own = found if chosen is main else _stored(chosen, certificates / f"{value}.chosen.json")
        own = own | {"period": chosen.period, "radius": chosen.radius}
        return found | {f"chosen_{name}": each for name, each in own.items()}

    certificates.mkdir(parents=True, exist_ok=True)
    measurements = measure_members(family, values, measure)
    for each in measurements.values():
        if each.keys() == {"reason"}:  # The member is no table to be measured.
            each["chosen_reason"] = each["reason"]
    save_part(measurements, part)


def _stored(certificate: Certificate, path: Path) -> Measurement:
    certificate.save(path)
    return {
        "entropy_lower_bound": load_certificate(path).entropy_lower_bound,
        "certificate": str(path.relative_to(path.parents[2])),
    }
