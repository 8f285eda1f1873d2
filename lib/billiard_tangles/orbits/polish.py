"""The last step of every search: place a polygon on its orbit, and classify it, in Arb.

Newton's method runs on two levels. The pin stays put until the other vertices are so deep in the
valley that its curvature can be trusted, and the precision doubles while that curvature is noise.
At a resonance there may be no valley, and then all the vertices move at once.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from billiard_tangles.arrays import Balls, Floats
from billiard_tangles.errors import ComputationError
from billiard_tangles.geometry.angles import centred, wrap
from billiard_tangles.geometry.balls import midpoints, precise_jets
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.action import Chords
from billiard_tangles.orbits.costs import orbit_seconds, step_megabytes, step_seconds
from billiard_tangles.orbits.orbit import Orbit, Stability
from billiard_tangles.orbits.precise_action import precise_chords_between
from billiard_tangles.orbits.tridiagonal import Valley, newton_step, valley_of
from billiard_tangles.precision import precision
from billiard_tangles.progress import forewarn
from billiard_tangles.table import Table

FIRST_BITS = 256
LAST_BITS = 4096
SPARE_BITS = 128
# With no valley to show that more are needed: enough to follow a triple zero down to 1e-40.
UNPINNED_BITS = 1024
MAX_SLIDES = 400
MAX_DESCENTS = 40
# The Newton steps that probing a whole ring and polishing its orbits were seen to take.
STEPS_IN_A_VALLEY = 200
# Below this, a coordinate is what Newton's method leaves of an exact zero.
ZERO = 1e-24


class Astray(ComputationError):
    """Newton's method did not converge."""


class Floor(NamedTuple):
    """A polygon on the floor of its valley. `flat` says that W′ and W″ are both rounding noise."""

    theta: Balls
    jets: Balls
    chords: Chords
    valley: Valley
    bits: int
    flat: bool


Step = Callable[[Table, Balls, int, bool], tuple[Floor, Balls]]


class Polished(NamedTuple):
    """An orbit, with enough digits of its length to rank it among its neighbours."""

    orbit: Orbit
    length: arb
    morse_index: int


def polish(table: Table, theta: Floats, *, bits: int = FIRST_BITS) -> Polished:
    """The orbit next to a polygon that is critical in doubles, over its least period."""
    theta = theta[: polygons.least_period(theta, 1e-11)]
    pin = polygons.softest_vertex(table, theta)
    floor, residue = _place(table, polygons.with_pin(theta, pin), bits)
    isolated = not is_family(table, floor)
    with precision(floor.bits):
        orbit = _describe(table, floor, residue, isolated)._starting_at(-1 - pin)
        length = floor.chords.length.sum().mid()
    if polygons.least_period(orbit.theta, 1e-11) < orbit.period:
        return polish(table, orbit.theta)
    if not table.wall.single_hit:
        _check_chords(orbit)
    signs = [*floor.valley.pivots, floor.valley.curvature]
    return Polished(orbit, length, sum(value.mid() > 0 for value in signs))


def forewarn_of_orbit(table: Table, period: int) -> None:
    """Say so if an orbit is long enough to take minutes, even if doubles can place it."""
    seconds = orbit_seconds(period, table.wall.degree)
    forewarn(f"The search for an orbit of period {period:,}", seconds=seconds)


def forewarn_of_valley(table: Table, period: int, bits: int) -> None:
    """Likewise once its valley has turned out to need that many bits."""
    forewarn(
        f"At the most, following a flat valley of period {period:,} in {bits:,} bits",
        seconds=STEPS_IN_A_VALLEY * step_seconds(period, table.wall.degree, bits),
        # The last floor is held while the next is computed.
        megabytes=2 * step_megabytes(period, bits),
    )


def floor_at(table: Table, theta: Balls, bits: int) -> Floor:
    """The valley as it looks from this polygon, which may lie off its floor."""
    with precision(bits):
        jets = precise_jets(table.wall, theta)
        chords = precise_chords_between(jets, np.roll(jets, -1, axis=1))
        gradient = midpoints(chords.d1 + np.roll(chords.d2, 1))
        diagonal = chords.d11 + np.roll(chords.d22, 1)
        valley = valley_of(gradient, diagonal, chords.d12, tiny_pivot(table, bits))
    return Floor(theta, jets, chords, valley, bits, flat=False)


def tiny_pivot(table: Table, bits: int) -> arb:
    """What replaces a pivot that vanishes. See `pivots_of`."""
    return arb(2) ** (-bits // 2) * table.wall.size


def descend(table: Table, theta: Balls, bits: int, accuracy: float) -> Floor:
    """With the pin fixed, reach the valley's floor, where W″ has that relative accuracy."""
    for _ in range(MAX_DESCENTS):
        floor = floor_at(table, theta, bits)
        with precision(bits):
            valley = floor.valley
            excess = _largest(valley.excess)
            if not excess < 0.1:
                break
            signal = _largest([valley.slope, valley.curvature]) / valley.inertia.mid()
            noise = arb(2) ** (SPARE_BITS - bits)
            if signal > noise and excess * len(theta) < accuracy * signal:
                return floor
            if excess < noise and not signal > noise:
                if bits >= LAST_BITS or _is_poncelet(table, theta):
                    return floor._replace(flat=True)
                bits *= 2
                forewarn_of_valley(table, len(theta), bits)
            theta = midpoints([*(theta[:-1] - valley.excess), theta[-1]])
    raise Astray("Newton's method did not converge in extended precision")


def _place(table: Table, theta: Floats, bits: int) -> tuple[Floor, arb]:
    """The critical point beside a polygon whose last vertex is the pin, and its residue."""
    try:
        floor, residue = _slide(table, midpoints(theta), bits, _along_valley)
    except Astray:
        if not polygons.is_refocused(table, theta):
            raise
        floor, residue = _slide(table, midpoints(theta), max(bits, UNPINNED_BITS), _all_at_once)
    return (floor._replace(flat=True), arb(0)) if _is_poncelet(table, theta) else (floor, residue)


def _along_valley(table: Table, theta: Balls, bits: int, close: bool) -> tuple[Floor, Balls]:
    """The floor below a polygon, and Newton's step from there. A long slide is cut short."""
    floor = descend(table, theta, bits, 1e-19 if close else 1e-3)
    valley = floor.valley
    with precision(floor.bits):
        limit = 0.1 / len(theta) / _largest([1, *valley.lag])
        newton = -valley.slope.mid() / valley.curvature.mid()
        slide = newton if abs(newton) < limit else limit if newton > 0 else -limit
        return floor, midpoints([*(-valley.excess - valley.lag * slide), slide])


def _all_at_once(table: Table, theta: Balls, bits: int, close: bool) -> tuple[Floor, Balls]:
    """The polygon itself, and Newton's step for all its vertices, which has no cause to be long."""
    floor = floor_at(table, theta, bits)
    with precision(bits):
        move = midpoints(newton_step(floor.valley, False))
        if not _largest(move) < 0.1:
            raise Astray("Newton's method did not converge in extended precision")
    return floor, move


def _slide(table: Table, theta: Balls, bits: int, step: Step) -> tuple[Floor, arb]:
    """Step to a critical point, until the residue there has all its digits.

    A residue that never settles, although the orbit has, is converging to exactly 0 or 1.
    """
    previous, size, stalls = arb("nan"), arb(1), 0
    for _ in range(MAX_SLIDES):
        close = size < 1e-12
        floor, move = step(table, theta, bits, close)
        if floor.flat:
            return floor, arb(0)
        bits = floor.bits
        with precision(bits):
            residue, size = residue_of(floor), _largest(move)
            margin = min(abs(residue), abs(residue - 1).mid())
            settled = close and size < 1e-26 and abs(residue - previous) < 1e-3 * margin
            # A replaced pivot blurs the residue by half the digits. Near 0 only that does.
            blurred = residue > 0.5 or tiny_pivot(table, bits) in floor.valley.pivots
            if settled and (margin > arb(2) ** (20 - bits // 2) or not blurred):
                return floor, residue
            stalls += size < 1e-40
            if stalls > 3:
                if bits > FIRST_BITS:
                    return floor, arb(round(float(residue)))
                bits, stalls = 2 * bits, 0
            theta, previous = midpoints(floor.theta + move), residue
    raise Astray("Newton's method found no orbit along the valley of the length")


def residue_of(floor: Floor) -> arb:
    """Hill's formula: trace − 2 = det(−H) / Π L₁₂, where H is the Hessian of the length."""
    determinant = np.prod(floor.valley.pivots) * floor.valley.curvature
    return (-determinant / np.prod(-floor.chords.d12) / 4).mid()


def is_family(table: Table, floor: Floor) -> bool:
    """Tell a family from one degenerate orbit, by whether the valley is as flat further along.

    Families are known on ellipses and at period 2. Elsewhere tiny residues are the rule, so a
    valley that is flat all along is a ComputationError.
    """
    period = len(floor.theta)
    if not floor.flat or _is_poncelet(table, floor.theta):
        return floor.flat
    # A hundredth of the way to the next vertex: far for a degenerate orbit, and near for Newton.
    moved = floor.theta.astype(float) + np.append(-floor.valley.lag.astype(float), 1) / period / 99
    flat = descend(table, midpoints(moved), floor.bits, 1e-3).flat
    if flat and period > 2:
        digits = int((LAST_BITS - SPARE_BITS) * math.log10(2))
        raise ComputationError(
            f"the orbits of period {period} cannot be placed: their residue is below 1e-{digits}"
        )
    return flat


def _is_poncelet(table: Table, theta: Balls | Floats) -> bool:
    """On an ellipse, every orbit but the two axes is one of a family."""
    return table.wall.is_ellipse and len(theta) > 2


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
