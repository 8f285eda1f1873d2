"""Cuts text into lines, lines into cells, and reads cells as numbers.

The lines vote on the separator, since csv.Sniffer and its like misread decimal commas.
"""

import csv
import math
import re
from collections import Counter
from contextlib import suppress
from typing import NamedTuple

from billiard_tangles.support.limits import MAX_POINTS

MAX_LINE_LENGTH = 5_000  # far above a row of a table, and it bounds the work of the patterns
SAMPLED_LINES = 100  # spread over the file, which are enough to vote on its separator

# Of two that fit equally well the earlier is taken, so "1,05, 0,32" is two numbers.
SEPARATORS = (";", "\t", "|", ", ", " ", ",")
NUMBER = re.compile(r"[-+]?(?:[0-9]+(?:[.,][0-9]*)?|[.,][0-9]+)(?:[eEdD][-+]?[0-9]+)?")
MISSING = re.compile(r"[-+]?(?:nan|inf|infinity|∞)|n/?a|null|none|#n/a|#[a-z/0]+[!?]", re.I)

# A spreadsheet's #N/A or #DIV/0! is a lost point, not a comment.
_COMMENT = re.compile(r'\s*("?)(?!#N/A|#[A-Z/0]+[!?])(?:#+|%+|//+|!+)')
_TRAILING_COMMENT = re.compile(
    r'(?<=[0-9.])[ \t]++(?:[#!]|//|%(?=\s*+\w\w))(?![A-Z/0]+[!?]|N/A)[^"]*+\Z'
)
# Between the pairs of a list that a program printed on one line.
_BETWEEN_PAIRS = re.compile(r"(?<=[0-9.][])}])[ ,]*+(?=[\[({] *+[-+.0-9])")
_BLANK = re.compile(r'[][(){}\s,;|"`]*')
_BRACKETED = re.compile(r"[\s\[({]*+(?<=[\s\[({])([^][(){}]*+)[])}][])}\s,;]*")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_FOR_FLOAT = str.maketrans(",dD", ".ee")

Shape = tuple[bool, ...]  # which cells of a row are numbers


class TextLine(NamedTuple):
    """A line that is not blank, without its comment mark or its enclosing brackets."""

    source: str
    number: int
    text: str
    is_comment: bool

    def error(self, cause: str) -> ValueError:
        return ValueError(f"{self.source}, line {self.number}: {cause}")


def filled_lines(text: str, source: str) -> list[TextLine]:
    lines = []
    # Mathematica writes 1.5*^-3 for 1.5e-3.
    text = text.replace("−", "-").replace("–", "-").replace("*^", "e")
    for number, whole in enumerate(text.split("\n"), 1):
        if _BLANK.fullmatch(whole):
            continue
        if comment := _COMMENT.match(whole):
            parts = [comment[1] + whole[comment.end() :][:MAX_LINE_LENGTH].lstrip()]
        elif whole.lstrip().startswith(tuple("[({")):
            parts = _BETWEEN_PAIRS.split(whole, maxsplit=MAX_POINTS)
        else:
            parts = [_TRAILING_COMMENT.sub("", whole[: MAX_LINE_LENGTH + 1])]
        for written in parts:
            bracketed = len(written) <= MAX_LINE_LENGTH and _BRACKETED.fullmatch(written)
            line = TextLine(source, number, bracketed[1] if bracketed else written, bool(comment))
            if len(written) > MAX_LINE_LENGTH and not comment:
                raise line.error(
                    f"a line may have at most {MAX_LINE_LENGTH:,} characters: give one point a line"
                )
            lines.append(line)
    return lines


def split(text: str, separator: str) -> list[str]:
    if separator in (" ", ", "):
        text = " ".join(text.split())
    cells = text.removesuffix(",").split(", ") if separator == ", " else text.split(separator)
    if '"' in text and len(separator) == 1:
        reader = csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True)
        with suppress(csv.Error):  # a stray quote stays in its cell, which is then no number
            cells = next(reader)
    cells = [cell.strip() for cell in cells]
    if "'" in text or '"' in text:
        return [cell[1:-1] if cell[:1] + cell[1:][-1:] in ("''", '""') else cell for cell in cells]
    return cells


def trimmed(cells: list[str]) -> list[str]:
    """Drop the empty cells that trailing separators leave."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return cells[:width]


def shape_of(cells: list[str]) -> Shape:
    return tuple(bool(NUMBER.fullmatch(cell) or MISSING.fullmatch(cell)) for cell in trimmed(cells))


def find_layout(lines: list[TextLine]) -> tuple[str, Shape] | None:
    """Find the separator that gives the most rows of one shape, with the least text in them."""
    sample = lines[:: -1 - len(lines) // SAMPLED_LINES]
    stated = re.match(r'"?sep=([,;|\t])', lines[0].text)
    scores: Counter[tuple[str, Shape]] = Counter()
    for separator in [each for each in SEPARATORS if not stated or stated[1] in each]:
        for line in sample:
            cells = split(line.text, separator)
            shape = shape_of(cells)
            if sum(shape) >= 2 and not re.search(r"[;|\t]", "".join(cells)):
                # In thousandths, the share of the row's cells that are numbers.
                scores[separator, shape] += 1000 * sum(shape) // sum(map(bool, cells))
    return scores.most_common(1)[0][0] if scores else None


def to_float(cell: str) -> float:
    """Return the number in a cell, or NaN if it holds none."""
    return float(cell.translate(_FOR_FLOAT)) if NUMBER.fullmatch(cell) else math.nan


def is_running_index(rows: list[list[str]], column: int) -> bool:
    first = to_float(rows[0][column])
    return all(to_float(row[column]) == first + step for step, row in enumerate(rows))


def read_numbers(cells: list[tuple[TextLine, str]], separator: str) -> list[float]:
    """Read finite numbers that share one decimal mark, or raise ValueError."""
    numbers = [to_float(cell) for _, cell in cells]
    for (line, cell), number in zip(cells, numbers, strict=True):
        if math.isinf(number):
            raise line.error(f"{cell[:40]!r} is too large a number")
        if not cell or MISSING.fullmatch(cell):
            raise line.error(f"{cell[:40] or 'an empty cell'} is no coordinate: remove this row")
        if math.isnan(number):
            raise line.error(
                f"{cell[:40]!r} is not a number: write it like -1234.5, with no unit or thousands "
                "separator, or start the line with # if it is not a point"
            )
    # Semicolons are what a spreadsheet writes where the comma is the decimal mark.
    if separator != ";" or not all("," in cell for _, cell in cells):
        _check_decimal_marks(cells)
    return numbers


def _check_decimal_marks(cells: list[tuple[TextLine, str]]) -> None:
    marked = [(line, cell) for line, cell in cells if "." in cell or "," in cell]
    if not marked:
        return
    first_line, first = marked[0]
    for line, cell in marked:
        if ("," in cell) != ("," in first):
            raise line.error(
                f"{cell[:40]!r} and {first[:40]!r} on line {first_line.number} mix decimal marks: "
                "use one throughout, and no thousands separators"
            )
    # A point is decimal unless whole hundreds stand beside it, as in 987 and 1.012.
    doubtful = "," in first or any(re.fullmatch(r"[-+]?[0-9]{3}", cell) for _, cell in cells)
    if doubtful and all(_GROUPED.fullmatch(cell) for _, cell in marked):
        raise first_line.error(
            f"{first!r} may have a thousands separator or a decimal mark: "
            f"write {re.sub('[.,]', '', first)} or {first}0"
        )
