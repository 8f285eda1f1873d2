"""Finds a run's config files and --config entries, merges them, and words any fault."""

import hashlib
import os
import re
from collections.abc import Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from billiard_tangles.support.text import plain_text
from billiard_tangles.walls.description import FORMULA_KEYS
from billiard_tangles.workflow.config.document import (
    ConfigError,
    Document,
    Keys,
    read_document,
    read_yaml,
)
from billiard_tangles.workflow.config.schema import Settings
from billiard_tangles.workflow.config.sweeps import SweepSettings
from billiard_tangles.workflow.config.tables import SaddleSettings, TableSettings
from billiard_tangles.workflow.config.walls import RIVAL_FORMS, with_points_located

LOCAL_CONFIG = Path("config.yaml")
SOURCE = "--config"

# Under these keys stand names, which may have dots of their own. A key of the section ends one.
_NAMED: dict[str, Any] = {
    "tables": TableSettings,
    "sweeps": SweepSettings,
    "saddles": SaddleSettings,
}
_CAUSES = {
    "missing": "this key is required",
    "list_type": "expected a list: in brackets with commas, or a line for each entry after '- '",
    "dict_type": "expected indented 'key: value' lines",
    "model_type": "expected indented 'key: value' lines",
    "string_type": "expected text",
    "bool_parsing": "expected true or false",
    "bool_type": "expected true or false",
}
# In a table or a sweep, the keys of one set give way to a later document's of another on its line.
_RIVALS = [RIVAL_FORMS, [{"values"}, {"range"}]]


def load_settings(
    files: Sequence[Path], overrides: Mapping[str, Any], default: Path, *, local: bool = True
) -> Settings:
    """Merge `files` and then `overrides`, and validate the result, or raise ConfigError."""
    given = [*map(read_document, files), Document(SOURCE, dict(overrides))]
    return settings_of(find_documents(given, default, local=local))


def read_entry(entry: str) -> dict[str, Any]:
    """Read such as phase_space.rows=9 or tables={a: {polar: 1}}, or raise ConfigError."""
    path, text = (part.strip() for part in plain_text(entry).split("=", 1))
    keys = _keys(path.split("."), is_mapping=text.startswith("{"))
    if not all(keys):
        raise ConfigError(f"{SOURCE}: expected a key such as phase_space.rows, not {path!r}")
    # YAML would take a formula's or a path's brackets, bars, colons and # for its own.
    is_text = keys == ["results_dir"] or (len(keys) == 3 and keys[2] in FORMULA_KEYS)
    is_path = keys[2:] == ["points"] and not text.startswith("[")
    value: Any
    if is_text or is_path:
        value = re.sub(r"""^(['"])(.*)\1$""", r"\2", text) or None
    else:
        value, _ = read_yaml(text, f"{SOURCE} {path}")
    for key in reversed(keys):
        value = {key: value}
    return value


def _keys(parts: list[str], *, is_mapping: bool) -> list[str]:
    if len(parts) < 2:
        return parts
    key, *rest = parts
    if key not in _NAMED:
        return [key, *_keys(rest, is_mapping=is_mapping)]
    ends = (k for k, part in enumerate(rest) if k and part in _NAMED[key].model_fields)
    end = next(ends, len(rest) if is_mapping else 1)
    return [key, ".".join(rest[:end]), *_keys(rest[end:], is_mapping=is_mapping)]


def find_documents(
    given: list[Document],
    default: Path,
    *,
    entries: Mapping[str, Any] | None = None,
    local: bool = True,
) -> list[Document]:
    """All that makes up a config, from the weakest to the `entries` of --config.

    While those `given` name no table or sweep, they only adjust ./config.yaml if `local`, and that
    in turn only adjusts `default`. So a user's tables never come with the paper's. An entry may
    also adjust a table or a sweep that is there, but a wall in another form is not the paper's.
    """
    typed = Document(SOURCE, dict(entries or {}))
    inherited: list[Document] = []
    for path in [LOCAL_CONFIG, default] if local and LOCAL_CONFIG.exists() else [default]:
        if not any({"tables", "sweeps"} & each.values.keys() for each in inherited + given):
            inherited.insert(0, read_document(path))
    if inherited and (named := _named(typed.values)):
        there, is_local = _named(inherited[0].values), inherited[0].file != default
        shared = named.keys() & there.keys()
        if not any(is_local or not _overruled(there[each], named[each]) for each in shared):
            inherited = []
    return [*inherited, *given, typed]


def settings_of(documents: list[Document]) -> Settings:
    """Merge the documents and validate the result, or raise ConfigError."""
    values = (with_points_located(each.values, each.folder) for each in documents)
    try:
        settings = Settings.model_validate(reduce(_layered, values))
    except ValidationError as errors:
        raise ConfigError(_message(errors.errors()[0], documents)) from None
    return settings.identified(_identity(documents, settings.results_dir))


def merged(earlier: Any, later: Any) -> Any:
    if isinstance(earlier, dict) and isinstance(later, dict):
        return earlier | {key: merged(earlier.get(key), value) for key, value in later.items()}
    return later


def _layered(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    values, there = merged(earlier, later), _named(earlier)
    for (section, name), keys in _named(later).items():
        for key in _overruled(there.get((section, name), {}), keys) - keys.keys():
            del values[section][name][key]
    return values


def _named(values: dict[str, Any]) -> dict[tuple[str, str], dict[str, Any]]:
    """The keys of each table and each sweep."""
    return {
        (section, name): keys
        for section in ("tables", "sweeps")
        if isinstance(values.get(section), dict)
        for name, keys in values[section].items()
        if isinstance(keys, dict)
    }


def _overruled(earlier: dict[str, Any], later: dict[str, Any]) -> set[str]:
    """The earlier keys that say in another way what the later ones say."""
    given = {key for key, value in later.items() if value is not None} - {"noise", "columns"}
    chosen = [line for line in _RIVALS if any(keys & given for keys in line)]
    return {
        key for line in chosen for keys in line if not keys & given for key in keys & {*earlier}
    }


def _identity(documents: list[Document], results: str) -> str:
    """A file stands for itself however it is edited, and anything else for its values."""
    parts = [
        os.path.relpath(each.file.resolve(), Path(results).resolve())
        if each.file
        else {key: value for key, value in each.values.items() if key != "results_dir"}
        for each in documents
    ]
    return hashlib.sha256(ascii(sorted(map(str, filter(None, parts)))).encode()).hexdigest()[:16]


def _message(error: Any, documents: list[Document]) -> str:
    raised = error.get("ctx", {}).get("error")
    keys = (*(key for key in error["loc"] if key != "[key]"), *getattr(raised, "keys", ()))
    cause = str(raised) if raised else _CAUSES.get(error["type"], error["msg"])
    cause = _slip(error, keys, cause) or cause
    files = [each for each in documents if each.lines]
    is_named = len(keys) == 2 and keys[0] in ("tables", "sweeps")
    if is_named and raised and all(_depth(each.values, keys) < 2 for each in files):
        cause += f" ({SOURCE} alone describes {keys[1]}, as no config file has that name)"
    path = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in keys)
    return ": ".join(filter(None, [_place(keys, documents), path.removeprefix("."), cause]))


def _slip(error: Any, keys: Keys, cause: str) -> str | None:
    """The slip of the hand behind a fault that YAML itself lets pass."""
    if error["type"] in ("dict_type", "model_type"):
        if len(keys) == 2 and keys[1] in TableSettings.model_fields:
            return f"give it a name: a line such as 'mine:' goes between {keys[0]} and this key"
        if re.match(r"\w+ *[:=：]", str(error["input"])):
            return "write each 'key: value' on a line of its own, with a colon and a space"
    if cause.startswith("unknown key"):
        if keys[-1] in Settings.model_fields:
            return "unknown key here; it belongs at the top level, with no indent"
        homes = [
            name
            for name, field in Settings.model_fields.items()
            if keys[-1] in getattr(field.annotation, "model_fields", ())
        ]
        if homes and len(keys) == 1:
            return f"unknown key here; it belongs under {' or '.join(homes)}"
    return None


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
