"""Snakemake's locks: those of our own dead runs are cleared, and no others."""

import fcntl
import json
import os
import socket
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from billiard_tangles.workflow.flags import Flags
from billiard_tangles.workflow.job import paths_in

_RUNS = Path(".snakemake/runs")
_LOCKS = Path(".snakemake/locks")
_DATABASE_URL = "sqlite:///.snakemake/metadata.db"


def clear_dead_locks(flags: Flags) -> None:
    """Remove this workflow's locks if every run that could own them has died.

    Each run holds a shared lock on a file named for its host, which the system releases however
    the run ends. Such locks need not be seen from another host, so that case is left to --unlock.
    """
    _RUNS.mkdir(parents=True, exist_ok=True)
    own = _RUNS / socket.gethostname()
    if not _own_locks(flags):
        for other in set(_RUNS.iterdir()) - {own}:
            other.unlink(missing_ok=True)
    held_until_exit = os.open(own, os.O_RDWR | os.O_CREAT, 0o666)
    with suppress(OSError):
        fcntl.flock(held_until_exit, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if list(_RUNS.iterdir()) == [own]:
            for lock, paths in _own_locks(flags).items():
                if lock.parent == _LOCKS:
                    lock.unlink()
                else:
                    _release_in_database(lock, paths)
    with suppress(OSError):
        fcntl.flock(held_until_exit, fcntl.LOCK_SH)


def only_others_hold_locks(flags: Flags) -> bool:
    """Whether there are locks, and none is ours or is on a table's results."""
    locked = set().union(*_locked_files(flags).values())
    return bool(locked) and not _own_locks(flags) and not any("/billiards/" in p for p in locked)


def _own_locks(flags: Flags) -> dict[Path, set[str]]:
    """A run of ours locks its recipes, and some of the outputs that those list."""
    locks, ours = _locked_files(flags), set()
    for path in set().union(*locks.values()):
        if path.startswith(".snakemake/recipes/"):
            ours.add(path)
            # The run may have been another version's, whose recipes have other fields.
            with suppress(OSError, ValueError, KeyError), Path(path).open("rb") as recipe:
                ours.update(paths_in(json.loads(recipe.readline())["outputs"]))
    return {lock: paths & ours for lock, paths in locks.items() if paths & ours}


def _locked_files(flags: Flags) -> dict[Path, set[str]]:
    """By the file that holds the locks: a run's own list, or the database that all runs share."""
    if flags.get("persistence-backend", [])[:1] == ["db"]:
        url = [*flags.get("persistence-backend-db-url", []), _DATABASE_URL][0]
        database = Path(url.removeprefix("sqlite:///").partition("?")[0])
        return {database: _database_locks(database)} if database.is_file() else {}
    found = {}
    for lock in _LOCKS.glob("*.lock"):
        with suppress(OSError):  # its run has just ended
            found[lock] = set(lock.read_text(errors="replace").splitlines())
    return found


def _database_locks(database: Path) -> set[str]:
    with suppress(sqlite3.Error), closing(sqlite3.connect(database)) as connection:
        query = "SELECT file_path FROM snakemake_locks WHERE namespace = ?"
        return {path for (path,) in connection.execute(query, [_namespace()])}
    return set()


def _release_in_database(database: Path, paths: set[str]) -> None:
    with suppress(sqlite3.Error), closing(sqlite3.connect(database)) as connection, connection:
        query = "DELETE FROM snakemake_locks WHERE namespace = ? AND file_path = ?"
        connection.executemany(query, [(_namespace(), path) for path in paths])


def _namespace() -> str:
    return str(_LOCKS.parent.absolute())
