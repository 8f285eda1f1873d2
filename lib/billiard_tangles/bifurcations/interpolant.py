"""A family's wall as a polynomial in the parameter, in Arb.

Newton's form on Leja's points takes one member at a time, so each new member first checks the
polynomial through those before it. A family whose coefficients are polynomials is met exactly.
Reichel (1990) studies the form on these points.
"""

from collections.abc import Callable, Iterator

import numpy as np
from flint import arb, arb_mat, ctx

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits.floor import FIRST_BITS
from billiard_tangles.precision import precision
from billiard_tangles.support.progress import progress
from billiard_tangles.walls.balls import jet_weights
from billiard_tangles.walls.coefficients import exact_text
from billiard_tangles.walls.fourier import FourierWall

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

    def converges(self, wall_at: Callable[[float], FourierWall]) -> bool:
        """Add members until the next few hold no news."""
        terms: list[Term] = []
        misses, aim, rows = [], EXACT_AIM, 0
        for node in progress(_leja_points(self.low, self.high), "members to interpolate"):
            wall = self.members[node] = wall_at(node)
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


def interpolants(
    wall_at: Callable[[float], FourierWall], low: float, high: float, halvings: int = MOST_HALVINGS
) -> list[Interpolant]:
    """Polynomials that cover the interval, in rising order."""
    whole, middle = Interpolant(low, high), (low + high) / 2
    if whole.converges(wall_at):
        return [whole]
    if not halvings:
        raise ComputationError(
            f"the wall does not depend smoothly on the parameter between {low:.6g} and "
            f"{high:.6g}: choose an interval that leaves this out, or another parameter"
        )
    halves = (low, middle), (middle, high)
    return [piece for half in halves for piece in interpolants(wall_at, *half, halvings - 1)]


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
    miss = _padded(jet_weights(wall, ctx.prec), rows)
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
