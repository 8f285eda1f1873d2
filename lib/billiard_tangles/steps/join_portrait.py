"""Joins the parts of a portrait that several jobs shared."""

from pathlib import Path

from billiard_tangles.phase_space.portrait import join_portrait
from billiard_tangles.storage.results import load, save


def run(*, parts: list[Path], portrait: Path) -> None:
    save(join_portrait([load(part) for part in parts]), portrait)
