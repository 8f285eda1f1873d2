"""Ways of running in which every job would fail. Each is refused at the start, with its cause."""

import re
import sys
from pathlib import Path

from billiard_tangles.workflow.flags import Flags
from billiard_tangles.workflow.paths import SNAKEFILE

# Snakemake gives a cluster's shell the path of Python bare, and other paths in quotes that
# `sbatch --wrap` undoes.
SPECIAL_IN_QUOTES = r'[$`\\"]'
SPECIAL_WHEN_BARE = r"""[$`\\"'\s;&|()<>*?\[\]]"""


def refuse_what_cannot_run(flags: Flags, results: str = "") -> None:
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
