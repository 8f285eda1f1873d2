"""Steps that prove. A theorem counts only if its stored file is what the checker accepted."""

import logging
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from billiard_tangles.errors import ANSWERS, ComputationError, NotProved
from billiard_tangles.family import Family
from billiard_tangles.manifolds.saddles import main_saddle
from billiard_tangles.proofs.certificate import Certificate, Checked
from billiard_tangles.proofs.outcome import PartlyProved, joined
from billiard_tangles.proofs.search.chaos import Attempt, prove_saddle
from billiard_tangles.proofs.search.chaos import prove_table as prove_chosen_saddle
from billiard_tangles.proofs.search.family import cover
from billiard_tangles.proofs.search.goal import goal_of
from billiard_tangles.proofs.search.orbits import prove_orbits
from billiard_tangles.proofs.search.reuse import prove_from
from billiard_tangles.storage.catalog_tables import write_catalog_table, write_missing_table
from billiard_tangles.storage.catalogs import read_catalog
from billiard_tangles.storage.certificates import (
    load_certificate,
    load_horseshoes,
    load_outcome,
    save_certificate,
    save_not_proved,
    save_outcome,
)
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.storage.netcdf import read_netcdf
from billiard_tangles.support.progress import warnings_about
from billiard_tangles.table import Table
from billiard_tangles.workflow.steps.members import (
    FamilySpec,
    Measurement,
    measure_members,
    save_part,
)

# These are wanted for their homoclinic orbits. The table's own proof gives the entropy.
BOXES_EACH = 300

Proved = TypeVar("Proved", bound=Checked)

logger = logging.getLogger(__name__)


def prove_main_saddle(
    *, certificate: Path, table: Table, max_boxes: int, radius: float | None = None
) -> None:
    goal = goal_of(table, max_boxes, radius)
    store_proof(certificate, table, lambda: prove_saddle(main_saddle(table), goal))


def prove_table(
    *, main: Path, certificate: Path, table: Table, max_boxes: int, radius: float | None
) -> None:
    goal, known = goal_of(table, max_boxes, radius), _attempt(main)
    store_proof(certificate, table, lambda: prove_chosen_saddle(table, goal, known))


def _attempt(path: Path) -> Attempt:
    try:
        return load_certificate(path)
    except ComputationError as error:
        return NotProved(str(error))


def prove_named_saddles(
    *, saddle: Path, known: list[Path], certificate: Path, table: Table, radius: float | None = None
) -> None:
    """`known` are certificates that may be of the same orbit, or of its time reverse."""
    goal, horseshoes = goal_of(table, BOXES_EACH, radius), load_horseshoes(known)
    store_proof(
        certificate, table, lambda: prove_from(horseshoes, load_manifolds(saddle).orbit, goal)
    )


def prove_catalog(
    *, catalog: Path, certificate: Path, tables: list[Path], table: Table, name: str
) -> None:
    """Proves that the isolated orbits of a table's catalog exist, and says which in its listing."""
    orbits = cache(lambda: read_catalog(read_netcdf(catalog)))
    proof = store_proof(certificate, table, lambda: prove_orbits(orbits()), "orbits")
    try:
        write_catalog_table(name, orbits(), set(proof.frame["id"] if proof else ()), tables)
    except ComputationError as error:
        write_missing_table(name, str(error), tables)


def measure_entropy(
    *,
    part: Path,
    certificates: Path,
    family: FamilySpec,
    values: list[str],
    max_boxes: int,
    radius: float | None = None,
) -> None:
    """Proves lower bounds on the entropy of some members of a sweep, and keeps the certificates."""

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
            chosen = prove_chosen_saddle(table, goal, main)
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
    save_certificate(path, certificate)
    return {
        "entropy_lower_bound": certificate.entropy_lower_bound,
        "certificate": str(path.relative_to(path.parents[2])),
    }


def prove_family_part(
    *, result: Path, family: dict[str, Any], settings: dict[str, Any], part: int
) -> None:
    """Proves as much as it can of one part of a sweep's interval."""
    save_outcome(result, cover(Family(**family), settings["interval"], part, settings["jobs"]))


def prove_family(*, parts: list[Path], result: Path) -> None:
    """Joins the parts of a sweep's interval into one certificate, and checks it as a whole."""
    try:
        certificate = joined([load_outcome(path) for path in parts]).certificate()
    except PartlyProved as error:
        logger.warning("%s holds no proof: %s", result, error)
        save_outcome(result, error._outcome)
    else:
        save_certificate(result, certificate)
        print(f"{result}: PROVED\n{certificate}")


def store_proof(
    path: Path, table: Table, prove: Callable[[], Proved], kind: str = "table"
) -> Proved | None:
    """Store the certificate and return it, or store why there is none of that kind."""
    try:
        with warnings_about(path):
            found = prove()
    except ANSWERS as error:
        logger.warning("%s holds no proof: %s", path, error)
        save_not_proved(path, table, str(error), kind)
        return None
    save_certificate(path, found)
    print(f"{path}: PROVED\n{found}")
    return found
