"""Reads text as editors and spreadsheets save it."""

import codecs
import re
from pathlib import Path

# Word processors and web pages swap these in unseen.
_PLAIN_SPACES = str.maketrans({"\u00a0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None})


def read_text(path: Path, kind: str, max_bytes: int) -> str:
    """Return a file's plain text, or raise ValueError. `kind` is such as "a config"."""
    try:
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    if len(raw) > max_bytes:
        raise ValueError(f"{path}: {kind} may have at most {max_bytes:,} bytes")
    return decoded(raw)


def decoded(raw: bytes) -> str:
    """The plain text of a file's content."""
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = raw.decode("utf-16" if wide else "utf-8")
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    return plain_text(text)


def plain_text(text: str) -> str:
    """Return `text` with one kind of line ending, ordinary spaces and no byte-order mark."""
    return re.sub(r"\r\n?", "\n", text).translate(_PLAIN_SPACES)
