"""Reads a file of (x, y) points as people save it, and refuses one that has two readings.

The commonest shape of row fixes the separator. From the first line that could be a point, every
line but a comment must be one, so no point is dropped unseen.
"""

import math
import re
import stat
from pathlib import Path

import numpy as np

from billiard_tangles.support.arrays import Floats
from billiard_tangles.support.files import PathLike
from billiard_tangles.support.limits import MAX_POINT_FILE_BYTES, MAX_POINTS
from billiard_tangles.support.text import plain_text, read_text
from billiard_tangles.walls.points.cells import (
    MISSING,
    NUMBER,
    TextLine,
    filled_lines,
    find_layout,
    read_numbers,
    shape_of,
    split,
    to_float,
    trimmed,
)
from billiard_tangles.walls.points.columns import (
    ANGLES,
    Columns,
    Header,
    as_labels,
    asked_axes,
    axes_by_content,
    axes_by_name,
    check_names,
    check_units,
    find_header,
    is_length,
)

# Both bound the work, with room for blank lines, comments and an instrument's preamble.
MAX_LINES, MAX_TITLE_LINES = 5 * MAX_POINTS, 200
# The first rows show whether a column counts up, and the last are where a spreadsheet has totals.
OPENING_ROWS, CLOSING_ROWS = 20, 10
FEWEST = 12  # rows or cells from which a layout is recognised

_DATE_OR_TIME = re.compile(
    r"(?<![\d.])(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:19|20)\d\d)(?!\d)T?"
    r"|\d\d?/\d\d?/\d\d"
    r"|\d\d?:\d\d(?::\d\d)?"
)
# A decimal, or a whole number with less after it than "12 March 2024" has. "3D" is a word.
_OPENS_LIKE_A_POINT = re.compile(r"[-+]?\d*[.,]|-\d|\d(?!D)\S*+(?: \S+)?$")
_SUMMARY = re.compile(r"(?:grand |sub)?totals?|summe|sum|mean|average|avg|median|std|min|max", re.I)
# Fortran fills a field to its width, which leaves no gap before a minus sign.
_GLUED = re.compile(r"\.[0-9]+(?:[eEdD][-+]?[0-9]+)?-[0-9]*\.[0-9]")
_IS_SUMMARY = "this looks like a summary, not a point: remove the row, or label it as the others"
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
    text = read_text(path, "a file of points", MAX_POINT_FILE_BYTES)
    return parse_points(text, str(path), columns)


def parse_points(text: str, source: str, columns: Columns | None = None) -> Floats:
    """Return the points in `text`, as `read_points` does. `source` names it in messages."""
    lines = _lines(text, source)
    content = [line for line in lines if not line.is_comment]
    if len(content) > MAX_POINTS + MAX_TITLE_LINES:
        raise content[-1].error(_TOO_MANY)
    if not content or not (layout := find_layout(content)):
        numeric = (line for line in content if NUMBER.match(line.text.lstrip('" \t')))
        line = next(numeric, TextLine(source, 1, "", False))
        _refuse_glued(line)
        cause = ", since there is only one column" if NUMBER.fullmatch(line.text.strip()) else ""
        raise line.error(
            f"no points were found{cause}: each needs a line with two "
            "numbers, such as 1.05, 0.32, without units or thousands separators"
        )
    separator, shape = layout
    rows = [split(line.text, separator) for line in content]
    shapes = map(shape_of, rows[:MAX_TITLE_LINES])
    typical = next((n for n, each in enumerate(shapes) if each == shape), None)
    if typical is None:
        raise content[0].error(f"rows of one shape must begin within {MAX_TITLE_LINES} lines")

    above = [line for line in lines if line.number < content[typical].number][-MAX_TITLE_LINES:]
    header = find_header(above, separator, rows[typical : typical + OPENING_ROWS], columns)
    top = header.line.number if header else 0
    start = typical
    for n in reversed(range(typical)):
        if content[n].number > top and _could_be_point(rows[n], rows[typical:], bool(header)):
            start = n
    counts = _counts(rows[start:])
    start += bool(counts) or _is_pandas_header(content[start], rows[start:])
    titles = [line for line in above if top <= line.number < content[start].number]
    content, rows = content[start:], rows[start:]
    if len(rows) > MAX_POINTS:
        raise content[MAX_POINTS].error(_TOO_MANY)

    width = len(header.names) if header else len(shape)
    _refuse_other_layouts(content, rows, titles, separator)
    _check_widths(content, rows, width)
    others = (as_labels(line, separator, width) for line in titles if line.number > top)
    labels = [*filter(None, [header, *others]), *_words_in_rows(content[0], rows, width)]
    _refuse_odd_labels(content, rows, width)
    names = min(labels, key=lambda each: each.line.is_comment).names if labels else [""] * width
    if columns:
        axes = asked_axes(columns, header.names if header else names)
    else:
        axes = axes_by_name(header, rows) if header else axes_by_content(content[0], rows, names)
        check_names(labels[bool(header) :], axes)
    check_units(labels, titles, axes)
    cells = [(line, row[axis]) for line, row in zip(content, rows, strict=True) for axis in axes]
    points = np.array(read_numbers(cells, separator)).reshape(-1, 2)
    _refuse_means(content, points)
    if len(counts) == 2:  # each side of an aerofoil runs from its nose to its tail
        points[counts[0] :] = points[counts[0] :][::-1].copy()
    return points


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
    count = re.fullmatch(rf"{len(following)}(?: [^\W\d]+)?", text)
    is_count = count and (len(cells) == 1 or "point" in text)
    is_setting = re.match(r"[^\W\d]{2}[\w ]*=", text)  # such as Tecplot's ZONE I=60
    if is_count or is_setting or not re.search(r"(?<!\w)\d", text):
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
            _refuse_glued(line)
            raise line.error(
                f"expected {width} cells but found {len(trimmed(row))} in {line.text[:40]!r}: "
                "correct the row, or start it with # if it is not a point"
            )


def _counts(rows: list[list[str]]) -> list[int]:
    """The number of points, if the first row gives it. Lednicer's aerofoils count each side."""
    first, *others = rows
    counts = [to_float(cell) for cell in trimmed(first)]
    if len(counts) != 2 or len(others) < FEWEST or not all(c >= 1 and c % 1 == 0 for c in counts):
        return []
    a, b = map(int, counts)
    if a + b == len(others) and min(a, b) > 3:
        nose, middle, again = ([*map(to_float, (others[n] * 2)[:2])] for n in (0, a // 2, a))
        return [a, b] if math.dist(nose, again) < math.dist(nose, middle) / 4 else []
    wholes = sum(all(to_float(cell) % 1 == 0 for cell in trimmed(row)) for row in others)
    is_size = max(a, b) == len(others) and min(a, b) <= 3
    return [len(others)] if is_size and wholes < len(others) / 2 else []


def _is_pandas_header(line: TextLine, rows: list[list[str]]) -> bool:
    """It heads unnamed columns with 0, 1 and so on, which would pass for a point."""
    first, *others = rows
    numbers = [str(k) for k in range(len(first))]
    if len(first) > 2 and first == ["", *numbers[:-1]] and others:
        return bool(others[0][0])
    whole = (cell.lstrip("-").isdigit() for row in others for cell in row)
    if first == numbers and others and not any(whole):
        raise line.error("0 and 1 may be a header or a point: write x and y, or 0.0 and 1.0")
    return False


def _refuse_glued(line: TextLine) -> None:
    if glued := _GLUED.search(line.text):
        raise line.error(
            f"two numbers run together at {glued[0][-12:]!r}, as in Fortran's fixed widths: put a "
            "space or a comma between them"
        )


def _refuse_other_layouts(
    lines: list[TextLine], rows: list[list[str]], titles: list[TextLine], separator: str
) -> None:
    if len(rows) <= 3 and sum(shape_of(rows[0])) >= FEWEST:
        raise lines[0].error("the points run along the line: transpose them, to one point a line")
    pairs = [row for row in rows if len(row) == 2 and re.fullmatch(r"-?\d+,\d+", ",".join(row))]
    if separator == "," and len(pairs) > len(rows) / 2:
        heads, tails = zip(*pairs, strict=True)
        # Whole numbers have no leading zeros, and two columns have two names.
        is_padded = [any(re.match(r"-?0\d", cell) for cell in side) for side in (heads, tails)]
        has_one_name = titles and re.fullmatch(r"[xyr](?: *[\[(]\w+[])])?", titles[-1].text, re.I)
        if is_padded == [False, True] or "-0" in heads or has_one_name:
            raise lines[0].error(
                f"there is only one column, if {lines[0].text[:40]} has a decimal comma: each "
                "point needs x and y, with ';' between them"
            )


def _words_in_rows(first: TextLine, rows: list[list[str]], width: int) -> list[Header]:
    """The names and units that rows such as "x 1.5 mm y 0.2 mm" give to their columns."""
    words = ["", *(a if a == b else "" for a, b in zip(rows[0], rows[-1], strict=False)), ""]
    names = [word if word.lower() in ("x", "y") else "" for word in words[:width]]
    units = [word if is_length(word) or word in ANGLES else "" for word in words[2 : width + 2]]
    return [Header(first._replace(text=""), each) for each in (names, units) if any(each)]


def _refuse_odd_labels(lines: list[TextLine], rows: list[list[str]], width: int) -> None:
    """A spreadsheet's row of totals or means has the shape of a labelled point.

    In any language it shows by a label with no number, where the points' labels have one.
    """
    for line, row in zip(lines[-CLOSING_ROWS:], rows[-CLOSING_ROWS:], strict=True):
        if any(_SUMMARY.fullmatch(cell.rstrip(":")) for cell in row):
            raise line.error(_IS_SUMMARY)
    for column in (0, 1, width - 1) if width > 2 and len(rows) > FEWEST else ():
        cells = [row[column] for row in rows]
        odd = [n for n, cell in enumerate(cells) if not re.search(r"\d", cell)]
        at_ends = all(n < 2 or n >= len(rows) - CLOSING_ROWS for n in odd)
        if 0 < len(odd) < len(rows) / 2 and at_ends and _are_serial(cells):
            raise lines[odd[0]].error(_IS_SUMMARY)


def _are_serial(cells: list[str]) -> bool:
    """Whether most count up, as 1, 2, 3 or P1, P2, P3 do."""
    found = (re.fullmatch(r"\D*(\d{1,9})\D*", cell) for cell in cells)
    return bool(np.sum(np.diff([int(each[1]) for each in found if each]) == 1) > len(cells) / 2)


def _refuse_means(lines: list[TextLine], points: Floats) -> None:
    """Such a row may have no label at all. A point of the wall is not at its centre."""
    with np.errstate(all="ignore"):
        for n in range(max(FEWEST, len(points) - CLOSING_ROWS), len(points)):
            mean, width = points[:n].mean(axis=0), np.ptp(points[:n], axis=0)
            if (np.abs(points[n] - mean) < 1e-3 * width).all():
                raise lines[n].error("this is the mean of the rows above, and no point: remove it")
