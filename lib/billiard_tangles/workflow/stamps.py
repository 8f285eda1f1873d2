"""The stamp of each of the workflow's results, under `.stamps` in the results folder.

A job that starts claims the stamps of its outputs, and may write only while they are its own. When
it ends, each stamp gets what the result was made from and by which config, and its size and
checksum.
"""

import fcntl
import hashlib
import json
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from billiard_tangles.support.files import replace_text

VERSION = 3
# Version 2 lacks `config`, `tables` and `so_far`, so its results pass for another config's.
READABLE = (2, VERSION)


class Superseded(BaseException):
    """A later job has claimed one of this job's results. Like an interrupt, it is not an error."""


@dataclass(frozen=True)
class Stamps:
    """The stamps of one folder of results. A result's path starts with `results`."""

    results: str

    def read(self, path: str) -> dict[str, Any]:
        """The stamp of a result, or nothing if it has none that can be read."""
        # Planning reads thousands, and a Path would double the cost.
        with suppress(OSError, ValueError), open(self._file(path), "rb") as file:  # noqa: PTH123
            stamp = json.load(file)
            if isinstance(stamp, dict) and stamp.get("version") in READABLE:
                return stamp
        return {}

    def write(self, path: str, stamp: dict[str, Any]) -> None:
        replace_text(self._file(path), json.dumps({"version": VERSION} | stamp))

    def stamped(self) -> list[str]:
        """Every result that some job has made."""
        folder = Path(self.results, ".stamps")
        files = filter(Path.is_file, folder.rglob("*.stamp"))
        paths = {Path(self.results, file.relative_to(folder).with_suffix("")) for file in files}
        return [str(path) for path in sorted(paths) if path.exists()]

    def latest_run(self, paths: list[str]) -> int:
        return max(self.read(path).get("run", 0) for path in paths)

    def is_damaged(self, path: str, *, thorough: bool) -> bool:
        """Whether a result is not as its job left it. Only a `thorough` check reads it."""
        stamp = self.read(path)
        if "size" not in stamp or not Path(path).exists():
            return False
        return stamp["size"] != _size(path) or (thorough and stamp["checksum"] != _checksum(path))

    def vouches_for(self, path: str) -> bool:
        """Whether a result is just as a job left it, be that one that ended or one that died."""
        stamp = self.read(path)
        if "checksum" in stamp:
            return not self.is_damaged(path, thorough=True)
        return stamp.get("so_far") == _sizes_and_dates(path)

    @contextmanager
    def locked(self) -> Iterator[None]:
        Path(self.results, ".stamps").mkdir(parents=True, exist_ok=True)
        with Path(self.results, ".stamps", ".lock").open("a") as lock:
            # Where a file system has no locks, a check and its write are still a moment apart.
            with suppress(OSError):
                fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _file(self, path: str) -> str:
        return f"{self.results}/.stamps{path.removeprefix(self.results)}.stamp"


class ResultClaim:
    """The right to write some results, which any job of this or a later run can take away."""

    def __init__(self, stamps: Stamps, paths: list[str], run: int, **maker: Any) -> None:
        self.stamps, self.paths, self.owner = stamps, paths, uuid.uuid4().hex
        self.stamp = {"run": run, "owner": self.owner, **maker}
        self.written: set[Path] = set()
        with stamps.locked():
            if stamps.latest_run(paths) > run:
                raise Superseded
            for path in paths:
                stamps.write(path, self.stamp)

    @contextmanager
    def held(self, path: Path | None = None) -> Iterator[None]:
        """Keep the claim on `path`, or on all results, through the block, or raise Superseded."""
        with self.stamps.locked():
            for each in [str(path)] if str(path) in self.paths else self.paths:
                if self.stamps.read(each).get("owner", self.owner) != self.owner:
                    raise Superseded
            self.written |= {path} if path else set()
            yield
            for each in {str(path), str(path.parent)} & {*self.paths} if path else ():
                self.stamps.write(each, self.stamp | {"so_far": _sizes_and_dates(each)})

    def finish(self) -> None:
        measured = [{"size": _size(path), "checksum": _checksum(path)} for path in self.paths]
        with self.held():
            if lost := [path for path in self.written if not path.exists()]:
                raise FileNotFoundError(f"{min(lost)} was deleted while its job ran")
            for path, measures in zip(self.paths, measured, strict=True):
                self.stamps.write(path, self.stamp | measures)


def contents(path: str) -> list[Path]:
    """The file itself if it is there, or the visible files of a folder."""
    found = sorted(Path(path).glob("[!.]*")) if Path(path).is_dir() else [Path(path)]
    return list(filter(Path.is_file, found))


def _size(path: str) -> int:
    return sum(file.stat().st_size for file in contents(path))


def _sizes_and_dates(path: str) -> list[list[int]]:
    return [[status.st_size, status.st_mtime_ns] for status in map(Path.stat, contents(path))]


def _checksum(path: str) -> str:
    whole = hashlib.sha256()
    for file in contents(path):
        with file.open("rb") as stream:
            whole.update(file.name.encode() + hashlib.file_digest(stream, "sha256").digest())
    return whole.hexdigest()
