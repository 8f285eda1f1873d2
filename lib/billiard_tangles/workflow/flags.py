"""The few flags of Snakemake's that we heed, however they are written: --tou, -np, --jobs=3."""

import os
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import platformdirs
import yaml

from billiard_tangles.workflow.paths import PROFILES, SNAKEFILE

# With any of these Snakemake only prints, and changes no result.
LISTING = {
    *("dry-run", "summary", "detailed-summary", "dag", "d3dag", "rulegraph", "filegraph"),
    *("list-rules", "list-target-rules", "list-changes", "list-input-changes"),
    *("list-params-changes", "list-untracked", "list-conda-envs"),
}
HEEDED = LISTING | {
    *("config", "configfile", "directory", "profile", "workflow-profile", "quiet", "unlock"),
    *("cores", "jobs", "scheduler", "keep-going", "rerun-incomplete", "ignore-incomplete"),
    *("executor", "touch", "default-resources", "set-resources", "default-storage-provider"),
    *("persistence-backend", "persistence-backend-db-url", "target-jobs"),
    "max-jobs-per-timespan",
}
SYNONYMS = {
    "dryrun": "dry-run",
    "configfiles": "configfile",
    "list": "list-rules",
    "ri": "rerun-incomplete",
    "ii": "ignore-incomplete",
    "lt": "list-target-rules",
    "lc": "list-changes",
    "li": "list-input-changes",
    "lp": "list-params-changes",
    "lu": "list-untracked",
}
LETTERS = {
    "n": "dry-run",
    "t": "touch",
    "k": "keep-going",
    "q": "quiet",
    "e": "executor",
    "c": "cores",
    "j": "jobs",
    "d": "directory",
    "C": "config",
    "l": "list-rules",
    "S": "summary",
    "D": "detailed-summary",
}
# These letters take no value, so another may follow. After any other, the rest is its value.
SWITCHES = "afFklnptDS"

# The values of each flag that is given, by its full name.
Flags = dict[str, list[str]]


class Option(NamedTuple):
    """A flag as it was typed, its full name if we heed it, and the words that follow it."""

    typed: str
    name: str | None
    values: list[str]


def options_of(arguments: Iterable[str]) -> list[Option]:
    """The words before any flag, and those after `--`, belong to options with nothing typed."""
    options, words = [Option("", None, [])], iter(arguments)
    for word in words:
        if word == "--":
            options.append(Option("", None, list(words)))
        elif word.startswith("--"):
            flag, *value = word.split("=", 1)
            name = _full_name(flag[2:])
            options += _with_attached(flag, name, value) if name else [Option(word, None, [])]
        elif short := re.fullmatch(f"(?s)-(?=[a-zA-Z])([{SWITCHES}]*)(?:(.)=?(.*))?", word):
            options += [Option(f"-{letter}", LETTERS.get(letter), []) for letter in short[1]]
            if letter := short[2]:
                options += _with_attached(f"-{letter}", LETTERS.get(letter), [short[3]])
        else:
            options[-1].values.append(word)
    return options


def _with_attached(typed: str, name: str | None, value: list[str]) -> list[Option]:
    """A flag with a value attached to it takes no more, unless they are parts of the config."""
    if not any(value):
        return [Option(typed, name, [])]
    is_open = name in ("config", "configfile")
    return [Option(typed, name, value), *([] if is_open else [Option("", None, [])])]


def flags_of(arguments: Iterable[str]) -> Flags:
    """The flags on a command line. The executors `dryrun` and `touch` count as those flags."""
    flags = {name: values for _, name, values in options_of(arguments) if name}
    if (executor := _full_name("".join(flags.get("executor", [])[:1]))) in ("dry-run", "touch"):
        flags[executor] = []
    return flags


def with_profiles(arguments: list[str]) -> Flags:
    """Those, over the flags that the profiles set."""
    named = [option for option in options_of(arguments) if option.values]
    general = [values[0] for _, name, values in named if name == "profile"]
    specific = [values[0] for _, name, values in named if name == "workflow-profile"]
    profiles = [
        *(
            find_profile("profile", name)
            for name in general or [os.getenv("SNAKEMAKE_PROFILE", "none")]
        ),
        find_profile("workflow-profile", ["default", *specific][-1]),
    ]
    flags: Flags = {}
    for file in (file for profile in filter(None, profiles) for file in _files_of(profile)):
        with suppress(ValueError, yaml.YAMLError, AttributeError):  # Snakemake will say what
            settings = yaml.load(file.read_bytes(), yaml.BaseLoader)
            flags |= {SYNONYMS.get(key, key): [str(value)] for key, value in settings.items()}
    return flags | flags_of(arguments)


def find_profile(flag: str, name: str) -> Path | None:
    """Where Snakemake would find the profile, or else the one of that name that we ship."""
    if name == "none":
        return None
    folders = platformdirs.PlatformDirs("snakemake", "snakemake")
    places = [folders.user_config_dir, folders.site_config_dir] if flag == "profile" else []
    paths = (Path(place, name) for place in ["", *(places or ["profiles"]), str(PROFILES)])
    return next(filter(_files_of, paths), None)


def _files_of(profile: Path) -> list[Path]:
    found = [profile, *profile.glob("config*.yaml"), *profile.glob("profile*.yaml")]
    return list(filter(Path.is_file, found))


def _full_name(typed: str) -> str | None:
    """Snakemake takes any beginning of a flag that no other shares, and refuses the rest."""
    spellings = {name: name for name in HEEDED} | SYNONYMS
    begun = {name for spelling, name in spellings.items() if spelling.startswith(typed)}
    return spellings.get(typed) or (begun.pop() if len(begun) == 1 else None)


# Snakemake gives a cluster's shell the path of Python bare, and other paths in quotes that
# `sbatch --wrap` undoes.
SPECIAL_IN_QUOTES = r'[$`\\"]'
SPECIAL_WHEN_BARE = r"""[$`\\"'\s;&|()<>*?\[\]]"""


def refuse_what_cannot_run(flags: Flags, results: str = "") -> None:
    """End the run, with the cause, if these flags would make every job fail."""
    if "default-storage-provider" in flags:
        sys.exit("error: --default-storage-provider is not supported: results_dir must be a folder")
    if flags.get("executor", [])[:1] in ([], ["local"], ["dryrun"], ["touch"]):
        return
    for what, path, special in [
        ("installation", sys.executable, SPECIAL_WHEN_BARE),
        ("installation", str(SNAKEFILE), SPECIAL_IN_QUOTES),
        ("working folder", str(Path.cwd()), SPECIAL_IN_QUOTES),
        ("results_dir", results, SPECIAL_IN_QUOTES),
    ]:
        if found := re.search(special, path):
            character = "a space" if found[0].isspace() else f"the character {found[0]}"
            sys.exit(
                f"error: the path of the {what}, {path}, has {character}, which Snakemake cannot "
                f"pass to a cluster's jobs. Put the {what} at a path without one."
            )
