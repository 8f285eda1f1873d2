"""Joins the parts of a portrait that several jobs shared."""

from pathlib import Path

from billiard_tangles.phase_space.portrait import join_portrait
from billiard_tangles.storage.netcdf import read_dataset
from billiard_tangles.storage.portraits import save_portrait


def run(*, parts: list[Path], portrait: Path) -> None:
    save_portrait(join_portrait([read_dataset(part) for part in parts]), portrait)
