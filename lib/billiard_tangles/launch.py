"""`billiard-tangles run`: Snakemake's command, on our Snakefile and with friendlier defaults."""

import atexit
import gc
import os
import re
import runpy
import shutil
import signal
import sys
from contextlib import chdir, suppress
from itertools import takewhile
from pathlib import Path

import platformdirs

from billiard_tangles.config.run import config_arguments, is_config_file
from billiard_tangles.pipeline.bundle import PROFILES, SNAKEFILE
from billiard_tangles.pipeline.flags import DRY_RUN, JOBS, LISTING, has_flag, refuse_storage
from billiard_tangles.pipeline.locks import clear_dead_locks, only_others_hold_locks

# Our defaults, each after the flags that make it needless.
DEFAULTS = {
    f"--cores|{JOBS}": ["--cores", "all"],
    "--scheduler": ["--scheduler", "greedy"],  # needs no solver process before each round of jobs
    "--keep-going": ["--keep-going"],
    "--(rerun|ignore)-incomplete": ["--rerun-incomplete"],
    f"--quiet|{DRY_RUN}": ["--quiet", "host", "reason"],
}
# Snakemake evaluates a resource as Python, which would misread a partition `all` or an account 007.
NAME_RESOURCE = r"((?:.+:)?(?:slurm_account|slurm_partition|qos|constraint)=)([\w.,+-]+)"


def run_workflow(arguments: list[str]) -> int:
    """Run Snakemake with these command-line arguments, and return the exit status."""
    options = _options(arguments)
    words, profiles = _rewritten(options)
    profiles = profiles or [_profile("--profile", os.environ.get("SNAKEMAKE_PROFILE", "none"))]
    in_profiles = _flags_of(profiles)
    refuse_storage(words + in_profiles)
    defaults = _defaults(words + in_profiles)
    folders = [values[0] for flag, *values in options if flag in ("-d", "--directory") and values]
    with suppress(OSError), chdir([".", *folders][-1]):
        clear_dead_locks()
        # Snakemake removes every lock in the folder with its own, even another workflow's.
        if only_others_hold_locks() and "--unlock" not in words:
            defaults.append("--nolock")
    if has_flag(LISTING, words):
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
    return 0


def _defaults(given: list[str]) -> list[str]:
    """Our defaults come first on the command line, but that would still overrule a profile."""
    defaults = [words for flags, words in DEFAULTS.items() if not has_flag(flags, given)]
    if has_flag("-e|--executor(=.*)?", given):
        defaults.append(["--keep-incomplete"])  # for the reason that our Slurm profile gives
    if not shutil.which("conda"):
        # No job has a conda environment, but --sdm conda would still look for the program.
        defaults.append(["--conda-base-path", sys.prefix])
    return [word for words in defaults for word in words]


def _options(arguments: list[str]) -> list[list[str]]:
    """Each flag with the words that follow it. The words before any flag follow ""."""
    options = [[""]]
    for word in arguments:
        if re.match(r"--(config|configfiles?|(workflow-)?profile|directory|\w+-resources)=", word):
            options.append(word.split("=", 1))
        elif word.startswith("-"):
            options.append([word])
        else:
            options[-1].append(word)
    return options


def _rewritten(options: list[list[str]]) -> tuple[list[str], list[str]]:
    """The words to give Snakemake, and the profiles that they name."""
    targets, words, files, entries, profiles = (list[str]() for _ in range(5))
    for flag, *values in options:
        # These two swallow the targets that follow them, so give those back.
        if flag in ("--configfile", "--configfiles") and values:
            taken = [values[0], *takewhile(is_config_file, values[1:])]
            files, targets = files + taken, targets + values[len(taken) :]
        elif flag in ("--config", "-C"):
            taken = list(takewhile(lambda word: "=" in word, values))
            entries, targets = entries + taken, targets + values[len(taken) :]
        elif flag in ("--profile", "--workflow-profile") and values:
            profiles.append(_profile(flag, values[0]))
            words += [flag, profiles[-1], *values[1:]]
        elif flag in ("--default-resources", "--set-resources"):
            words += [flag, *(re.sub(f"^{NAME_RESOURCE}$", r"\1'\2'", each) for each in values)]
        elif flag in ("", "--"):
            targets += values
        else:
            words += [flag, *values]
    return [*targets, *config_arguments(files, entries), *words], profiles


def _profile(flag: str, name: str) -> str:
    """Where Snakemake would find the profile, or else the one of that name that we ship."""
    folders = platformdirs.PlatformDirs("snakemake", "snakemake")
    places = [folders.user_config_dir, folders.site_config_dir] if flag == "--profile" else []
    for place in ["", *(places or ["profiles"]), str(PROFILES)]:
        if name != "none" and _files_of(path := Path(place, name)):
            return str(path)
    if flag == "--workflow-profile" and name != "none":
        sys.exit(f"error: there is no workflow profile {name!r}, here or under profiles/")
    return name


def _files_of(profile: Path) -> list[Path]:
    found = [profile, *profile.glob("config*.yaml"), *profile.glob("profile*.yaml")]
    return list(filter(Path.is_file, found))


def _flags_of(profiles: list[str]) -> list[str]:
    """The flags that these profiles set, without their values."""
    files = [file for name in [*profiles, "profiles/default"] for file in _files_of(Path(name))]
    text = "\n".join(file.read_text(errors="replace") for file in files)
    return [f"--{key}" for key in re.findall(r"^([\w-]+) *:", text, re.MULTILINE)]
