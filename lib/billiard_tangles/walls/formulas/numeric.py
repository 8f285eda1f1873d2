"""Arithmetic on arrays of doubles or of Arb's balls, within a budget of work."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from flint import acb, arb

from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.walls.formulas.exact import as_fmpq
from billiard_tangles.walls.formulas.formula import OPERATORS, Step, whole_power

# Counted in sums of two balls, of about half a microsecond each, so that a refusal repeats itself.
MOST_WORK = 6_000_000
# Rough weights beside such a sum: of a function, a complex number, a double, and a call of NumPy.
FUNCTION_WORK, COMPLEX_WORK, DOUBLES_WORK, CALL_WORK = 8, 3, 1 / 250, 4

_RECIPROCALS = {"cot": np.tan, "sec": np.cos, "csc": np.sin}
# Arb would work out the sine of 10^10^6 with a million digits.
_HUGE = int(1e300)
_HUGE_BALL = arb(1e300)


class TooCostly(Exception):
    """The budget of work ran out."""


class Allowance:
    def __init__(self) -> None:
        self.left: float = MOST_WORK

    def spend(self, work: float) -> None:
        stop_if_cancelled()
        self.left -= work
        if self.left < 0:
            raise TooCostly


class _Arrays:
    """What the two kinds share. A value that is undefined comes out as NaN or infinite."""

    work: float

    def __init__(self, allowance: Allowance) -> None:
        self.allowance = allowance

    def apply(self, step: Step, *operands: Any) -> Any:
        if not operands:
            return self.constant(step)
        if step.operation == "whole power":
            one = self.constant(Step("number", step.place, Fraction(1)))
            times, over = Step("*", step.place), Step("/", step.place)
            power = whole_power(operands[0], abs(step.value), one, lambda *f: self.apply(times, *f))
            return power if step.value >= 0 else self.apply(over, one, power)
        work = self.work * max(map(np.size, operands))
        work *= 1 if step.operation in OPERATORS and step.operation != "^" else FUNCTION_WORK
        work *= COMPLEX_WORK if isinstance(np.ravel(operands[0])[0], acb | complex) else 1
        self.allowance.spend(work + CALL_WORK)
        with np.errstate(all="ignore"):
            return (OPERATORS.get(step.operation) or self.function(step.operation))(*operands)

    def constant(self, step: Step) -> Any:
        raise NotImplementedError

    def function(self, name: str) -> Callable[[Any], Any]:
        raise NotImplementedError


class InDoubles(_Arrays):
    work = DOUBLES_WORK

    def constant(self, step: Step) -> Any:
        if step.operation == "number":
            top, bottom = step.value.as_integer_ratio()  # which is far quicker than a Fraction
            return np.float64(top / bottom if abs(top) < _HUGE * bottom else np.inf)
        return np.float64(np.pi) if step.operation == "pi" else np.complex128(1j)

    def function(self, name: str) -> Callable[[Any], Any]:
        if name in _RECIPROCALS:
            return lambda values: 1 / _RECIPROCALS[name](values)
        return getattr(np, name)


class InBalls(_Arrays):
    """At the precision in force."""

    work = 1

    def constant(self, step: Step) -> Any:
        if step.operation == "number":
            ball = arb(as_fmpq(step.value))
        else:
            ball = arb.pi() if step.operation == "pi" else acb(0, 1)
        return np.array([ball], dtype=object)

    def function(self, name: str) -> Callable[[Any], Any]:
        def of_ball(ball: Any) -> Any:
            if name == "conj":
                return acb(ball).conjugate()
            return getattr(ball, name)() if abs(ball) < _HUGE_BALL else arb.nan()

        return np.frompyfunc(of_ball, 1, 1)
