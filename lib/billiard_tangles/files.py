"""Writing files so that a crash or a full disk leaves nothing that passes for a result."""

import glob
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

PathLike = str | os.PathLike[str]


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a hidden name with the same suffix, and rename it to `path` if the block succeeds.

    A file has one writer at a time, so drafts that a killed writer left behind are removed.
    """
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    prefix = f".{path.name}.partial-"
    for abandoned in path.parent.glob(f"{glob.escape(prefix)}*"):
        abandoned.unlink(missing_ok=True)
    draft = path.with_name(f"{prefix}{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
