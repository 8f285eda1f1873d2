"""The folder in which slow work is kept between processes. Losing any of it costs only time."""

import hashlib
import os
from pathlib import Path


def cache_root(chosen: str = "") -> Path:
    """Our folder inside `chosen`, or else where the environment says that caches belong."""
    named = chosen or os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    return Path(named or os.path.expanduser("~/.cache"), "billiard-tangles")  # noqa: PTH111


def with_checksum(content: bytes) -> bytes:
    return content + hashlib.sha256(content).digest()


def intact_content(path: str | Path) -> bytes | None:
    """What was stored with a checksum, or None if the file is missing or damaged."""
    try:
        stored = Path(path).read_bytes()
    except OSError:
        return None
    content = stored[: -hashlib.sha256().digest_size]
    return content if stored == with_checksum(content) else None
