"""All the orbits on the valley of the length that joins a polygon to its neighbouring copy.

The orbits of one resonance lie on a ring in phase space. Starting the same polygon from another
vertex gives a copy of it further round the ring, and the longest and the shortest orbits of the
ring alternate between the two. Where the valley is too flat for doubles, it is probed in Arb.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from flint import arb

from billiard_tangles.arrays import Floats
from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.costs import DOUBLE_BITS
from billiard_tangles.orbits.floor import (
    FIRST_BITS,
    Diverged,
    PrecisePolygon,
    forewarn_of_valley,
    is_family,
    largest_modulus,
    relax,
)
from billiard_tangles.orbits.newton import TIE
from billiard_tangles.orbits.polish import Polished, polish
from billiard_tangles.orbits.reduced_action import STILL, finest_ripple
from billiard_tangles.precision import precision
from billiard_tangles.support.progress import progress
from billiard_tangles.table import Table
from billiard_tangles.walls.balls import midpoints
from billiard_tangles.walls.plane import centred, wrap

# Uneven, so that the wells of a table with rotational symmetry cannot all hide between them.
FRACTIONS = (0, 0.13, 0.29, 0.41, 0.5, 0.62, 0.77, 0.9, 1)
# Halving takes at most 24 to bring a bracket down to CRITICAL. The rest is for Newton's steps.
MAX_PROBES = 60
# In θ: a probe with a shorter Newton step is near enough for `polish`, and a narrower bracket holds
# a kink.
CRITICAL = 1e-7
# Of W″ in Arb: with this, Newton's step across a bracket misses by no more than about CRITICAL.
ACCURACY = 1e-6
# W is resolved between two probes if Hermite's cubic for W′ gives its rise to this share, and the
# trapezoid rule gives each vertex's move to that one.
RISE, MOVE = 0.02, 0.3
# Probes for each wave of the finest ripple, at the least.
PROBES_A_RIPPLE = 3
# Of the gap: a vertex that still jumps across so narrow a step marks a kink of W.
NARROWEST = 1e-3
# Of the depth of W: its two ends are level to within this.
CLOSES = 1e-10


class LostValley(ComputationError):
    """The other vertices found no rest under a pin."""


class Probe(NamedTuple):
    """A polygon on the valley's floor, with W, W′ and W″ there at unit size, and dθ/dt.

    `noise` is that of W, and `is_top` says that the other vertices maximise the length.
    """

    theta: Floats
    tangent: Floats
    action: tuple[arb, arb, arb]
    noise: float
    is_top: bool

    @property
    def bend(self) -> int:
        return 1 if self.action[2] >= 0 else -1

    @property
    def step(self) -> float:
        """Newton's, which is −W′/W″."""
        _, slope, curvature = self.action
        with precision(DOUBLE_BITS):
            return float(-slope / curvature) if curvature != 0 else -float(slope.sgn())

    @property
    def is_critical(self) -> bool:
        return abs(self.step) < CRITICAL

    def slope(self, side: int) -> int:
        """The sign of W′ just to the right (+1) or left (−1) of the pin."""
        return self.bend * (side if self.is_critical else -int(np.sign(self.step)))


@dataclass
class ReducedAction:
    """`climbing` says that the other vertices maximise the length, as on a Birkhoff ring."""

    table: Table
    climbing: bool
    bits: int = FIRST_BITS
    in_arb: bool = False

    def orbits(self, theta: Floats, shift: Floats) -> Iterator[Polished]:
        """The orbits on the valley from the polygon `theta` to its copy `theta + shift`."""
        return self.orbits_between(self.probes(theta, shift))

    def on_the_floor(self, theta: Floats) -> Floats:
        """The polygon with its widest gap pinned, and the rest placed, if doubles could not."""
        pin = int(np.argmax(polygons.gaps(theta)))
        return wrap(np.roll(self._probe(polygons.with_pin(theta, pin)).theta, 1 + pin))

    def probes(self, theta: Floats, shift: Floats) -> list[Probe]:
        """A few, from end to end of that valley. The pin is the vertex that moves most."""
        pin = int(np.argmax(np.abs(shift)))
        theta, shift = polygons.with_pin(theta, pin), polygons.with_pin(shift, pin)
        if shift[-1] < 0:
            theta, shift = theta + shift, -shift
        fractions = progress(FRACTIONS, f"ring of period {len(theta)}")
        return [self._probe(theta + fraction * shift) for fraction in fractions]

    def resolved(self, probes: list[Probe]) -> list[Probe] | None:
        """With as many more as show every well of W, or None if W has a kink.

        An unbroken valley is a field of extremals that fills the box. So, by Weierstrass's
        argument, each of its polygons is the longest through its pin, and it is the best route.
        """
        narrowest = NARROWEST * (probes[-1].theta[-1] - probes[0].theta[-1])
        widest = 1 / (PROBES_A_RIPPLE * finest_ripple(self.table.wall))
        while all(probe.is_top for probe in probes):
            widths = np.diff([probe.theta[-1] for probe in probes])
            places = [k for k, pair in enumerate(pairwise(probes)) if _jumps(*pair)]
            if np.any(widths[places] < narrowest):
                break
            if not places:
                rough = [self._is_rough(*pair) for pair in pairwise(probes)]
                # A ripple may pass the test by chance, but hardly three times in a row.
                split = (np.convolve(rough, [1, 1, 1], "same") > 0) & (widths >= narrowest)
                places = np.flatnonzero(split | (widths > widest)).tolist()
            if not places:
                return probes
            middles = [self._probe((probes[k].theta + probes[k + 1].theta) / 2) for k in places]
            probes = sorted(probes + middles, key=lambda probe: probe.theta[-1])
        return None

    def closes(self, probes: list[Probe]) -> bool:
        """Whether W ends as it began, as it may not if the table is only nearly symmetric."""
        with precision(self.bits):
            rises = [probe.action[0] - probes[0].action[0] for probe in probes]
            noise = probes[0].noise + probes[-1].noise
            return not abs(rises[-1]) > CLOSES * largest_modulus(rises) + noise

    def orbits_between(self, probes: list[Probe]) -> Iterator[Polished]:
        found = [probe for probe in probes if probe.is_critical]
        if probes[0].is_critical and probes[-1].is_critical:
            found.pop()
        for low, high in pairwise(probes):
            if low.slope(+1) != high.slope(-1):
                found += self._bisect(low, high)
        return (polish(self.table, wrap(probe.theta), bits=self.bits) for probe in found)

    def _is_rough(self, low: Probe, high: Probe) -> bool:
        """Whether W′ is far from Hermite's cubic, or that may have several zeros."""
        if np.isinf(low.noise + high.noise):
            return False
        width = high.theta[-1] - low.theta[-1]
        (start, first, bend), (end, last, turn) = low.action, high.action
        with precision(self.bits):
            bernstein = [first, first + bend * width / 3, last - turn * width / 3, last]
            miss = abs(end - start - sum(bernstein) * width / 4)
            if miss > RISE * width * largest_modulus(bernstein) + low.noise + high.noise:
                return True
        signs = [low.slope(+1) > 0, bernstein[1] > 0, bernstein[2] > 0, high.slope(-1) > 0]
        return sum(a != b for a, b in pairwise(signs)) > 1

    def _bisect(self, low: Probe, high: Probe) -> list[Probe]:
        """Newton's method in a bracket, which holds no orbit if it closes on a kink of W."""
        left = low.slope(+1)
        latest = None
        for _ in range(MAX_PROBES):
            width = high.theta[-1] - low.theta[-1]
            fraction = 0.5
            if latest is not None:
                aim = (latest.theta[-1] + latest.step - low.theta[-1]) / width
                fraction = aim if latest.bend == -left and 0 < aim < 1 else 0.5
            latest = self._probe(low.theta + fraction * (high.theta - low.theta))
            if latest.is_critical and latest.bend == -left:
                return [latest]
            if width < CRITICAL:
                break
            low, high = (latest, high) if latest.slope(+1) == left else (low, latest)
        return []

    def _probe(self, guess: Floats) -> Probe:
        """In Arb, if W′ and W″ are too small for doubles."""
        theta, converged = polygons.held(self.table, wrap(guess), climbing=self.climbing)
        if not converged:
            raise LostValley("the valley of the length could not be followed")
        length, valley = polygons.measure(self.table, theta)
        action, noise = (arb(length), arb(valley.slope), arb(valley.curvature)), TIE * length
        is_flat = max(abs(valley.slope), abs(valley.curvature)) < polygons.FLAT * valley.inertia
        if is_flat and (floor := self._floor(theta)):
            theta, valley = floor.theta.astype(float), floor.valley
            with precision(floor.bits):
                exact = floor.chords.length.sum(), valley.slope * (not floor.flat), valley.curvature
                action = tuple(midpoints(value / self.table.wall.size for value in exact))
            noise = np.inf if floor.flat else 0.0
        tangent = np.append(-valley.lag.astype(float), 1)
        is_top = bool(np.all(valley.pivots < 0))
        return Probe(guess + centred(theta - guess), tangent, action, noise, is_top)

    def _floor(self, theta: Floats) -> PrecisePolygon | None:
        if not self.in_arb:
            self.in_arb = True
            forewarn_of_valley(self.table, len(theta), self.bits)
        try:
            floor = relax(self.table, midpoints(theta), self.bits, ACCURACY)
        except Diverged:
            # At a cusp of W its derivatives are not small, but the inertia is huge.
            if polygons.is_refocused(self.table, theta):
                return None
            raise
        self.bits = floor.bits
        # If the whole valley is too flat to place an orbit in, the first probe can say so.
        is_family(self.table, floor)
        return floor


def _jumps(low: Probe, high: Probe) -> bool:
    move = high.theta - low.theta
    miss = move - move[-1] * (low.tangent + high.tangent) / 2
    return bool(np.any(np.abs(miss) > MOVE * np.abs(move) + STILL))
