"""`billiard-tangles run`: Snakemake, on our Snakefile and with friendlier defaults."""

import json
import re
import sys
from argparse import Namespace
from itertools import pairwise, takewhile
from pathlib import Path

from snakemake.cli import args_to_api, parse_args
from snakemake.exceptions import print_exception
from snakemake.settings.enums import Quietness
from snakemake.utils import available_cpu_count

from billiard_tangles.pipeline.bundle import PROFILES, SNAKEFILE
from billiard_tangles.pipeline.startup import CONFIG_FILES_KEY

# The greedy scheduler needs no solver process before each round of jobs.
DEFAULTS = [
    "--snakefile",
    str(SNAKEFILE),
    "--scheduler=greedy",
    "--keep-going",
    "--rerun-incomplete",
]


def run_workflow(arguments: list[str]) -> int:
    """Run Snakemake with these command-line arguments, and return the exit status."""
    try:
        parser, options = parse_args([*DEFAULTS, *_with_bundled_profiles(arguments)])
        if options.cores is None and options.jobs is None:
            options.cores = available_cpu_count()
        if options.quiet is None and not options.dryrun:
            options.quiet = [Quietness.HOST, Quietness.REASON]
        _pass_config(options)
        return 0 if args_to_api(options, parser) else 1
    except Exception as error:
        print_exception(error)
        return 1


def _with_bundled_profiles(arguments: list[str]) -> list[str]:
    """Let `--profile slurm` mean the profile that we ship, unless there is such a folder here."""
    words = [
        word
        for argument in arguments
        for word in (argument.split("=", 1) if argument.startswith("--profile=") else [argument])
    ]
    for index, (flag, name) in enumerate(pairwise(words), 1):
        if flag == "--profile" and not Path(name).exists() and (PROFILES / name).is_dir():
            words[index] = str(PROFILES / name)
    return words


def _pass_config(options: Namespace) -> None:
    """Give back the targets that --configfile and --config swallowed, and hand over the files."""
    first, *rest = options.configfile or [None]
    files = [first, *takewhile(_is_config_file, rest)] if first else []
    entries = list(takewhile(lambda word: "=" in word, options.config or []))
    swallowed = [*(options.configfile or [])[len(files) :], *(options.config or [])[len(entries) :]]
    options.targets = [*options.targets, *map(str, swallowed)]
    entries = [_nested(entry) for entry in entries]
    if files:
        paths = [str(Path(file).absolute()) for file in files]
        entries.append(f"{CONFIG_FILES_KEY}={json.dumps(paths, ensure_ascii=False)}")
    options.configfile, options.config = [], entries


def _nested(entry: str) -> str:
    """Turn phase_space.rows=9, which Snakemake refuses, into phase_space={"rows": 9}."""
    path, value = entry.split("=", 1)
    top, *keys = path.split(".")
    if not re.fullmatch(r"[a-zA-Z_][\w-]*\w", top):
        sys.exit(f"error: --config: {top!r} is not a key of the config")
    for key in reversed(keys):
        value = f"{{{json.dumps(key)}: {value}}}"
    return f"{top}={value}"


def _is_config_file(word: Path) -> bool:
    """A proof is a target, although it ends in .json."""
    path = Path(word)
    return path.suffix in (".yaml", ".yml") or (
        path.suffix == ".json" and path.parent.name != "proofs"
    )
