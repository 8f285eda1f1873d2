"""Points as users give them: in a file, an array or a DataFrame."""

import os
from collections.abc import Mapping, Sized
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from billiard_tangles.support.arrays import Floats, finite_array
from billiard_tangles.support.files import PathLike
from billiard_tangles.support.limits import MAX_COEFFICIENT, MAX_POINTS
from billiard_tangles.walls.points.columns import Columns, asked_axes, checked_columns
from billiard_tangles.walls.points.files import parse_points, read_points
from billiard_tangles.walls.points.outlines import counting_column, end_of_first_outline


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
        values = _pairs(source["values"], None)
        return Points(_distinct(values), source["file"], source.get("columns"))
    columns = checked_columns(columns)
    frame = _as_frame(source)
    if frame is None:
        return Points(_distinct(_pairs(source, columns)), None, columns)
    # Its labels then mean what a file's header would. A float's shortest form reads back exactly.
    text = frame.to_csv(sep=";", index=False, na_rep="NaN", lineterminator="\n")
    return Points(_distinct(parse_points(text, "points, as a CSV file", columns)), None, columns)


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


def _as_frame(source: Any) -> Any:
    """A pandas DataFrame of anything whose columns have names, and otherwise None."""
    if hasattr(source, "to_pandas") and not hasattr(source, "columns"):
        source = source.to_pandas()  # xarray's
    fields = source.dtype.names if isinstance(source, np.ndarray) else None
    names = source if isinstance(source, Mapping) else getattr(source, "columns", fields)
    if names is None or not any(isinstance(name, str | tuple) for name in names):
        return None
    import pandas as pd

    try:
        is_frame = isinstance(source, pd.DataFrame)
        frame = source if is_frame else pd.DataFrame({name: source[name] for name in names})
    except (ValueError, TypeError):
        raise ValueError("points: expected named columns of numbers, all of one length") from None
    _check_count(frame)
    return frame


def _pairs(source: Any, columns: Columns | None) -> Floats:
    """The x and y of an array, without the points that are masked."""
    try:
        has_masks = isinstance(source, list | tuple) and any(map(np.ma.is_masked, source))
        array = np.ma.asarray(source if has_masks else np.asanyarray(source))
    except ValueError:
        raise ValueError(
            "points: expected the shape (n, 2), but the rows differ in length"
        ) from None
    shape = array.shape
    if array.ndim > 2:
        array = array.squeeze()  # OpenCV's contours have the shape (n, 1, 2)
    if array.ndim == 1 and array.dtype.kind == "c":
        array = np.ma.column_stack([array.real, array.imag])
    if array.ndim == 2 and columns:
        array = array[:, asked_axes(columns, [""] * array.shape[1])]
    if array.ndim != 2 or array.shape[1] != 2:
        advice = ": transpose it" if len(array.shape) == 2 and len(array) <= 3 else ""
        advice = advice or ": choose x and y with columns" * (
            array.ndim == 2 and array.shape[1] > 2
        )
        raise ValueError(
            "points: expected a path, or an array of shape (n, 2), "
            f"not {type(source).__name__} of shape {shape}{advice}"
        )
    _check_count(array)
    return finite_array("points", np.asarray(array)[~np.ma.getmaskarray(array).any(axis=1)])


def _check_count(rows: Sized) -> None:
    if len(rows) > MAX_POINTS:
        raise ValueError(f"points: there are {len(rows):,}, and the limit is {MAX_POINTS:,}")


def _distinct(points: Floats) -> Floats:
    """Each once, if they could be one wall."""
    if np.abs(points).max(initial=0) > MAX_COEFFICIENT:
        raise ValueError(f"points: a coordinate is larger than the limit of {MAX_COEFFICIENT:g}")
    if count := end_of_first_outline(points):
        x, y = points[count]
        raise ValueError(
            f"points: there is more than one outline: the first closes, and another begins near "
            f"point {count + 1:,}, ({x:.6g}, {y:.6g}). Give the points of one wall alone"
        )
    if (column := counting_column(points)) is not None:
        raise ValueError(
            f"points: the wall does not close, since {'xy'[column]} only counts up or down. If it "
            "is an angle, give x = r cos(phi) and y = r sin(phi)"
        )
    return points[np.sort(np.unique(points[:, 0] + 1j * points[:, 1], return_index=True)[1])]
