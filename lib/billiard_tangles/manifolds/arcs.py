"""Samples on the arcs of a global manifold, and their refinement.

A period-K saddle has 2K arcs of each kind: arc 2j leaves point j with σ > 0, and arc 2j + 1 with σ
< 0. One number u runs along an arc. For −1 ≤ u ≤ 0 it is the chart at |σ| = 1 + u. Beyond, it is
the chart's continuation to |σ| = Λ^u, where Λ > 1 is the stretch of one bounce, so u counts
bounces.
"""

from typing import NamedTuple

import numpy as np

from billiard_tangles.arrays import Complexes, Floats, Integers
from billiard_tangles.bounce import flight
from billiard_tangles.errors import ComputationError
from billiard_tangles.manifolds.charts import LocalManifold
from billiard_tangles.support.progress import chunks
from billiard_tangles.walls.plane import centred, wrap

# A gap is cut into at most this many at once, since the stretch within it may be very uneven.
MOST_PIECES = 16
# Samples at a time, so that temporary arrays do not grow with the curve.
WINDOW = 32_768

# The tip of a fold can be sharper than doubles resolve. This share of `max_gap` may turn freely.
SHORTEST_GAP = 1e-4

# Samples closer than this in u, relative to 1 + |u|, differ only by rounding.
RESOLUTION = 1e-13
# In (θ, r): between steps this short, the angle is mostly the error of the samples.
NOISY_STEP = 1e-12


class Samples(NamedTuple):
    """Points of the manifold, ordered by arc and then by u."""

    arc: Integers
    u: Floats
    theta: Floats
    r: Floats

    def select(self, index: np.ndarray | slice) -> "Samples":
        return Samples(self.arc[index], self.u[index], self.theta[index], self.r[index])

    def steps(self) -> Complexes:
        """The step Δθ + iΔr to each next sample, or 0 if that is on another arc."""
        steps = np.empty(len(self.u) - 1, complex)
        steps.real, steps.imag = centred(np.diff(self.theta)), np.diff(self.r)
        steps[np.diff(self.arc) != 0] = 0
        return steps

    def length(self) -> float:
        return float(np.abs(self.steps()).sum())


class Arcs:
    """The arcs of the manifold that a chart starts."""

    def __init__(self, local: LocalManifold) -> None:
        self.local = local
        self.count = 2 * local.orbit.period
        self.direction = 1 if local.kind == "unstable" else -1
        self.rate = abs(float(np.log(abs(local.eigenvalue))))
        # As many bounces as stretch an arc at most twofold, so that a weak saddle takes few stages.
        self.stride = max(1, int(np.log(2) / self.rate))

    def origin(self, arc: Integers, u: Floats, bounces: Integers) -> tuple[Floats, Integers]:
        """The σ and the point in the chart that reach (arc, u) in that many bounces."""
        point, back = arc // 2, -self.direction * bounces
        size = np.where(u <= 0, 1 + u, np.exp(self.rate * (np.maximum(u, 0) - bounces)))
        sign = (1 - 2 * (arc % 2)) * self.local._sign_after(point, back)
        return sign * size, (point + back) % self.local.orbit.period

    def at(self, arc: Integers, u: Floats) -> Samples:
        """Map each sample from the chart itself, so that no interpolation error builds up."""
        theta, r = np.empty_like(u), np.empty_like(u)
        for window in chunks(len(u), WINDOW):
            theta[window], r[window] = self._states(arc[window], u[window])
        return Samples(arc, u, theta, r)

    def _states(self, arc: Integers, u: Floats) -> tuple[Floats, Floats]:
        bounces = self.stride * np.ceil(np.maximum(u, 0) / self.stride).astype(np.int64)
        sigma, point = self.origin(arc, u, bounces)
        theta, r = self.local(sigma, point=point)
        if not (np.abs(r) < 1).all():
            raise ComputationError("the chart leaves the phase space: its scale is too large")
        table = self.local.orbit.table
        for count in np.unique(bounces[bounces > 0]):
            chosen = bounces == count
            theta[chosen], r[chosen] = flight.step(
                table.wall, theta[chosen], r[chosen], self.direction * int(count)
            )
        return wrap(theta), r

    def refined(
        self, samples: Samples, max_gap: float, max_turn: float, room: int, longest: float = np.inf
    ) -> tuple[Samples, bool]:
        """Subdivide long gaps and those beside sharp turns. False if `room` is too few samples.

        It also gives up on a curve that is longer than `longest`, since refining only adds length.
        """
        while len(samples.u) <= room and (longest == np.inf or samples.length() <= longest):
            added = _samples_to_add(samples, max_gap, max_turn)
            if not added.any():
                return samples, True
            if len(samples.u) + added.sum() > room:
                break
            gaps = np.flatnonzero(added)
            gap = np.repeat(gaps, added[gaps])
            rank = 1 + np.arange(len(gap)) - np.searchsorted(gap, gap)
            u = samples.u[gap] + (samples.u[gap + 1] - samples.u[gap]) * rank / (added[gap] + 1)
            new = self.at(samples.arc[gap], u)
            samples = Samples(
                *(np.insert(a, gap + 1, b) for a, b in zip(samples, new, strict=True))
            )
        return samples, False


def _samples_to_add(samples: Samples, max_gap: float, max_turn: float) -> np.ndarray:
    """How many samples each gap needs. Overlapping windows keep the temporary arrays small."""
    added = np.zeros(len(samples.u) - 1, np.int8)
    for start in range(0, len(added), WINDOW):
        window = samples.select(slice(start, start + WINDOW + 2))
        steps = window.steps()
        gaps = np.abs(steps)
        turning = (steps[1:] * steps[:-1].conj()).real < np.cos(max_turn) * gaps[1:] * gaps[:-1]
        turning &= np.minimum(gaps[1:], gaps[:-1]) > NOISY_STEP
        bent = (np.r_[False, turning] | np.r_[turning, False]) & (gaps > SHORTEST_GAP * max_gap)
        needed = np.clip(np.ceil(gaps / max_gap) - 1, bent, MOST_PIECES - 1)
        needed[np.diff(window.u) < RESOLUTION * (1 + np.abs(window.u[1:]))] = 0
        part = added[start : start + len(needed)]
        part[:] = np.maximum(part, needed)
    return added
