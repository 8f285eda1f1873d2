"""The wall of a table, as every computation sees it.

A wall is a closed curve B(θ) of period 1, with the table on its left. `Wall` lists all that a
computation may ask of one, and `fourier.py` implements it. A stage begins with `require`, and then
uses this interface alone, unless it has asked for an analytic wall.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from billiard_tangles.errors import Unsuitable
from billiard_tangles.support.arrays import Balls, Floats
from billiard_tangles.walls.arclength import Arclength
from billiard_tangles.walls.ellipses import Ellipse
from billiard_tangles.walls.plane import curvature_of, norm

# The curvature is positive everywhere, or zero at its least, or somewhere negative. Or a loose fit
# leaves all three open.
Convexity = Literal["strict", "flat", "dented", "uncertain"]
Need = Literal["smooth", "convex", "analytic"]


class Wall(ABC):
    """Two walls are equal if their records are.

    Attributes:
        centre: The point from which B is measured, so that a distant wall costs no digits. Its x
            and y are exact, in the spelling of `coefficients.py`.
        fit_error: The largest distance from the wall that was meant, or between their first or
            second derivatives in t = 2πθ. It is 0 if this is that wall.
        form: Its description as it was written, unless that is its `record`.
        notes: What the user should be told of it.
    """

    # Whether it is a Fourier series, which continues to complex θ and has exact coefficients.
    analytic: ClassVar[bool] = False

    def __init__(
        self,
        centre: tuple[str, str] = ("0", "0"),
        *,
        fit_error: float = 0.0,
        form: Mapping[str, Any] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.centre, self.fit_error = centre, fit_error
        self.form, self.notes = dict(form or {}), list(notes)

    def require(self, subject: str, *needs: Need) -> None:
        """Raise Unsuitable unless the wall is all that `subject`, such as "a flux", needs.

        Each need includes smoothness. A stadium has no dent, but its map is no smooth twist map,
        so it does not pass as convex. A flat point does, and so does a fit that may have a dent.
        """
        if self.breaks:
            raise Unsuitable(f"{subject} needs a smooth wall, and this one is made of pieces")
        if "analytic" in needs and not self.analytic:
            raise Unsuitable(f"{subject} needs a wall that is a Fourier series, and this is none")
        if "convex" in needs and self.dented:
            raise Unsuitable(f"{subject} needs a convex table, and this one is not convex")

    # What each kind of wall provides.

    @abstractmethod
    def derivative(self, theta: ArrayLike, order: int) -> Floats:
        """The derivative of B in θ of that order, with shape (..., 2). Order 0 is the position."""

    @abstractmethod
    def derivative_bound(self, order: int) -> float:
        """No value of that derivative is longer than this."""

    @abstractmethod
    def precise_jets(self, theta: Balls) -> Balls:
        """The `jets` at Arb's working precision, for a vector of θ."""

    @property
    @abstractmethod
    def breaks(self) -> tuple[float, ...]:
        """The θ at which each piece begins, rising. One smooth curve has none."""

    @property
    @abstractmethod
    def size(self) -> float:
        """About the radius. Tolerances on lengths are shares of it."""

    @property
    @abstractmethod
    def detail(self) -> int:
        """How many waves of its finest feature would fit in one turn of θ.

        A grid needs some samples for each, and a value in NumPy or Arb costs about as many terms.
        It is 1 only for an ellipse whose θ is the eccentric angle.
        """

    @property
    @abstractmethod
    def symmetries(self) -> tuple[tuple[int, float], ...]:
        """Each rotation and reflection but the identity, as the (sign, shift) of θ → ±θ + shift.

        The circle, which has infinitely many, has none here.
        """

    @property
    @abstractmethod
    def convexity(self) -> Convexity:
        """Of the wall that was meant. Raises Unsuitable if the curve bounds no table."""

    @property
    @abstractmethod
    def flattest(self) -> tuple[float, float]:
        """The θ at which the curvature is least, and its value there."""

    @property
    @abstractmethod
    def as_ellipse(self) -> Ellipse | None:
        """The ellipse that the wall is: exactly, or to within its fit and rounding."""

    @property
    @abstractmethod
    def bounce_seconds(self) -> float:
        """Seconds of one core for one bounce of one state among many, for forecasts."""

    @abstractmethod
    def record(self) -> dict[str, Any]:
        """The description that gives exactly this wall, with nothing to be fitted again."""

    # What follows from that. A kind of wall overrides what it knows better.

    def jets(self, theta: ArrayLike) -> Floats:
        """x, y, x′, y′, x″ and y″, along a new first axis."""
        rows = np.concatenate([self.derivative(theta, order) for order in range(3)], axis=-1)
        return np.moveaxis(rows, -1, 0)

    def derivative_on_grid(self, count: int, order: int) -> Floats:
        """At θ = j/count, where `count` exceeds twice the `detail`."""
        return self.derivative(np.arange(count) / count, order)

    def speed(self, theta: ArrayLike) -> Floats:
        """|B′(θ)|, the derivative of arclength."""
        return norm(self.derivative(theta, 1))

    def curvature(self, theta: ArrayLike) -> Floats:
        return curvature_of(self.derivative(theta, 1), self.derivative(theta, 2))

    @property
    def least_curvature(self) -> float:
        return self.flattest[1]

    def arclength(self, theta: Floats) -> Floats:
        """The integral of |B′| from 0 to θ, which grows by one perimeter with each turn."""
        return self._arclength.at(theta)

    def theta_at(self, length: Floats) -> Floats:
        """The inverse of `arclength`."""
        return self._arclength.theta_at(length)

    @property
    def perimeter(self) -> float:
        return self._arclength.perimeter

    def detail_above(self, bending: float) -> int:
        """The `detail` of those waves whose B″ in 2πθ is more than that share of the size."""
        return self.detail

    @property
    def rotation_order(self) -> int:
        """The greatest m for which θ → θ + 1/m is a symmetry. The circle gets 1."""
        return 1 + sum(sign > 0 for sign, _ in self.symmetries)

    @property
    def dented(self) -> bool:
        return self.convexity == "dented"

    @property
    def single_hit(self) -> bool:
        """Whether each ray meets the wall just once more, so that none needs a search."""
        return not self.dented

    @property
    def is_ellipse(self) -> bool:
        return self.as_ellipse is not None

    @property
    def position_error(self) -> float:
        """A fit errs in its finest waves and beyond, so `fit_error` is mostly the curvature's.

        Noise in points moves the long waves too, and an edge's pixels all lie to one side of it.
        """
        of_finest = self.fit_error / self.detail**2
        return 2 * (of_finest + self.form["residual"]) if "residual" in self.form else of_finest

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Wall) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @cached_property
    def _identity(self) -> str:
        return repr(self.record())

    @cached_property
    def _arclength(self) -> Arclength:
        return Arclength(self.speed, self.detail)
