"""Finds the config files of a run, merges them, and turns any fault into one message."""

from collections.abc import Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from billiard_tangles.config.document import ConfigError, Document, Keys, read_document
from billiard_tangles.config.schema import Settings
from billiard_tangles.config.walls import with_points_located

LOCAL_CONFIG = Path("config.yaml")

_CAUSES = {
    "missing": "this key is required",
    "list_type": "expected a list, such as [1.3, 0.04]",
    "dict_type": "expected indented 'key: value' lines",
    "model_type": "expected indented 'key: value' lines",
    "string_type": "expected text",
    "bool_parsing": "expected true or false",
    "bool_type": "expected true or false",
}


def load_settings(
    files: Sequence[Path], overrides: Mapping[str, Any], default: Path, *, local: bool = True
) -> Settings:
    """Merge `files` and then `overrides`, and validate the result, or raise ConfigError.

    While they name no table or sweep, they only adjust ./config.yaml if `local`, and that in turn
    only adjusts `default`. So a user's tables never come with the paper's.
    """
    documents = [*map(read_document, files), Document("--config", dict(overrides))]
    for fallback in [LOCAL_CONFIG, default] if local and LOCAL_CONFIG.exists() else [default]:
        if not any({"tables", "sweeps"} & document.values.keys() for document in documents):
            documents.insert(0, read_document(fallback))
    values = (with_points_located(each.values, each.folder) for each in documents)
    try:
        return Settings.model_validate(reduce(merged, values))
    except ValidationError as errors:
        raise ConfigError(_message(errors.errors()[0], documents)) from None


def merged(earlier: Any, later: Any) -> Any:
    if isinstance(earlier, dict) and isinstance(later, dict):
        return earlier | {key: merged(earlier.get(key), value) for key, value in later.items()}
    return later


def _message(error: Any, documents: list[Document]) -> str:
    raised = error.get("ctx", {}).get("error")
    keys = (*(key for key in error["loc"] if key != "[key]"), *getattr(raised, "keys", ()))
    cause = str(raised) if raised else _CAUSES.get(error["type"], error["msg"])
    path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys)
    return ": ".join(filter(None, [_place(keys, documents), path.removeprefix("."), cause]))


def _place(keys: Keys, documents: list[Document]) -> str:
    """The last document that holds the most of `keys`, with the line if it has lines."""
    written = [document for document in documents if document.values]
    document = max(reversed(written), key=lambda each: _depth(each.values, keys))
    for length in range(len(keys), -1, -1):
        if keys[:length] in document.lines:
            return f"{document.source}, line {document.lines[keys[:length]]}"
    return document.source


def _depth(values: Any, keys: Keys) -> int:
    if keys and isinstance(values, dict) and keys[0] in values:
        return 1 + _depth(values[keys[0]], keys[1:])
    return 0
