"""Recipes: the input files through which Snakemake learns that a job is out of date.

Snakemake sees neither library code nor damage to a result, and forgets params when .snakemake/ is
deleted. So the stamps decide. A stale job's recipe is written afresh, which makes it newer than the
results, and a current job takes its recipe as `ancient`.
"""

import os
import re
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from billiard_tangles.support.files import replace_text
from billiard_tangles.workflow.aside import endangered, set_aside
from billiard_tangles.workflow.flags import LISTING, flags_of
from billiard_tangles.workflow.job import RUN, Job, digest_of
from billiard_tangles.workflow.stamps import contents

FOLDER = ".snakemake/recipes"

# A cluster's job starts a Snakemake of its own, which inherits the number of the run.
IN_A_JOB = RUN in os.environ
STARTED = time.time_ns()

# The jobs that Snakemake has asked about, by their outputs.
PLANNED: dict[str, tuple["Recipe", Job]] = {}
RECIPES: list["Recipe"] = []
# By a job's first output, the dates that its results had when they were found whole.
WHOLE: dict[str, str] = {}
# The files that a run would set aside, where Snakemake is to change none.
AT_RISK: list[Path] = []
# Another program that calls Snakemake's API may have a -n or a -t of its own.
CHANGES_NOTHING = "snakemake" in sys.argv[0] and flags_of(sys.argv).keys() & {*LISTING, "touch"}


@dataclass
class Recipe:
    """How the jobs of one rule call their step, which is "module.function" under steps/.

    `rules` is the Snakefile's own, and has the `rule`. `config` is the identity of the config.
    The outputs of a `temporary` rule are not missed once they are deleted.
    """

    rules: Any
    rule: str
    step: str
    temporary: bool = False
    config: str = ""

    def __post_init__(self) -> None:
        RECIPES.append(self)

    @cached_property
    def patterns(self) -> list[re.Pattern[str]]:
        """Of the rule's outputs, with a group for each wildcard. A module may leave a rule out."""
        outputs = getattr(self.rules, self.rule).output if self.rules.has(self.rule) else []
        wildcard, group = r"\\{(\w+)\\}", r"(?P<\1>[^/]+)"
        return [re.compile(re.sub(wildcard, group, re.escape(str(each)))) for each in outputs]

    def job(self, wildcards: Mapping[str, str]) -> Job:
        """The rule's files and params for these wildcards, as Snakemake would fill them in."""
        rule = getattr(self.rules, self.rule)

        def filled(entry: Any) -> Any:
            if callable(entry):
                return entry(SimpleNamespace(**wildcards))
            if isinstance(entry, str):
                return str.format_map(entry, wildcards)
            return [filled(each) for each in entry] if isinstance(entry, list) else entry

        outputs = {name: filled(entry) for name, entry in rule.output.items()}
        inputs = {name: filled(entry) for name, entry in rule.input.items() if name != "recipe"}
        params = {name: filled(entry) for name, entry in rule.params.items() if name != "python"}
        # A module's prefix moves the results, so their folder is read off the files themselves.
        log = filled(rule.log[0])
        results = os.path.commonpath([log, filled(rule.output[0])])
        return Job(self.step, inputs, outputs, params, log, results, self.config)

    def is_current(self, job: Job) -> bool:
        """Whether the job's results are there, and were made from what they would be made now."""
        present = self.temporary or all(map(os.path.exists, job.output_paths))
        return present and job.is_current()

    def write(self, wildcards: Mapping[str, str]) -> tuple[str, bool]:
        """The path of a job's recipe, and whether the job's results are current and whole."""
        job = self.job(wildcards)
        PLANNED.update(dict.fromkeys(job.output_paths, (self, job)))
        _stay_in_order(job)
        # Named for its job, so that a run with other settings never changes it under a job.
        # Each job has a folder, since Snakemake lists one just once and misses what is added later.
        text, own_folder = job.recipe, ".".join([self.rule, *wildcards.values()])
        name = digest_of([replace(job, config="").recipe, job.digest])
        path = f"{FOLDER}/{own_folder}/{name}.json"
        if self.is_current(job):
            # The second line spares the checksums of files that have not been written to since.
            dates = _dates(job)
            verified = f"{text}\n{dates}\n"
            is_known = _reads(path, verified)
            if is_known or not _damage_named(job):
                if not is_known:
                    replace_text(path, verified)
                WHOLE[job.output_paths[0]] = dates
                return path, True
        protect(job.output_paths[0])
        # New text too, since Snakemake ignores a newer input whose checksum it has seen.
        replace_text(path, f"{text}\n{time.time_ns()}\n")
        _date_before(path, job)
        return path, False


def protect(output: str) -> None:
    """Set aside what the job that makes `output` must not destroy."""
    if output not in PLANNED:
        sys.exit(
            f"error: the rule for {output} has another rule's recipe. If its name is not its "
            'step\'s, give it: recipe("module.function", rule="name")'
        )
    _, job = PLANNED[output]
    dates = WHOLE.get(job.output_paths[0])
    whole = dates is not None and dates == _dates(job) and job.is_current()
    if CHANGES_NOTHING:
        AT_RISK.extend(file for _, file in endangered(job, whole=whole) if not whole)
    else:
        set_aside(job, int(os.environ[RUN]), whole=whole)


def _reads(path: str, text: str) -> bool:
    with suppress(OSError):
        return Path(path).read_bytes() == text.encode()
    return False


def _stay_in_order(job: Job) -> None:
    """Number this run, and end a queued job of an old one before Snakemake clears its outputs."""
    run = int(os.environ.setdefault(RUN, str(STARTED)))
    if (latest := job.stamps.latest_run(job.output_paths)) > run:
        if IN_A_JOB:
            sys.exit(f"{job.output_paths[0]} now belongs to a later run, so this job ends.")
        os.environ[RUN] = str(latest + 1)  # the results come from a clock that is ahead


def _date_before(recipe: str, job: Job) -> None:
    """Stale results from a clock that is ahead would never be older than their recipe."""
    written = Path(recipe).stat().st_mtime
    for path in job.output_paths:
        with suppress(OSError):
            if os.lstat(path).st_mtime >= written:
                os.utime(path, (written - 1, written - 1), follow_symlinks=False)


def _dates(job: Job) -> str:
    files = [file for path in job.output_paths for file in contents(path)]
    return digest_of([file.stat().st_ctime_ns for file in files])


def _damage_named(job: Job) -> bool:
    damaged = [p for p in job.output_paths if job.stamps.is_damaged(p, thorough=True)]
    for path in damaged:
        print(f"{path} has changed since it was made, so it is out of date.", file=sys.stderr)
    return bool(damaged)
