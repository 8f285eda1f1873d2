"""The wall that is one Fourier series, with exact coefficients. Every smooth form becomes one."""

from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from typing import Any, cast

import numpy as np

from billiard_tangles.support.arrays import Balls
from billiard_tangles.walls.coefficients import NAMES, as_float, exact_centre, exact_lists
from billiard_tangles.walls.convexity import convexity
from billiard_tangles.walls.ellipses import ROUNDING, Ellipse
from billiard_tangles.walls.fourier_series import FourierSeries
from billiard_tangles.walls.plane import curvature_of
from billiard_tangles.walls.wall import Convexity, Wall

# No ray that doubles can describe meets a dent twice if it is this shallow, as a share of the size.
HARMLESS_DENT = 1e-12
# A curvature that a fit this close cannot tell from 0 is taken for 0. It is a share of the size.
CLOSE_FIT = 1e-6
# However uncertain its curvature is, a wall this far from every ellipse is not taken for one.
PLAINLY_NO_ELLIPSE = 1e-3


class FourierWall(FourierSeries, Wall):
    """`coefficients` has the four lists, in the spelling of `coefficients.py`."""

    analytic = True

    def __init__(self, lists: Mapping[str, Any], centre: Sequence[Any] = (0, 0), **origin: Any):
        """`origin` holds any of the `fit_error`, `form` and `notes` of a `Wall`."""
        self.coefficients = exact_lists(lists)
        columns = [[as_float(text) for text in self.coefficients[name]] for name in NAMES]
        FourierSeries.__init__(self, np.column_stack(columns))
        Wall.__init__(self, exact_centre(centre), **origin)

    def precise_jets(self, theta: Balls) -> Balls:
        # Imported late, so that a table of coefficients does not load Arb.
        from flint import ctx

        from billiard_tangles.walls.balls import weighted_jets

        return weighted_jets(self.jet_weights(ctx.prec), theta)

    @lru_cache(maxsize=16)  # noqa: B019, since Arb's numbers could not be pickled with the wall
    def jet_weights(self, bits: int) -> Any:
        """The series as `balls.weighted_jets` takes it."""
        from billiard_tangles.walls.balls import weights_of

        return weights_of(self.coefficients, bits)

    @property
    def breaks(self) -> tuple[float, ...]:
        return ()

    @property
    def detail(self) -> int:
        return self.degree

    def detail_above(self, bending: float) -> int:
        k = np.arange(1, self.degree + 1)
        return int(k[k**2 * np.abs(self.amplitudes).max(axis=1) / self.size > bending].max())

    @cached_property
    def convexity(self) -> Convexity:
        verdict = convexity(self, self.fit_error)
        is_loose = self.fit_error > CLOSE_FIT * self.size
        return "uncertain" if verdict == "flat" and is_loose else verdict

    @cached_property
    def single_hit(self) -> bool:
        """The series itself may have a dent that its fit explains."""
        if self.convexity in ("strict", "dented") or self.fit_error <= HARMLESS_DENT * self.size:
            return not self.dented
        return convexity(self, HARMLESS_DENT * self.size) != "dented"

    @cached_property
    def flattest(self) -> tuple[float, float]:
        return self.minimum(curvature_of)

    @cached_property
    def as_ellipse(self) -> Ellipse | None:
        """The nearest ellipse need not be the one that was meant, so twice the error is allowed."""
        if self.degree == 1:
            return Ellipse(np.zeros(2), self.harmonics[0].reshape(2, 2))
        departure = self.departure_from_ellipse() if self.fit_error else None
        if departure is None or departure.distance > PLAINLY_NO_ELLIPSE * self.size:
            return None
        # On a thin wall the normal turns fast, and derivatives of the distance overstate the error.
        excess = min(
            departure.with_derivatives - 2 * self.fit_error,
            departure.distance - 2 * self.position_error,
        )
        return departure.ellipse if excess <= ROUNDING * self.size else None

    @property
    def bounce_seconds(self) -> float:
        usual = usual_bounce_seconds(self.degree, self.single_hit)
        # The more a wall turns to and fro, the more crossings of a line must be tried. On walls
        # with up to a thousand ripples, this is right to a factor of five.
        return usual if self.single_hit else usual + 16e-9 * (self.total_turning - 1)

    def record(self) -> dict[str, Any]:
        centre = {} if self.centre == ("0", "0") else {"centre": list(self.centre)}
        return {**self.coefficients, **centre}


def as_series(wall: Wall) -> FourierWall:
    """The same wall, for mathematics that needs its coefficients, or else Unsuitable."""
    wall.require("this computation", "analytic")
    return cast(FourierWall, wall)


def is_series_quicker(harmonics: int, convex: bool) -> bool:
    """Than the patches, by timings of both. Only they can find the first hit on a dented wall."""
    return convex and harmonics <= 6


def usual_bounce_seconds(harmonics: int, convex: bool) -> float:
    """With a dent or two at most. It is a fit to timings, good to a factor of two or so."""
    if is_series_quicker(harmonics, convex):
        return 1e-9 * (5 + 1.5 * harmonics)
    return 25e-9 if convex else 35e-9
