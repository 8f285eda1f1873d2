"""Kills a small run with SIGKILL at seeded moments, and checks that the same command finishes it.

    .venv/bin/python .ci/kill_and_resume.py [--moments 20] [TARGET ...]

The moments take three ways in turn: the whole run is killed, or only its top process, or that and
the table is then edited. Each costs about one whole run, so .ci/run tries each way once.
"""

import argparse
import os
import random
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil
from same_results import differences, result_names, same_file

PROGRAM = Path(sys.executable).with_name("billiard-tangles")
CONFIG = Path(__file__).with_name("small.yaml").read_text()
EDITED = CONFIG.replace("[1.3", "[1.7")
PATIENCE_SECONDS = 120
WAYS = (
    {"whole_run": False, "edit": False},
    {"whole_run": False, "edit": True},
    {"whole_run": True, "edit": False},
)


def start(folder: Path, arguments: list[str], config: str) -> subprocess.Popen[bytes]:
    folder.mkdir(exist_ok=True)
    (folder / "config.yaml").write_text(config)
    with (folder / "output").open("ab") as output:
        command = [PROGRAM, "run", "--config", "phase_space.parts=2", *arguments]
        return subprocess.Popen(
            command, cwd=folder, stdout=output, stderr=output, start_new_session=True
        )


def finish(folder: Path, arguments: list[str], config: str) -> None:
    if start(folder, arguments, config).wait():
        sys.exit((folder / "output").read_text())


def faults_after_kill(
    folder: Path, arguments: list[str], seconds: float, *, whole_run: bool, edit: bool
) -> list[str]:
    """With `whole_run` the jobs die too. Otherwise they live on beside the second run."""
    results, unbroken, edited = (
        each / "results" for each in (folder, folder.parent / "unbroken", folder.parent / "edited")
    )
    run = start(folder, arguments, CONFIG)
    time.sleep(seconds)
    (os.killpg if whole_run else os.kill)(run.pid, signal.SIGKILL)
    run.wait()
    present = result_names(results) & result_names(unbroken)
    faults = [f"{n} was half written" for n in present if not same_file(results / n, unbroken / n)]
    # The old jobs are held back until the second run has ended, which is when they could do harm.
    if edit:
        signal_jobs(run, signal.SIGSTOP)
    second = start(folder, arguments, EDITED if edit else CONFIG)
    with suppress(subprocess.TimeoutExpired):  # one may have been stopped while it held the stamps
        second.wait(PATIENCE_SECONDS)
    signal_jobs(run, signal.SIGCONT)
    if second.wait():
        sys.exit((folder / "output").read_text())
    while any(is_working(process, run.pid) for process in psutil.process_iter()):
        time.sleep(0.1)
    return faults + differences(results, edited if edit else unbroken)


def signal_jobs(run: subprocess.Popen[bytes], number: int) -> None:
    with suppress(ProcessLookupError):
        os.killpg(run.pid, number)


def is_working(process: psutil.Process, group: int) -> bool:
    with suppress(ProcessLookupError, psutil.NoSuchProcess):
        return os.getpgid(process.pid) == group and process.status() != psutil.STATUS_ZOMBIE
    return False


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moments", type=int, default=20)
    options, arguments = parser.parse_known_args()
    chance, failed = random.Random(0), 0
    with tempfile.TemporaryDirectory() as scratch:
        finish(Path(scratch, "edited"), arguments, EDITED)  # which also compiles
        started = time.monotonic()
        finish(Path(scratch, "unbroken"), arguments, CONFIG)
        duration = time.monotonic() - started
        for moment in range(options.moments):
            seconds = duration * (moment + chance.random()) / options.moments
            way = WAYS[moment % len(WAYS)]
            faults = faults_after_kill(Path(scratch, str(moment)), arguments, seconds, **way)
            outcome = "; ".join(faults) or "the same"
            print(f"killed at {seconds:.2f} of {duration:.0f} s, {way}: {outcome}", flush=True)
            failed += bool(faults)
    print(f"{options.moments - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
