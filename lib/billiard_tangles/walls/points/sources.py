"""Points as users give them: in a file, an array or a DataFrame.

Each becomes a list of distinct points. It is refused if its order shows that it is plainly not one
closed outline, but a graph or two outlines.
"""

import os
from collections.abc import Mapping, Sized
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from billiard_tangles.support.arrays import Complexes, Floats, finite_array
from billiard_tangles.support.files import PathLike
from billiard_tangles.support.limits import MAX_COEFFICIENT, MAX_POINTS
from billiard_tangles.walls.convexity import LEAST_SIZE, distance_to_segments
from billiard_tangles.walls.points.columns import Columns, asked_axes, checked_columns
from billiard_tangles.walls.points.files import parse_points, read_points

FEWEST = 12  # points of an outline that is recognised
# An outline encloses this share of its squared length, as an ellipse of up to 20 : 1 does. A zigzag
# does not. No step takes the next share of that length, as the chord of half a wall would.
LEAST_AREA, LONGEST_STEP = 0.009, 0.2
# Another outline is further from it than so many times its roughness, plus this share of a side,
# by which the wall may bulge.
APART, BULGE = 3, 1 / 8
PROBES = 25


class Points(NamedTuple):
    """`values` has the shape (n, 2), and each point once, in the order given.

    `file` is a name with no folder, since results are published.
    """

    values: Floats
    file: str | None
    columns: Columns | None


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
        advice = ""
        if array.ndim == 2 and len(array) <= 3:
            advice = ": transpose it"
        elif array.ndim == 2 and array.shape[1] > 2:
            advice = ": choose x and y with columns"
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
    if count := _end_of_first_outline(points):
        x, y = points[count]
        raise ValueError(
            f"points: there is more than one outline: the first closes, and another begins near "
            f"point {count + 1:,}, ({x:.6g}, {y:.6g}). Give the points of one wall alone"
        )
    # A coordinate that rises in even steps belongs to a graph, such as a radius by its angle.
    # Points on a line are left to the fit, which calls them degenerate.
    if len(points) >= FEWEST and np.ptp(points, axis=0).all():
        even = [np.ptp(steps) < 0.1 * np.abs(steps).min() for steps in np.diff(points, axis=0).T]
        if sum(even) == 1:
            raise ValueError(
                f"points: the wall does not close, since {'x' if even[0] else 'y'} only counts up "
                "or down. If it is an angle, give x = r cos(phi) and y = r sin(phi)"
            )
    return points[np.sort(np.unique(points[:, 0] + 1j * points[:, 1], return_index=True)[1])]


def _end_of_first_outline(points: Floats) -> int | None:
    """How many points come before a second outline, if there is one. Laps of one wall are one."""
    z = points @ np.array([1, 1j])
    if len(z) < 2 * FEWEST or np.abs(z - z[0]).max() < LEAST_SIZE:
        return None
    z = (z - z[0]) / np.abs(z - z[0]).max()
    # A lobe of one wall may pass for a loop, but hardly at both ends of the list.
    count = _separate_loop(z)
    return count if count and _separate_loop(z[::-1] - z[-1]) else None


def _separate_loop(z: Complexes) -> int | None:
    """The points start at 0. A loop comes back there, and heads the way that it set out."""
    steps, gap = np.abs(np.diff(z, prepend=0)), np.abs(z)
    length = np.cumsum(steps) + gap
    area = np.abs(np.cumsum((np.roll(z, 1).conj() * z).imag)) / 2
    heading = ((z - np.roll(z, 3)) * z[3].conj()).real
    longest = np.maximum.accumulate(steps)
    closes = (gap <= 2 * longest) & (heading > 0) & (area > LEAST_AREA * length**2)
    closes &= np.maximum(gap, longest) < LONGEST_STEP * length
    closes[: FEWEST - 1] = closes[-FEWEST:] = False
    if not closes.any():
        return None
    count = 1 + int(np.where(closes, gap, np.inf).argmin())
    loop, rest = z[:count], z[count:]
    if np.abs(rest - rest[0]).max() < 2 * gap[count - 1]:
        return None  # the rest may only fill the gap
    following = np.roll(loop, -1)
    roughness = np.median(distance_to_segments(loop, np.roll(loop, 1), following))
    slack = BULGE * np.abs(following - loop)
    probes = rest[:: 1 + len(rest) // PROBES]
    distances = [(distance_to_segments(probe, loop, following) - slack).min() for probe in probes]
    is_smooth = roughness < 0.1 * np.abs(loop).max()
    return count if is_smooth and np.median(distances) > APART * roughness else None
