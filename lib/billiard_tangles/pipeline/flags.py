"""The few flags of Snakemake's that we heed. Short ones may run together, as in -np."""

import re
import sys

DRY_RUN = r"--dry-?(run)?|-[a-zA-Z]*n[a-zA-Z]*\d*"
LISTING = DRY_RUN + r"|--((detailed-)?summary|(d3)?dag|(rule|file)graph|list.*)"
TOUCH = r"(--|--executor=)?touch|-[a-zA-Z]*t[a-zA-Z]*\d*"
JOBS = r"--jobs(=.*)?|-[a-zA-Z]*j.*"


def has_flag(pattern: str, arguments: list[str]) -> bool:
    return any(re.fullmatch(pattern, word) for word in arguments)


def refuse_storage(arguments: list[str]) -> None:
    if has_flag("--default-storage-provider(=.*)?", arguments):
        sys.exit("error: --default-storage-provider is not supported: results_dir must be a folder")
