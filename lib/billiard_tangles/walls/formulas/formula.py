"""A parsed formula: a list of steps that can be carried out in any kind of number.

An `Arithmetic` is such a kind. exact.py has trigonometric polynomials, and numeric.py doubles and
Arb's balls. The one here bounds the degree in the parameter.
"""

import math
import operator
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

# Constants are worked out beforehand while their numerator and denominator stay this short.
MOST_FOLDED_BITS = 4_000
MOST_WHOLE_EXPONENT = 1_000_000  # so that a power by squaring takes at most 40 products

OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "negative": operator.neg,
    "abs": operator.abs,
}
_BINARY = ("+", "-", "*", "/", "^")
_NULLARY = ("number", "variable", "parameter", "pi", "i")


class Step(NamedTuple):
    """One operation on the last results, in reverse Polish order. `place` indexes the text.

    `value` is a number's Fraction, a variable's name, or the exponent of a "whole power".
    """

    operation: str
    place: int
    value: Any = None

    @property
    def arity(self) -> int:
        return 2 if self.operation in _BINARY else 0 if self.operation in _NULLARY else 1


class Arithmetic(Protocol):
    """A kind of number."""

    def apply(self, step: Step, *operands: Any) -> Any: ...


@dataclass(frozen=True)
class Formula:
    """`key` is the argument that `text` was given as, and opens each message.

    `names` are the constants and the parameter that appear in it.
    """

    key: str
    text: str
    steps: tuple[Step, ...] = ()
    names: frozenset[str] = frozenset()

    @property
    def has_variable(self) -> bool:
        return any(step.operation == "variable" for step in self.steps)

    def at(self, parameter: Fraction | None) -> "Formula":
        """The formula with that value of its parameter, and with rational constants worked out."""
        steps: list[Step] = []
        for step in self.steps:
            is_parameter = step.operation == "parameter"
            steps.append(Step("number", step.place, parameter) if is_parameter else step)
            _fold(steps)
        return replace(self, steps=tuple(steps))

    def factors(self) -> list["Formula"]:
        """Those that vary, of a formula that is set to 0. It vanishes where any of them does."""
        found, spans = [], [self.steps]
        while spans:
            steps = spans.pop()
            last, cut = steps[-1], _start_of_last(steps[:-1])
            left, right = steps[:cut], steps[cut:-1]
            if last.operation == "*":
                spans += [left, right]
            elif last.operation == "/" or (last.operation == "-" and _is_zero(right)):
                spans.append(left)
            elif last.operation == "negative" or (last.operation == "-" and _is_zero(left)):
                spans.append(right)
            elif (factor := replace(self, steps=steps)).has_variable:
                found.append(factor)
        return found

    def evaluate(self, arithmetic: Arithmetic, **variables: Any) -> Any:
        return deque(self.results(arithmetic, **variables), maxlen=1)[0][1]

    def results(self, arithmetic: Arithmetic, **variables: Any) -> Iterator[tuple[Step, Any]]:
        """Each step with its result. The last is the formula's value."""
        stack: list[Any] = []
        for step in self.steps:
            if step.operation == "variable":
                stack.append(variables[step.value])
            else:
                first = len(stack) - step.arity
                stack[first:] = [arithmetic.apply(step, *stack[first:])]
            yield step, stack[-1]

    def fault(self, place: int, cause: str) -> str:
        """A message of one line, which quotes the text from that place on."""
        rest = self.text[place:]
        excerpt = repr(rest[:20] + "…" * (len(rest) > 20)) if rest.strip() else "the end"
        return f"{self.key}: at character {place + 1} ({excerpt}): {cause}"


def _start_of_last(steps: tuple[Step, ...]) -> int:
    """Where the steps of the last result begin."""
    start, wanted = len(steps), 1
    while wanted and start:
        start -= 1
        wanted += steps[start].arity - 1
    return start


def _is_zero(steps: tuple[Step, ...]) -> bool:
    return len(steps) == 1 and steps[0].operation == "number" and not steps[0].value


def _fold(steps: list[Step]) -> None:
    """Simplify the last step in place, if its operands are numbers or it is a whole power."""
    step = steps[-1]
    if step.operation == "^" and _is_whole(steps[-2]):
        step = Step("whole power", step.place, int(steps[-2].value))
        steps[-2:] = [step]
    operands = steps[len(steps) - 1 - step.arity : -1]
    if operands and all(operand.operation == "number" for operand in operands):
        value = _rational_result(step, *(operand.value for operand in operands))
        if value is not None and _bits(value) <= MOST_FOLDED_BITS:
            steps[-1 - step.arity :] = [Step("number", operands[0].place, value)]


def _is_whole(step: Step) -> bool:
    is_number = step.operation == "number"
    return is_number and step.value.denominator == 1 and abs(step.value) <= MOST_WHOLE_EXPONENT


def _rational_result(step: Step, *operands: Fraction) -> Fraction | None:
    if step.operation == "whole power":
        [base] = operands
        is_short = _bits(base) * abs(step.value) <= MOST_FOLDED_BITS
        return base**step.value if base and is_short else None
    is_rational = step.operation in OPERATORS and step.operation != "^"
    is_undefined = step.operation == "/" and not operands[1]
    return OPERATORS[step.operation](*operands) if is_rational and not is_undefined else None


def _bits(number: Fraction) -> int:
    return max(number.numerator.bit_length(), number.denominator.bit_length())


def whole_power(base: Any, exponent: int, one: Any, product: Callable[[Any, Any], Any]) -> Any:
    """By repeated squaring. Arb's own power is undefined on a ball that holds 0."""
    result = base if exponent else one
    for bit in f"{exponent:b}"[1:]:
        result = product(result, result)
        if bit == "1":
            result = product(result, base)
    return result


def is_linear(formula: Formula) -> bool:
    """Values at a few points could not show this, since a polynomial may pass through them all."""
    variables = {step.value: 0 for step in formula.steps if step.operation == "variable"}
    return formula.evaluate(_Degrees(), **variables) <= 1


class _Degrees:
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
