"""`billiard-tangles run`: Snakemake's command, on our Snakefile and with friendlier defaults."""

import atexit
import gc
import re
import runpy
import shutil
import signal
import sys
import threading
from contextlib import chdir, suppress
from itertools import takewhile

from billiard_tangles.workflow.config.run import config_arguments, is_config_file
from billiard_tangles.workflow.flags import (
    LISTING,
    Flags,
    find_profile,
    flags_of,
    options_of,
    refuse_what_cannot_run,
    with_profiles,
)
from billiard_tangles.workflow.locks import clear_dead_locks, only_others_hold_locks
from billiard_tangles.workflow.paths import SNAKEFILE

# Our defaults, each after the flags that make it needless.
DEFAULTS = {
    ("cores", "jobs"): ["--cores", "all"],
    ("scheduler",): ["--scheduler", "greedy"],  # needs no solver process before each round of jobs
    ("keep-going",): ["--keep-going"],
    ("rerun-incomplete", "ignore-incomplete"): ["--rerun-incomplete"],
    ("quiet", "dry-run"): ["--quiet", "host", "reason"],
    # Each job leaves a timer that wakes the scheduler once a timespan for the rest of the run.
    ("max-jobs-per-timespan", "executor"): ["--max-jobs-per-timespan", "6000/1m"],
}
# Snakemake evaluates a resource as Python, which would misread a partition `all` or an account 007.
NAME_RESOURCE = r"((?:.+:)?(?:slurm_account|slurm_partition|qos|constraint)=)([\w.,+-]+)"


def run_workflow(arguments: list[str]) -> int:
    """Run Snakemake with these command-line arguments, and return the exit status."""
    words = _rewritten(arguments)
    flags = with_profiles(words)
    defaults = _defaults(flags)
    with suppress(OSError), chdir([*flags.get("directory", []), "."][0]):
        refuse_what_cannot_run(flags)
        clear_dead_locks(flags)
        # Snakemake removes every lock in the folder with its own, even another workflow's.
        if only_others_hold_locks(flags) and "unlock" not in flags:
            defaults.append("--nolock")
    if LISTING & flags_of(words).keys():
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # so that `| head` ends it quietly
    sys.argv = ["snakemake", *defaults, "--snakefile", str(SNAKEFILE), *words]
    # Importing Snakemake makes little garbage, and at exit there is no need to search for any.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    try:
        runpy.run_module("snakemake", run_name="__main__")
    except SystemExit as end:
        if isinstance(end.code, str):
            raise
        return end.code or 0
    finally:
        for thread in threading.enumerate():
            if isinstance(thread, threading.Timer):
                thread.cancel()  # or Python would wait for the scheduler's timers
    return 0


def _defaults(given: Flags) -> list[str]:
    """Our defaults come first on the command line, but that would still overrule a profile."""
    defaults = [words for flags, words in DEFAULTS.items() if not given.keys() & flags]
    if "executor" in given:
        defaults.append(["--keep-incomplete"])  # for the reason that our Slurm profile gives
    if not shutil.which("conda"):
        # No job has a conda environment, but --sdm conda would still look for the program.
        defaults.append(["--conda-base-path", sys.prefix])
    return [word for words in defaults for word in words]


def _rewritten(arguments: list[str]) -> list[str]:
    """The words to give Snakemake."""
    targets, words, files, entries = (list[str]() for _ in range(4))
    for typed, name, values in options_of(arguments):
        # These two swallow the targets that follow them, so give those back.
        if name == "configfile" and values:
            taken = [values[0], *takewhile(is_config_file, values[1:])]
            files, targets = files + taken, targets + values[len(taken) :]
        elif name == "config":
            taken = list(takewhile(lambda word: "=" in word, values))
            if not taken:
                sys.exit("error: --config takes KEY=VALUE, and a file goes after --configfile")
            entries, targets = entries + taken, targets + values[len(taken) :]
        elif name in ("profile", "workflow-profile") and values:
            found = find_profile(name, values[0])
            if not found and name == "workflow-profile" and values[0] != "none":
                sys.exit(
                    f"error: there is no workflow profile {values[0]!r}, here or under profiles/"
                )
            words, targets = [*words, typed, str(found or values[0])], targets + values[1:]
        elif name in ("default-resources", "set-resources"):
            words += [typed, *(re.sub(f"^{NAME_RESOURCE}$", r"\1'\2'", each) for each in values)]
        elif typed:
            words += [typed, *values]
        else:
            targets += values
    return [*targets, *config_arguments(files, entries), *words]
