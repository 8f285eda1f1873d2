"""Points as users give them: in a file, an array or a DataFrame."""

import os
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from billiard_tangles.arrays import Floats
from billiard_tangles.files import PathLike
from billiard_tangles.geometry.states import finite_array
from billiard_tangles.limits import MAX_COEFFICIENT, MAX_POINTS
from billiard_tangles.walls.columns import Columns, checked_columns
from billiard_tangles.walls.point_files import parse_points, read_points


class Points(NamedTuple):
    """`values` has the shape (n, 2), and each point once, in the order given.

    `file` is a name with no folder, since results are published.
    """

    values: Floats
    file: str | None = None
    columns: Columns | None = None


def points_of(source: Any, columns: Any = None) -> Points:
    """Raise ValueError with the cause if `source` holds no clear list of points."""
    if isinstance(source, str | os.PathLike):
        source = points_of_file(source, columns)
    if isinstance(source, dict) and source.keys() - {"columns"} == {"file", "values"}:
        return Points(_distinct(source["values"]), source["file"], source.get("columns"))
    return Points(_distinct(source))


def points_of_file(path: PathLike, columns: Any = None) -> dict[str, Any]:
    """A file's points as plain data, which a job takes in place of its path."""
    columns = checked_columns(columns)
    return _as_read(read_points(path, columns), Path(path).name, columns)


def points_of_text(text: str, name: str, columns: Any = None) -> dict[str, Any]:
    """The same, from the text of a file of that name."""
    columns = checked_columns(columns)
    return _as_read(parse_points(text, name, columns), name, columns)


def _as_read(values: Floats, name: str, columns: Columns | None) -> dict[str, Any]:
    record = {"file": name, "values": values.tolist()}
    return record | ({"columns": columns} if columns else {})


def _distinct(values: Any) -> Floats:
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.empty(0)
    if array.ndim != 2 or array.shape[1] != 2:
        given = f"{type(values).__name__} of shape {array.shape}"
        advice = ": transpose it" if array.ndim == 2 and len(array) == 2 else ""
        raise ValueError(
            f"points: expected a path, or an array of shape (n, 2), not {given}{advice}"
        )
    if len(array) > MAX_POINTS:
        raise ValueError(f"points: there are {len(array):,}, and the limit is {MAX_POINTS:,}")
    array = finite_array("points", array)
    if np.abs(array).max(initial=0) > MAX_COEFFICIENT:
        raise ValueError(f"points: a coordinate is larger than the limit of {MAX_COEFFICIENT:g}")
    return array[np.sort(np.unique(array[:, 0] + 1j * array[:, 1], return_index=True)[1])]
