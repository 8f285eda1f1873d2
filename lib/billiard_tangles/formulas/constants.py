"""The named constants of a formula, each a number or a short formula of numbers."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from billiard_tangles.walls.coefficients import exact_text
from billiard_tangles.walls.formulas.formula import Formula
from billiard_tangles.walls.formulas.numeric import Allowance, InDoubles
from billiard_tangles.walls.formulas.parser import MAX_CONSTANTS, Vocabulary, parse
from billiard_tangles.walls.formulas.tokens import UnknownName

MOST_STEPS = 50  # of a constant's formula, which are repeated wherever its name stands


def read_constants(constants: Any, vocabulary: Vocabulary) -> dict[str, Formula]:
    """By name, in order. A rational one's `text` is the one spelling of its exact value."""
    if constants is None:
        return {}
    if not isinstance(constants, Mapping):
        raise ValueError(
            f"constants: expected names with values, such as {{'eps': 0.1}}, not {constants!r:.60}"
        )
    if len(constants) > MAX_CONSTANTS:
        raise ValueError(
            f"constants: there are {len(constants):,}, and the limit is {MAX_CONSTANTS}"
        )
    names = {
        name: meaning for name, meaning in vocabulary.names.items() if meaning[0] != "variable"
    }
    return {
        name: _constant(
            f"constants: {name!s:.60}", constants[name], Vocabulary(names, title="(?!)")
        )
        for name in sorted(constants, key=str)
    }


def _constant(key: str, value: Any, vocabulary: Vocabulary) -> Formula:
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        real, imaginary = exact_text(key, value.real), exact_text(key, value.imag)
        value = real if imaginary == "0" else f"{real} + {imaginary}j".replace("+ -", "- ")
    try:
        text = value if isinstance(value, str) else exact_text(key, value)
        formula = parse(key, text, vocabulary).at(None)
    except UnknownName as error:
        raise ValueError(
            f"{key}: expected a number, or a formula of numbers such as pi/3, which cannot use "
            f"the name {error.word!r}"
        ) from None
    first, *others = formula.steps
    if first.operation == "number" and not others:
        return Formula(key, exact_text(key, first.value), formula.steps)
    if len(formula.steps) > MOST_STEPS:
        raise ValueError(f"{key}: its formula may have at most {MOST_STEPS} numbers and operations")
    if not np.isfinite(formula.evaluate(InDoubles(Allowance()))):
        raise ValueError(f"{key}: {text!r:.60} is undefined or infinite")
    return formula
