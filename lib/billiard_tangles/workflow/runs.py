"""The start and the end of a run, as the Snakefile asks for them.

A run starts by reading its config, forecasting its work and clearing dead locks. It ends with
stamps for what --touch accepted, and a word on what was set aside or is not to be trusted.
"""

import atexit
import gc
import logging
import os
import re
import sys
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import chdir, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

from billiard_tangles.support.progress import in_words
from billiard_tangles.workflow.aside import drop_spare_copies, folder_of, moved
from billiard_tangles.workflow.config.run import run_settings
from billiard_tangles.workflow.config.schema import Settings
from billiard_tangles.workflow.flags import LISTING, Flags, refuse_what_cannot_run, with_profiles
from billiard_tangles.workflow.job import RUN, Job
from billiard_tangles.workflow.locks import clear_dead_locks
from billiard_tangles.workflow.paths import DEFAULT_CONFIG
from billiard_tangles.workflow.recipes import (
    AT_RISK,
    CHANGES_NOTHING,
    IN_A_JOB,
    PLANNED,
    RECIPES,
    STARTED,
    Recipe,
)
from billiard_tangles.workflow.server import start_server
from billiard_tangles.workflow.stamps import Stamps

STALE, FOREIGN = "Out of date, and not rebuilt by this run", "Left from another config"
WIDTH = 100


def read_settings(config: Mapping[str, Any], configfiles: Sequence[Any]) -> Settings:
    """The settings behind Snakemake's `config`. A fault in them ends the run with one line."""
    # Planning makes many objects and little garbage, so frequent collections only slow it.
    gc.set_threshold(200_000)
    flags = with_profiles(sys.argv[1:])
    typed, spawned = flags.get("config", []), "target-jobs" in flags
    settings = run_settings(config, configfiles, DEFAULT_CONFIG, typed, spawned=spawned)
    if not IN_A_JOB:
        refuse_what_cannot_run(flags, settings.results_dir)
    return settings


def open_run(settings: Settings, work: Mapping[str, float]) -> None:
    """Call once the rules are read. `work` has each target's seconds of one core."""
    flags = with_profiles(sys.argv[1:])
    if not CHANGES_NOTHING:
        start_server()
    if not IN_A_JOB:
        for note in settings.notes:
            print(f"note: {note}", file=sys.stderr)
        print(textwrap.fill(forecast(work), WIDTH), file=sys.stderr)
        _fold_long_lines()
        clear_dead_locks(flags)
        atexit.register(_close_run, Path.cwd(), flags)


def forecast(work: Mapping[str, float]) -> str:
    targets = sorted(filter(work.__getitem__, work), key=work.__getitem__, reverse=True)
    shares = ", ".join(f"{target} {in_words(work[target])}" for target in targets)
    total = in_words(sum(work.values()))
    return f"Estimated work for this whole config: about {total} of one core ({shares})."


def _close_run(folder: Path, flags: Flags) -> None:
    """At exit, since Snakemake calls no handler in a module, or if there is nothing to do."""
    say = partial(print, file=sys.stderr)
    asked = {flag for flag, values in flags.items() if "".join(values).lower() != "false"}
    with chdir(folder):
        drop_spare_copies()
        if asked & LISTING:
            if AT_RISK and "dry-run" in asked:
                say(f"A run would move aside {AT_RISK[0]}, and all else that it may not replace.")
        else:
            if "touch" in asked:
                for _, job in PLANNED.values():
                    _accept_if_touched(job.output_paths[0])
            for results in sorted({job.results for _, job in PLANNED.values()}):
                if Path(results).is_dir():
                    say(*_last_words(results, int(os.environ[RUN])), sep="\n")
    # Each module of a workflow asks for this call, and the first speaks for all.
    AT_RISK.clear()
    PLANNED.clear()


def _last_words(results: str, run: int) -> Iterator[str]:
    verdicts = {path: _verdict(results, path) for path in Stamps(results).stamped()}
    lists = {
        verdict: [path for path, found in verdicts.items() if found == verdict]
        for verdict in (STALE, FOREIGN)
    }
    aside = f"Moved aside to {folder_of(results, run)}/"
    lists[aside] = [str(file) for file, _ in moved(results, run, results)]
    for heading, paths in lists.items():
        if paths:
            yield f"{heading}: {paths[0]}{f' and {len(paths) - 1} more' if paths[1:] else ''}."
    yield f"Results are in {Path(results).absolute()}"


@cache
def _accept_if_touched(first_output: str, *, for_a_reader: bool = False) -> None:
    """Stamp a job's results as current, after its inputs. A damaged one is never accepted."""
    recipe, job = PLANNED[first_output]
    if (recipe.temporary and for_a_reader) or all(_is_touched(job, p) for p in job.output_paths):
        for source in PLANNED.keys() & job.input_paths:
            _accept_if_touched(PLANNED[source][1].output_paths[0], for_a_reader=True)
        if not job.is_current():
            job.claim(int(os.environ[RUN]), adopting=True).finish()


def _is_touched(job: Job, path: str) -> bool:
    file = Path(path, ".snakemake_timestamp") if Path(path).is_dir() else Path(path)
    touched = file.exists() and file.stat().st_mtime_ns > STARTED
    return touched and not job.stamps.is_damaged(path, thorough=True)


def _verdict(results: str, path: str) -> str | None:
    if (producer := _producer(path)) is None:
        return FOREIGN
    damage = STALE if Stamps(results).is_damaged(path, thorough=False) else None
    return _verdict_on_job(producer[1].output_paths[0]) or damage


@cache
def _verdict_on_job(first_output: str) -> str | None:
    recipe, job = PLANNED[first_output]
    inherited = {_verdict(job.results, path) for path in job.input_paths}
    if FOREIGN in inherited:
        return FOREIGN
    return STALE if STALE in inherited or not recipe.is_current(job) else None


def _producer(path: str) -> tuple[Recipe, Job] | None:
    """The job that would make `path` now, even if it lies outside the run's targets."""
    for recipe in [] if path in PLANNED else RECIPES:
        for match in filter(None, (pattern.fullmatch(path) for pattern in recipe.patterns)):
            with suppress(LookupError):  # no such table, saddle, sweep or part
                job = recipe.job(match.groupdict())
                PLANNED.update(dict.fromkeys(job.output_paths, (recipe, job)))
                return recipe, job
    return PLANNED.get(path)


class _Folding(logging.Formatter):
    def __init__(self, plain: logging.Formatter) -> None:
        super().__init__()
        self.plain = plain

    def format(self, record: logging.LogRecord) -> str:
        return "\n".join(map(folded, self.plain.format(record).split("\n")))


def _fold_long_lines() -> None:
    """On the terminal Snakemake would print a list of thousands of files on one line."""
    for handler in logging.getLogger("snakemake.logging").handlers:
        if handler.name == "DefaultStreamHandler" and handler.formatter:
            handler.setFormatter(_Folding(handler.formatter))


def folded(line: str) -> str:
    """Break a list between its items, so that no path is cut. A command stays whole."""
    listing = re.match(r"( +)(?:(?:input|output|reason|resources): |[\w.+-]+, )", line)
    if len(line) <= WIDTH or not listing:
        return line
    first, *items = re.split(r"(?<=[,;]) ", line)
    lines = [first]
    for item in items:
        if len(lines[-1]) + len(item) < WIDTH:
            lines[-1] += f" {item}"
        else:
            lines.append(f"{listing[1]}    {item}")
    return "\n".join(lines)
