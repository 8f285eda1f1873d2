"""The polar, support, parametric and conformal forms of a wall.

Each form comes down to one function of the angle, and a linear map from that function's Fourier
series to the wall's. The exact conversion, the fit and its error need nothing else of it.
A `…_curve` takes the arithmetic of doubles, whose budget the fit shares, and each key's formula.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.arrays import Complexes, Integers
from billiard_tangles.support.limits import MAX_HARMONICS
from billiard_tangles.walls.ellipses import ROUNDING
from billiard_tangles.walls.formulas.exact import CIRCLE, UNIT_I, Waves
from billiard_tangles.walls.formulas.formula import Arithmetic, Formula, Step
from billiard_tangles.walls.formulas.numeric import InDoubles

SIGN_SAMPLES = 8 * MAX_HARMONICS  # eight to the shortest wave that a wall may have


class FormulaCurve(NamedTuple):
    """What the formulas of one wall come down to.

    Attributes:
        function: Its value at some angles, in any arithmetic.
        to_wall: From the function's Fourier series to that of x + iy.
        check: Raises Unsuitable if that function's series is no wall of this form.
        advice: What else to tell a user whose function is not smooth.
    """

    function: Callable[[Arithmetic, Any], Any]
    to_wall: Callable[[Waves], Waves] = lambda waves: waves
    check: Callable[[Waves], None] = lambda waves: None
    advice: str = ""


def polar_curve(doubles: InDoubles, polar: Formula) -> FormulaCurve:
    """The radius R at the polar angle φ: x + iy = R exp(iφ)."""
    return FormulaCurve(
        lambda arithmetic, angle: defined_values(polar, arithmetic, angle=angle),
        lambda radius: radius * CIRCLE,
        lambda radius: _require_positive(
            radius, "polar: the radius", "the wall may have a cusp or be self-crossing"
        ),
    )


def support_curve(doubles: InDoubles, support: Formula) -> FormulaCurve:
    """The support function h at the normal's angle φ: x + iy = (h + ih′) exp(iφ)."""
    return FormulaCurve(
        lambda arithmetic, angle: defined_values(support, arithmetic, angle=angle),
        lambda h: (h + UNIT_I * h.derivative()) * CIRCLE,
        lambda h: _require_positive(
            h + h.derivative().derivative(),
            "support: the radius of curvature h + h″",
            "the curve has a point of infinite curvature, or has cusps and is self-crossing",
        ),
        advice="A corner in a support function is a straight side of the wall",
    )


def parametric_curve(doubles: InDoubles, x: Formula, y: Formula) -> FormulaCurve:
    def point(arithmetic: Arithmetic, angle: Any) -> Any:
        across, up = (defined_values(formula, arithmetic, angle=angle) for formula in (x, y))
        return arithmetic.apply(Step("+", 0), across, _times_i(arithmetic, up))

    return FormulaCurve(point)


def conformal_curve(doubles: InDoubles, conformal: Formula) -> FormulaCurve:
    """The image of the unit circle under a function of z = exp(iφ)."""

    def point(arithmetic: Arithmetic, angle: Any) -> Any:
        z = arithmetic.apply(Step("exp", 0), _times_i(arithmetic, angle))
        return defined_values(conformal, arithmetic, z=z, angle=angle)

    return FormulaCurve(point)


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


def _require_positive(waves: Waves, what: str, otherwise: str) -> None:
    """A dip between the samples is left to the check of the wall's shape."""
    values = on_grid(*spectrum_of(waves), SIGN_SAMPLES).real
    if not values.min() > ROUNDING * values.max():
        least = values.min() if values.min() < -ROUNDING * values.max() else 0
        place = f"angle = {2 * np.pi * values.argmin() / SIGN_SAMPLES:.4g}"
        raise Unsuitable(f"{what} is {least:.4g} at {place}: it must be positive, or {otherwise}")


def spectrum_of(waves: Waves) -> tuple[Integers, Complexes]:
    """The frequencies and the coefficients, in doubles."""
    values = [complex(float(a), float(b)) for a, b in waves.terms.values()]
    return np.array(list(waves.terms), int), np.array(values, complex)


def on_grid(k: Integers, coefficients: Complexes, count: int, offset: float = 0) -> Complexes:
    """Σ c_k exp(ikφ) at φ = 2π(j + offset)/count."""
    folded = np.zeros(count, complex)
    np.add.at(folded, k % count, coefficients * np.exp(2j * np.pi * k * offset / count))
    return np.fft.ifft(folded, norm="forward")


def _times_i(arithmetic: Arithmetic, values: Any) -> Any:
    return arithmetic.apply(Step("*", 0), arithmetic.apply(Step("i", 0)), values)
