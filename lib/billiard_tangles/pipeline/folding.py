"""Folds Snakemake's lists of files on the terminal. It would print thousands on one line."""

import logging
import re

WIDTH = 100


class _Folding(logging.Formatter):
    def __init__(self, plain: logging.Formatter) -> None:
        super().__init__()
        self.plain = plain

    def format(self, record: logging.LogRecord) -> str:
        return "\n".join(map(folded, self.plain.format(record).split("\n")))


def fold_long_lines() -> None:
    """Call once Snakemake has set up its log."""
    for handler in logging.getLogger("snakemake.logging").handlers:
        if handler.name == "DefaultStreamHandler" and handler.formatter:
            handler.setFormatter(_Folding(handler.formatter))


def folded(line: str) -> str:
    """Break a list between its items, so that no path is cut. A command stays whole."""
    listing = re.match(r"( +)(?:(?:input|output|reason|resources): |[\w.+-]+, )", line)
    if len(line) <= WIDTH or not listing:
        return line
    first, *items = re.split(r"(?<=[,;]) ", line)
    lines = [first]
    for item in items:
        if len(lines[-1]) + len(item) < WIDTH:
            lines[-1] += f" {item}"
        else:
            lines.append(f"{listing[1]}    {item}")
    return "\n".join(lines)
