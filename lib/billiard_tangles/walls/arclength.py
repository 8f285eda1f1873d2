"""The arclength of a closed curve, by adaptive Gauss–Legendre quadrature, and its inverse."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import legendre

from billiard_tangles.support.arrays import Floats
from billiard_tangles.support.monotone import inverse

_GAUSS_NODES, _GAUSS_WEIGHTS = legendre.leggauss(16)
# An interval of the quadrature is halved until that changes the perimeter by less than rounding.
PANEL_ERROR = 2e-16


class Arclength:
    def __init__(self, speed: Callable[[Floats], Floats], detail: int) -> None:
        self._speed = speed
        # The last harmonics of a long series are tiny, and need no eight intervals a wave.
        edges = np.linspace(0, 1, min(8 * detail, 256 + detail // 2) + 1)
        while True:
            starts, ends = edges[:-1], edges[1:]
            middles = (starts + ends) / 2
            halves = self._length(starts, middles) + self._length(middles, ends)
            coarse = np.abs(halves - self._length(starts, ends)) > PANEL_ERROR * halves.sum()
            if not coarse.any():
                break
            edges = np.union1d(edges, middles[coarse])
        self._edges, self._lengths = edges, np.concatenate([[0.0], np.cumsum(halves)])
        self.perimeter = float(self._lengths[-1])

    def at(self, theta: Floats) -> Floats:
        turns, fraction = np.divmod(theta, 1.0)
        panel = np.searchsorted(self._edges, fraction, side="right") - 1
        whole = turns * self.perimeter + self._lengths[panel]
        return whole + self._length(self._edges[panel], fraction)

    def theta_at(self, length: Floats) -> Floats:
        turns, rest = np.divmod(length, self.perimeter)
        return turns + inverse(self.at, self._speed, self._edges, self._lengths, rest)

    def _length(self, start: Floats, end: Floats) -> Floats:
        half = (end - start) / 2
        rule = zip(_GAUSS_NODES, _GAUSS_WEIGHTS, strict=True)
        return half * sum(weight * self._speed(start + half * (1 + node)) for node, weight in rule)
