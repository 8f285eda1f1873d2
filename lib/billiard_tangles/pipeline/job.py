"""One call of a step, and the stamps that say which call made each result.

A job's digest covers its step's code, its params, its files' names and its inputs' stamps. When the
job has finished, each output gets that digest as its stamp, under `.stamps` in the results folder.
A result is current exactly when its stamp is the digest of the job that would make it now.
"""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from billiard_tangles.files import atomic_path
from billiard_tangles.source_hash import source_hash

STAMP_VERSION = 1
STAMP_FOLDER = ".stamps"

Files = dict[str, str | list[str]]


@dataclass(frozen=True)
class Job:
    """Plain data, which travels from Snakemake to the runner as JSON."""

    step: str
    inputs: Files
    outputs: Files
    params: dict[str, Any]
    log: str
    results: str

    @property
    def module(self) -> str:
        return f"billiard_tangles.steps.{self.step}"

    @property
    def input_paths(self) -> list[Path]:
        return _paths(self.inputs)

    @property
    def output_paths(self) -> list[Path]:
        return _paths(self.outputs)

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments of the step's `run`."""
        files = {
            name: Path(value) if isinstance(value, str) else [Path(each) for each in value]
            for name, value in (self.inputs | self.outputs).items()
        }
        return files | self.params

    def digest(self) -> str:
        inputs = [(self._name(path), self._read_stamp(path)) for path in self.input_paths]
        outputs = [self._name(path) for path in self.output_paths]
        recipe = [STAMP_VERSION, source_hash(self.module), self.params, inputs, outputs]
        return hashlib.sha256(json.dumps(recipe).encode()).hexdigest()

    def is_current(self) -> bool:
        digest = self.digest()
        return all(self._read_stamp(path) == digest for path in self.output_paths)

    def remove_stamps(self) -> None:
        for path in self.output_paths:
            self._stamp(path).unlink(missing_ok=True)

    def write_stamps(self, digest: str) -> None:
        for stamp in map(self._stamp, self.output_paths):
            stamp.parent.mkdir(parents=True, exist_ok=True)
            with atomic_path(stamp) as temporary:
                temporary.write_text(digest)

    def _name(self, path: Path) -> str:
        return str(path.relative_to(self.results))

    def _stamp(self, path: Path) -> Path:
        return Path(self.results, STAMP_FOLDER, f"{self._name(path)}.sha256")

    def _read_stamp(self, path: Path) -> str | None:
        try:
            return self._stamp(path).read_text(errors="replace")
        except OSError:
            return None


def stamped_results(results: str) -> list[Path]:
    """Every file under `results` that some job has made."""
    folder = Path(results, STAMP_FOLDER)
    names = (stamp.relative_to(folder).with_suffix("") for stamp in folder.rglob("*.sha256"))
    return [Path(results, name) for name in names if Path(results, name).exists()]


def _paths(files: Files) -> list[Path]:
    groups = ([value] if isinstance(value, str) else value for value in files.values())
    return [Path(path) for group in groups for path in group]
