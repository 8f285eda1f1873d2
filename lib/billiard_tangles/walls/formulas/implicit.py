"""A wall given by an equation F(x, y) = 0: the first change of sign along each ray from inside.

The rays go out from the origin, or in the frame of the nearest ellipse if that shortens the series:
a 2 : 1 ellipse has one harmonic in its own frame, and about seventy in the polar angle. Bisection
finds each root in doubles, and the secant method takes it to Arb's precision for the fit. An
equation that may have a second curve is refused.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import numpy as np
from flint import arb

from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.arrays import Balls, Complexes, Floats
from billiard_tangles.walls.ellipses import ROUNDING, Ellipse, nearest_ellipse
from billiard_tangles.walls.formulas.curves import FormulaCurve, defined_values
from billiard_tangles.walls.formulas.exact import Inexact, Waves, as_fmpq
from billiard_tangles.walls.formulas.formula import Arithmetic, Formula
from billiard_tangles.walls.formulas.numeric import InBalls, InDoubles

# The rays that find the wall's size go out in steps of 4%, and later ones in steps of 2% at most.
EVERY_SIZE = np.geomspace(1e-30, 1e30, 3500)
# Those later rays reach this factor beyond the radii seen, and have so many steps in a factor e.
REACH, STEPS_PER_E_FOLD, LEAST_STEPS = 1.3, 50, 32
# A few rays try every size, and then many try only the sizes near what those found.
SURVEY_RAYS, FRAME_RAYS = 16, 256
# Between so few rays a thin wall may reach much further, or come much nearer.
THINNEST = 1e6
RAY_OFFSET = 0.3  # of the angle between rays, which keeps them off the axes of symmetry
VALUES_AT_ONCE = 500_000  # which bounds the memory
BISECTIONS = 52  # one for each bit of a double
# The secant starts at about the error of a root in doubles, and ends near the 77 digits of a ball.
# Each step multiplies the digits by 1.6, so a simple root leaves about half the steps unused.
FIRST_SECANT, LAST_SECANT, SECANT_STEPS = 1e-14, 1e-70, 9
# A dip is searched by zooms of 16 times each. After them a double root's value has fallen by 16^16
# or to its rounding, and so is below this share. The count of dips on a ray bounds the work.
ZOOMS, ZOOM_POINTS, DOUBLE_ROOT, MOST_DIPS = 8, 33, 1e-12, 5
# In distances of the wall. A second curve is sought this far out, and is near within the next
# figure. If its own distance varies by the last, it is taken for a branch that runs to infinity.
FURTHEST_WALL, NEAR_WALL, LONGEST_WALL = 1000, 2.5, 10
# An ellipse that is this near, as a share of its short axis, is taken for the wall itself. Such a
# frame is rounded to the first number of digits, and any other to the second.
SAME_WALL, FINE_DIGITS, ROUGH_DIGITS = 1e-9, 8, 2

_POLAR = Ellipse(np.zeros(2), np.eye(2))  # the frame of the rays from the origin


def implicit_curve(doubles: InDoubles, implicit: Formula) -> FormulaCurve:
    _check_one_factor(doubles, implicit)
    rays = best_rays(doubles, implicit)
    rays.check_no_wall_beyond()
    return curve_on(rays)


@np.errstate(all="ignore")
def _check_one_factor(doubles: InDoubles, equation: Formula) -> None:
    """Each factor that changes sign is a curve, however small it is and wherever it lies."""
    factors = equation.factors()
    if len(factors) > 1 and sum(_changes_sign(doubles, factor) for factor in factors) > 1:
        raise Unsuitable(
            "implicit: the equation is a product, and so has two curves or more: give the factor "
            "of one wall alone"
        )


def _changes_sign(doubles: InDoubles, factor: Formula) -> bool:
    from scipy.optimize import minimize

    z = np.outer(EVERY_SIZE[::4], np.exp(1j * _fan(SURVEY_RAYS))).ravel()
    values = factor.evaluate(doubles, x=z.real, y=z.imag)
    z, values = z[np.isfinite(values)], values[np.isfinite(values)]
    if not len(values) or values.min() < 0 < values.max():
        return bool(len(values))
    # A small curve may lie between the samples, where the factor comes nearest to 0.
    sign, start = np.sign(values.sum()), z[np.abs(values).argmin()]

    def value(step: Floats) -> float:
        point = start * (1 + complex(*step))
        return float(sign * factor.evaluate(doubles, x=point.real, y=point.imag))

    options = {"initial_simplex": [[0, 0], [0.2, 0], [0, 0.2]], "xatol": 1e-9, "maxfev": 200}
    return bool(minimize(value, [0, 0], method="Nelder-Mead", options=options).fun < 0)


def curve_on(rays: Rays) -> FormulaCurve:
    def radius(arithmetic: Arithmetic, angle: Any) -> Any:
        if isinstance(arithmetic, InBalls):
            return rays.precise_radii(arithmetic, angle)
        if arithmetic is not rays.doubles:
            raise Inexact
        return rays.radii(angle)

    directions = Waves({k: (as_fmpq(c.real), as_fmpq(c.imag)) for k, c in rays.frame.rays.items()})
    return FormulaCurve(
        radius,
        lambda radius: Waves.term(*rays.frame.centre) + radius * directions,
        advice=(
            "The equation must have one curve, and each ray from the origin must leave the table "
            "just once; if it does not, use x and y"
        ),
    )


def best_rays(doubles: InDoubles, equation: Formula) -> Rays:
    """From the origin, or in the frame of the nearest ellipse if that shortens the series."""
    angle = _fan(FRAME_RAYS)
    few, scouts = angle[:: FRAME_RAYS // SURVEY_RAYS], Rays(doubles, equation, _POLAR, EVERY_SIZE)
    scouts.check_no_near_pair(few)
    survey = scouts.radii(few)
    least, most = survey.min() / THINNEST, survey.max() * THINNEST
    wide = EVERY_SIZE[(least < EVERY_SIZE) & (most > EVERY_SIZE)]
    rays = Rays(doubles, equation, _POLAR, wide)
    radii = rays.radii(angle)
    points = np.column_stack([*rays.points(angle, radii).values()])
    choices = [Rays(doubles, equation, _POLAR, _steps_across(radii))]
    if (ellipse := nearest_ellipse(points)) is not None:
        frame = _tidied(ellipse, points)
        rounded = frame.rounded_out(points)
        if (np.angle(np.roll(rounded, -1) / rounded) > 0).all():
            choices.append(Rays(doubles, equation, frame, _steps_across(np.abs(rounded))))
    return min(choices, key=lambda choice: _roughness(choice, angle))


def polar_rays(rays: Rays) -> Rays:
    """The rays from the origin that meet the same wall."""
    angle = np.linspace(0, 2 * np.pi, FRAME_RAYS)
    distances = np.hypot(*rays.points(angle, rays.radii(angle)).values())
    return Rays(rays.doubles, rays.equation, _POLAR, _steps_across(distances))


def _fan(count: int) -> Floats:
    return 2 * np.pi * (np.arange(count) + RAY_OFFSET) / count


def _steps_across(radii: Floats) -> Floats:
    low, high = radii.min() / REACH, radii.max() * REACH
    more = int(STEPS_PER_E_FOLD * np.log(radii.max() / radii.min()))
    return np.geomspace(low, high, LEAST_STEPS + more)


def _tidied(ellipse: Ellipse, points: Floats) -> Ellipse:
    """Rounded, so that a symmetric wall gets a symmetric series, and any machine the same one."""
    most, least = np.linalg.svd(ellipse.axes, compute_uv=False)
    is_the_wall = np.abs(ellipse.distance(points)).max() < SAME_WALL * least

    def tidy(values: Floats) -> Floats:
        """A frame that is the wall itself gives one harmonic, so it may lose only its noise."""
        digits = FINE_DIGITS if is_the_wall else ROUGH_DIGITS
        rounded = np.round(values, digits - int(np.ceil(np.log10(least))))
        is_noise = np.abs(rounded - values) < ROUNDING * most
        return np.where(is_noise | (not is_the_wall), rounded, values)

    return Ellipse(*map(tidy, ellipse))


def _roughness(rays: Rays, angle: Floats) -> float:
    """The digits in the series of the radius, which grow with its length."""
    with suppress(Unsuitable):
        spectrum = np.abs(np.fft.rfft(rays.radii(angle)))
        envelope = np.maximum.accumulate(spectrum[::-1]) / spectrum[0]
        return float(np.log10(np.maximum(envelope, ROUNDING)).sum())
    return np.inf


class Rays:
    """The rays from a frame's centre, on which the wall lies between two distances."""

    def __init__(self, doubles: InDoubles, equation: Formula, frame: Ellipse, steps: Floats):
        self.doubles, self.equation, self.frame, self.steps = doubles, equation, frame, steps

    def directions(self, angle: Floats) -> Any:
        return sum(c * np.exp(1j * k * angle) for k, c in self.frame.rays.items())

    def points(self, angle: Floats, radius: Floats) -> dict[str, Floats]:
        point = complex(*self.frame.centre) + radius * self.directions(angle)
        return {"x": point.real, "y": point.imag}

    def values(self, direction: Complexes, radius: Floats) -> Floats:
        z = complex(*self.frame.centre) + radius * direction
        return np.broadcast_to(self.equation.evaluate(self.doubles, x=z.real, y=z.imag), z.shape)

    @np.errstate(all="ignore")
    def check_no_near_pair(self, angle: Floats) -> None:
        """Two crossings within one step leave no change of sign, but only a dip in |F|."""
        rays = self.directions(angle)
        for ray, values in zip(rays, self.values(rays[:, None], self.steps), strict=True):
            sign = np.sign(values[np.argmax(values != 0)])
            inside = (sign * values)[: np.argmax(np.append(sign * values < 0, True))]
            before, here, after = inside[:-2], inside[1:-1], inside[2:]
            # The last test holds for a parabola that touches 0, and not for noise on a plateau.
            is_dip = (here < before) & (here <= after) & (3 * here < before + after)
            for index in np.flatnonzero(is_dip)[:MOST_DIPS]:
                low, high = self.steps[index], self.steps[index + 2]
                for _ in range(ZOOMS):
                    radii = np.linspace(low, high, ZOOM_POINTS)
                    dip = sign * self.values(ray, radii)
                    least = int(np.clip(np.argmin(dip), 1, ZOOM_POINTS - 2))
                    low, high = radii[least - 1], radii[least + 1]
                if dip.min() < DOUBLE_ROOT * before[index]:
                    raise Unsuitable(
                        "implicit: the equation has a double root, or two walls close together, "
                        f"at a distance of {low:.3g} from the origin: give one wall alone"
                    )

    def check_no_wall_beyond(self) -> None:
        """A second closed curve round the first may be the wall that was meant.

        It is not if it is far off, and the left side is the smaller in the first: that is how a
        perturbed oval is written, such as x² + y² − 0.01(x⁴ + y⁴) = 1.
        """
        angle = _fan(FRAME_RAYS)
        _, first, inside = self._brackets(angle)
        factors = np.geomspace(1, FURTHEST_WALL, 300)
        beyond = self.values(self.directions(angle)[:, None], first[:, None] * factors)
        again = np.sign(beyond) == inside
        ratios = factors[again.argmax(axis=1)]
        is_closed = again.any(axis=1).all() and ratios.max() < LONGEST_WALL * ratios.min()
        if is_closed and (inside > 0 or ratios.min() < NEAR_WALL):
            advice = ", or for the inner one swap the two sides" * bool(ratios.min() >= NEAR_WALL)
            raise Unsuitable(
                f"implicit: the equation has two curves round the origin, one {ratios.min():.2g} "
                f"times as far as the other: give one wall alone{advice}"
            )

    def radii(self, angle: Floats) -> Floats:
        low, high, inside = self._brackets(angle)
        rays = self.directions(angle)
        for _ in range(BISECTIONS):
            middle = (low + high) / 2
            within = np.sign(self.values(rays, middle)) == inside
            low, high = np.where(within, middle, low), np.where(within, high, middle)
        defined_values(self.equation, self.doubles, **self.points(angle, high))
        return high

    def precise_radii(self, balls: InBalls, angle: Balls) -> Balls:
        """The secant method, from the roots in doubles. Its last step is the error of each ball."""
        ahead, back = complex(self.frame.rays[1]), complex(self.frame.rays[-1])
        a, b, c, d = ahead.real, ahead.imag, back.real, back.imag
        cos, sin = np.cos(angle), np.sin(angle)
        across = cos * (arb(a) + c) + sin * (arb(d) - b)
        up = cos * (arb(b) + d) + sin * (arb(a) - c)
        x, y = map(float, self.frame.centre)

        def value(radius: Balls) -> Balls:
            values = self.equation.evaluate(balls, x=across * radius + x, y=up * radius + y)
            return np.array([each.mid() for each in values])

        radius = np.array([arb(rough) for rough in self.radii(angle.astype(float))])
        step = radius * FIRST_SECANT
        before = value(radius + step)
        for _ in range(SECANT_STEPS):
            now = value(radius)
            step = np.array([*map(_secant_step, step, before, now)])
            radius, before = radius - step, now
            if (np.abs(step.astype(float)) < LAST_SECANT * radius.astype(float)).all():
                break
        return np.array([arb(r.mid(), abs(error)) for r, error in zip(radius, step, strict=True)])

    def _brackets(self, angle: Floats) -> tuple[Floats, Floats, float]:
        """The last step inside and the first outside on each ray, and the sign of F inside."""
        parts = 1 + len(angle) * len(self.steps) // VALUES_AT_ONCE
        batches = np.array_split(self.directions(angle)[:, None], parts)
        signs = np.concatenate([np.sign(self.values(rays, self.steps)) for rays in batches])
        # Next to the origin F may underflow, or vanish at that point alone.
        first = np.argmax((signs != 0).all(axis=0))
        if np.isnan(signs[:, first]).any():
            defined_values(self.equation, self.doubles, **self.points(angle, self.steps[first]))
        inside = signs[0, first]
        if not inside or (signs[:, first] != inside).any():
            raise Unsuitable("implicit: the origin must lie inside the wall, and not on it")
        outside = signs[:, first:] != inside
        if not outside.any(axis=1).all():
            raise Unsuitable(
                "implicit: the wall does not close round the origin: the equation's two sides "
                f"never cross on the ray at angle = {angle[outside.any(axis=1).argmin()]:.4g}"
            )
        crossing = first + outside.argmax(axis=1)
        return self.steps[crossing - 1], self.steps[crossing], inside


def _secant_step(last: arb, before: arb, now: arb) -> arb:
    return (last * now / (before - now)).mid() if before != now else arb(0)
