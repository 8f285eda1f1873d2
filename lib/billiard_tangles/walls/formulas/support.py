"""A wall given by its support function h at the normal's angle φ: x + iy = (h + ih′) exp(iφ)."""

from billiard_tangles.walls.formulas.curves import FormulaCurve, defined_values, require_positive
from billiard_tangles.walls.formulas.exact import CIRCLE, UNIT_I
from billiard_tangles.walls.formulas.formula import Formula
from billiard_tangles.walls.formulas.numeric import InDoubles
from billiard_tangles.walls.formulas.parser import ANGLE, Vocabulary

KEYS = {"support": Vocabulary(ANGLE, title="h|p")}


def curve(doubles: InDoubles, support: Formula) -> FormulaCurve:
    return FormulaCurve(
        lambda arithmetic, angle: defined_values(support, arithmetic, angle=angle),
        lambda h: (h + UNIT_I * h.derivative()) * CIRCLE,
        lambda h: require_positive(
            h + h.derivative().derivative(),
            "support: the radius of curvature h + h″",
            "the curve has a point of infinite curvature, or has cusps and is self-crossing",
        ),
        advice="A corner in a support function is a straight side of the wall",
    )
