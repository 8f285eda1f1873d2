"""The wall of a table, as every computation sees it."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from billiard_tangles.walls.coefficients import NAMES, as_float, exact_centre, exact_lists
from billiard_tangles.walls.convexity import Convexity, convexity
from billiard_tangles.walls.ellipses import ROUNDING, Ellipse, departure_from_ellipse
from billiard_tangles.walls.fourier_series import FourierSeries

# No ray that doubles can describe meets a dent twice if it is this shallow, as a share of the size.
HARMLESS_DENT = 1e-12
# A curvature that a fit this close cannot tell from 0 is taken for 0. It is a share of the size.
CLOSE_FIT = 1e-6
# However uncertain its curvature is, a wall this far from every ellipse is not taken for one.
PLAINLY_NO_ELLIPSE = 1e-3


class FourierWall(FourierSeries):
    """A Fourier series with exact coefficients, and what is known of the wall that it stands for.

    It is evaluated without its constant term, so that a distant centre costs no digits.

    Attributes:
        coefficients: The four lists, in the spelling of `coefficients.py`.
        centre: The constant term, likewise.
        fit_error: The largest distance from the wall that was meant, or between their first or
            second derivatives in t = 2πθ. It is 0 if the series is that wall.
        form: How the wall was written, as plain data, unless it was as coefficients.
        notes: What the user should be told of it.
    """

    def __init__(
        self,
        lists: Mapping[str, Any],
        centre: Sequence[Any] = (0, 0),
        *,
        fit_error: float = 0.0,
        form: Mapping[str, Any] | None = None,
        notes: Sequence[str] = (),
    ) -> None:
        self.coefficients, self.centre = exact_lists(lists), exact_centre(centre)
        self.fit_error, self.form, self.notes = fit_error, dict(form or {}), list(notes)
        columns = [[as_float(text) for text in self.coefficients[name]] for name in NAMES]
        super().__init__(np.column_stack(columns))
        self._identity = repr((self.coefficients, self.centre))

    @property
    def position_error(self) -> float:
        """The error lies in the last harmonics and beyond, so it is mostly the curvature's.

        Noise moves the first harmonics too, and an edge's pixels all lie to one side of it.
        """
        of_last = self.fit_error / self.degree**2
        return 2 * (of_last + self.form["residual"]) if "residual" in self.form else of_last

    @cached_property
    def convexity(self) -> Convexity:
        """Of the wall that was meant, and no more than its fit settles."""
        verdict = convexity(self, self.fit_error)
        is_loose = self.fit_error > CLOSE_FIT * self.size
        return "uncertain" if verdict == "flat" and is_loose else verdict

    @property
    def dented(self) -> bool:
        return self.convexity == "dented"

    @cached_property
    def single_hit(self) -> bool:
        """Whether each ray meets the series just once more, so that none needs a search."""
        if self.convexity in ("strict", "dented") or self.fit_error <= HARMLESS_DENT * self.size:
            return not self.dented
        return convexity(self, HARMLESS_DENT * self.size) != "dented"

    @cached_property
    def as_ellipse(self) -> Ellipse | None:
        """The ellipse that the wall is: exactly, or to within its fit and the rounding of doubles.

        The nearest ellipse need not be the one that was meant, so twice the error is allowed.
        """
        if self.degree == 1:
            return Ellipse(np.zeros(2), self.harmonics[0].reshape(2, 2))
        departure = departure_from_ellipse(self) if self.fit_error else None
        if departure is None or departure.distance > PLAINLY_NO_ELLIPSE * self.size:
            return None
        # On a thin wall the normal turns fast, and derivatives of the distance overstate the error.
        excess = min(
            departure.with_derivatives - 2 * self.fit_error,
            departure.distance - 2 * self.position_error,
        )
        return departure.ellipse if excess <= ROUNDING * self.size else None

    @property
    def is_ellipse(self) -> bool:
        return self.as_ellipse is not None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FourierWall) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)
