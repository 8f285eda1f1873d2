"""From the keywords of a table, in any one form, to its wall."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from billiard_tangles.cautions import warn
from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.limits import positive_number
from billiard_tangles.underflow import ignoring_underflow
from billiard_tangles.walls.by_lists import starts_at_zero, wall_of_lists
from billiard_tangles.walls.coefficients import NAMES
from billiard_tangles.walls.convexity import dent_of
from billiard_tangles.walls.description import FORMULA_FORMS, FORMULA_KEYS
from billiard_tangles.walls.fourier import FourierWall

LIST_KEYS = (*NAMES, "centre")

_FORMULA_CHOICES = ", ".join(map(" and ".join, FORMULA_FORMS))
_CHOICES = f"x_cos and y_sin, {_FORMULA_CHOICES}, or points"
_FROM_ONE = "entry k of a list multiplies cos 2πkθ or sin 2πkθ, so the lists start at k = 1"


@ignoring_underflow
def wall_of(arguments: Mapping[str, Any]) -> FourierWall:
    """An argument that is None is not given. The shape is checked by `check_wall`."""
    given = {key: value for key, value in arguments.items() if value is not None}
    tolerance = checked_tolerance(given.pop("tolerance", None))
    for key in ("noise", "columns"):
        if key in given and "points" not in given:
            raise ValueError(f"{key}: only points have {key}")
    if "constants" in given and not given.keys() & set(FORMULA_KEYS):
        raise ValueError("constants: only a formula has constants")
    if "centre" in given and given.keys() & {*FORMULA_KEYS, "points"}:
        raise ValueError("centre: only lists of coefficients take one; other forms hold their own")
    form = only_form(given, [NAMES, *FORMULA_FORMS, ("points",)], _CHOICES)
    # Imported here so that a table of coefficients loads neither Arb nor the parser.
    if form == ("points",):
        from billiard_tangles.walls.points.fitting import wall_of_points
        from billiard_tangles.walls.points.sources import points_of

        points = points_of(given["points"], given.get("columns"))
        wall = wall_of_points(points.values, points.file, given.get("noise"), tolerance)
        wall.form |= {"columns": points.columns} if points.columns else {}
        return wall
    if form in FORMULA_FORMS:
        from billiard_tangles.walls.formulas.written import WrittenWall

        return WrittenWall.of(given | {"tolerance": tolerance}).wall()
    return wall_of_lists(given, given.get("centre", (0, 0)))


def only_form(
    given: Mapping[str, Any], forms: list[tuple[str, ...]], choices: str
) -> tuple[str, ...]:
    """The keys of the one form that is given. Lists may be left out, but formulas may not."""
    used = [keys for keys in forms if given.keys() & keys]
    if len(used) != 1:
        named = " and ".join(next(key for key in keys if key in given) for keys in used)
        raise ValueError(
            f"give the wall in exactly one form{named and f', not {named}'}: {choices}"
        )
    if used[0] != NAMES and (missing := [key for key in used[0] if key not in given]):
        raise ValueError(f"{missing[0]}: this key is required: {' and '.join(used[0])} go together")
    return used[0]


def checked_tolerance(tolerance: object) -> float | None:
    return None if tolerance is None else positive_number("tolerance", tolerance)


def checked_waiver(allow_nonconvex: object) -> bool:
    if not isinstance(allow_nonconvex, bool | np.bool_):
        raise ValueError(f"allow_nonconvex must be True or False, not {allow_nonconvex!r}")
    return bool(allow_nonconvex)


@ignoring_underflow
def check_wall(wall: FourierWall, allow_nonconvex: bool) -> None:
    """Raise Unsuitable unless the wall bounds a table, and a convex one if that is asked."""
    try:
        if not wall.dented or allow_nonconvex:
            return
        fault = f"the table is not strictly convex: {dent_of(wall)}"
        advice = "; set allow_nonconvex to use a non-convex table"
    except Unsuitable as error:
        fault, advice = str(error), ""
    if not wall.form and starts_at_zero(wall):
        advice = f"; {_FROM_ONE}, and a constant term is given as centre"
    raise Unsuitable(". Note that ".join([fault + advice, *wall.notes]))


def tell_notes(wall: FourierWall) -> None:
    for note in wall.notes:
        warn(note)
