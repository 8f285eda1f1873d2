"""From a description, in any one form, to its wall, and whether that bounds a table.

Formulas are converted in `formulas/`, and points are fitted in `points/`. Lists of coefficients
need neither, so all that is left here is to recognise the slips that go with them.
"""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.arrays import ignoring_underflow
from billiard_tangles.support.limits import positive_number
from billiard_tangles.support.progress import warn
from billiard_tangles.walls.convexity import shown_theta
from billiard_tangles.walls.description import COEFFICIENTS, FORMS, POINTS, describe
from billiard_tangles.walls.ellipses import ROUNDING
from billiard_tangles.walls.fourier import FourierWall
from billiard_tangles.walls.wall import Wall

# With fewer harmonics, a small last one was put there on purpose.
FEWEST_FROM_AN_FFT = 5
# A wall that is further from an ellipse, as a share of its size, is plainly not meant for one.
NEAR = 1e-4
FAINT = 10 * ROUNDING  # of the size: higher harmonics that are all below this look like rounding
# A cut series misses by about its last terms, and noise in many harmonics adds up to more.
CUT_MARGIN = 100

_FROM_ONE = "entry k of a list multiplies cos 2πkθ or sin 2πkθ, so the lists start at k = 1"


@ignoring_underflow
def wall_of(arguments: Mapping[str, Any]) -> Wall:
    """From those arguments that are a table's keys. Its shape is left to `check_wall`."""
    form, values = describe(arguments, FORMS)
    tolerance = checked_tolerance(values.get("tolerance"))
    if form == COEFFICIENTS:
        return wall_of_lists(values, values.get("centre", (0, 0)))
    # Imported here so that a table of coefficients loads neither Arb nor the parser.
    if form == POINTS:
        from billiard_tangles.walls.points.fitting import wall_of_points
        from billiard_tangles.walls.points.sources import points_of

        points = points_of(values["points"], values.get("columns"))
        return wall_of_points(points, values.get("noise"), tolerance)
    from billiard_tangles.walls.formulas.written import WrittenWall

    return WrittenWall(values | {"tolerance": tolerance}).wall()


def wall_of_lists(lists: Mapping[str, Any], centre: Any = (0, 0)) -> FourierWall:
    wall = FourierWall(lists, centre)
    wall.notes += filter(None, [accidental_chaos(wall)])
    return wall


def checked_tolerance(tolerance: object) -> float | None:
    return None if tolerance is None else positive_number("tolerance", tolerance)


def checked_waiver(allow_nonconvex: object) -> bool:
    if not isinstance(allow_nonconvex, bool | np.bool_):
        raise ValueError(f"allow_nonconvex must be True or False, not {allow_nonconvex!r}")
    return bool(allow_nonconvex)


@ignoring_underflow
def check_wall(wall: Wall, allow_nonconvex: bool) -> None:
    """Raise Unsuitable unless the wall bounds a table, and a convex one if that is asked."""
    try:
        if not wall.dented or allow_nonconvex:
            return
        theta, curvature = wall.flattest
        dent = f"its curvature is {curvature:.4g} at theta = {shown_theta(theta)}"
        fault = f"the table is not strictly convex: {dent}"
        advice = "; set allow_nonconvex to use a non-convex table"
    except Unsuitable as error:
        fault, advice = str(error), ""
    if isinstance(wall, FourierWall) and not wall.form and _starts_at_zero(wall):
        advice = f"; {_FROM_ONE}, and a constant term is given as centre"
    raise Unsuitable(". Note that ".join([fault + advice, *wall.notes]))


def tell_notes(wall: Wall) -> None:
    for note in wall.notes:
        warn(note)


def accidental_chaos(wall: Wall) -> str:
    """A caution, if exact coefficients seem to be those of an ellipse that went through an FFT."""
    if not isinstance(wall, FourierWall) or wall.fit_error or wall.degree == 1:
        return ""
    amplitudes = np.abs(wall.harmonics).max(axis=1)
    is_faint = amplitudes[1:].max() < FAINT * wall.size
    amplitudes = amplitudes[amplitudes > 0]
    is_long = len(amplitudes) >= FEWEST_FROM_AN_FFT
    departure = wall.departure_from_ellipse() if is_long or is_faint else None
    if departure is None:
        return ""
    if departure.distance <= ROUNDING * wall.size:
        nearness = "to within rounding"
    elif departure.distance < min(NEAR * wall.size, CUT_MARGIN * amplitudes[-2:].max()):
        nearness = f"to within {departure.distance:.0e}, as rounding or a cut series could explain"
    else:
        return ""
    return (
        f"the wall is an ellipse {nearness}. Any chaos that is found on it belongs to these digits "
        "alone: if an ellipse was meant, give it as a formula or by its first harmonic"
    )


def _starts_at_zero(wall: FourierWall) -> bool:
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
