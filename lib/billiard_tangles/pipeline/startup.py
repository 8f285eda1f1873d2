"""What happens once in a run of Snakemake, before its rules are read."""

import fcntl
import gc
import os
import shutil
import socket
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from billiard_tangles.config.document import ConfigError
from billiard_tangles.config.load import load_settings
from billiard_tangles.config.schema import Settings
from billiard_tangles.pipeline.bundle import DEFAULT_CONFIG
from billiard_tangles.pipeline.rules import TRIGGER

# `billiard-tangles run` passes config files under this key of --config, because Snakemake's own
# reader fails on some files that ours accepts or explains.
CONFIG_FILES_KEY = "_config_files"

_RUNS = Path(".snakemake/runs")
_LOCKS = Path(".snakemake/locks")


def start_run(workflow: Any) -> Settings:
    """Return the settings of this run, or exit with what is wrong in them."""
    # Planning makes many objects and little garbage, so frequent collections only slow it.
    gc.set_threshold(200_000)
    overrides = dict(workflow.config_settings.config)
    files = [*workflow.config_settings.configfiles, *overrides.pop(CONFIG_FILES_KEY, [])]
    try:
        settings = load_settings([_short(Path(file)) for file in files], overrides, DEFAULT_CONFIG)
    except ConfigError as error:
        sys.exit(f"error: {error}")
    if workflow.is_main_process:
        _RUNS.mkdir(parents=True, exist_ok=True)
        _clear_dead_locks()
        # New content, since Snakemake ignores a newer input whose checksum it has seen.
        Path(TRIGGER).write_text(str(time.time_ns()))
    return settings


def _short(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _clear_dead_locks() -> None:
    """Remove Snakemake's locks if every run that could own them has died.

    Each run holds a shared lock on a file named for its host, which the system releases however
    the run ends. Such locks need not be seen from another host, so that case is left to --unlock.
    """
    own = _RUNS / socket.gethostname()
    if not any(_LOCKS.glob("*")):
        for other in set(_RUNS.iterdir()) - {own}:
            other.unlink(missing_ok=True)
    held_until_exit = os.open(own, os.O_RDWR | os.O_CREAT, 0o666)
    with suppress(OSError):
        fcntl.flock(held_until_exit, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if list(_RUNS.iterdir()) == [own]:
            shutil.rmtree(_LOCKS, ignore_errors=True)
    with suppress(OSError):
        fcntl.flock(held_until_exit, fcntl.LOCK_SH)
