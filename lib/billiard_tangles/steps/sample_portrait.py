"""Classifies seeded samples of a table's phase space: all of them, or one part."""

from pathlib import Path
from typing import Any

from billiard_tangles.phase_space.portrait import sample_portrait
from billiard_tangles.storage.portraits import save_portrait
from billiard_tangles.table import table_of


def run(*, portrait: Path, table: dict[str, Any], sampling: dict[str, Any]) -> None:
    save_portrait(sample_portrait(table_of(table), **sampling), portrait)
