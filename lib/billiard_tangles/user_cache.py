"""The folder in which slow work is kept between processes. Losing any of it costs only time."""

import hashlib
import os
from pathlib import Path


def cache_folder(name: str, inside: str = "") -> Path | None:
    """Our folder of that name, in `inside` or else where the environment says that caches belong.

    What is kept there is run, so only its owner may reach it. None if that cannot be arranged.
    """
    named = inside or os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    root = Path(named or os.path.expanduser("~/.cache"), "billiard-tangles")  # noqa: PTH111
    try:
        for folder in (root, root / name):
            folder.mkdir(0o700, parents=True, exist_ok=True)
            status = folder.stat()
            if status.st_uid != os.geteuid():
                return None
            if status.st_mode & 0o077:
                folder.chmod(0o700)
    except OSError:
        return None
    return root / name


def with_checksum(content: bytes) -> bytes:
    return content + hashlib.sha256(content).digest()


def intact_content(path: str | Path) -> bytes | None:
    """What was stored with a checksum, or None if the file is missing, unreadable or damaged."""
    try:
        stored = Path(path).read_bytes()
    except OSError:
        return None
    content = stored[: -hashlib.sha256().digest_size]
    return content if stored == with_checksum(content) else None
