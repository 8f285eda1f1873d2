"""A family's wall as a polynomial in the parameter, in Arb, over one range of usable members.

Newton's form on Leja's points takes one member at a time, so each new member first checks the
polynomial through those before it. A family whose coefficients are polynomials is met exactly.
Reichel (1990) studies the form on these points.

Branches are followed in u = parameter / `unit`, so that one tolerance serves for u and for θ.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import acb, arb, arb_mat, ctx

from billiard_tangles.bifurcations.members import wall_in_common_angle
from billiard_tangles.bifurcations.ranges import Survey
from billiard_tangles.errors import ComputationError, Unsuitable
from billiard_tangles.family import Family
from billiard_tangles.orbits.polish import FIRST_BITS
from billiard_tangles.support.arrays import Balls, Floats
from billiard_tangles.support.precision import precision
from billiard_tangles.support.progress import progress
from billiard_tangles.table import Table, table_with
from billiard_tangles.walls.balls import weighted_jets
from billiard_tangles.walls.coefficients import NAMES, exact_text
from billiard_tangles.walls.fourier import FourierWall
from billiard_tangles.walls.wall import Wall

# A formula is fitted afresh, to this many digits and three more for each bounce. A residue of
# period q shrinks as the q-th power of the distance from an ellipse, and nodes come within 1e-3.
FIT_DIGITS, LEAST_FIT_DIGITS, MOST_FIT_DIGITS = 11, 18, 35
# The wall is watched at this many values, for its speed, its turns and its ellipses.
SAMPLES = 129
# Of a step between values that are tried: round values of a parameter are often degenerate.
OFFSET = 0.4472
# A change of 1 in u changes the curvature by about this many times itself. An orbit then moves
# about as far in θ as in u.
CURVATURE_PER_UNIT = 4
# A wall that only moves or grows has no scale of its own, so it is taken to change by this much.
LEAST_TRAVEL = 1e-6

# Uneven shares of the range, at which no member is likely to be more symmetric than the rest.
TYPICAL = (0.137, 0.618, 0.853)

# Members in a row that must agree with the polynomial. One or two may do so by symmetry.
CHECKS = 3
# Beyond these, halving the interval is cheaper. Six halvings reach a singularity 0.2% outside it.
MOST_MEMBERS, MOST_HALVINGS = 64, 6
# Leja's points are chosen from a Chebyshev grid with this many for each member.
CHOICES_A_MEMBER = 8
# The errors of the fits are magnified by the Lebesgue constant, which stays below this.
LEBESGUE = 100
# Shares of the wall's size: what is asked of exact members, and what is only Arb's rounding.
EXACT_AIM, ROUNDING = 1e-32, 2.0 ** (40 - FIRST_BITS)

Term = tuple[arb, arb_mat]  # a node, and the divided difference that ends at it


class WallPath:
    """The wall as a smooth function of the parameter, in Arb.

    Attributes:
        low, high: The range of the parameter.
        unit: A power of two, so that u and the parameter convert exactly.
        error: How far the path may be from the formula's wall, as a share of its size. It is 0 if
            the coefficients are exact polynomials in the parameter.
        averaged_over: Symmetries θ → sign θ + shift, which `jets` makes exact.
        members: The walls that it was drawn through.
        typical_values: Some at which the wall has only the symmetries of the whole range.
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
        self.typical_values = [low + share * (high - low) for share in TYPICAL]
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
        """Those of the wall at a value of the parameter, in doubles, as in a `FourierSeries`."""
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
        wall = FourierWall(dict(zip(NAMES, harmonics.T, strict=True)))
        return table_with(wall, allow_nonconvex=True)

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


class Interpolant:
    """The matrix that takes a wall's waves to its jets, as a polynomial through some members."""

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = low, high
        self.members: dict[float, FourierWall] = {}
        self.error = np.inf  # in the norm of `fit_error`, as a share of the wall's size
        self._terms: dict[int, list[Term]] = {}

    def weights(self, value: arb) -> arb_mat:
        """At the precision in force."""
        if ctx.prec not in self._terms:
            rows = 2 * max(wall.degree for wall in self.members.values())
            terms: list[Term] = []
            for node, wall in self.members.items():
                terms.append(_next_term(terms, node, wall, rows)[0])
            self._terms[ctx.prec] = terms
        return _horner(self._terms[ctx.prec], value)

    def converges(self, family: Family, tolerance: float | None) -> bool:
        """Add members until the next few agree with the polynomial so far."""
        terms: list[Term] = []
        misses, aim, rows = [], EXACT_AIM, 0
        for node in progress(_leja_points(self.low, self.high), "members to interpolate"):
            wall = self.members[node] = wall_in_common_angle(family, node, tolerance)
            aim, rows = max(aim, LEBESGUE * wall.fit_error / wall.size), max(rows, 2 * wall.degree)
            with precision(FIRST_BITS):
                terms = [(x, _padded(difference, rows)) for x, difference in terms]
                term, miss = _next_term(terms, node, wall, rows)
            terms.append(term)
            misses.append(_norm(miss) / wall.size)
            if max(misses[-CHECKS:]) < aim:
                self.members = dict(list(self.members.items())[:-CHECKS])
                self.error = 0.0 if aim == EXACT_AIM and max(misses[-CHECKS:]) < ROUNDING else aim
                return True
        return False


def _finest_interpolants(
    family: Family, low: float, high: float, walls: list[Wall], max_period: int
) -> list[Interpolant]:
    """If a series cannot reach the digits that are wanted, it gets fewer, or else its own."""
    size = min(wall.size for wall in walls)
    wanted = min(max(FIT_DIGITS + 3 * max_period, LEAST_FIT_DIGITS), MOST_FIT_DIGITS)
    for digits in dict.fromkeys((wanted, LEAST_FIT_DIGITS)):
        with suppress(Unsuitable):
            return _interpolants(family, size / 10**digits, low, high)
    return _interpolants(family, 2 * max(wall.fit_error for wall in walls) or None, low, high)


def _interpolants(
    family: Family, tolerance: float | None, low: float, high: float, halvings: int = MOST_HALVINGS
) -> list[Interpolant]:
    """Polynomials that cover the interval, in rising order."""
    whole, middle = Interpolant(low, high), (low + high) / 2
    if whole.converges(family, tolerance):
        return [whole]
    if not halvings:
        raise ComputationError(
            f"the wall does not depend smoothly on the parameter between {low:.6g} and "
            f"{high:.6g}: choose an interval that leaves this out, or another parameter"
        )
    below = _interpolants(family, tolerance, low, middle, halvings - 1)
    return below + _interpolants(family, tolerance, middle, high, halvings - 1)


def _leja_points(low: float, high: float) -> Iterator[float]:
    """Each is the farthest from those before it, by the product of its distances."""
    shares = np.sin(np.linspace(0, np.pi / 2, CHOICES_A_MEMBER * MOST_MEMBERS)) ** 2
    values, first = np.unique(np.clip(low + (high - low) * shares, low, high), return_index=True)
    shares, products = shares[first], np.ones(len(values))
    for _ in range(min(MOST_MEMBERS, len(values))):
        best = products.argmax()
        yield float(values[best])
        products *= np.abs(shares - shares[best])


def _next_term(
    terms: list[Term], node: float, wall: FourierWall, rows: int
) -> tuple[Term, arb_mat]:
    """The node with its divided difference, and by how much the terms so far miss this wall."""
    x = arb(exact_text("the parameter's value", node))
    miss = _padded(wall.jet_weights(ctx.prec), rows)
    if terms:
        miss = (miss - _horner(terms, x)).mid()
    return (x, (miss / np.prod([arb(1), *(x - other for other, _ in terms)])).mid()), miss


def _horner(terms: list[Term], value: arb) -> arb_mat:
    total = terms[-1][1]
    for node, difference in terms[-2::-1]:
        total = total * (value - node) + difference
    return total


def _padded(weights: arb_mat, rows: int) -> arb_mat:
    """With zeros for the harmonics that it lacks."""
    missing = (rows - weights.nrows()) * weights.ncols()
    return arb_mat(rows, weights.ncols(), weights.entries() + [0] * missing) if missing else weights


def _norm(weights: arb_mat) -> float:
    """A bound on the second derivative in t = 2πθ, whose weights are the last two columns."""
    return float(np.abs(np.array(weights.tolist(), float)[:, -2:]).sum()) / (2 * np.pi) ** 2
