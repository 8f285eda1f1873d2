"""Reads YAML as people save it, into dicts, lists and text, and remembers each value's line.

Every scalar stays text until the schema says what it is. So `1e-3` is a number where one is
wanted, decimals keep their digits, and tables called `no`, `010` or `1.10` keep their names.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from billiard_tangles.support.text import read_text

MAX_CONFIG_BYTES = 2_000_000
MAX_CONFIG_VALUES = 500_000
MAX_CONFIG_DEPTH = 20

Keys = tuple[str | int, ...]

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = {"", "~", "null", "Null", "NULL"}
_BACKSLASH = "in double quotes a backslash starts an escape: use single quotes, or none"
# What a line that YAML cannot read most likely suffers from.
_SLIPS = {
    r"^ *\t": "YAML is indented with spaces, not tabs",
    r"^ *```": "remove this fence, which belongs to the page that the config was copied from",
    r'"[^"]*\\': _BACKSLASH,
    r"^[^#:]+: +([|%@`*]|[\[{].*[]}] *[^ #])": "put this value in single quotes, since YAML takes "
    "its first character for its own",
    r"^ *\w+ *=": "write 'key: value', with a colon and a space",
}


class ConfigError(ValueError):
    """A fault in a config. The message gives the place and the cause."""


@dataclass
class Document:
    """The values of one config file, and the line of each by its path of keys."""

    source: str
    values: dict[str, Any]
    lines: dict[Keys, int] = field(default_factory=dict)
    folder: Path = Path()  # that its paths are relative to
    file: Path | None = None  # if it can be read again


def read_document(path: Path) -> Document:
    """Read a config file, or raise ConfigError."""
    try:
        text = read_text(path, "a config", MAX_CONFIG_BYTES)
    except ValueError as error:
        raise ConfigError(str(error)) from None
    if text.startswith(("{\\rtf", "PK\x03\x04")) or "\0" in text[:4]:
        raise ConfigError(f"{path}, line 1: this is not plain text: save it as text, in UTF-8")
    if odd := re.search(r"(?m)^ *([\u2000-\u200a\u3000])|([\u200e\u200f\u2060])", text):
        line, name = text.count("\n", 0, odd.end()) + 1, unicodedata.name(odd[1] or odd[2]).lower()
        raise ConfigError(f"{path}, line {line}: an unseen character, the {name}: retype the line")
    values, lines = read_yaml(text, str(path))
    if not isinstance(values, dict) or not values:
        raise ConfigError(f"{path}, line 1: a config needs keys at its top, such as 'tables:'")
    if not path.is_file() or path.is_relative_to("/dev/fd") or path == Path("/dev/stdin"):
        return Document(str(path), values, lines)
    return Document(str(path), values, lines, path.parent, path)


def read_yaml(text: str, source: str) -> tuple[Any, dict[Keys, int]]:
    """The value of a text and the lines of its keys, or raise ConfigError."""
    try:
        builder = _Builder(source, yaml.parse(text, Loader=_LOADER))
        return builder.document(), builder.lines
    except yaml.MarkedYAMLError as error:
        raise ConfigError(_syntax_message(source, text, error)) from None
    except (yaml.YAMLError, UnicodeError):
        control = re.search(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        raise ConfigError(f"{source}, line {line}: a control character is not valid YAML") from None


def _syntax_message(source: str, text: str, error: yaml.MarkedYAMLError) -> str:
    lines = text.rstrip("\n").split("\n")
    index = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    for pattern, cause in _SLIPS.items():
        if re.search(pattern, lines[index]):
            return f"{source}, line {index + 1}: {cause}"
    excerpt = lines[index].strip()[:40]
    message = f"{source}, line {index + 1}: not valid YAML at {excerpt!r}: {error.problem}"
    if error.context and error.context_mark:
        message += f" ({error.context} from line {error.context_mark.line + 1})"
    return message


class _Builder:
    """Builds values from the parser's events, within the limits on size and depth.

    The nodes of `yaml.compose` would not do: they forget where an alias stood, and it refuses an
    anchor that is defined again, as in a table that was copied.
    """

    def __init__(self, source: str, events: Iterator[Any]) -> None:
        self.source = source
        self.events = events
        self.lines: dict[Keys, int] = {}
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # the value, its size and its depth
        self.size = 0
        self.deepest = 0

    def document(self) -> Any:
        values = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                following = self.value(next(self.events), ())
                if values is not None and following is not None:
                    raise self.error(event, "a config is one YAML document: remove this '---'")
                values = values or following
        return values

    def value(self, event: Any, keys: Keys) -> Any:
        self.lines.setdefault(keys, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(event, f"no anchor &{event.anchor} is complete before this line")
            value, size, depth = self.anchors[event.anchor]
            self.count(event, size, len(keys) + depth)
            return value

        if event.tag and not event.tag.startswith("tag:yaml.org"):
            raise self.error(event, f"a tag such as {event.tag} has no meaning in a config")
        size_before, deepest_before, self.deepest = self.size, self.deepest, 0
        self.count(event, 1, len(keys))
        if isinstance(event, yaml.MappingStartEvent):
            value = self.mapping(event, keys)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(event, keys)
        elif event.style == '"' and re.search(r"[\a\b\t\v\f\r\x1b][a-z]", event.value):
            raise self.error(event, _BACKSLASH)  # as in "\theta" and "\frac"
        else:
            value = None if not event.style and event.value in _NULLS else event.value
        if event.anchor:
            self.anchors[event.anchor] = (value, self.size - size_before, self.deepest - len(keys))
        self.deepest = max(self.deepest, deepest_before)
        return value

    def mapping(self, start: Any, keys: Keys) -> dict[str, Any]:
        values: dict[str, Any] = {}
        seen = []
        for key in self.until(yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self.error(key, "a key must be plain text")
            if key.value in values:
                first = self.lines[*keys, key.value]
                raise self.error(key, f"the key {key.value!r} is repeated from line {first}")
            self.lines[*keys, key.value] = key.start_mark.line + 1
            seen += [key, next(self.events)]
            values[key.value] = self.value(seen[-1], (*keys, key.value))
        if start.flow_style:
            self.refuse_decimal_commas(seen)
        inherited = values.pop("<<", {})
        for base in inherited if isinstance(inherited, list) else [inherited]:
            if not isinstance(base, dict):
                raise self.error(start, "'<<' can only merge keys with their values")
            values = base | values
        return values

    def sequence(self, start: Any, keys: Keys) -> list[Any]:
        values: list[Any] = []
        seen = []
        for event in self.until(yaml.SequenceEndEvent):
            seen.append(event)
            values.append(self.value(event, (*keys, len(values))))
        if start.flow_style and not _is_compact_list(seen):
            self.refuse_decimal_commas(seen)
        return values

    def refuse_decimal_commas(self, events: list[Any]) -> None:
        """YAML reads [1,3, 0,04] as four numbers, which would be another table."""
        for left, right in pairwise(events):
            if _are_tight(left, right):
                whole = re.search(r"(?<![\w.])(?<![eE][-+])[-−]?\d+$", left.value)
                fraction = re.match(r"\d+(?![\d.])", right.value)
                if whole and fraction:
                    written = f"{whole[0]},{fraction[0]}"
                    raise self.error(
                        left,
                        f"{written} looks like a decimal comma: write {written.replace(',', '.')} "
                        f"for one number, or {written.replace(',', ', ')} for two",
                    )

    def until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self.events), end):
            yield event

    def count(self, event: Any, size: int, depth: int) -> None:
        self.size, self.deepest = self.size + size, max(self.deepest, depth)
        if depth > MAX_CONFIG_DEPTH:
            raise self.error(event, f"values may be nested at most {MAX_CONFIG_DEPTH} deep")
        if self.size > MAX_CONFIG_VALUES:
            raise self.error(event, f"a config may hold at most {MAX_CONFIG_VALUES:,} values")

    def error(self, event: Any, cause: str) -> ConfigError:
        return ConfigError(f"{self.source}, line {event.start_mark.line + 1}: {cause}")


def _are_tight(left: Any, right: Any) -> bool:
    """Whether two unquoted scalars have only a comma between them."""
    unquoted = all(isinstance(each, yaml.ScalarEvent) and not each.style for each in (left, right))
    return unquoted and right.start_mark.index - left.end_mark.index == 1


def _is_compact_list(events: list[Any]) -> bool:
    """Whether a list such as [1,0,0.05] shows that its writer uses decimal points."""
    return (
        len(events) > 1
        and all(_are_tight(left, right) for left, right in pairwise(events))
        and any("." in event.value for event in events)
        and not any(re.match(r"0\d", event.value) for event in events)
    )
