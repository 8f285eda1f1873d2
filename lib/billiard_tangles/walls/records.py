"""How a stored result records its wall. docs/formats.md describes the fields."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from billiard_tangles.walls.fourier import FourierWall
from billiard_tangles.walls.wall import Wall


def attributes_of(wall: Wall, allow_nonconvex: bool) -> dict[str, Any]:
    attributes = {"table": json.dumps(wall.record() | {"allow_nonconvex": allow_nonconvex})}
    if not (wall.form or wall.fit_error):
        return attributes
    form = _public(wall.form) | ({"notes": wall.notes} if wall.notes else {})
    return attributes | {"form": json.dumps(form, ensure_ascii=False), "fit_error": wall.fit_error}


def wall_of_attributes(attributes: Mapping[Any, Any]) -> tuple[Wall, bool]:
    """The inverse of `attributes_of`. Nothing is fitted again, so the series is the stored one."""
    series, form = json.loads(attributes["table"]), json.loads(attributes.get("form", "{}"))
    origin = {"notes": form.pop("notes", ()), "fit_error": float(attributes.get("fit_error", 0))}
    wall = FourierWall(series, series.get("centre", (0, 0)), form=form, **origin)
    return wall, series["allow_nonconvex"]


def as_written(wall: Wall, allow_nonconvex: bool) -> str:
    """The call that made a table, or for an array of points a description."""
    form, waiver = _public(wall.form), ["allow_nonconvex=True"] * allow_nonconvex
    if form.keys() <= {"residual"}:
        record = wall.record()
        shown = [key for key in record if key in ("x_cos", "y_sin") or set(record[key]) != {"0"}]
        rows = {key: [repr(c) if "/" in c else c for c in record[key]] for key in shown}
        arguments = [f"{key}=[{', '.join(row)}]" for key, row in rows.items()]
    elif "points" in form:
        source = f"points={form['points']!r}" if form["points"] else f"<{form['count']} points>"
        options = [key for key in ("columns", "noise", "tolerance") if key in form]
        arguments = [source, *(f"{key}={form[key]!r}" for key in options)]
    else:
        arguments = [f"{key}={value!r}" for key, value in form.items() if key != "value"]
    listed = ", ".join(arguments + waiver)
    return f"Family({listed})({form['value']!r})" if "value" in form else f"Table({listed})"


def _public(form: dict[str, Any]) -> dict[str, Any]:
    """A table from an earlier result may hold the whole path of its points."""
    path = form.get("points")
    is_whole = isinstance(path, str) and Path(path).is_absolute()
    return form | {"points": Path(form["points"]).name} if is_whole else form
