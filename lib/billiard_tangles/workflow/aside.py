"""Saves what a job would destroy and its config did not make: an edit, or another config's result.

Snakemake deletes a job's outputs before it starts the job, and does not tell us which jobs it will
start. So such a file is copied to `set_aside/` whenever Snakemake considers its job, the last time
just before that deletion. At the end of the run, the copies of files that are still in place go.
"""

import filecmp
import itertools
import os
import shutil
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from billiard_tangles.support.files import atomic_path
from billiard_tangles.workflow.job import Job
from billiard_tangles.workflow.stamps import Stamps, contents

FOLDER = "set_aside"

# By each copy that this process has made: its original, the result that it is or lies in, and
# that result's stamps and owner at the time.
_COPIES: dict[Path, tuple[Path, str, Stamps, str | None]] = {}


def endangered(job: Job, *, whole: bool = False) -> Iterator[tuple[str, Path]]:
    """Each file that must outlive the job, after the output that it is or lies in.

    `whole` says that the results are known to be current and undamaged.
    """
    for output in filter(os.path.exists, job.output_paths):
        if Path(output).is_symlink() and Path(output).is_file():
            continue  # a job removes only the link, which holds nothing of its own
        own = contents(output) if whole or _may_replace(job, output) else []
        for file in _files_in(Path(output)):
            is_scaffolding = file.name == ".snakemake_timestamp" or file.match(".*.partial-*")
            if file not in own and not is_scaffolding and file.stat().st_size:
                yield output, file


def set_aside(job: Job, run: int, *, whole: bool = False) -> None:
    """Copy those files to the run's own folder, once each."""
    for output, file in endangered(job, whole=whole):
        place = folder_of(job.results, run) / file.relative_to(job.results)
        numbered = (place.with_stem(f"{place.stem}~{k}") for k in itertools.count(2))
        for copy in itertools.chain([place], numbered):
            if not copy.exists():
                with atomic_path(copy) as draft:
                    shutil.copyfile(file, draft)
                shutil.copystat(file, copy)
                _COPIES[copy] = file, output, job.stamps, job.stamps.read(output).get("owner")
                break
            if filecmp.cmp(file, copy, shallow=False):
                break


def drop_spare_copies() -> None:
    """Delete this process's copies of the files that no job came to replace."""
    for copy, (file, output, stamps, owner) in _COPIES.items():
        with suppress(OSError):
            if stamps.read(output).get("owner") == owner and filecmp.cmp(file, copy, shallow=False):
                copy.unlink()
                os.removedirs(copy.parent)
    _COPIES.clear()


def moved(results: str, run: int, path: str) -> list[tuple[Path, Path]]:
    """The files at or under `path` that the run has set aside, each with its new place."""
    folder = folder_of(results, run)
    copies = _files_in(folder / Path(path).relative_to(results))
    return [(results / copy.relative_to(folder), copy) for copy in copies]


def folder_of(results: str, run: int) -> Path:
    """A run's number is its time. UTC is the same on all of a cluster's nodes."""
    return Path(results, FOLDER, time.strftime("%Y-%m-%dT%H%M%SZ", time.gmtime(run // 10**9)))


def _may_replace(job: Job, output: str) -> bool:
    """Whether the result is as a job left it, and is this config's or would be made again."""
    stamp = job.stamps.read(output)
    # A summary of tables that the config has since lost is not its own either.
    is_own = stamp.get("config") == job.config and {*stamp.get("tables", [])} <= {*job.tables}
    return (is_own or stamp.get("origin") == job.origin()) and job.stamps.vouches_for(output)


def _files_in(path: Path) -> list[Path]:
    return [file for file in [path, *sorted(path.rglob("*"))] if file.is_file()]
