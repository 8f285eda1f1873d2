"""The end of a run: stamps for what --touch accepted, and a word on what is not to be trusted."""

import os
import sys
from contextlib import chdir, suppress
from functools import cache, partial
from pathlib import Path

from billiard_tangles.pipeline.flags import LISTING, TOUCH, has_flag
from billiard_tangles.pipeline.job import RUN, Job
from billiard_tangles.pipeline.recipes import PLANNED, RECIPES, STARTED, Recipe
from billiard_tangles.storage.stamps import Stamps

STALE, FOREIGN = "Out of date, and not rebuilt by this run", "Left from another config"


@cache
def close_run(folder: Path) -> None:
    """Call at exit, since Snakemake calls no handler in a module, or if there is nothing to do."""
    if has_flag(LISTING, sys.argv):
        return
    with chdir(folder):
        if has_flag(TOUCH, sys.argv):
            for _, job in PLANNED.values():
                _accept_if_touched(job.output_paths[0])
        say = partial(print, file=sys.stderr)
        for results in filter(os.path.isdir, sorted({job.results for _, job in PLANNED.values()})):
            verdicts = {path: _verdict(results, path) for path in Stamps(results).stamped()}
            for verdict in (STALE, FOREIGN):
                if paths := [path for path, found in verdicts.items() if found == verdict]:
                    others = f" and {len(paths) - 1} more" if paths[1:] else ""
                    say(f"{verdict}: {paths[0]}{others}.")
            say(f"Results are in {Path(results).absolute()}")


@cache
def _accept_if_touched(first_output: str, *, for_a_reader: bool = False) -> None:
    """Stamp a job's results as current, after its inputs. A damaged one is never accepted."""
    recipe, job = PLANNED[first_output]
    if (recipe.temporary and for_a_reader) or all(_is_touched(job, p) for p in job.output_paths):
        for source in PLANNED.keys() & job.input_paths:
            _accept_if_touched(PLANNED[source][1].output_paths[0], for_a_reader=True)
        if not job.is_current():
            job.claim(int(os.environ[RUN])).finish()


def _is_touched(job: Job, path: str) -> bool:
    file = Path(path, ".snakemake_timestamp") if Path(path).is_dir() else Path(path)
    touched = file.exists() and file.stat().st_mtime_ns > STARTED
    return touched and not job.stamps.is_damaged(path, thorough=True)


def _verdict(results: str, path: str) -> str | None:
    if (producer := _producer(results, path)) is None:
        return FOREIGN if Stamps(results).read(path) else STALE
    damage = STALE if Stamps(results).is_damaged(path, thorough=False) else None
    return _verdict_on_job(producer[1].output_paths[0]) or damage


@cache
def _verdict_on_job(first_output: str) -> str | None:
    recipe, job = PLANNED[first_output]
    inherited = {_verdict(job.results, path) for path in job.input_paths}
    if FOREIGN in inherited:
        return FOREIGN
    return STALE if STALE in inherited or not recipe.is_current(job) else None


def _producer(results: str, path: str) -> tuple[Recipe, Job] | None:
    """The job that would make `path` now. Outside the run's targets, its stamp gives the clue."""
    stamp = Stamps(results).read(path)
    for recipe in RECIPES:
        if path in PLANNED:
            break
        # A rule with a dot is one table's own. Any other may have taken the file over.
        if "." not in recipe.rule or recipe.rule == stamp.get("rule"):
            with suppress(LookupError):  # other wildcards, or no such table, sweep or part
                job = recipe.job(stamp["wildcards"])
                if path in job.output_paths:
                    PLANNED.update(dict.fromkeys(job.output_paths, (recipe, job)))
    return PLANNED.get(path)
