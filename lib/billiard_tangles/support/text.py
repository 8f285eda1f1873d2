"""A user's text: read as editors and spreadsheets save it, and spelled for fonts that lack it."""

import math
import re
from pathlib import Path

from anyascii import anyascii

# Latin-1 takes any bytes, so a title in another code page costs only its own letters.
_ENCODINGS = ["utf_8", "utf_16", "cp1252", "latin_1"]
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
    from charset_normalizer import from_bytes  # here, since most jobs only write text

    # Its judgement of which reading looks most like prose would make "Ï†" of a formula's φ. With a
    # sample of one byte it has none, and takes the first encoding in which the whole is valid.
    readings = from_bytes(raw, steps=1, chunk_size=1, threshold=math.inf, cp_isolation=_ENCODINGS)
    return plain_text(str(readings.best()))


def plain_text(text: str) -> str:
    """Return `text` with one kind of line ending, ordinary spaces and no byte-order mark."""
    return re.sub(r"\r\n?", "\n", text).translate(_PLAIN_SPACES)


def romanised(text: str) -> str:
    """In Latin letters: овал is oval. What has no such spelling gives its code points."""
    return anyascii(text).strip() or code_points(text)


def code_points(text: str) -> str:
    return " ".join(f"U+{ord(character):04X}" for character in text)
