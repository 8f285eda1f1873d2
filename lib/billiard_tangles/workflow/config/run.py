"""The config of a run, on its way through Snakemake.

Snakemake reads 1.10 as 1.1, `no` as false and long decimals as doubles, and keeps no line numbers.
So the files and the entries behind its `config` are read again, and `config` gives only the rest.
"""

import hashlib
import json
import os
import re
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import reduce
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import yaml

from billiard_tangles.support.files import replace_text
from billiard_tangles.workflow.config.document import ConfigError, Document, read_document
from billiard_tangles.workflow.config.load import (
    LOCAL_CONFIG,
    SOURCE,
    find_documents,
    merged,
    read_entry,
    settings_of,
)
from billiard_tangles.workflow.config.schema import Settings

# What Snakemake's reader or a cluster's shell would spoil goes under this key of --config, encoded.
PACKED = "_as_typed"
# The environment variable that lists the configs of a run for its jobs, one for each time that our
# Snakefile is read: a workflow may take it in as several modules.
SNAPSHOTS = "BILLIARD_TANGLES_CONFIGS"

_JSON_RESULTS = (
    "billiards/*/*_proof.json",
    "billiards/*/proofs/*.json",
    "sweeps/*/*.json",
    "paper/tables/*.json",
)
_FAST_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_inherited = os.environ.get(SNAPSHOTS, "").split()
_handed_on: list[str] = []


def config_arguments(files: list[str], entries: list[str]) -> list[str]:
    """Snakemake's arguments for these config files and KEY=VALUE entries."""
    regular = [Path(file) for file in files if Path(file).is_file()]  # a pipe is read only once
    try:
        for file in regular:
            read_document(file)
    except ConfigError as error:
        sys.exit(f"error: {error}")
    packed: dict[str, list[str]] = {"entries": entries} if entries else {}
    if len(regular) < len(files) or not all(map(_suits_snakemake, regular)):
        files, packed["files"] = [], [str(Path(file).absolute()) for file in files]
    entry = f"{PACKED}={quote(json.dumps(packed), safe='/=:,[]()+*^')}"
    return ["--configfile", *files] * bool(files) + ["--config", entry] * bool(packed)


def is_config_file(word: str) -> bool:
    """A certificate is a target, although it ends in .json."""
    suffix = Path(word).suffix.lower()
    is_result = any(map(Path(word).match, _JSON_RESULTS))
    return suffix in (".yaml", ".yml") or (suffix == ".json" and not is_result)


def run_settings(
    config: Mapping[str, Any],
    configfiles: Sequence[Any],
    default: Path,
    typed: Sequence[str] = (),
    *,
    spawned: bool = False,
) -> Settings:
    """The settings in Snakemake's `config`, given the words `typed` after its --config.

    The Snakemake that is `spawned` for a cluster's job gets these very settings. It has the command
    line only as two shells have left it, and would read the files as they are by then.
    A fault ends the run with one line.
    """
    if spawned and _inherited:
        return _from_snapshot(_inherited.pop(0))
    try:
        documents = _documents(config, [_short(Path(file)) for file in configfiles], default, typed)
        settings = settings_of(documents)
    except ConfigError as error:
        sys.exit(f"error: {error}")
    _handed_on.append(_snapshot(documents, settings))
    os.environ[SNAPSHOTS] = " ".join(_handed_on)
    return settings


def _documents(
    config: Mapping[str, Any], files: list[Path], default: Path, typed: Sequence[str]
) -> list[Document]:
    read: Any = reduce(merged, (_as_snakemake_reads(file) or {} for file in files), {})
    # As a module, we may be given a config that those files and entries do not describe.
    described = _has_keys(config, read)
    overrides = _changes(config, read if described else {})
    packed = json.loads(unquote(overrides.pop(PACKED, "{}")))
    entries = [
        entry for entry in typed if not packed and _holds(config, _as_snakemake_takes(entry))
    ]
    overrides = _changes(overrides, reduce(merged, map(_as_snakemake_takes, entries), {}))
    paths = files * described + [_short(Path(file)) for file in packed.get("files", [])]
    section = None if described else _section_of(files, config)
    return find_documents(
        [*map(read_document, paths), section or Document(SOURCE, overrides)],
        default,
        entries=reduce(merged, map(read_entry, packed.get("entries", entries)), {}),
        local=described or LOCAL_CONFIG not in files,
    )


def _section_of(files: list[Path], config: Mapping[str, Any]) -> Document | None:
    """The section of a parent workflow's file that is the whole of our config, as it is written."""
    for file in reversed(files):
        for key, value in (_as_snakemake_reads(file) or {}).items():
            if config and value == config:
                with suppress(ConfigError, KeyError):  # the parent's YAML is its own affair
                    whole = read_document(file)
                    lines = {at[1:]: line for at, line in whole.lines.items() if at[:1] == (key,)}
                    return Document(whole.source, whole.values[key], lines, file=whole.file)
    return None


def _snapshot(documents: list[Document], settings: Settings) -> str:
    layers = [[each.source, each.values, str(each.folder)] for each in documents]
    text = json.dumps([layers, settings.results_dir, settings.identity], default=str)
    path = f".snakemake/configs/{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"
    replace_text(path, text)
    return path


def _from_snapshot(path: str) -> Settings:
    layers, results_dir, identity = json.loads(Path(path).read_bytes())
    documents = [Document(source, values, folder=Path(folder)) for source, values, folder in layers]
    # A variable in results_dir may have another value on this node.
    settings = settings_of([*documents, Document(path, {"results_dir": None})])
    return settings.model_copy(update={"results_dir": results_dir}).identified(identity)


def _suits_snakemake(path: Path) -> bool:
    """Its reader is PyYAML's slow one, which unlike ours stops at a tab after a colon."""
    is_plain = not re.search(r'[$`\\"]', str(path.absolute()))
    return is_plain and _as_snakemake_reads(path, yaml.SafeLoader) is not None


def _as_snakemake_reads(path: Path, loader: Any = _FAST_LOADER) -> Any:
    """The file as JSON or else as YAML, or None if it is neither."""
    with suppress(OSError, ValueError, yaml.YAMLError):
        text = path.read_text(encoding="utf-8")
        with suppress(ValueError):
            return json.loads(text)
        return yaml.load(text, loader)
    return None


def _as_snakemake_takes(entry: str) -> dict[str, Any]:
    """An entry of --config as YAML, or else as text. Snakemake also tries it as a number."""
    key, _, text = entry.partition("=")
    with suppress(yaml.YAMLError):
        return {key: yaml.load(text.strip("'\""), yaml.BaseLoader)}
    return {key: text.strip("'\"")}


def _holds(value: Any, read: Any) -> bool:
    if isinstance(value, Mapping) and isinstance(read, Mapping):
        return all(key in value and _holds(value[key], read[key]) for key in read)
    return value == read or isinstance(value, int | float)


def _has_keys(values: Any, read: Any) -> bool:
    if not isinstance(values, Mapping) or not isinstance(read, Mapping):
        return True
    return all(key in values and _has_keys(values[key], read[key]) for key in read)


def _changes(values: Mapping[str, Any], read: Mapping[str, Any]) -> dict[str, Any]:
    changes = {}
    for key, value in values.items():
        if key not in read or value != read[key]:
            nested = isinstance(value, Mapping) and isinstance(read.get(key), Mapping)
            changes[key] = _changes(value, read[key]) if nested else value
    return changes


def _short(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
