"""Real functions of period 1, as Fourier series that may have a hundred thousand modes."""

from functools import cached_property

import numpy as np
import scipy  # loads scipy.fft on first use, which spares each job that only draws

from billiard_tangles.arrays import Complexes, Floats
from billiard_tangles.walls.plane import unit_vector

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
