"""The table and the view as plain data, which a script can hold as literals."""

from typing import Any

from billiard_tangles.explorer.limits import MAX_CURVE_POINTS
from billiard_tangles.explorer.scene import View
from billiard_tangles.explorer.walls import TypedTable
from billiard_tangles.walls.description import FORMULA_KEYS
from billiard_tangles.walls.forms import LIST_KEYS

LONGEST_PART = 120  # of a title, in letters


def plain_view(view: View) -> dict[str, Any]:
    """The view as the modules in `portable` take it."""
    return {
        "coordinates": view.grid.coordinates,
        "window": view.grid.window.edges,
        "columns": view.grid.columns,
        "rows": view.grid.rows,
        "colouring": view.colouring,
        "scale": view.scale,
        "bounces": view.bounces,
        "orbits": [
            {**each.start.model_dump(), "circle": each.circle, "colour": each.colour}
            for each in view.orbits
        ],
        "chosen": view.chosen,
        "cycles": [
            {**each.cycle.model_dump(mode="json"), "bounces": each.manifolds, "lobes": each.lobes}
            for each in view.cycles
        ],
        "max_points": MAX_CURVE_POINTS,
        "catalog": view.catalog,
        "proof": view.proof.model_dump() if view.proof else None,
    }


def plain_arguments(typed: TypedTable) -> dict[str, Any]:
    """Those of `Table`, with the points themselves in place of their file."""
    points = typed.arguments.get("points")
    return typed.arguments | ({"points": points["values"]} if isinstance(points, dict) else {})


def title_of(typed: TypedTable) -> str:
    """The wall as it was typed, on one line of printable text."""
    arguments, table = typed.arguments, typed.table
    parts = [f"{key}: {arguments[key]}" for key in FORMULA_KEYS if key in arguments]
    parts += [f"{key}: [{', '.join(arguments[key])}]" for key in LIST_KEYS if key in arguments]
    if "points" in arguments:
        form = table.wall.form
        parts += [f"{form['count']:,} points" + f" from {form['points']}" * bool(form["points"])]
    parts += [f"{name} = {value}" for name, value in arguments.get("constants", {}).items()]
    if table.fit_error:
        parts += [f"fit error {table.fit_error:.2g}"]
    return "; ".join(map(_one_short_line, parts))


def _one_short_line(text: str) -> str:
    line = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return line if len(line) <= LONGEST_PART else f"{line[:LONGEST_PART]}…"
