"""What each form that is a formula comes down to: one function of the angle, and a linear map."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.arrays import Complexes, Integers
from billiard_tangles.support.limits import MAX_HARMONICS
from billiard_tangles.walls.ellipses import ROUNDING
from billiard_tangles.walls.formulas.exact import Waves
from billiard_tangles.walls.formulas.formula import Arithmetic, Formula, Step
from billiard_tangles.walls.formulas.numeric import InDoubles

SIGN_SAMPLES = 8 * MAX_HARMONICS  # eight to the shortest wave that a wall may have


class FormulaCurve(NamedTuple):
    """Attributes:
    function: Its value at some angles, in any arithmetic.
    to_wall: From the function's Fourier series to that of x + iy.
    check: Raises Unsuitable if that function's series is no wall of this form.
    advice: What else to tell a user whose function is not smooth.
    """

    function: Callable[[Arithmetic, Any], Any]
    to_wall: Callable[[Waves], Waves] = lambda waves: waves
    check: Callable[[Waves], None] = lambda waves: None
    advice: str = ""


def operate(arithmetic: Arithmetic, operation: str, *operands: Any) -> Any:
    return arithmetic.apply(Step(operation, 0), *operands)


def times_i(arithmetic: Arithmetic, values: Any) -> Any:
    return operate(arithmetic, "*", operate(arithmetic, "i"), values)


def defined_values(formula: Formula, arithmetic: Arithmetic, **variables: Any) -> Any:
    """The formula's values. In doubles, a point where it has none raises Unsuitable."""
    values = formula.evaluate(arithmetic, **variables)
    if not isinstance(arithmetic, InDoubles) or np.isfinite(values).all():
        return values
    index = np.argmin(np.isfinite(values))
    point = {name: np.ravel(each)[index] for name, each in variables.items()}
    steps = formula.results(arithmetic, **point)
    step = next((step for step, value in steps if not np.isfinite(value)), formula.steps[-1])
    where = ", ".join(f"{name} = {value:.4g}" for name, value in point.items() if name != "z")
    raise Unsuitable(formula.fault(step.place, f"this is undefined or infinite at {where}"))


def spectrum_of(waves: Waves) -> tuple[Integers, Complexes]:
    """The frequencies and the coefficients, in doubles."""
    values = [complex(float(a), float(b)) for a, b in waves.terms.values()]
    return np.array(list(waves.terms), int), np.array(values, complex)


def on_grid(k: Integers, coefficients: Complexes, count: int, offset: float = 0) -> Complexes:
    """Σ c_k exp(ikφ) at φ = 2π(j + offset)/count."""
    folded = np.zeros(count, complex)
    np.add.at(folded, k % count, coefficients * np.exp(2j * np.pi * k * offset / count))
    return np.fft.ifft(folded, norm="forward")


def require_positive(waves: Waves, what: str, otherwise: str) -> None:
    """A dip between the samples is left to the check of the wall's shape."""
    count = SIGN_SAMPLES
    values = on_grid(*spectrum_of(waves), count).real
    if not values.min() > ROUNDING * values.max():
        least = values.min() if values.min() < -ROUNDING * values.max() else 0
        raise Unsuitable(
            f"{what} is {least:.4g} at angle = {2 * np.pi * values.argmin() / count:.4g}: it "
            f"must be positive, or {otherwise}"
        )
