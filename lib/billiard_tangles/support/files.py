"""Writing files so that a crash or a full disk leaves nothing that passes for a result."""

import glob
import os
import uuid
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

PathLike = str | os.PathLike[str]

# Entered around each change to a file. A job of the workflow puts its claim on its results here.
guard: Callable[[Path], AbstractContextManager[object]] = nullcontext


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a hidden name with the same suffix, and rename it to `path` if the block succeeds.

    A file has one writer at a time, so drafts that a killed writer left behind are removed.
    """
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    prefix = f".{path.name}.partial-"
    with guard(path):
        for abandoned in path.parent.glob(f"{glob.escape(prefix)}*"):
            abandoned.unlink(missing_ok=True)
    draft = path.with_name(f"{prefix}{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        with guard(path):
            draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def replace_text(path: str, text: str) -> None:
    """Quickly write a small file that may have several writers, and that a power cut may empty."""
    draft = Path(f"{path}.{uuid.uuid4().hex[:8]}")
    try:
        draft.write_bytes(text.encode())
    except FileNotFoundError:
        draft.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(text.encode())
    draft.replace(path)
