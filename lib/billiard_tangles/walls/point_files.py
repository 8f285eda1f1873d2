"""Reads a file of (x, y) points as people save it, and refuses one that has two readings.

The commonest shape of row fixes the separator. From the first line that could be a point, every
line but a comment must be one, so no point is dropped unseen.
"""

import re
import stat
from pathlib import Path

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.files import PathLike
from billiard_tangles.limits import MAX_POINT_FILE_BYTES, MAX_POINTS
from billiard_tangles.text_files import plain_text, read_text
from billiard_tangles.walls.cells import (
    MISSING,
    NUMBER,
    TextLine,
    filled_lines,
    find_layout,
    read_numbers,
    shape_of,
    split,
    trimmed,
)
from billiard_tangles.walls.columns import (
    Columns,
    check_labels,
    choose_axes,
    chosen_axes,
    find_header,
)

# Both bound the work, with room for blank lines, comments and an instrument's preamble.
MAX_LINES, MAX_TITLE_LINES = 5 * MAX_POINTS, 200
# The first rows show whether a column counts up, and the last are where a spreadsheet has totals.
OPENING_ROWS, CLOSING_ROWS = 20, 10

_DATE_OR_TIME = re.compile(
    r"(?<![\d.])(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)\d\d)(?!\d)T?"
    r"|\d\d?/\d\d?/\d\d"
    r"|\d\d?:\d\d(?::\d\d)?"
)
# A decimal, or a whole number with less after it than "12 March 2024" has. "3D" is a word.
_OPENS_LIKE_A_POINT = re.compile(r"[-+]?\d*[.,]|-\d|\d(?!D)\S*+(?: \S+)?$")
_SUMMARY = re.compile(r"(?:grand |sub)?totals?|summe|sum|mean|average|avg|median|std|min|max", re.I)
_TOO_MANY = f"a file may hold at most {MAX_POINTS:,} points: keep fewer"


def read_points(path: PathLike, columns: Columns | None = None) -> Floats:
    """Return a file's points in order, with shape (n, 2), or raise ValueError."""
    path = Path(path)
    try:
        mode = path.stat().st_mode
    except (OSError, ValueError) as error:
        raise ValueError(f"{path}: {getattr(error, 'strerror', error)}") from None
    if not stat.S_ISREG(mode):  # opening a pipe could wait for ever
        kind = "a folder" if stat.S_ISDIR(mode) else "a pipe or a device"
        raise ValueError(f"{path}: this is {kind}: name a text file of points")
    return parse_points(
        read_text(path, "a file of points", MAX_POINT_FILE_BYTES), str(path), columns
    )


def parse_points(text: str, source: str, columns: Columns | None = None) -> Floats:
    """Return the points in `text`, as `read_points` does. `source` names it in messages."""
    lines = _lines(text, source)
    content = [line for line in lines if not line.is_comment]
    if len(content) > MAX_POINTS + MAX_TITLE_LINES:
        raise content[-1].error(_TOO_MANY)
    if not content or not (layout := find_layout(content)):
        numeric = (line for line in content if NUMBER.match(line.text.lstrip('" \t')))
        line = next(numeric, TextLine(source, 1, "", False))
        raise line.error(
            "no points were found: each needs a line with two numbers, such as 1.05, 0.32, "
            "without units or thousands separators"
        )
    separator, shape = layout
    rows = [split(line.text, separator) for line in content]
    typical = next(
        (n for n, row in enumerate(rows[:MAX_TITLE_LINES]) if shape_of(row) == shape), -1
    )
    if typical < 0:
        raise content[0].error(f"rows of one shape must begin within {MAX_TITLE_LINES} lines")

    above = [line for line in lines if line.number < content[typical].number][-MAX_TITLE_LINES:]
    header = find_header(above, separator, rows[typical : typical + OPENING_ROWS])
    top = header.line.number if header else 0
    start = typical
    for n in reversed(range(typical)):
        if content[n].number > top and _could_be_point(rows[n], rows[typical:], bool(header)):
            start = n
    content, rows = content[start:], rows[start:]
    if len(rows) > MAX_POINTS:
        raise content[MAX_POINTS].error(_TOO_MANY)

    width = header.width if header else len(shape)
    _check_widths(content, rows, width)
    _refuse_summaries(content[-CLOSING_ROWS:], rows[-CLOSING_ROWS:])
    axes = (
        chosen_axes(columns, above, separator, width)
        if columns
        else choose_axes(header, content[0], rows, width)
    )
    labels = [line for line in above if top <= line.number < content[0].number]
    check_labels(labels, separator, width, axes)
    cells = [(line, row[axis]) for line, row in zip(content, rows, strict=True) for axis in axes]
    return np.array(read_numbers(cells, separator)).reshape(-1, 2)


def _lines(text: str, source: str) -> list[TextLine]:
    text = plain_text(text).rstrip("\x1a")  # DOS ends a file with this
    if control := re.search(r"[\x00-\x08\x0e-\x1a]", text):
        number = text.count("\n", 0, control.start()) + 1
        raise ValueError(f"{source}, line {number}: this is binary: save it as text (CSV, UTF-8)")
    if text.count("\n") > MAX_LINES:
        raise ValueError(f"{source}, line {MAX_LINES + 1}: too many lines; {_TOO_MANY}")
    return filled_lines(text, source)


def _could_be_point(row: list[str], following: list[list[str]], under_header: bool) -> bool:
    """Whether a row above the first typical one may be a damaged point, and not a title."""
    if any(MISSING.fullmatch(cell) for cell in row):
        return True
    cells = trimmed([_DATE_OR_TIME.sub("", cell).strip() for cell in row])
    text, typical = " ".join(cells), trimmed(following[0])
    is_count = re.fullmatch(rf"{len(following)}(?: [^\W\d]+)?", text)
    if not re.search(r"(?<!\w)\d", text) or (is_count and (len(cells) == 1 or "point" in text)):
        return False
    if under_header or not re.search(r"[^\W\d]{2}", text) or _OPENS_LIKE_A_POINT.match(text):
        return True
    if len(cells) != len(typical):
        return shape_of(cells)[:2] == (True, True)
    # "Run 3" or "Scale: 0.5" is no row of decimals, but "abc 0.5" may be.
    is_numbered = re.fullmatch(r"\D+[1-9]\d*", text) and re.search(r"[.,]", "".join(typical))
    return any(shape_of(cells)) and not is_numbered and not cells[0].endswith((":", "="))


def _check_widths(lines: list[TextLine], rows: list[list[str]], width: int) -> None:
    for line, row in zip(lines, rows, strict=True):
        if len(row) < width or any(row[width:]):
            raise line.error(
                f"expected {width} cells but found {len(trimmed(row))} in {line.text[:40]!r}: "
                "correct the row, or start it with # if it is not a point"
            )


def _refuse_summaries(lines: list[TextLine], rows: list[list[str]]) -> None:
    """A spreadsheet's closing row of totals has the shape of a labelled point."""
    for line, row in zip(lines, rows, strict=True):
        if any(_SUMMARY.fullmatch(cell.rstrip(":")) for cell in row):
            raise line.error("this looks like a summary, not a point: remove or relabel the row")
