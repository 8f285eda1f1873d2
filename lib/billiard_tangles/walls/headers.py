"""Finds the lines that name a file's columns, and reads the names and their units."""

import re
from functools import lru_cache
from typing import NamedTuple

from billiard_tangles.walls.points.cells import (
    NUMBER,
    SEPARATORS,
    TextLine,
    is_running_index,
    split,
    trimmed,
)

Columns = list[str | int]  # those of x and y, each by its name or by its number from 0

INDICES = {"i", "id", "idx", "index", "n", "no", "nr", "point", "label", "name"}
RADII = {"r", "rho", "ρ", "radius"}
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


class Header(NamedTuple):
    """A line with one name for each column."""

    line: TextLine
    names: list[str]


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
            if labelled and len(names) == widths[0] - 1 and not stem(names[0]) & INDICES:
                names = ["", *names]  # R gives its row names no heading
            xs, ys, _ = named_axes(names)
            axes = [xs[0], ys[0]] if xs and ys else []
            is_named = all(matching(name, names) for name in asked) if asked else axes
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


def named_axes(names: list[str]) -> tuple[list[int], list[int], bool]:
    """The columns that could be x and y, and whether their names plainly say so.

    "x [mm]" is preferred to "pos_x", and that to "x_error" or "px". Failing all, R and Z will do.
    """
    stems = [stem(name) for name in names]

    def called(letter: str, besides: set[str]) -> list[int]:
        return [k for k, words in enumerate(stems) if words - besides == {letter}]

    def mention(letter: str, other: str) -> list[int]:
        """As a word, or as the one letter in which two names differ."""
        lower = [name.lower() for name in names]
        twins = {name.replace(other, letter, 1) for name in lower if other in name}
        return [
            k
            for k, words in enumerate(stems)
            if words & {"x", "y"} == {letter} or lower[k] in twins
        ]

    xs, ys = (called(letter, set()) or called(letter, _PLACES) for letter in "xy")
    if xs and ys:
        return xs, ys, True
    rs, zs = called("r", set()), called("z", set())
    if len(rs) == len(zs) == 1 and not xs + ys:
        # A torus's section has R and Z side by side. Cylindrical coordinates are r, φ, z.
        return (rs, zs, True) if abs(rs[0] - zs[0]) == 1 else ([], [], False)
    return xs or mention("x", "y"), ys or mention("y", "x"), False


def matching(column: str | int, names: list[str]) -> list[int]:
    """The columns of that number or name. If none has it exactly, case and units are set aside."""
    if isinstance(column, int):
        return [column % len(names)] if -len(names) <= column < len(names) else []

    def bare(name: str) -> str:
        return re.sub(rf"[\s_]*(?:[\[(].*|[\s_/]{_LENGTH})\Z", "", name)

    for key in (str.strip, bare, lambda name: re.sub(r"[\s_]", "", bare(name)).casefold()):
        if found := [k for k, name in enumerate(names) if name and key(name) == key(column)]:
            return found
    return []


@lru_cache(maxsize=1024)
def stem(name: str) -> frozenset[str]:
    """The words of a name, less its unit."""
    words = frozenset(_SYNONYMS.get(word, word) for word in words_of(name))
    return words - {unit_of(name), *filter(is_length, words)}


def words_of(name: str) -> list[str]:
    apart = re.sub(r"(?<=[a-z])(?=[XYZ])|(?<=[XYZ])(?=[A-Z][a-z])", " ", name)
    return re.findall(r"[^\W\d_]+|°", apart.casefold())


def is_length(word: str) -> bool:
    return bool(re.fullmatch(_LENGTH, word))


def unit_of(name: str) -> str:
    lengths = [word for word in words_of(name)[-1:] if is_length(word)]
    bracketed = re.search(r"[\[(](?![xy]\))([^][()]+)[])]", name.casefold())
    unit = bracketed[1].strip() if bracketed else lengths[-1] if lengths else ""
    return unit.replace("μ", "u")
