"""What this package returns: invariant circles, and numbers that know their errors.

Jobs that only store or draw them import this module, so it loads no compiler.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import scipy  # loads scipy.fft on first use, which spares each job that only draws
from numpy.typing import ArrayLike

from billiard_tangles.family import Family
from billiard_tangles.orbits.action import chords, outgoing_r
from billiard_tangles.orbits.ellipse import onto_caustic
from billiard_tangles.support.arrays import Complexes, Floats, finite_array, ignoring_underflow
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import centred, cross, unit_vector, wrap

# Half a step of a grid turns the last mode by at most π/2, and (π/2)²²/22! is below rounding.
TAYLOR_TERMS = 22


class Series:
    """f(φ) = c₀ + 2 Re Σ c_k exp(2πikφ), for k = 1, …, len(c) − 1."""

    def __init__(self, modes: Complexes) -> None:
        self.modes = modes

    @classmethod
    def through(cls, values: Floats) -> "Series":
        """The series with these values at φ = j/len(values), less any mode that they alias."""
        return cls(scipy.fft.rfft(values, norm="forward")[: (len(values) + 1) // 2])

    def __len__(self) -> int:
        return len(self.modes)

    def derivative(self) -> "Series":
        return Series(2j * np.pi * np.arange(len(self)) * self.modes)

    def shifted(self, by: float) -> "Series":
        """φ → f(φ + by)."""
        return Series(self.modes * unit_vector(np.arange(len(self)) * by))

    def on_grid(self, count: int) -> Floats:
        """The values at φ = j/count. `count` must be at least twice the number of modes."""
        return scipy.fft.irfft(self.modes, count, norm="forward")

    def __call__(self, phi: Floats) -> Floats:
        """By Taylor's series about the nearest point of a grid, in a time free of the length."""
        count = self._taylor.shape[1]
        steps = np.fmod(phi, 1.0) * count
        nearest = np.rint(steps)
        index, offset = nearest.astype(int) % count, steps - nearest
        value = np.zeros(np.shape(phi))
        for row in self._taylor[::-1]:
            value = value * offset + row[index]
        return value

    @cached_property
    def _taylor(self) -> Floats:
        """Row n holds f⁽ⁿ⁾ hⁿ/n! on a grid of step h, which is a power of 2 and so exact."""
        count = 2 ** (2 * len(self) - 1).bit_length()
        rows, term = np.empty((TAYLOR_TERMS, count)), self
        for order, row in enumerate(rows, 1):
            row[:] = term.on_grid(count)
            term = Series(term.derivative().modes / (count * order))
        return rows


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
        r = outgoing_r(self.table, start, end)
        return wrap(start)[()], r[()]

    @cached_property
    @ignoring_underflow
    def mean_length(self) -> float:
        """The mean chord. It is minus Mather's β at this rotation."""
        count = 4 * (len(self.hull) + self.table.wall.detail)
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


class Estimate(float):
    """A float, whose `error` says how far it may lie from the truth. Arithmetic drops that."""

    error: float

    def __new__(cls, value: float, error: float = 0.0, *_for_a_subclass: object) -> Self:
        estimate = super().__new__(cls, value)
        estimate.error = float(error)
        return estimate


class Flux(Estimate):
    """The flux of a `table` through a `rotation`, which is a Fraction if it is rational."""

    def __init__(
        self, value: float, error: float, table: Table, rotation: Fraction | float
    ) -> None:
        self.table, self.rotation = table, rotation


class Breakup(Estimate):
    """The parameter at which a circle breaks.

    Attributes:
        error: How far the last convergents lie from it, with what rounding and a fit could add.
        family, rotation: The tables, and the circle's rotation.
        convergents: The `winding` and `period` of each, and the `parameter` at which its residue
            is critical.
    """

    def __init__(
        self, value: float, error: float, family: Family, rotation: float, convergents: pd.DataFrame
    ) -> None:
        self.family, self.rotation, self.convergents = family, rotation, convergents
