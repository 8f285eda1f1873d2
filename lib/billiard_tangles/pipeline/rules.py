"""Connects Snakemake's rules to the steps, so that each reruns exactly when it is out of date.

Snakemake knows nothing of library code, and forgets params when .snakemake/ is deleted. So the
stamps decide (see `job`), and tell Snakemake through one extra input: a file that is newer than
every result. A job that is current takes it as `ancient`, which Snakemake ignores.
"""

import json
import shlex
import sys
from pathlib import Path
from typing import Any

from snakemake.io import ancient, apply_wildcards, is_callable
from snakemake.iocontainers import Wildcards

from billiard_tangles.pipeline.bundle import ENVIRONMENT
from billiard_tangles.pipeline.job import Job

RUN_STEP = "{params.command}"
TRIGGER = ".snakemake/config-or-code-changed"
SMALL_JOB_MINUTES = 10
SMALL_JOBS = "small"  # --group-components sizes every step's group under this one name


class StepRule:
    """A rule whose shell command is RUN_STEP. Its name, up to any dot, is its step's."""

    def __init__(self, rule: Any, results: str) -> None:
        self.rule = rule
        self.step = rule.name.partition(".")[0]
        self.results = results
        self.inputs = _by_name(rule, "input")
        self.outputs = _by_name(rule, "output")
        self.params = _by_name(rule, "params")

    def connect(self) -> None:
        self.rule.group = self.group
        self.rule.set_input(trigger=self.trigger)
        self.rule.set_params(command=self.command)
        # Recorded with each result. A step runs in the environment that Snakemake runs in.
        self.rule.conda_env = str(ENVIRONMENT)

    def job(self, wildcards: Any) -> Job:
        return Job(
            step=self.step,
            inputs={name: _files(value, wildcards) for name, value in self.inputs.items()},
            outputs={name: _files(value, wildcards) for name, value in self.outputs.items()},
            params={name: _param(value, wildcards) for name, value in self.params.items()},
            log=apply_wildcards(self.rule.log[0], wildcards),
            results=self.results,
        )

    def job_that_makes(self, path: Path) -> Job | None:
        if not self.rule.is_producer(str(path)):
            return None
        try:
            return self.job(Wildcards(fromdict=self.rule.get_wildcards(str(path))))
        except LookupError:  # a numbered part beyond the last one
            return None

    def group(self, wildcards: Any) -> str | None:
        """Short jobs of one step may share a submission. None of them waits for another."""
        runtime = self.rule.resources["runtime"].evaluate(wildcards, threads=1, attempt=1).value
        return self.step if runtime <= SMALL_JOB_MINUTES else None

    def trigger(self, wildcards: Any) -> str:
        return ancient(TRIGGER) if self.job(wildcards).is_current() else TRIGGER

    def command(self, wildcards: Any, threads: int) -> str:
        job = shlex.quote(json.dumps(vars(self.job(wildcards))))
        python = shlex.quote(sys.executable)
        runner = f"NUMBA_NUM_THREADS={threads} {python} -P -m billiard_tangles.pipeline.runner"
        return f"printf '%s\\n' {job} | {runner}"


def connect_steps(workflow: Any, results: str) -> list[StepRule]:
    """Connect every rule that runs a step. Call it once, after the last rule."""
    steps = [StepRule(rule, results) for rule in workflow.rules if rule.shellcmd == RUN_STEP]
    for step in steps:
        step.connect()
        workflow.parent_groupids[step.step] = SMALL_JOBS
    if not workflow.output_settings.dryrun:
        # One line for each job, in place of its long lists of files.
        for rule in workflow.rules:
            names = sorted(rule.wildcard_names, reverse=True)
            rule.message = rule.name + "".join(f" {{wildcards.{name}}}" for name in names)
    return steps


def _by_name(rule: Any, directive: str) -> dict[str, Any]:
    entries = getattr(rule, directive)
    if any(name is None for name, _ in entries._allitems()):
        raise ValueError(f"rule {rule.name}: a step takes each {directive} by name")
    return dict(entries.items())


def _files(value: Any, wildcards: Any) -> Any:
    if is_callable(value):
        return _files(value(wildcards), wildcards)
    if isinstance(value, str):
        return apply_wildcards(value, wildcards)
    return [_files(each, wildcards) for each in value]


def _param(value: Any, wildcards: Any) -> Any:
    if callable(value):
        return value(wildcards)
    return apply_wildcards(value, wildcards) if isinstance(value, str) else value
