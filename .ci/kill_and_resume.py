"""Kills a small run with SIGKILL at seeded moments, and checks that the same command finishes it.

    .venv/bin/python .ci/kill_and_resume.py [--moments 20] [TARGET ...]

Each moment costs about one whole run, so .ci/run leaves this script out.
"""

import argparse
import os
import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from same_results import differences, result_names, same_file

PROGRAM = Path(sys.executable).with_name("billiard-tangles")


def start(folder: Path, arguments: list[str]) -> subprocess.Popen[bytes]:
    folder.mkdir(exist_ok=True)
    shutil.copy(Path(__file__).with_name("small.yaml"), folder / "config.yaml")
    with (folder / "output").open("ab") as output:
        command = [PROGRAM, "run", "--config", "phase_space.parts=2", *arguments]
        return subprocess.Popen(
            command, cwd=folder, stdout=output, stderr=output, start_new_session=True
        )


def finish(folder: Path, arguments: list[str]) -> None:
    if start(folder, arguments).wait():
        sys.exit((folder / "output").read_text())


def faults_after_kill(
    folder: Path, arguments: list[str], reference: Path, seconds: float, *, whole_run: bool
) -> list[str]:
    """With `whole_run` the jobs die too. Otherwise they live on beside the second run."""
    run = start(folder, arguments)
    time.sleep(seconds)
    (os.killpg if whole_run else os.kill)(run.pid, signal.SIGKILL)
    run.wait()
    results = folder / "results"
    present = result_names(results) & result_names(reference)
    faults = [f"{n} was half written" for n in present if not same_file(results / n, reference / n)]
    finish(folder, arguments)
    return faults + differences(results, reference)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--moments", type=int, default=20)
    options, arguments = parser.parse_known_args()
    chance, failed = random.Random(0), 0
    with tempfile.TemporaryDirectory() as scratch:
        finish(Path(scratch, "compiling"), arguments)
        started = time.monotonic()
        finish(Path(scratch, "unbroken"), arguments)
        duration = time.monotonic() - started
        reference = Path(scratch, "unbroken", "results")
        for moment in range(options.moments):
            seconds = duration * (moment + chance.random()) / options.moments
            folder, whole_run = Path(scratch, str(moment)), moment % 4 != 3
            faults = faults_after_kill(folder, arguments, reference, seconds, whole_run=whole_run)
            print(f"killed at {seconds:.2f} of {duration:.0f} s:", "; ".join(faults) or "the same")
            failed += bool(faults)
    print(f"{options.moments - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
