"""Leaves the threads of a process to Numba.

Runs one job: `python -m billiard_tangles.workflow.runner STEP RECIPE [INPUT ...] OUTPUT ...`.

The recipe has the step's settings, and a name for each file. With no arguments, the whole job is
the recipe on standard input. That is the first line of a job's log, so any job can be run again
alone. Standard error stays with the terminal, for progress bars, warnings and a failure's cause.
"""

import gc
import logging
import os
import resource
import signal
import sys
import threading
import time
from contextlib import redirect_stdout
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from billiard_tangles.support import files
from billiard_tangles.workflow.aside import moved, set_aside
from billiard_tangles.workflow.job import RUN, Files, Job
from billiard_tangles.workflow.stamps import ResultClaim, Superseded, contents


def use_one_blas_thread() -> None:
    """Call before NumPy is imported. Child processes inherit it.

    A threaded BLAS sums in an order that depends on the number of threads. On busy cores its
    threads also wait for each other, for far longer than our small matrices take.
    """
    os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")


# Only wasted work hangs on this, since each write checks the claim for itself.
WATCH_SECONDS = 2

logger = logging.getLogger("billiard_tangles")


def main(arguments: list[str]) -> int:
    # No file is ever half written, so Ctrl-C may end the job at once, even in compiled code.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    job = _job_of(*arguments) if arguments else Job.read(sys.stdin.buffer)
    use_one_blas_thread()
    try:
        run = os.environ.get(RUN) or max(time.time_ns(), job.stamps.latest_run(job.output_paths))
        set_aside(job, int(run))  # for a job that runs alone: Snakemake would have seen to it
        claim = job.claim(int(run))
        files.guard = claim.held
        threading.Thread(target=_watch, args=[job, claim], daemon=True).start()
        Path(job.log).parent.mkdir(parents=True, exist_ok=True)
        with Path(job.log).open("w", encoding="utf-8", buffering=1) as log, redirect_stdout(log):
            print(job.recipe)
            _configure_logging()
            for output in job.output_paths:
                for file, place in moved(job.results, int(run), output):
                    logger.warning("%s was moved aside to %s", file, place)
            _run(job, claim)
    except Superseded:
        _give_way(job)
    except Exception as error:
        cause = str(error) or type(error).__name__
        print(f"{job.step} failed: {cause} (see {job.log})", file=sys.stderr)
        return 1
    return 0


def _job_of(step: str, recipe: str, *paths: str) -> Job:
    with Path(recipe).open("rb") as file:
        job, given = Job.read(file), iter(paths)
    if len(paths) != len(job.input_paths + job.output_paths):
        sys.exit(f"{step} failed: its rule's files are not those of {recipe}")

    def filled(named: Files) -> Files:
        return {
            name: next(given) if isinstance(entry, str) else [next(given) for _ in entry]
            for name, entry in named.items()
        }

    return replace(job, step=step, inputs=filled(job.inputs), outputs=filled(job.outputs))


def _watch(job: Job, claim: ResultClaim) -> None:
    """A job that has outlived its run stops working once a later job has taken its place."""
    try:
        while True:
            time.sleep(WATCH_SECONDS)
            with claim.held():
                pass
    except Superseded:
        _give_way(job)


def _give_way(job: Job) -> NoReturn:
    # A failure would make this job's own Snakemake delete the later job's results.
    try:
        print(f"{job.output_paths[0]} now belongs to a later run.", file=sys.stderr, flush=True)
    finally:
        os._exit(0)


def _configure_logging() -> None:
    logging.basicConfig(stream=sys.stdout, format="%(message)s")
    logging.captureWarnings(True)
    logging.raiseExceptions = False
    terminal = logging.StreamHandler()
    terminal.addFilter(lambda record: record.levelno == logging.WARNING)
    logger.addHandler(terminal)
    logging.getLogger("py.warnings").addHandler(terminal)
    logger.setLevel(logging.INFO)


def _run(job: Job, claim: ResultClaim) -> None:
    started = time.perf_counter() - time.process_time()
    try:
        # Imports make many objects and no garbage, so the collector is kept away from them.
        gc.disable()
        step = import_module(job.module)
        gc.freeze()
        gc.enable()
        with claim.held():
            for folder in filter(os.path.isdir, job.output_paths):
                for earlier in contents(folder):
                    earlier.unlink()
        ready = time.perf_counter()
        step.run(**job.arguments())
        finished = time.perf_counter()
        claim.finish()
    except Exception:
        with claim.held():
            logger.exception("The step failed.")
            for path in claim.written:
                path.unlink(missing_ok=True)
        raise
    # Linux counts in kilobytes, and macOS in bytes.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    logger.info(
        "start-up %.2f s, work %.2f s, memory %.0f MB", ready - started, finished - ready, megabytes
    )


if __name__ == "__main__":
    status = main(sys.argv[1:])
    gc.freeze()  # every file is closed, so Python need not search for garbage as it exits
    sys.exit(status)
