"""Decides which columns hold x and y: those asked for, those so named, or the only two that can."""

import numbers
import re
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np

from billiard_tangles.walls.headers import (
    ANGLES,
    INDICES,
    RADII,
    Columns,
    Header,
    is_length,
    matching,
    named_axes,
    stem,
    unit_of,
    words_of,
)
from billiard_tangles.walls.points.cells import NUMBER, TextLine, is_running_index, to_float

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


def asked_axes(columns: Columns, names: list[str]) -> list[int]:
    """The numbers of the columns that the user asked for. A column with no name has ""."""
    axes = []
    for column in columns:
        found = matching(column, names)
        if len(found) != 1:
            listed = ", ".join(f"{k} {name!r:.30}" for k, name in enumerate(names[:20]))
            listed = listed if any(names) else f"numbered from 0 to {len(names) - 1}"
            fault = "several columns are" if found else "there is no column"
            raise ValueError(f"columns: {fault} {column!r:.60}: they are {listed}")
        axes += found
    if axes[0] == axes[1]:
        raise ValueError(f"columns: x and y are both column {axes[0]}")
    return axes


def axes_by_name(header: Header, rows: list[list[str]]) -> list[int]:
    names, line = header.names, header.line
    xs, ys, is_plain = named_axes(names)
    if len(xs + ys) > 2:
        raise line.error(f"several columns could be x or y: {_CHOOSE}")
    axes, varying = xs + ys, _varying(rows, names)
    if line.is_comment and len(varying) == 2 and varying != sorted(axes):
        raise line.error(f"this comment does not fit the columns: {_CHOOSE}")
    rest = set(words_of(re.sub("[xX]", " ", names[axes[0]])))
    has_rivals = len({*varying} - {*axes}) > 1 or (rest and rest <= _VECTORS)
    # R is drawn across for a torus, but Z for a body of revolution.
    is_turned = axes != sorted(axes) and stem(names[axes[0]]) == {"r"}
    if (has_rivals and not is_plain) or is_turned:
        pair = " and ".join(names[axis] for axis in axes)
        raise line.error(f"it is unclear whether {pair} are the wall's x and y: {_CHOOSE}")
    raised = stem(re.sub("[xX]", "z", names[axes[0]]))
    for z in {*varying} - {*axes}:
        if stem(names[z]) in ({"z"}, raised):
            return _plane_of([*axes, z], header, rows)
    return axes


def axes_by_content(first: TextLine, rows: list[list[str]], names: list[str]) -> list[int]:
    axes = _varying(rows, names) if len(names) > 2 else [0, 1]
    if len(axes) > 2:
        axes = [k for k in axes if not (stem(names[k]) and stem(names[k]) <= _PARAMETERS)]
        # An angle beside a radius is a coordinate after all.
        axes = [] if any(stem(names[k]) & RADII for k in axes) else axes
    if len(axes) != 2:
        raise first.error(
            f"it is unclear which of {len(names)} columns are x and y: {_CHOOSE}. If the numbers "
            "have decimal commas, separate them with ';'. Remove any thousands separators"
        )
    return axes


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
        words = set(words_of(" ".join(pair)))
        if words & ANGLES and not {"x", "y"} <= words and not re.search(r"(?<!\w)\d", line.text):
            raise line.error(polar)
        if all(stem(name) & _GEOGRAPHIC for name in pair):
            raise line.error("latitude and longitude have different scales: project them first")
        units |= dict.fromkeys(filter(None, map(unit_of, pair)))
        if len(units) > 1 and any(map(is_length, units)):
            raise line.error(f"x and y have different units ({', '.join(units)}): convert one")
    for line in {*titles} - {line for line, _ in labels}:
        words = set(words_of(line.text))
        is_polar = words & ANGLES and words & RADII and not {"x", "y"} <= words
        if is_polar and not re.search(r"(?<!\w)\d", line.text):
            raise line.error(polar)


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


def _varying(rows: list[list[str]], names: list[str]) -> list[int]:
    """The columns that are not labels, an index or a constant."""
    return [k for k, name in enumerate(names) if not _is_spare(rows, k, name, len(names))]


def _is_spare(rows: list[list[str]], column: int, name: str, width: int) -> bool:
    distinct = {row[column] for row in rows}
    if not any(map(NUMBER.match, distinct)):
        return True
    first = rows[0][column]
    if not all(to_float(cell) == to_float(first) for cell in distinct):
        is_index = bool(stem(name) & INDICES) and not stem(name) & {"x", "y"}
        return (is_index and not re.search("[.,]", "".join(distinct))) or is_running_index(
            rows, column
        )
    could_be_cut = column + 1 < width and first.lstrip("+-").isdigit()
    return not (could_be_cut and all(_TAIL.fullmatch(row[column + 1]) for row in rows))
