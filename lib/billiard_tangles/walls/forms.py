"""From the keywords of a table, in any one form, to its wall.

Walls that are written as lists of Fourier coefficients, and the slips that go with those.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.support.limits import positive_number
from billiard_tangles.support.progress import warn
from billiard_tangles.walls.coefficients import NAMES
from billiard_tangles.walls.convexity import dent_of
from billiard_tangles.walls.description import FORMULA_FORMS, FORMULA_KEYS
from billiard_tangles.walls.ellipses import ROUNDING, departure_from_ellipse
from billiard_tangles.walls.fourier import FourierWall

# With fewer harmonics, a small last one was put there on purpose.
FEWEST_FROM_AN_FFT = 5
# A wall that is further from an ellipse, as a share of its size, is plainly not meant for one.
NEAR = 1e-4
FAINT = 10 * ROUNDING  # of the size: higher harmonics that are all below this look like rounding
# A cut series misses by about its last terms, and noise in many harmonics adds up to more.
CUT_MARGIN = 100


def wall_of_lists(lists: Mapping[str, Any], centre: Any = (0, 0)) -> FourierWall:
    wall = FourierWall(lists, centre)
    wall.notes += filter(None, [accidental_chaos(wall)])
    return wall


def accidental_chaos(wall: FourierWall) -> str:
    """A caution, if exact coefficients seem to be those of an ellipse that went through an FFT."""
    amplitudes = np.abs(wall.harmonics).max(axis=1)
    amplitudes = amplitudes[amplitudes > 0]
    is_long = len(amplitudes) >= FEWEST_FROM_AN_FFT
    is_faint = np.abs(wall.harmonics[1:]).max(initial=0) < FAINT * wall.size
    if wall.fit_error or wall.degree == 1 or not (is_long or is_faint):
        return ""
    departure = departure_from_ellipse(wall)
    if departure and departure.distance <= ROUNDING * wall.size:
        nearness = "to within rounding"
    elif departure and departure.distance < min(
        NEAR * wall.size, CUT_MARGIN * amplitudes[-2:].max()
    ):
        nearness = f"to within {departure.distance:.0e}, as rounding or a cut series could explain"
    else:
        return ""
    return (
        f"the wall is an ellipse {nearness}. Any chaos that is found on it belongs to these digits "
        "alone: if an ellipse was meant, give it as a formula or by its first harmonic"
    )


def starts_at_zero(wall: FourierWall) -> bool:
    """Whether the lists make a convex table once a term for k = 0 is taken off some of them."""
    lists = wall.coefficients
    cosines, zeros = {"x_cos", "y_cos"}, {name for name, row in lists.items() if row[0] == "0"}
    # A true list that is merely too bumpy would lose its largest entry.
    early = {
        name
        for name, column in zip(lists, np.abs(wall.harmonics).T, strict=True)
        if column.argmax() == 1 or name in zeros
    }
    for shifted in (zeros, early, cosines if "x_cos" in early else set()):
        with suppress(Unsuitable):
            trial = FourierWall({name: row[name in shifted :] for name, row in lists.items()})
            if trial != wall and not trial.dented:
                return True
    return False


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
