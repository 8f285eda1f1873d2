"""A wall given by x and y as functions of an angle."""

from typing import Any

from billiard_tangles.walls.formulas.curves import FormulaCurve, defined_values, operate, times_i
from billiard_tangles.walls.formulas.formula import Arithmetic, Formula
from billiard_tangles.walls.formulas.numeric import InDoubles
from billiard_tangles.walls.formulas.parser import ANGLE, Vocabulary

KEYS = {"x": Vocabulary(ANGLE, title="x"), "y": Vocabulary(ANGLE, title="y")}


def curve(doubles: InDoubles, x: Formula, y: Formula) -> FormulaCurve:
    def point(arithmetic: Arithmetic, angle: Any) -> Any:
        across, up = (defined_values(formula, arithmetic, angle=angle) for formula in (x, y))
        return operate(arithmetic, "+", across, times_i(arithmetic, up))

    return FormulaCurve(point)
