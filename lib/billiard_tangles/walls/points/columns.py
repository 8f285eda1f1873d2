"""Which columns hold x and y: those asked for, those so named, or the only two that can.

The header is the line above the rows that names x and y, however it is cut into names. Names and
units that show the two columns not to be lengths on one scale are refused.
"""

import numbers
import re
from collections.abc import Iterable, Mapping, Set
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from billiard_tangles.walls.points.cells import (
    NUMBER,
    SEPARATORS,
    TextLine,
    is_running_index,
    split,
    to_float,
    trimmed,
)

Columns = list[str | int]  # those of x and y, each by its name or by its number from 0

_INDICES = {"i", "id", "idx", "index", "n", "no", "nr", "point", "label", "name"}
_RADII = {"r", "rho", "ρ", "radius"}
ANGLES = {"phi", "φ", "theta", "θ", "angle", "azimuth", "winkel", "deg", "degrees", "rad", "°"}

_LENGTH = r"(?:[kcmuμn]?m|in|inch(?:es)?|ft|px|pixels?|microns?|(?:centi|milli)?met(?:er|re)s?)"
_PLACES = {"pos", "position", "coord", "coordinate", "point", "wall", "edge", "boundary", "contour"}
_SYNONYMS = {
    **dict.fromkeys(["abscissa", "abscisse", "abszisse", "abscisa", "easting", "rechtswert"], "x"),
    **dict.fromkeys(["ordinate", "ordonnée", "ordenada", "northing", "hochwert"], "y"),
}
# The spaces within a name such as "x [mm]", "x / mm" or "x in mm".
_INNER_SPACE = re.compile(rf"(?<![])]) (?=[\[(])| / |(?<=\b[xyzr]) (?:in )?(?={_LENGTH}\b)", re.I)
# What may stand before the names: "columns:", Tecplot's "VARIABLES =", or any mark of a comment.
_PREFIX = re.compile(r".*: |\s*\w+\s*=\s*|\s*[^\w\s\"']+ ")

# What a curve may be drawn along. Such a column is no coordinate.
_PARAMETERS = {"t", "s", "time", "arclength"} | ANGLES
# With these, as in n_x or dy, a pair of columns holds vectors and not points.
_VECTORS = {"n", "normal", "t", "tangent", "d", "delta", "v", "velocity", "err", "error", "sigma"}
_GEOGRAPHIC = {"lat", "latitude", "lon", "long", "longitude"}
# What is left of 0,25 or 1,250.5 after a cut at its comma.
_TAIL = re.compile(r"[0-9]+(?:[eE][-+]?[0-9]+)?|[0-9]{3}[.,][0-9]*")
_CHOOSE = "choose two with columns, by name or by number from 0"
# A z that strays from a plane by more than this share of the wall's width is no noise. A tilt is
# harmless if it shortens the wall by no more than the next share of that noise.
MOST_WOBBLE, HIDDEN = 0.01, 0.03
ROUNDING = np.finfo(float).eps


class Header(NamedTuple):
    """A line with one name for each column."""

    line: TextLine
    names: list[str]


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


def find_header(
    lines: list[TextLine], separator: str, rows: list[list[str]], columns: Columns | None
) -> Header | None:
    """The line that names x and y, among those above `rows`, of which the first is typical."""
    widths = range(len(trimmed(rows[0])), len(rows[0]) + 1)
    numbered = [row for row in rows if NUMBER.fullmatch(row[0])]
    labelled = not NUMBER.fullmatch(rows[0][0]) or is_running_index(numbered, 0)
    asked = [column for column in columns or [] if isinstance(column, str)]
    misfit = None
    for line in sorted(lines, key=lambda line: (line.is_comment, -line.number)):
        for names in _readings(line, separator):
            if labelled and len(names) == widths[0] - 1 and not _stem(names[0]) & _INDICES:
                names = ["", *names]  # R gives its row names no heading
            xs, ys, _ = _named_axes(names)
            axes = [xs[0], ys[0]] if xs and ys else []
            is_named = all(_matching(name, names) for name in asked) if asked else axes
            if is_named and len(names) in widths:
                return Header(line, names)
            # Prose may mention x and y, if it does not contradict the plain reading.
            is_prose = len(names) > widths[0] + 1 or (line.is_comment and widths[0] == 2)
            is_harmless = axes == sorted(axes) if is_prose else axes == [0, 1] and widths[0] == 2
            if axes and len(names) not in widths and not is_harmless:
                misfit = misfit or line
    if misfit:
        raise misfit.error(
            f"this header does not match the {widths[0]} cells of the rows: give each column one "
            "name, and if the numbers have decimal commas, separate them with ';'"
        )
    return None


def as_labels(line: TextLine, separator: str, width: int) -> Header | None:
    """The line as names or units, if it has one for each column."""
    return next((Header(line, n) for n in _readings(line, separator) if len(n) == width), None)


def _readings(line: TextLine, separator: str) -> list[list[str]]:
    """The ways to cut a line into names. A typed header need not share the rows' separator."""
    texts, readings = [line.text], []
    if prefix := _PREFIX.match(line.text):
        rest = line.text[prefix.end() :]
        texts = [rest] if line.is_comment else [*texts, rest]
    for text in texts:
        spaced = _INNER_SPACE.sub("_", " ".join(text.split()))
        present = [each for each in SEPARATORS if each in text and each != separator]
        readings += [split(spaced if each == " " else text, each) for each in (separator, *present)]
        readings.append(re.split(r"\s\s+", text.strip()))
    return list(map(trimmed, readings))


def asked_axes(columns: Columns, names: list[str]) -> list[int]:
    """The numbers of the columns that the user asked for. A column with no name has ""."""
    axes = []
    for column in columns:
        found = _matching(column, names)
        if len(found) != 1:
            listed = ", ".join(f"{k} {name!r:.30}" for k, name in enumerate(names[:20]))
            listed = listed if any(names) else f"numbered from 0 to {len(names) - 1}"
            fault = "several columns are" if found else "there is no column"
            raise ValueError(f"columns: {fault} {column!r:.60}: they are {listed}")
        axes += found
    if axes[0] == axes[1]:
        raise ValueError(f"columns: x and y are both column {axes[0]}")
    return axes


def _matching(column: str | int, names: list[str]) -> list[int]:
    """The columns of that number or name. If none has it exactly, case and units are set aside."""
    if isinstance(column, int):
        return [column % len(names)] if -len(names) <= column < len(names) else []

    def bare(name: str) -> str:
        return re.sub(rf"[\s_]*(?:[\[(].*|[\s_/]{_LENGTH})\Z", "", name)

    for key in (str.strip, bare, lambda name: re.sub(r"[\s_]", "", bare(name)).casefold()):
        if found := [k for k, name in enumerate(names) if name and key(name) == key(column)]:
            return found
    return []


def axes_by_name(header: Header, rows: list[list[str]]) -> list[int]:
    names, line = header.names, header.line
    xs, ys, is_plain = _named_axes(names)
    if len(xs + ys) > 2:
        raise line.error(f"several columns could be x or y: {_CHOOSE}")
    axes, varying = xs + ys, _varying(rows, names)
    if line.is_comment and len(varying) == 2 and varying != sorted(axes):
        raise line.error(f"this comment does not fit the columns: {_CHOOSE}")
    rest = set(_words_of(re.sub("[xX]", " ", names[axes[0]])))
    has_rivals = len({*varying} - {*axes}) > 1 or (rest and rest <= _VECTORS)
    # R is drawn across for a torus, but Z for a body of revolution.
    is_turned = axes != sorted(axes) and _stem(names[axes[0]]) == {"r"}
    if (has_rivals and not is_plain) or is_turned:
        pair = " and ".join(names[axis] for axis in axes)
        raise line.error(f"it is unclear whether {pair} are the wall's x and y: {_CHOOSE}")
    raised = _stem(re.sub("[xX]", "z", names[axes[0]]))
    for z in {*varying} - {*axes}:
        if _stem(names[z]) in ({"z"}, raised):
            return _plane_of([*axes, z], header, rows)
    return axes


def _named_axes(names: list[str]) -> tuple[list[int], list[int], bool]:
    """The columns that could be x and y, and whether their names plainly say so.

    "x [mm]" is preferred to "pos_x", and that to "x_error" or "px". Failing all, R and Z will do.
    """
    stems = [_stem(name) for name in names]

    def called(letter: str, besides: set[str]) -> list[int]:
        return [k for k, words in enumerate(stems) if words - besides == {letter}]

    def mention(letter: str, other: str) -> list[int]:
        """As a word, or as the one letter in which two names differ."""
        lower = [name.lower() for name in names]
        twins = {name.replace(other, letter, 1) for name in lower if other in name}
        is_word = [words & {"x", "y"} == {letter} for words in stems]
        return [k for k, name in enumerate(lower) if is_word[k] or name in twins]

    xs, ys = (called(letter, set()) or called(letter, _PLACES) for letter in "xy")
    if xs and ys:
        return xs, ys, True
    rs, zs = called("r", set()), called("z", set())
    if len(rs) == len(zs) == 1 and not xs + ys:
        # A torus's section has R and Z side by side. Cylindrical coordinates are r, φ, z.
        return (rs, zs, True) if abs(rs[0] - zs[0]) == 1 else ([], [], False)
    return xs or mention("x", "y"), ys or mention("y", "x"), False


def _plane_of(axes: list[int], header: Header, rows: list[list[str]]) -> list[int]:
    """The two of x, y and z that hold the wall. The third may vary by its noise alone."""
    points = np.array([[to_float(row[axis]) for axis in axes] for row in rows])
    points = points[np.isfinite(points).all(axis=1)]
    if len(points) > 3:
        points = points / (np.abs(points).max() or 1)
        points -= points.mean(axis=0)
        widths = np.ptp(points, axis=0)
        level = int(widths.argmin())
        plane, height = np.delete(points, level, axis=1), points[:, level]
        slope = np.linalg.lstsq(plane, height)[0]
        wobble = np.std(height - plane @ slope)
        shortening = slope @ slope / 2 * widths.max()
        if shortening <= HIDDEN * wobble + ROUNDING and wobble <= MOST_WOBBLE * widths.max():
            return axes[:level] + axes[level + 1 :]
    raise header.line.error(
        f"{header.names[axes[2]]} varies too, so the wall is not level: turn it into the plane of "
        f"x and y, or for its shadow {_CHOOSE}"
    )


def axes_by_content(first: TextLine, rows: list[list[str]], names: list[str]) -> list[int]:
    axes = _varying(rows, names) if len(names) > 2 else [0, 1]
    if len(axes) > 2:
        axes = [k for k in axes if not (_stem(names[k]) and _stem(names[k]) <= _PARAMETERS)]
        # An angle beside a radius is a coordinate after all.
        axes = [] if any(_stem(names[k]) & _RADII for k in axes) else axes
    if len(axes) != 2:
        raise first.error(
            f"it is unclear which of {len(names)} columns are x and y: {_CHOOSE}. If the numbers "
            "have decimal commas, separate them with ';'. Remove any thousands separators"
        )
    return axes


def _varying(rows: list[list[str]], names: list[str]) -> list[int]:
    """The columns that are not labels, an index or a constant."""
    return [k for k, name in enumerate(names) if not _is_spare(rows, k, name, len(names))]


def _is_spare(rows: list[list[str]], column: int, name: str, width: int) -> bool:
    distinct = {row[column] for row in rows}
    if not any(map(NUMBER.match, distinct)):
        return True
    first = rows[0][column]
    if not all(to_float(cell) == to_float(first) for cell in distinct):
        is_index = bool(_stem(name) & _INDICES) and not _stem(name) & {"x", "y"}
        is_whole = not re.search("[.,]", "".join(distinct))
        return (is_index and is_whole) or is_running_index(rows, column)
    could_be_cut = column + 1 < width and first.lstrip("+-").isdigit()
    return not (could_be_cut and all(_TAIL.fullmatch(row[column + 1]) for row in rows))


def check_names(labels: list[Header], axes: list[int]) -> None:
    """Refuse a column called x or y that was not taken for it."""
    for line, names in labels:
        letters = [name.lower() for name in names]
        taken = [letters[axis] for axis in axes]
        is_left_out = {"x", "y"} & set(letters) - set(taken)
        if is_left_out or taken[1] == "x" or (taken[0] == "y" and taken[1] != "z"):
            raise line.error(f"these names do not fit x and y: {_CHOOSE}")


def check_units(labels: list[Header], titles: list[TextLine], axes: list[int]) -> None:
    """Refuse names or units which show that the columns are not lengths on one scale."""
    polar = "these are polar coordinates: save x = r cos(phi) and y = r sin(phi)"
    units: dict[str, None] = {}
    for line, names in labels:
        pair = [names[axis] for axis in axes]
        words = set(_words_of(" ".join(pair)))
        if words & ANGLES and not {"x", "y"} <= words and not re.search(r"(?<!\w)\d", line.text):
            raise line.error(polar)
        if all(_stem(name) & _GEOGRAPHIC for name in pair):
            raise line.error("latitude and longitude have different scales: project them first")
        units |= dict.fromkeys(filter(None, map(_unit_of, pair)))
        if len(units) > 1 and any(map(is_length, units)):
            raise line.error(f"x and y have different units ({', '.join(units)}): convert one")
    for line in {*titles} - {line for line, _ in labels}:
        words = set(_words_of(line.text))
        is_polar = words & ANGLES and words & _RADII and not {"x", "y"} <= words
        if is_polar and not re.search(r"(?<!\w)\d", line.text):
            raise line.error(polar)


@lru_cache(maxsize=1024)
def _stem(name: str) -> frozenset[str]:
    """The words of a name, less its unit."""
    words = frozenset(_SYNONYMS.get(word, word) for word in _words_of(name))
    return words - {_unit_of(name), *filter(is_length, words)}


def _words_of(name: str) -> list[str]:
    apart = re.sub(r"(?<=[a-z])(?=[XYZ])|(?<=[XYZ])(?=[A-Z][a-z])", " ", name)
    return re.findall(r"[^\W\d_]+|°", apart.casefold())


def is_length(word: str) -> bool:
    return bool(re.fullmatch(_LENGTH, word))


def _unit_of(name: str) -> str:
    last = "".join(_words_of(name)[-1:])
    bracketed = re.search(r"[\[(](?![xy]\))([^][()]+)[])]", name.casefold())
    unit = bracketed[1].strip() if bracketed else last if is_length(last) else ""
    return unit.replace("μ", "u")
