"""Decides which columns hold x and y: by their names, or else by what they hold."""

import numbers
import re
from collections.abc import Iterable, Mapping, Set
from functools import lru_cache
from typing import Any, NamedTuple

from billiard_tangles.walls.cells import NUMBER, SEPARATORS, TextLine, split, to_float, trimmed

_LENGTH = r"(?:[kcmuμn]?m|in|inch(?:es)?|ft|px|pixels?|microns?|(?:centi|milli)?met(?:er|re)s?)"
_INDICES = {"i", "id", "idx", "index", "n", "no", "nr", "point", "label", "name"}
_RADII = {"r", "rho", "ρ", "radius"}
_ANGLES = {"phi", "φ", "theta", "θ", "angle", "azimuth", "deg", "degrees", "rad", "°"}
# The spaces within a name such as "x [mm]", "x / mm" or "x in mm".
_INNER_SPACE = re.compile(rf"(?<![])]) (?=[\[(])| / |(?<=\b[xyz]) (?:in )?(?={_LENGTH}\b)", re.I)
# What is left of 0,25 or 1,250.5 after a cut at its comma.
_TAIL = re.compile(r"[0-9]+(?:[eE][-+]?[0-9]+)?|[0-9]{3}[.,][0-9]*")


Columns = list[str | int]  # those of x and y, each by its name or by its number from 0


def checked_columns(columns: Any) -> Columns | None:
    if columns is None:
        return None
    is_list = isinstance(columns, Iterable) and not isinstance(columns, str | bytes | Mapping | Set)
    pair = list(columns) if is_list else []
    if len(pair) != 2 or not all(
        isinstance(each, str | numbers.Integral) and not isinstance(each, bool) for each in pair
    ):
        raise ValueError(
            "columns: expected those of x and y, by name or by number from 0, such as ['R', 'Z'] "
            f"or [1, 2], not {columns!r:.60}"
        )
    return [str(each) if isinstance(each, str) else int(each) for each in pair]


def chosen_axes(columns: Columns, lines: list[TextLine], separator: str, width: int) -> list[int]:
    readings = [n for line in lines[::-1] for n in _readings(line, separator) if len(n) == width]
    for names in [*readings, []]:
        axes = [names.index(each) if each in names else each for each in columns]
        if all(isinstance(axis, int) and 0 <= axis < width for axis in axes):
            return [int(axis) for axis in axes]
    raise ValueError(f"columns: the file has {width} columns, and not {columns}")


class Header(NamedTuple):
    """A line that names x and y, with one name for each column."""

    line: TextLine
    width: int
    axes: list[int]


def find_header(lines: list[TextLine], separator: str, rows: list[list[str]]) -> Header | None:
    """Find the header among the lines above `rows`, of which the first is typical."""
    widths = range(len(trimmed(rows[0])), len(rows[0]) + 1)
    numbered = [row for row in rows if NUMBER.fullmatch(row[0])]
    labelled = not NUMBER.fullmatch(rows[0][0]) or _is_running_index(numbered, 0)
    misfit = None
    for line in sorted(lines, key=lambda line: (line.is_comment, -line.number)):
        for names in _readings(line, separator):
            if labelled and len(names) == widths[0] - 1 and not _stem(names[0]) & _INDICES:
                names = ["", *names]  # R gives its row names no heading
            axes = _named_axes(line, names, len(names) in widths)
            if axes and len(names) in widths:
                return Header(line, len(names), axes)
            # Prose may mention x and y, if it does not contradict the plain reading.
            is_prose = len(names) > widths[0] + 1 or (line.is_comment and widths[0] == 2)
            if axes and not (axes[0] < axes[1] if is_prose else axes == [0, 1] and widths[0] == 2):
                misfit = misfit or line
    if misfit:
        raise misfit.error(
            f"this header does not match the {widths[0]} cells of the rows: give each column one "
            "name, and if the numbers have decimal commas, separate them with ';'"
        )
    return None


def choose_axes(
    header: Header | None, first: TextLine, rows: list[list[str]], width: int
) -> list[int]:
    """Return the columns of x and y: those named, or the two that are not an index or constant."""
    if header and not header.line.is_comment:
        return header.axes
    plain = [column for column in range(width) if width == 2 or not _is_spare(rows, column, width)]
    if header:
        if len(plain) == 2 and plain != sorted(header.axes):
            raise header.line.error("this comment does not fit the columns: name each in a header")
        return header.axes
    if len(plain) != 2:
        raise first.error(
            f"it is unclear which of {width} columns are x and y: name them in a header. If the "
            "numbers have decimal commas, separate them with ';'. Remove any thousands separators"
        )
    # pandas heads unnamed columns with 0 and 1, which would pass for a point.
    whole = (cell.lstrip("-").isdigit() for row in rows[1:] for cell in row)
    if rows[0] == ["0", "1"] and len(rows) > 1 and not any(whole):
        raise first.error("0 and 1 may be a header or a point: write x and y, or 0.0 and 1.0")
    return plain


def check_labels(lines: list[TextLine], separator: str, width: int, axes: list[int]) -> None:
    """Refuse names or units which show that the columns are not x and y on one scale."""
    units: dict[str, bool] = {}  # whether each is known to be a length
    for line in lines:
        names = next((each for each in _readings(line, separator) if len(each) == width), None)
        labels = [names[axis] for axis in axes] if names else []
        words = set(_words(" ".join(labels) or line.text))
        polar = words & _ANGLES and (labels or words & _RADII) and not {"x", "y"} <= words
        if polar and not re.search(r"(?<!\w)\d", line.text):
            raise line.error("these are polar coordinates: save x = r cos(phi) and y = r sin(phi)")
        units |= {unit: bool(re.fullmatch(_LENGTH, unit)) for unit in map(_unit, labels) if unit}
        if len(units) > 1 and any(units.values()):
            raise line.error(f"x and y have different units ({', '.join(units)}): convert one")
        if labels and (labels[0].lower() == "y" or labels[1].lower() == "x"):
            raise line.error("these names do not fit x and y: call the two columns x and y")


def _readings(line: TextLine, separator: str) -> list[list[str]]:
    """The ways to cut a line into names. A typed header need not share the rows' separator."""
    text = line.text.rpartition(": ")[2] if line.is_comment else line.text
    spaced = _INNER_SPACE.sub("_", " ".join(text.split()))
    present = [each for each in SEPARATORS if each in text and each != separator]
    readings = [split(spaced if each == " " else text, each) for each in (separator, *present)]
    return [trimmed(names) for names in (*readings, re.split(r"\s\s+", text.strip()))]


def _named_axes(line: TextLine, names: list[str], must_be_unique: bool) -> list[int]:
    """Find x and y. "x [mm]" is preferred to "x_error", and "pos_x" will do failing that."""
    words = [_stem(name) for name in names]
    xs, ys = (
        [column for column, each in enumerate(words) if each == {axis}]
        or [column for column, each in enumerate(words) if each & {"x", "y"} == {axis}]
        for axis in "xy"
    )
    if xs and ys and len(xs + ys) > 2 and must_be_unique:
        raise line.error("several columns could be x or y: give each name to one column only")
    return [xs[0], ys[0]] if xs and ys else []


@lru_cache(maxsize=1024)
def _stem(name: str) -> frozenset[str]:
    """The words of a name, less its unit."""
    units = {_unit(name)} | {word for word in _words(name) if re.fullmatch(_LENGTH, word)}
    return frozenset(_words(name)) - units


def _words(name: str) -> list[str]:
    apart = re.sub(r"(?<=[a-z])(?=[XY])|(?<=[XY])(?=[A-Z][a-z])", " ", name)
    return re.findall(r"[^\W\d_]+|°", apart.casefold())


def _unit(name: str) -> str:
    lengths = [word for word in _words(name)[-1:] if re.fullmatch(_LENGTH, word)]
    bracketed = re.search(r"[\[(](?![xy]\))([^][()]+)[])]", name.casefold())
    unit = bracketed[1].strip() if bracketed else lengths[-1] if lengths else ""
    return unit.replace("μ", "u")


def _is_running_index(rows: list[list[str]], column: int) -> bool:
    first = to_float(rows[0][column])
    return all(to_float(row[column]) == first + step for step, row in enumerate(rows))


def _is_spare(rows: list[list[str]], column: int, width: int) -> bool:
    distinct = {row[column] for row in rows}
    if distinct == {""}:
        return True
    first = rows[0][column]
    if not all(to_float(cell) == to_float(first) for cell in distinct):
        return _is_running_index(rows, column)
    could_be_cut = column + 1 < width and first.lstrip("+-").isdigit()
    return not (could_be_cut and all(_TAIL.fullmatch(row[column + 1]) for row in rows))
