"""The last step of every search: place a polygon on its orbit, and classify it, in Arb.

Newton's method runs on two levels. The pin stays put until the other vertices are so deep in the
valley that its curvature can be trusted, and the precision doubles while that curvature is noise.
"""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from billiard_tangles.arrays import Floats
from billiard_tangles.errors import ComputationError
from billiard_tangles.geometry.angles import centred, wrap
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.action import Chords, chords_between
from billiard_tangles.orbits.orbit import Orbit, Stability
from billiard_tangles.orbits.precise_action import Balls, midpoints, precise_jets
from billiard_tangles.orbits.tridiagonal import Valley, valley_of
from billiard_tangles.precision import precision
from billiard_tangles.table import Table

FIRST_BITS = 256
LAST_BITS = 4096
SPARE_BITS = 128
MAX_SLIDES = 400
MAX_DESCENTS = 40
# Below this, a coordinate is what Newton's method leaves of an exact zero.
ZERO = 1e-24


class Floor(NamedTuple):
    """A polygon on the floor of its valley. `flat` says that W′ and W″ are both rounding noise."""

    theta: Balls
    jets: Balls
    chords: Chords
    valley: Valley
    bits: int
    flat: bool


class Polished(NamedTuple):
    """An orbit, with enough digits of its length to rank it among its neighbours."""

    orbit: Orbit
    length: arb
    morse_index: int


def polish(table: Table, theta: Floats, *, bits: int = FIRST_BITS) -> Polished:
    """The orbit next to a polygon that is critical in doubles, over its least period."""
    theta = theta[: polygons.least_period(theta, 1e-11)]
    pin = polygons.softest_vertex(table, theta)
    floor, residue = _slide(table, midpoints(polygons.with_pin(theta, pin)), bits)
    isolated = not (floor.flat and _is_family(table, floor))
    with precision(floor.bits):
        orbit = _describe(table, floor, residue, isolated)._starting_at(-1 - pin)
        length = floor.chords.length.sum().mid()
    if polygons.least_period(orbit.theta, 1e-11) < orbit.period:
        return polish(table, orbit.theta)
    if not table.convex:
        _check_chords(orbit)
    signs = [*floor.valley.pivots, floor.valley.curvature]
    return Polished(orbit, length, sum(value > 0 for value in signs))


def degenerate_index(orbit: Orbit, repeats: int) -> int:
    """The fixed-point index of an isolated orbit whose iterate has a trace of exactly 2.

    It is the mean of the signs of 2 − trace a little way along the valley on either side.
    """
    theta = np.tile(orbit.theta, repeats)
    theta = polygons.with_pin(theta, polygons.softest_vertex(orbit.table, theta))
    signs = 0
    for side in (-1e-8, 1e-8):
        moved = midpoints([*theta[:-1], theta[-1] + side])
        floor = descend(orbit.table, moved, FIRST_BITS, 1e-3)
        with precision(floor.bits):
            signs += 1 if _residue(floor) > 0 else -1
    return signs // 2


def descend(table: Table, theta: Balls, bits: int, accuracy: float) -> Floor:
    """With the pin fixed, reach the valley's floor, where W″ has that relative accuracy."""
    for _ in range(MAX_DESCENTS):
        with precision(bits):
            jets = precise_jets(table, theta)
            chords = chords_between(jets, np.roll(jets, -1, axis=1))
            gradient = midpoints(chords.d1 + np.roll(chords.d2, 1))
            diagonal = chords.d11 + np.roll(chords.d22, 1)
            tiny = arb(2) ** (-bits // 2) * polygons.table_size(table)
            valley = valley_of(gradient, diagonal, chords.d12, tiny)
            excess = _largest(valley.excess)
            if not excess < 0.1:
                break
            signal = _largest([valley.slope, valley.curvature]) / valley.inertia.mid()
            noise = arb(2) ** (SPARE_BITS - bits)
            if signal > noise and excess * len(theta) < accuracy * signal:
                return Floor(theta, jets, chords, valley, bits, flat=False)
            if excess < noise and not signal > noise:
                if bits >= LAST_BITS or (table._boundary.is_ellipse and len(theta) > 2):
                    _refuse_unknown_family(table, len(theta))
                    return Floor(theta, jets, chords, valley, bits, flat=True)
                bits *= 2
            theta = midpoints([*(theta[:-1] - valley.excess), theta[-1]])
    raise ComputationError("Newton's method did not converge in extended precision")


def _slide(table: Table, theta: Balls, bits: int) -> tuple[Floor, arb]:
    """Follow the valley to a critical point, until the residue there has all its digits.

    A residue that never settles, although the orbit has, is converging to exactly 0 or 1.
    """
    previous, size, stalls = arb("nan"), arb(1), 0
    for _ in range(MAX_SLIDES):
        close = size < 1e-12
        floor = descend(table, theta, bits, 1e-19 if close else 1e-3)
        if floor.flat:
            return floor, arb(0)
        valley, bits = floor.valley, floor.bits
        with precision(bits):
            limit = 0.1 / len(theta) / _largest([1, *valley.lag])
            newton = -valley.slope.mid() / valley.curvature.mid()
            step = newton if abs(newton) < limit else limit if newton > 0 else -limit
            move = midpoints([*(-valley.excess - valley.lag * step), step])
            residue, size = _residue(floor), _largest(move)
            margin = min(abs(residue), abs(residue - 1).mid())
            settled = close and size < 1e-26 and abs(residue - previous) < 1e-3 * margin
            if settled and abs(residue - 1) > arb(2) ** (20 - bits // 2):
                return floor, residue
            stalls += size < 1e-40
            if stalls > 3:
                if bits > FIRST_BITS:
                    return floor, arb(round(float(residue)))
                bits, stalls = 2 * bits, 0
            theta, previous = midpoints(floor.theta + move), residue
    raise ComputationError("Newton's method found no orbit along the valley of the length")


def _residue(floor: Floor) -> arb:
    """Hill's formula: trace − 2 = det(−H) / Π L₁₂, where H is the Hessian of the length."""
    determinant = np.prod(floor.valley.pivots) * floor.valley.curvature
    return (-determinant / np.prod(-floor.chords.d12) / 4).mid()


def _refuse_unknown_family(table: Table, period: int) -> None:
    """Families are known on ellipses and at period 2. Elsewhere, tiny residues are the rule."""
    if period > 2 and not table._boundary.is_ellipse:
        digits = int((LAST_BITS - SPARE_BITS) * math.log10(2))
        raise ComputationError(
            f"the orbits of period {period} cannot be placed: their residue is below 1e-{digits}"
        )


def _is_family(table: Table, floor: Floor) -> bool:
    """Tell a family from one degenerate orbit, by whether the valley is as flat further along."""
    period = len(floor.theta)
    if table._boundary.is_ellipse and period > 2:
        return True
    moved = floor.theta.astype(float) + np.append(-floor.valley.lag.astype(float), 1) / period / 99
    return descend(table, midpoints(moved), floor.bits, 1e-3).flat


def _describe(table: Table, floor: Floor, residue: arb, isolated: bool) -> Orbit:
    dx, dy = floor.jets[2:4]
    r = (-floor.chords.d1 / np.sqrt(dx * dx + dy * dy)).astype(float)
    theta = np.array([float(angle - angle.floor()) for angle in floor.theta])
    theta, r = (np.where(np.abs(values) < ZERO, 0.0, values) for values in (wrap(theta), r))
    excess = max(-residue, (residue - 1).mid())
    stability: Stability = "hyperbolic" if excess > 0 else "elliptic" if excess < 0 else "parabolic"
    lyapunov = float(2 * excess.sqrt().asinh() / len(theta)) if excess > 0 else 0.0
    length = float(floor.chords.length.sum())
    winding = polygons.winding_of(theta)
    return Orbit(table, theta, r, winding, length, stability, float(residue), lyapunov, isolated)


def _check_chords(orbit: Orbit) -> None:
    """On a table that is not convex, a critical polygon may cross the wall or run outside it."""
    if np.abs(orbit.r).max() < 1:
        theta, r = orbit.table.step(orbit.theta, orbit.r)
        errors = [centred(theta - np.roll(orbit.theta, -1)), r - np.roll(orbit.r, -1)]
        if np.abs(errors).max() < 1e-8:
            return
    raise ComputationError("the polygon that was found is no orbit: a chord leaves the table")


def _largest(values: Iterable[Any]) -> arb:
    return max(map(abs, midpoints(values)))
