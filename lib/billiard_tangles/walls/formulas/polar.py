"""A wall given by its radius R at the polar angle φ: x + iy = R exp(iφ)."""

from billiard_tangles.walls.formulas.curves import FormulaCurve, defined_values, require_positive
from billiard_tangles.walls.formulas.exact import CIRCLE
from billiard_tangles.walls.formulas.formula import Formula
from billiard_tangles.walls.formulas.numeric import InDoubles
from billiard_tangles.walls.formulas.parser import ANGLE, Vocabulary

KEYS = {"polar": Vocabulary(ANGLE, title="radius|rho|r|ρ|f")}


def curve(doubles: InDoubles, polar: Formula) -> FormulaCurve:
    return FormulaCurve(
        lambda arithmetic, angle: defined_values(polar, arithmetic, angle=angle),
        lambda radius: radius * CIRCLE,
        lambda radius: require_positive(
            radius, "polar: the radius", "the wall may have a cusp or be self-crossing"
        ),
    )
