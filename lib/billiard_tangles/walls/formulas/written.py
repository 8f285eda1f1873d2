"""From a wall's formulas to its Fourier series: exactly where that can be done, and else by a fit.

The texts are parsed once, with their constants, and a family's parameter left open. For each wall
the formulas become their form's curve, which is evaluated in exact arithmetic. If it is no
trigonometric polynomial with rational coefficients, it is sampled and fitted.
"""

import numbers
import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.limits import MAX_HARMONICS
from billiard_tangles.walls.coefficients import exact_text
from billiard_tangles.walls.description import FORMULA_KEYS
from billiard_tangles.walls.ellipses import ROUNDING
from billiard_tangles.walls.fits import lists_of_series, wall_of_series
from billiard_tangles.walls.formulas import curves
from billiard_tangles.walls.formulas.curves import FormulaCurve
from billiard_tangles.walls.formulas.exact import EXACT_ANGLE, Exact, Inexact, Waves, as_fraction
from billiard_tangles.walls.formulas.fitting import fit
from billiard_tangles.walls.formulas.formula import Formula, is_linear
from billiard_tangles.walls.formulas.implicit import implicit_curve
from billiard_tangles.walls.formulas.notation import IMAGINARY, plain_name
from billiard_tangles.walls.formulas.numeric import Allowance, InDoubles, TooCostly
from billiard_tangles.walls.formulas.parser import (
    ANGLE,
    MAX_CONSTANTS,
    Vocabulary,
    parse,
    tokens_so_far,
)
from billiard_tangles.walls.formulas.tokens import Token, UnknownName
from billiard_tangles.walls.fourier import FourierWall

_COMPLEX_NAMES = {
    "z": ("variable", "z"),
    **dict.fromkeys(["i", IMAGINARY], ("constant", "i")),
    **dict.fromkeys(["conj", "conjugate"], ("function", "conj")),
}
_PLANE_NAMES = {"x": ("variable", "x"), "y": ("variable", "y")}
_VOCABULARIES = {
    "polar": Vocabulary(ANGLE, title="radius|rho|r|ρ|f"),
    "support": Vocabulary(ANGLE, title="h|p"),
    "x": Vocabulary(ANGLE, title="x"),
    "y": Vocabulary(ANGLE, title="y"),
    "conformal": Vocabulary(_COMPLEX_NAMES | ANGLE, title="w|f|g|ω|zeta|ζ"),
    "implicit": Vocabulary(_PLANE_NAMES, title=r"[fg](?=\s*[\[(])", equation=True),
}
_CURVES: dict[str, Callable[..., FormulaCurve]] = {
    "polar": curves.polar_curve,
    "support": curves.support_curve,
    "x and y": curves.parametric_curve,
    "conformal": curves.conformal_curve,
    "implicit": implicit_curve,
}

MOST_STEPS = 50  # of a constant's formula, which are repeated wherever its name stands

_TURNED_ROUND = (
    "the formula runs clockwise, so it was turned round: θ stands for the angle −2πθ in it"
)


class WrittenWall:
    """The parsed formulas of one form, with their constants. `parameter` may stand for a number."""

    def __init__(self, arguments: Mapping[str, Any]) -> None:
        """From a family's arguments or a wall's `form`, of which any others are ignored."""
        keys = [key for key in FORMULA_KEYS if key in arguments]
        self.name = " and ".join(keys)
        self.curve = _CURVES[self.name]
        self.tolerance, self.parameter = arguments.get("tolerance"), arguments.get("parameter")
        self.constants = _read_constants(arguments.get("constants"), _VOCABULARIES[keys[0]])
        if isinstance(self.parameter, str) and self.parameter in self.constants:
            raise ValueError(
                f"constants: {self.parameter!r} is the parameter, so it takes no value here"
            )
        self.formulas = {
            key: parse(key, arguments[key], _VOCABULARIES[key], self.parameter, self.constants)
            for key in keys
        }
        self._check_names()

    def _check_names(self) -> None:
        formulas = self.formulas.values()
        used = {name for formula in formulas for name in formula.names}
        if self.parameter and self.parameter not in used:
            raise ValueError(f"{self.name}: the parameter {self.parameter!r} does not appear in it")
        for name in self.constants:
            if name not in used:
                texts, advice = " ".join(formula.text for formula in formulas), ""
                if inverse := re.search(rf"\b{re.escape(name)}(sin|cos|tan)", texts):
                    advice = f": {inverse[0]} is arc{inverse[1]}, so write {name}*{inverse[1]}"
                raise ValueError(f"constants: {name!r} does not appear in the formula{advice}")
            hides_angle = plain_name(name).lower() in ANGLE
            if hides_angle and any(name in f.names and not f.has_variable for f in formulas):
                raise ValueError(f"constants: {name!r} is the angle, so it takes no value")

    @property
    def arguments(self) -> dict[str, Any]:
        texts = {key: formula.text for key, formula in self.formulas.items()}
        constants = {name: formula.text for name, formula in self.constants.items()}
        options = {"parameter": self.parameter, "constants": constants, "tolerance": self.tolerance}
        return texts | {key: value for key, value in options.items() if value}

    def wall(self, value: str | None = None) -> FourierWall:
        """`value` is the parameter's, as an exact number."""
        form = self.arguments | ({"value": value} if value else {})
        doubles = InDoubles(Allowance())
        try:
            curve = self._curve_at(Fraction(value) if value else None, doubles)
            if exact := _exactly(curve, form):
                return exact
            series, error = fit(self.name, curve, doubles, self.tolerance)
        except TooCostly:
            raise Unsuitable(
                f"{self.name}: the formula is too costly to fit: it has too many terms for the "
                "number of samples that it needs, as it would if it had a corner"
            ) from None
        return _turned_round(series, error, form)

    def linear_lists(self) -> list[list[dict[str, list[Fraction]]]]:
        """The a and b for which the lists are a + parameter × b: as written, and turned round."""
        refusal = f"{self.name}: a proof for a family needs coefficients that are"
        if self.name == "implicit":
            raise Unsuitable(f"{refusal} exact, and an implicit wall is always fitted")
        if not all(map(is_linear, self.formulas.values())):
            raise Unsuitable(f"{refusal} linear in {self.parameter}, and this formula is not")
        try:
            ends = (self._curve_at(Fraction(value), InDoubles(Allowance())) for value in (0, 1))
            base, at_one = (curve.to_wall(_exact_function(curve)) for curve in ends)
        except Inexact:
            raise Unsuitable(
                f"{refusal} exact: a trigonometric polynomial with rational coefficients. "
                "This formula's members are fitted"
            ) from None
        return [
            [lists_of_series(_terms(waves, backwards)) for waves in (base, at_one - base)]
            for backwards in (False, True)
        ]

    def _curve_at(self, value: Fraction | None, doubles: InDoubles) -> FormulaCurve:
        return self.curve(doubles, **{key: each.at(value) for key, each in self.formulas.items()})


def refitted(wall: FourierWall, tolerance: float) -> FourierWall:
    """The wall of the same formula, with the same θ and a `fit_error` within that tolerance."""
    if wall.fit_error <= tolerance:
        return wall
    if not wall.form.keys() & set(FORMULA_KEYS):
        raise Unsuitable("only a wall that was given by a formula can be fitted more finely")
    finer = WrittenWall(wall.form | {"tolerance": tolerance}).wall(wall.form.get("value"))
    # A stored formula may have been edited, or have been read in another way when it was fitted.
    theta = np.arange(4 * finer.degree) / (4 * finer.degree)
    apart = np.abs(finer.derivative(theta, 0) - wall.derivative(theta, 0)).max()
    if apart > 2 * wall.fit_error + ROUNDING * wall.size * finer.degree:
        raise Unsuitable("the recorded formula does not give this wall: make the table again")
    return finer


def _read_constants(constants: Any, vocabulary: Vocabulary) -> dict[str, Formula]:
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
    fixed = {name: each for name, each in vocabulary.names.items() if each[0] != "variable"}
    untitled = Vocabulary(fixed, title="(?!)")
    return {name: _constant(name, constants[name], untitled) for name in sorted(constants, key=str)}


def _constant(name: Any, value: Any, vocabulary: Vocabulary) -> Formula:
    key = f"constants: {name!s:.60}"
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


def _exactly(curve: FormulaCurve, form: dict[str, Any]) -> FourierWall | None:
    """The wall, if it is a trigonometric polynomial whose coefficients are within the limits."""
    try:
        function = _exact_function(curve)
    except Inexact:
        return None
    try:
        wall = _turned_round(curve.to_wall(function), 0.0, form)
    except ValueError:
        return None
    curve.check(function)
    return wall


def _exact_function(curve: FormulaCurve) -> Waves:
    terms = curve.function(Exact(), EXACT_ANGLE).polynomial.terms
    if not all(k == int(k) and abs(k) <= MAX_HARMONICS for k in terms):
        raise Inexact
    return Waves({int(k): c for k, c in terms.items()})


def _turned_round(waves: Waves, error: float, form: dict[str, Any]) -> FourierWall:
    """The wall, with −φ for φ if it is clockwise. Its area is π Σ k|c_k|²."""
    clockwise = sum(k * (a * a + b * b) for k, (a, b) in waves.terms.items()) < 0
    notes = [_TURNED_ROUND] * clockwise
    return wall_of_series(_terms(waves, clockwise), fit_error=error, form=form, notes=notes)


def _terms(waves: Waves, backwards: bool) -> dict[int, list[Fraction]]:
    sign = -1 if backwards else 1
    return {sign * k: [as_fraction(part) for part in c] for k, c in waves.terms.items()}


def names_in(texts: Mapping[str, str], given: Collection[str] = ()) -> list[str]:
    """The names that need a value, as they appear in formulas that may be unfinished.

    A name such as t is among them only if it is `given`.
    """
    return list(dict.fromkeys(t.value for t in _tokens(texts, given) if t.kind == "given"))


def has_variable(texts: Mapping[str, str], given: Collection[str] = ()) -> bool:
    """Whether such formulas use the angle, or another variable of their form."""
    return any(token.kind == "variable" for token in _tokens(texts, given))


def _tokens(texts: Mapping[str, str], given: Collection[str]) -> list[Token]:
    tokens: list[Token] = []
    for key in (key for key in _VOCABULARIES if key in texts):
        names = {*filter(None, given), *(t.value for t in tokens if t.kind == "given")}
        tokens += tokens_so_far(texts[key], _VOCABULARIES[key], sorted(names))
    return tokens
