"""The circles of an ellipse, in closed form.

Newton's method would fail here: beside the separatrix the hull stands still, to rounding.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from billiard_tangles.arrays import Floats
from billiard_tangles.orbits.ellipse import onto_caustic, rotating_hull
from billiard_tangles.support.arrays import finite_array
from billiard_tangles.table import Table
from billiard_tangles.transport.levi_moser import LEAST_GRID, MOST_GRID
from billiard_tangles.transport.results import Circle
from billiard_tangles.transport.series import Series
from billiard_tangles.underflow import ignoring_underflow
from billiard_tangles.walls.plane import centred, wrap

# What rounding leaves in a mode of the hull, with a margin.
NEGLIGIBLE_MODE = 1e-15


@dataclass(frozen=True, eq=False, repr=False)
class ConfocalCircle(Circle):
    """A circle whose caustic is an ellipse with the wall's own foci."""

    @ignoring_underflow
    def caustic(self, phi: ArrayLike) -> Floats:
        """The chord touches it at the eccentric angle that the wall has half a bounce later."""
        step = float(centred(self.rotation))
        theta = self._theta(wrap(finite_array("phi", phi)) + step / 2)
        points = self.table.wall.derivative(theta, 0)
        return onto_caustic(self.table, abs(step), points) + self.table.centre


def confocal_hull(table: Table, rotation: float) -> Series:
    """θ − φ for a rotation below 1/2, from enough samples that half of its modes are negligible."""
    count = LEAST_GRID
    while True:
        phi = np.arange(count) / count
        hull = Series.through(np.unwrap(rotating_hull(table, rotation, phi), period=1) - phi)
        if count == MOST_GRID or np.abs(hull.modes[count // 4 :]).max() < NEGLIGIBLE_MODE:
            return hull
        count *= 2
