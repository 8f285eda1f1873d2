"""A wall given as the image of the unit circle under a function of z = exp(iφ)."""

from typing import Any

from billiard_tangles.walls.formulas.curves import FormulaCurve, defined_values, operate, times_i
from billiard_tangles.walls.formulas.formula import Arithmetic, Formula
from billiard_tangles.walls.formulas.notation import IMAGINARY
from billiard_tangles.walls.formulas.numeric import InDoubles
from billiard_tangles.walls.formulas.parser import ANGLE, Vocabulary

_NAMES = {
    "z": ("variable", "z"),
    **dict.fromkeys(["i", IMAGINARY], ("constant", "i")),
    **dict.fromkeys(["conj", "conjugate"], ("function", "conj")),
}
KEYS = {"conformal": Vocabulary(_NAMES | ANGLE, title="w|f|g|ω|zeta|ζ")}


def curve(doubles: InDoubles, conformal: Formula) -> FormulaCurve:
    def point(arithmetic: Arithmetic, angle: Any) -> Any:
        z = operate(arithmetic, "exp", times_i(arithmetic, angle))
        return defined_values(conformal, arithmetic, z=z, angle=angle)

    return FormulaCurve(point)
