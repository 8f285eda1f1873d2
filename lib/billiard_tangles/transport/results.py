"""The one result type of every search for an invariant circle."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from billiard_tangles.arrays import Floats
from billiard_tangles.orbits.action import chords
from billiard_tangles.support.arrays import finite_array
from billiard_tangles.table import Table
from billiard_tangles.transport.series import Series
from billiard_tangles.underflow import ignoring_underflow
from billiard_tangles.walls.fourier_series import cross
from billiard_tangles.walls.plane import wrap


@dataclass(frozen=True, eq=False, repr=False)
class Circle:
    """A rotational invariant circle. `circle(phi)` gives its states (θ, r).

    φ is in turns, and one bounce adds `rotation` to it. θ rises from 0 to 1 as φ does.

    Attributes:
        table: The table that the circle lives on.
        rotation: Its rotation number. Above 1/2 the ball runs clockwise, and r is negative.
        defect: The largest distance in (θ, r) between a bounce of `circle(phi)` by `table.step`
            and `circle(phi + rotation)`, at points that the solver never saw.
    """

    table: Table
    rotation: float
    hull: Series  # θ − φ, for the package's own use
    defect: float

    @ignoring_underflow
    def __call__(self, phi: ArrayLike) -> tuple[Floats, Floats]:
        """The states, with θ in [0, 1) and the shape of `phi`."""
        start, end = self._chord(phi)
        r = -chords(self.table, start, end).d1 / self.table.wall.speed(start)
        return wrap(start)[()], r[()]

    @cached_property
    @ignoring_underflow
    def mean_length(self) -> float:
        """The mean chord. It is minus Mather's β at this rotation."""
        count = 4 * (len(self.hull) + self.table.wall.degree)
        return float(chords(self.table, *self._chord(np.arange(count) / count)).length.mean())

    @ignoring_underflow
    def caustic(self, phi: ArrayLike) -> Floats:
        """Where the chord from `circle(phi)` touches the envelope of all, with shape (..., 2).

        That point of the chord stands still as φ varies, so it divides the chord in the ratio of
        the speeds at which its two ends move across it.
        """
        phi = finite_array("phi", phi)
        start, end = self._chord(phi)
        first = self.table.position(start)
        chord = self.table.wall.derivative(end, 0) - self.table.wall.derivative(start, 0)
        near, far = (
            np.abs(cross(chord, self.table.tangent(theta)) * (1 + self._hull_slope(phase)))
            for theta, phase in ((start, phi), (end, wrap(phi) + self.rotation))
        )
        return first + (near / (near + far))[..., None] * chord

    def _chord(self, phi: ArrayLike) -> tuple[Floats, Floats]:
        phi = wrap(finite_array("phi", phi))
        return self._theta(phi), self._theta(phi + self.rotation)

    def _theta(self, phi: Floats) -> Floats:
        # Rounding must not put θ(0) just below 0, where it would wrap.
        return phi + (self.hull(phi) - self.hull(np.zeros(())))

    @cached_property
    def _hull_slope(self) -> Series:
        return self.hull.derivative()

    def __repr__(self) -> str:
        return f"<invariant circle: rotation {self.rotation:.12g}, defect {self.defect:.1e}>"


@dataclass(frozen=True, eq=False, repr=False)
class LastCircle(Circle):
    """The circle nearest the middle of phase space that could be computed.

    Attributes:
        evidence: Intervals of rotation, from `low` to `high`, that reach from this circle to 1/2.
            `winding` and `period` name the simplest orbit inside each, and `residue` is its |R|.
            `broken` says whether the residues rule out every circle of the interval.
    """

    evidence: pd.DataFrame

    @property
    def limit(self) -> float:
        """Every circle from this rotation to 1/2 is broken, by Greene's criterion."""
        return float(self.evidence["high"][~self.evidence["broken"]].max())

    def __repr__(self) -> str:
        return (
            f"<last invariant circle: rotation {self.rotation:.12g}, defect {self.defect:.1e}, "
            f"and none beyond rotation {self.limit:.8g}>"
        )
