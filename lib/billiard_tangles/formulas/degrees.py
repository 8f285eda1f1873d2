"""Whether a formula is linear in its parameter, judged from how it is written."""

import math

from billiard_tangles.walls.formulas.formula import Formula, Step


class Degrees:
    """An `Arithmetic` of bounds on the degree in a real parameter: ∞ if it is no polynomial."""

    def apply(self, step: Step, *degrees: float) -> float:
        match step.operation, degrees:
            case "parameter", ():
                return 1
            case (("+" | "-" | "negative" | "conj"), _):
                return max(degrees)
            case "*", _:
                return sum(degrees)
            case "/", (degree, 0):
                return degree
        return math.inf if any(degrees) else 0


def is_linear(formula: Formula) -> bool:
    """Values at a few points could not show this, since a polynomial may pass through them all."""
    variables = {step.value: 0 for step in formula.steps if step.operation == "variable"}
    return formula.evaluate(Degrees(), **variables) <= 1
