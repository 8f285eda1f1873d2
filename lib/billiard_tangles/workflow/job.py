"""One call of a step, and whether its results are the ones that it would make now."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from billiard_tangles.support.cache import source_hash
from billiard_tangles.workflow.stamps import ResultClaim, Stamps

Files = dict[str, str | list[str]]

# The environment variable that gives a job the number of its run. A later run has a higher one.
RUN = "BILLIARD_TANGLES_RUN"


@dataclass(frozen=True)
class Job:
    """Plain data, which travels from Snakemake to the runner as a line of JSON: the recipe."""

    step: str  # "module.function" under steps/
    inputs: Files
    outputs: Files
    params: dict[str, Any]
    log: str
    results: str
    config: str = ""  # the identity of the config that asks for it, which changes no result

    @classmethod
    def parse(cls, line: bytes) -> Self:
        """The job on the first line of a recipe or a log."""
        return cls(**json.loads(line))

    @property
    def function(self) -> str:
        return self.step.partition(".")[2]

    @property
    def module(self) -> str:
        return f"billiard_tangles.workflow.steps.{self.step.partition('.')[0]}"

    @property
    def recipe(self) -> str:
        return json.dumps({name: getattr(self, name) for name in self.__dataclass_fields__})

    @cached_property
    def input_paths(self) -> list[str]:
        return paths_in(self.inputs)

    @cached_property
    def output_paths(self) -> list[str]:
        return paths_in(self.outputs)

    @cached_property
    def digest(self) -> str:
        """Of the code, the params and the files' names. Moving the results does not change it."""
        names = [path.removeprefix(self.results) for path in self.input_paths + self.output_paths]
        return digest_of([source_hash(self.module), self.step, self.params, names])

    @property
    def stamps(self) -> Stamps:
        return Stamps(self.results)

    @property
    def tables(self) -> list[str]:
        """Those that a summary of several tables covers."""
        return self.params.get("names", [])

    def origin(self) -> str:
        """What the results would be made from now: the digest, and the inputs' contents."""
        inputs = [self.stamps.read(path).get("checksum") for path in self.input_paths]
        return digest_of([self.digest, inputs])

    def is_current(self) -> bool:
        stamps = list(map(self.stamps.read, self.output_paths))
        finished = all("checksum" in stamp for stamp in stamps)
        return finished and {stamp.get("origin") for stamp in stamps} == {self.origin()}

    def claim(self, run: int, *, adopting: bool = False) -> ResultClaim:
        """Results that are adopted as they are, or made again the same, stay their config's."""
        is_taken_over = adopting or self.is_current()
        maker = {
            "origin": self.origin(),
            "config": self.stamps.read(self.output_paths[0]).get("config")
            if is_taken_over
            else self.config,
            "tables": self.tables,
        }
        return ResultClaim(self.stamps, self.output_paths, run, **maker)

    def arguments(self) -> dict[str, Any]:
        """The keyword arguments of the step."""
        files = {
            name: Path(value) if isinstance(value, str) else [Path(each) for each in value]
            for name, value in (self.inputs | self.outputs).items()
        }
        return files | self.params


def digest_of(data: Any) -> str:
    """64 bits, which is short enough for a file's name and too long to collide by chance."""
    return hashlib.sha256(json.dumps(data).encode()).hexdigest()[:16]


def paths_in(files: Files) -> list[str]:
    return [path for each in files.values() for path in ([each] if isinstance(each, str) else each)]
