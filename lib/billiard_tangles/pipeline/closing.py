"""The last words of a run: where the results are, and which files there are not to be trusted."""

import sys
from functools import cache, partial
from pathlib import Path
from typing import Any

from billiard_tangles.pipeline.job import Job, stamped_results
from billiard_tangles.pipeline.rules import StepRule


def say_where_results_are(workflow: Any, steps: list[StepRule], results: str) -> None:
    """Call at exit, since Snakemake runs no handler when there was nothing to do."""
    if not workflow.is_main_process or workflow.dag is None or workflow.dryrun:
        return
    say = partial(print, file=sys.stderr)
    stale, foreign = _untrusted(steps, results)
    if stale:
        say(f"Out of date, and not rebuilt by this run: {_some(stale)}.")
    if workflow.scheduler is None:  # a report, which only reads results
        return
    if foreign:
        say(f"Left from another config: {_some(foreign)}.")
    if next(iter(workflow.dag.needrun_jobs()), None):
        say("Some jobs did not finish. The same command runs just those again.")
    say(f"Results are in {Path(results).absolute()}")


def _untrusted(steps: list[StepRule], results: str) -> tuple[list[Path], list[Path]]:
    """The stored results that this config would rebuild, and those that it does not name."""
    general = [step for step in steps if step.rule.wildcard_names]
    fixed = {Path(path): step for step in steps if step not in general for path in step.rule.output}

    def producer(path: Path) -> Job | None:
        for step in [fixed[path]] if path in fixed else general:
            if job := step.job_that_makes(path):
                return job
        return None

    @cache
    def is_current(path: Path) -> bool | None:
        if (job := producer(path)) is None:
            return None
        return job.is_current() and all(map(is_current, job.input_paths))

    verdicts = {path: is_current(path) for path in sorted(stamped_results(results))}
    stale = [path for path, verdict in verdicts.items() if verdict is False]
    return stale, [path for path, verdict in verdicts.items() if verdict is None]


def _some(paths: list[Path]) -> str:
    others = len(paths) - 1
    return f"{paths[0]} and {others} more" if others else str(paths[0])
