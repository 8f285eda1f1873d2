"""Snakemake's locks: those of our own dead runs are cleared, and no others."""

import fcntl
import os
import socket
from contextlib import suppress
from pathlib import Path

from billiard_tangles.pipeline.job import Job

_RUNS = Path(".snakemake/runs")
_LOCKS = Path(".snakemake/locks")


def clear_dead_locks() -> None:
    """Remove this workflow's locks if every run that could own them has died.

    Each run holds a shared lock on a file named for its host, which the system releases however
    the run ends. Such locks need not be seen from another host, so that case is left to --unlock.
    """
    _RUNS.mkdir(parents=True, exist_ok=True)
    own = _RUNS / socket.gethostname()
    if not _own_locks():
        for other in set(_RUNS.iterdir()) - {own}:
            other.unlink(missing_ok=True)
    held_until_exit = os.open(own, os.O_RDWR | os.O_CREAT, 0o666)
    with suppress(OSError):
        fcntl.flock(held_until_exit, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if list(_RUNS.iterdir()) == [own]:
            for lock in _own_locks():
                lock.unlink()
    with suppress(OSError):
        fcntl.flock(held_until_exit, fcntl.LOCK_SH)


def only_others_hold_locks() -> bool:
    """Whether there are locks, and none is ours or is on a table's results."""
    locked = set().union(*_locked_files().values())
    return bool(locked) and not _own_locks() and not any("/billiards/" in path for path in locked)


def _own_locks() -> list[Path]:
    """A run of ours locks its recipes, and some of the outputs that those list."""
    locks, ours = _locked_files(), set()
    for path in set().union(*locks.values()):
        if path.startswith(".snakemake/recipes/"):
            ours.add(path)
            with suppress(OSError, ValueError), Path(path).open("rb") as recipe:
                ours.update(Job.read(recipe).output_paths)
    return [lock for lock, paths in locks.items() if paths & ours]


def _locked_files() -> dict[Path, set[str]]:
    found = {}
    for lock in _LOCKS.glob("*.lock"):
        with suppress(OSError):  # its run has just ended
            found[lock] = set(lock.read_text(errors="replace").splitlines())
    return found
