"""Proves that each saddle that the config names has a transverse homoclinic orbit."""

from functools import partial
from pathlib import Path
from typing import Any

from billiard_tangles.orbits.orbit import Orbit
from billiard_tangles.progress import progress
from billiard_tangles.steps.proving import store_proof
from billiard_tangles.storage.manifolds import load_manifolds
from billiard_tangles.table import table_of

# These are wanted for their homoclinic orbits. The period-2 saddle gives the entropy.
MAX_BOXES = 300


def run(*, saddles: list[Path], certificates: list[Path], table: dict[str, Any]) -> None:
    billiard = table_of(table)
    for saddle, path in zip(progress(saddles, "proofs"), certificates, strict=True):
        store_proof(path, billiard, partial(_orbit, saddle), MAX_BOXES)


def _orbit(path: Path) -> Orbit:
    return load_manifolds(path).orbit
