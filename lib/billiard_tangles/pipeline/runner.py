"""Runs one job, given as JSON on standard input: `python -m billiard_tangles.pipeline.runner`.

The first line of a job's log is that JSON, so any job can be run again alone. Standard error stays
with the terminal, for progress bars, warnings and the cause of a failure.
"""

import fcntl
import gc
import json
import logging
import os
import resource
import sys
import time
from contextlib import redirect_stdout, suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType

from billiard_tangles.pipeline.job import Job

logger = logging.getLogger("billiard_tangles")


def main() -> int:
    line = sys.stdin.readline()
    job = Job(**json.loads(line))
    # Only Numba runs threads: a threaded BLAS sums in an order that depends on their number.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    try:
        Path(job.log).parent.mkdir(parents=True, exist_ok=True)
        with Path(job.log).open("a", encoding="utf-8", buffering=1) as log, redirect_stdout(log):
            # If Snakemake alone was killed, an earlier copy of this job may still be writing.
            with suppress(OSError):
                fcntl.flock(log, fcntl.LOCK_EX)
            log.truncate(0)
            print(line.strip())
            _configure_logging()
            _run(job)
    except Exception as error:
        print(f"{job.step} failed: {error} (see {job.log})", file=sys.stderr)
        return 1
    return 0


def _configure_logging() -> None:
    logging.basicConfig(stream=sys.stdout, format="%(message)s")
    logging.captureWarnings(True)
    logging.raiseExceptions = False
    terminal = logging.StreamHandler()
    terminal.addFilter(lambda record: record.levelno == logging.WARNING)
    logger.addHandler(terminal)
    logging.getLogger("py.warnings").addHandler(terminal)
    logger.setLevel(logging.INFO)


def _import_quickly(module: str) -> ModuleType:
    """Imports make many objects and no garbage, so the collector is kept away from them."""
    gc.disable()
    imported = import_module(module)
    gc.freeze()
    gc.enable()
    return imported


def _run(job: Job) -> None:
    started = time.perf_counter() - time.process_time()
    try:
        digest = job.digest()
        job.remove_stamps()
        step = _import_quickly(job.module)
        for path in job.output_paths:
            path.parent.mkdir(parents=True, exist_ok=True)
        ready = time.perf_counter()
        step.run(**job.arguments())
        finished = time.perf_counter()
        job.write_stamps(digest)
    except Exception:
        logger.exception("The step failed.")
        raise
    # Linux counts in kilobytes, and macOS in bytes.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
    logger.info(
        "start-up %.2f s, work %.2f s, memory %.0f MB", ready - started, finished - ready, megabytes
    )


if __name__ == "__main__":
    sys.exit(main())
