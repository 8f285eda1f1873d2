"""Runs one job: claims its results, calls its step, stores any failure, and stamps the results.

Standard output goes to the job's log. Standard error stays with the terminal, for progress bars,
warnings and a failure's cause.
"""

import gc
import logging
import os
import resource
import sys
import threading
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from billiard_tangles.errors import ANSWERS, ComputationError
from billiard_tangles.support import files
from billiard_tangles.support.cache import dependencies, source_hash
from billiard_tangles.workflow.aside import moved, set_aside
from billiard_tangles.workflow.job import RUN, Job
from billiard_tangles.workflow.stamps import ResultClaim, Superseded, contents

if TYPE_CHECKING:
    from billiard_tangles.table import Table

# Only wasted work hangs on this, since each write checks the claim for itself.
WATCH_SECONDS = 2

logger = logging.getLogger("billiard_tangles")


def use_one_blas_thread() -> None:
    """Leave the threads to Numba. Call before NumPy is imported. Child processes inherit it.

    A threaded BLAS sums in an order that depends on the number of threads. On busy cores its
    threads also wait for each other, for far longer than our small matrices take.
    """
    os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")


def prepare(recipe: bytes) -> None:
    """In the fork server: import all that the job may use, and hash it as it is now."""
    module = Job.parse(recipe).module
    use_one_blas_thread()
    source_hash(module)
    for name in sorted(dependencies(module)):
        if name.startswith("billiard_tangles"):
            _import(name)
        else:
            _set_up(name)


@cache
def _set_up(library: str) -> None:
    """These do much of their start-up at their first use, which every fork would repeat."""
    if library == "numba":
        _import("numba").njit(lambda: None)()
    elif library == "xarray":
        _import("xarray").DataTree().to_netcdf(engine="netcdf4")
    elif library == "matplotlib":
        from billiard_tangles.plot.saving import warm_up

        warm_up()


def run_job(recipe: bytes, leave: Callable[[int], NoReturn] = os._exit) -> int:
    """Return the exit status, or `leave` at once if a later job takes this one's place."""
    job = Job.parse(recipe)
    use_one_blas_thread()
    try:
        run = os.environ.get(RUN) or max(time.time_ns(), job.stamps.latest_run(job.output_paths))
        set_aside(job, int(run))  # for a job that runs alone: Snakemake would have seen to it
        claim = job.claim(int(run))
        files.guard = claim.held
        threading.Thread(target=_watch, args=[job, claim, leave], daemon=True).start()
        Path(job.log).parent.mkdir(parents=True, exist_ok=True)
        with Path(job.log).open("w", encoding="utf-8", buffering=1) as log, redirect_stdout(log):
            print(job.recipe)
            _configure_logging()
            for output in job.output_paths:
                for file, place in moved(job.results, int(run), output):
                    logger.warning("%s was moved aside to %s", file, place)
            _run(job, claim)
    except Superseded:
        _give_way(job, leave)
    except Exception as error:
        cause = str(error) or type(error).__name__
        print(f"{job.function} failed: {cause} (see {job.log})", file=sys.stderr)
        return 1
    return 0


def _run(job: Job, claim: ResultClaim) -> None:
    started = time.perf_counter() - time.process_time()
    try:
        step = getattr(_import(job.module), job.function)
        with claim.held():
            for earlier in [file for path in job.output_paths for file in contents(path)]:
                earlier.unlink()
        ready = time.perf_counter()
        call_step(step, job.arguments(), [Path(path) for path in job.output_paths])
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


def call_step(step: Callable[..., None], arguments: dict[str, Any], outputs: list[Path]) -> None:
    """Call a step, with a Table for its param `table`.

    If it has no answer, or refuses its table or orbit, each output that it has not written gets the
    reason, and the run goes on. Any other exception is a bug, and fails the job.
    """
    from billiard_tangles.support.progress import warnings_about
    from billiard_tangles.table import table_of

    if "table" in arguments:
        arguments = arguments | {"table": table_of(arguments["table"])}
    try:
        with warnings_about(outputs[0]):
            step(**arguments)
    except ANSWERS as error:
        missing = [path for path in outputs if not path.exists()]
        if not missing or not all(_can_hold_a_reason(path, arguments) for path in missing):
            raise
        logger.warning("%s holds no result: %s", missing[0], error)
        for path in missing:
            _store_reason(path, arguments.get("table"), str(error))


def _can_hold_a_reason(path: Path, arguments: dict[str, Any]) -> bool:
    """A table's JSON files are certificates. A sweep's hold a reason for each member or part."""
    is_certificate = path.suffix == ".json" and "table" in arguments
    return is_certificate or path.suffix in (".nc", ".csv", ".md", ".tex", ".pdf", ".png")


def _store_reason(path: Path, table: "Table | None", reason: str) -> None:
    """Each format's module is imported only here, so that no step depends on them all."""
    if path.suffix == ".nc":
        from billiard_tangles.storage.netcdf import save_failure

        save_failure(path, table, reason)
    elif path.suffix == ".json" and table:
        from billiard_tangles.storage.certificates import save_not_proved

        save_not_proved(path, table, reason)
    elif path.suffix in (".pdf", ".png"):
        from billiard_tangles.plot.saving import saved_figure
        from billiard_tangles.plot.style import reason_shown

        with saved_figure(path, height=2.5) as figure, reason_shown(figure):
            raise ComputationError(reason)
    else:
        from billiard_tangles.storage.tabular import Column, write_table

        write_table(
            [{"reason": reason}], [Column("reason", "Reason")], [path], caption="No result."
        )


def _import(module: str) -> Any:
    """Imports make many objects and no garbage, so the collector is kept away from them."""
    gc.disable()
    try:
        return import_module(module)
    finally:
        gc.freeze()
        gc.enable()


def _watch(job: Job, claim: ResultClaim, leave: Callable[[int], NoReturn]) -> None:
    """A job that has outlived its run stops working once a later job has taken its place."""
    try:
        while True:
            time.sleep(WATCH_SECONDS)
            with claim.held():
                pass
    except Superseded:
        _give_way(job, leave)


def _give_way(job: Job, leave: Callable[[int], NoReturn]) -> NoReturn:
    # A failure would make this job's own Snakemake delete the later job's results.
    try:
        print(f"{job.output_paths[0]} now belongs to a later run.", file=sys.stderr, flush=True)
    finally:
        leave(0)


def _configure_logging() -> None:
    logging.basicConfig(stream=sys.stdout, format="%(message)s", force=True)
    logging.captureWarnings(True)
    logging.raiseExceptions = False
    terminal = logging.StreamHandler()
    terminal.addFilter(lambda record: record.levelno == logging.WARNING)
    logger.addHandler(terminal)
    logging.getLogger("py.warnings").addHandler(terminal)
    logger.setLevel(logging.INFO)
