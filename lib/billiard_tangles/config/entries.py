"""Reads the KEY=VALUE entries of --config, as they were typed."""

import re
from typing import Any

from billiard_tangles.support.text import plain_text
from billiard_tangles.walls.description import FORMULA_KEYS
from billiard_tangles.workflow.config.document import ConfigError, read_yaml
from billiard_tangles.workflow.config.sweeps import SweepSettings
from billiard_tangles.workflow.config.tables import SaddleSettings, TableSettings

SOURCE = "--config"

# Under these keys stand names, which may have dots of their own. A key of the section ends one.
_NAMED: dict[str, Any] = {
    "tables": TableSettings,
    "sweeps": SweepSettings,
    "saddles": SaddleSettings,
}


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
