"""The path that a family's wall takes over one range of usable members.

Branches are followed in u = parameter / `unit`, so that one tolerance serves for u and for θ.
"""

from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from flint import acb, arb, arb_mat, ctx

from billiard_tangles.arrays import Balls, Floats
from billiard_tangles.bifurcations.interpolant import Interpolant, interpolants
from billiard_tangles.bifurcations.members import steady_wall
from billiard_tangles.bifurcations.ranges import Survey
from billiard_tangles.errors import Unsuitable
from billiard_tangles.family import Family
from billiard_tangles.orbits.floor import FIRST_BITS
from billiard_tangles.precision import precision
from billiard_tangles.table import Table, table_with
from billiard_tangles.walls.balls import weighted_jets
from billiard_tangles.walls.coefficients import NAMES
from billiard_tangles.walls.fourier import FourierWall

# A formula is fitted afresh, to this many digits and three more for each bounce. A residue of
# period q shrinks as the q-th power of the distance from an ellipse, and nodes come within 1e-3.
FIT_DIGITS, LEAST_FIT_DIGITS, MOST_FIT_DIGITS = 11, 18, 35
# The wall is watched at this many values, for its speed and its landmarks.
SAMPLES = 129
# Of a step between values that are tried: round values of a parameter are often degenerate.
OFFSET = 0.4472
# A change of 1 in u changes the curvature by about this many times itself. An orbit then moves
# about as far in θ as in u.
CURVATURE_PER_UNIT = 4
# A wall that only moves or grows has no scale of its own, so it is taken to change by this much.
LEAST_TRAVEL = 1e-6


class WallPath:
    """The wall as a smooth function of the parameter, in Arb.

    Attributes:
        low, high: The range of the parameter.
        unit: A power of two, so that u and the parameter convert exactly.
        error: How far the path may be from the formula's wall, as a share of its size. It is 0 if
            the coefficients are exact polynomials in the parameter.
        averaged_over: Symmetries θ → sign θ + shift, which `jets` makes exact.
        members: The walls that it was drawn through.
        samples, series, shapes: Even values of the parameter, the wall's harmonics there, and those
            of B″ at unit size.
    """

    def __init__(
        self, family: Family, low: float, high: float, found: Survey, max_period: int
    ) -> None:
        self.family, self.low, self.high = family, low, high
        self._dented = [(s.low, s.high) for s in found.stretches if s.shape == "dented"]
        self._pieces = _finest_interpolants(family, low, high, found.walls, max_period)
        self._weights: Callable[[arb, int], arb_mat] = lru_cache(maxsize=4)(self._new_weights)
        self.averaged_over: list[tuple[int, Fraction]] = []
        self.error = max(piece.error for piece in self._pieces)
        self.members = [wall for piece in self._pieces for wall in piece.members.values()]
        self.samples = np.linspace(low, high, SAMPLES)
        self.series = series = np.array([self.harmonics(value) for value in self.samples])
        k = np.arange(1, series.shape[1] + 1)[:, None]
        self.shapes = k**2 * series / np.abs(series).max(axis=(1, 2), keepdims=True)
        travel = np.abs(np.diff(self.shapes, axis=0)).max(axis=2).sum()
        unit = (high - low) * CURVATURE_PER_UNIT / max(travel, LEAST_TRAVEL)
        self.unit = 2.0 ** round(np.log2(unit))
        self.bounds = low / self.unit, high / self.unit

    def jets(self, u: arb, theta: Balls) -> Balls:
        """As `precise_jets` gives them, at the precision in force."""
        weights = self._weights((u * self.unit).mid(), ctx.prec)
        if not self.averaged_over:
            return weighted_jets(weights, theta)
        images = (_jets_of_image(weights, theta, *each) for each in self.averaged_over)
        return np.sum(list(images), axis=0) / len(self.averaged_over)

    def harmonics(self, value: float) -> Floats:
        """Those of the wall at a value of the parameter, in doubles, as a `Boundary` holds them."""
        with precision(FIRST_BITS):
            rows = np.array(self._weights(arb(value), FIRST_BITS).tolist())[:, :2].astype(float)
        harmonics = rows.reshape(-1, 2, 2).transpose(0, 2, 1).reshape(-1, 4)
        missing = max(wall.degree for wall in self.members) - len(harmonics)
        return np.pad(harmonics, ((0, missing), (0, 0)))

    def is_dented(self, u: float) -> bool:
        is_inside = (low <= u * self.unit <= high for low, high in self._dented)
        return self.family.allow_nonconvex and any(is_inside)

    def table(self, u: float) -> Table:
        """The table at u, to rounding."""
        value = min(max(u * self.unit, self.low), self.high)
        harmonics = self.harmonics(value)
        harmonics[np.abs(harmonics) < np.spacing(np.abs(harmonics).max()) ** 2] = 0
        return table_with(
            FourierWall(dict(zip(NAMES, harmonics.T, strict=True))), allow_nonconvex=True
        )

    def _new_weights(self, value: arb, bits: int) -> arb_mat:
        """`bits` is the precision in force, which only the cache needs to be told."""
        piece = next((piece for piece in self._pieces if value <= piece.high), self._pieces[-1])
        return piece.weights(value)


def _jets_of_image(weights: arb_mat, theta: Balls, sign: int, shift: Fraction) -> Balls:
    """The jets at sign θ + shift, after the rigid motion that undoes that map on c₁ exp(2πiθ)."""
    turns = arb(shift.numerator) / shift.denominator
    jets, back = weighted_jets(weights, sign * theta + turns), acb(-2 * turns).exp_pi_i()
    if sign < 0:
        first = acb(weights[0, 0] + weights[1, 1], weights[0, 1] - weights[1, 0])
        back = back.conjugate() * first / first.conjugate()
    x, y = jets[::2], sign * jets[1::2]
    moved = np.stack([back.real * x - back.imag * y, back.imag * x + back.real * y], axis=1)
    return (moved * np.array([1, sign, 1])[:, None, None]).reshape(jets.shape)


def _finest_interpolants(
    family: Family, low: float, high: float, walls: list[FourierWall], max_period: int
) -> list[Interpolant]:
    """If a series cannot reach the digits that are wanted, it gets fewer, or else its own."""
    size = min(wall.size for wall in walls)
    wanted = min(max(FIT_DIGITS + 3 * max_period, LEAST_FIT_DIGITS), MOST_FIT_DIGITS)
    for digits in dict.fromkeys((wanted, LEAST_FIT_DIGITS)):
        with suppress(Unsuitable):
            return interpolants(
                partial(steady_wall, family, tolerance=size / 10**digits), low, high
            )
    tolerance = 2 * max(wall.fit_error for wall in walls) or None
    return interpolants(partial(steady_wall, family, tolerance=tolerance), low, high)
