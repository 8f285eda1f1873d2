"""The last step of every search: place a polygon on its orbit, and classify it, in Arb.

Newton's method runs on two levels. The pin stays put until the other vertices are so deep in the
valley that its curvature can be trusted, and the precision doubles while that curvature is noise.
At a resonance there may be no valley, and then all the vertices move at once.

A valley's floor in Arb: the polygons that obey the law of reflection at all but one vertex.

`Valley` in `tridiagonal.py` defines the length W along it. The precision doubles for as long as W′
and W″ are rounding noise.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits import polygons
from billiard_tangles.orbits.action import Chords, precise_chords_between
from billiard_tangles.orbits.costs import orbit_seconds, step_megabytes, step_seconds
from billiard_tangles.orbits.newton import Reduction, newton_step, reduction_of
from billiard_tangles.orbits.orbit import Orbit, stability_of
from billiard_tangles.support.arrays import Balls, Floats
from billiard_tangles.support.precision import precision
from billiard_tangles.support.progress import forewarn
from billiard_tangles.table import Table
from billiard_tangles.walls.balls import midpoints, precise_jets
from billiard_tangles.walls.plane import centred, wrap

# Beyond SPARE_BITS, this resolves a valley as flat as 1e-38.
FIRST_BITS = 256
# This resolves one as flat as 1e-1194, and bounds the time of a search that finds no slope at all.
LAST_BITS = 4096
# The last bits count as noise. That covers what the elimination loses on a long orbit, and leaves a
# signal above it with more digits than a double holds.
SPARE_BITS = 128
# Newton's method doubles the digits at each step, so this is ample for all the doublings of the
# precision too.
MAX_DESCENTS = 40
# The Newton steps that probing a whole ring and polishing its orbits were seen to take.
STEPS_IN_A_VALLEY = 200
# In θ. A Newton step this long has left the polygon that it was meant to correct.
DIVERGING_STEP = 0.1
# A relative accuracy of W″ that gives its sign, and a step along the valley that gains three
# digits.
ROUGHLY = 1e-3
# `is_family` looks along a valley by one such part of the mean gap between vertices: far for a
# degenerate orbit, and near for Newton's method. Any number near a hundred would do.
PARTS_OF_A_GAP = 99


class Diverged(ComputationError):
    """Newton's method did not converge."""


class PrecisePolygon(NamedTuple):
    """A polygon on the floor of its valley. `flat` says that W′ and W″ are both rounding noise."""

    theta: Balls
    jets: Balls
    chords: Chords
    valley: Reduction
    bits: int
    flat: bool


def precise_polygon(table: Table, theta: Balls, bits: int) -> PrecisePolygon:
    """The valley as it looks from this polygon, which may lie off its floor."""
    with precision(bits):
        jets = precise_jets(table.wall, theta)
        chords = precise_chords_between(jets, np.roll(jets, -1, axis=1))
        gradient = midpoints(chords.d1 + np.roll(chords.d2, 1))
        diagonal = chords.d11 + np.roll(chords.d22, 1)
        valley = reduction_of(gradient, diagonal, chords.d12, tiny_pivot(table, bits))
    return PrecisePolygon(theta, jets, chords, valley, bits, flat=False)


def tiny_pivot(table: Table, bits: int) -> arb:
    """What replaces a pivot that vanishes: the root of the rounding unit, times a typical entry.

    That changes the matrix by as much as the row after it then loses to rounding.
    """
    return arb(2) ** (-bits // 2) * table.wall.size


def relax(table: Table, theta: Balls, bits: int, accuracy: float) -> PrecisePolygon:
    """With the pin fixed, reach the valley's floor, where W″ has that relative accuracy."""
    for _ in range(MAX_DESCENTS):
        floor = precise_polygon(table, theta, bits)
        with precision(bits):
            valley = floor.valley
            excess = largest_modulus(valley.excess)
            if not excess < DIVERGING_STEP:
                break
            signal = largest_modulus([valley.slope, valley.curvature]) / valley.inertia.mid()
            noise = arb(2) ** (SPARE_BITS - bits)
            if signal > noise and excess * len(theta) < accuracy * signal:
                return floor
            if excess < noise and not signal > noise:
                if bits >= LAST_BITS or is_poncelet(table, theta):
                    return floor._replace(flat=True)
                bits *= 2
                forewarn_of_valley(table, len(theta), bits)
            theta = midpoints([*(theta[:-1] - valley.excess), theta[-1]])
    raise Diverged("Newton's method did not converge in extended precision")


def hill_residue(floor: PrecisePolygon) -> arb:
    """Hill's formula: trace − 2 = det(−H) / Π L₁₂, where H is the Hessian of the length.

    MacKay and Meiss (1983) give it for twist maps.
    """
    determinant = np.prod(floor.valley.pivots) * floor.valley.curvature
    return (-determinant / np.prod(-floor.chords.d12) / 4).mid()


def is_family(table: Table, floor: PrecisePolygon) -> bool:
    """Tell a family from one degenerate orbit, by whether the valley is as flat further along.

    Families are known on ellipses and at period 2. Elsewhere tiny residues are the rule, so a
    valley that is flat all along is a ComputationError.
    """
    period = len(floor.theta)
    if not floor.flat or is_poncelet(table, floor.theta):
        return floor.flat
    along = np.append(-floor.valley.lag.astype(float), 1)
    moved = floor.theta.astype(float) + along / period / PARTS_OF_A_GAP
    flat = relax(table, midpoints(moved), floor.bits, ROUGHLY).flat
    if flat and period > 2:
        digits = int((LAST_BITS - SPARE_BITS) * math.log10(2))
        raise ComputationError(
            f"the orbits of period {period} cannot be placed: their residue is below 1e-{digits}"
        )
    return flat


def is_poncelet(table: Table, theta: Balls | Floats) -> bool:
    """On an ellipse, every orbit but the two axes is one of a family."""
    return table.wall.is_ellipse and len(theta) > 2


def forewarn_of_valley(table: Table, period: int, bits: int) -> None:
    """Likewise once its valley has turned out to need that many bits."""
    forewarn(
        f"At the most, following a flat valley of period {period:,} in {bits:,} bits",
        seconds=STEPS_IN_A_VALLEY * step_seconds(period, table.wall.degree, bits),
        # The last floor is held while the next is computed.
        megabytes=2 * step_megabytes(period, bits),
    )


def largest_modulus(values: Iterable[Any]) -> arb:
    return max(map(abs, midpoints(values)))


# With no valley to show that more are needed: enough to follow a triple zero down to 1e-40.
UNPINNED_BITS = 1024
# At a triple zero Newton's step shrinks only by 2/3, so it takes some 230 to reach STALLED.
MAX_SLIDES = 400
# Below this, a coordinate is what Newton's method leaves of an exact zero.
ZERO = 1e-24
# In θ: a polygon that repeats itself this closely is a shorter one, run several times. It is
# `index.RADIUS`, within which satellites count with their parent.
REPEATED = 1e-11
# Of the mean gap between vertices: the most that a vertex slides in one step, so that it stays in
# its own well.
LONGEST_SLIDE = 0.1
# Sizes of Newton's step in θ. Below the first, W″ is wanted to FULLY. Below the second, θ is right
# to well under ZERO. Below the third, a residue that still changes is converging to 0 or 1.
CLOSE, PLACED, STALLED = 1e-12, 1e-26, 1e-40
# A relative accuracy of W″, and so of the residue, that is three digits beyond a double.
FULLY = 1e-19
# A residue has settled if a step changes it by less than this share of its distance from 0 and 1.
# Beside a degenerate orbit, each step changes it by a half or more.
STEADY = 1e-3
# A residue must stand this many bits above the blur from a replaced pivot.
CLEAR_BITS = 20
# The steps below STALLED that are taken before the precision doubles, or the orbit is called
# parabolic.
MOST_STALLS = 3
# In θ and r. A bounce lands this near the next point even if it magnifies rounding greatly, while a
# ray that meets the wall on the way lands elsewhere.
ON_TARGET = 1e-8


Step = Callable[[Table, Balls, int, bool], tuple[PrecisePolygon, Balls]]


class Polished(NamedTuple):
    """An orbit, with enough digits of its length to rank it among its neighbours."""

    orbit: Orbit
    length: arb
    morse_index: int


def polish(
    table: Table, theta: Floats, *, bits: int = FIRST_BITS, pin: int | None = None
) -> Polished:
    """The orbit next to a polygon that is critical in doubles, over its least period.

    `pin` is the vertex that moves most along the valley, for a valley that doubles cannot see.
    """
    theta = theta[: polygons.least_period(theta, REPEATED)]
    pin = polygons.softest_vertex(table, theta) if pin is None else pin % len(theta)
    floor, residue = _place(table, polygons.with_pin(theta, pin), bits)
    isolated = not is_family(table, floor)
    with precision(floor.bits):
        orbit = _describe(table, floor, residue, isolated)._starting_at(-1 - pin)
        length = floor.chords.length.sum().mid()
    if polygons.least_period(orbit.theta, REPEATED) < orbit.period:
        return polish(table, orbit.theta)
    if not table.wall.single_hit:
        _check_chords(orbit)
    signs = [*floor.valley.pivots, floor.valley.curvature]
    return Polished(orbit, length, sum(value.mid() > 0 for value in signs))


def forewarn_of_orbit(table: Table, period: int) -> None:
    """Say so if an orbit is long enough to take minutes, even if doubles can place it."""
    seconds = orbit_seconds(period, table.wall.degree)
    forewarn(f"The search for an orbit of period {period:,}", seconds=seconds)


def _place(table: Table, theta: Floats, bits: int) -> tuple[PrecisePolygon, arb]:
    """The critical point beside a polygon whose last vertex is the pin, and its residue."""
    try:
        floor, residue = _slide(table, midpoints(theta), bits, _along_valley)
    except Diverged:
        if not polygons.is_refocused(table, theta):
            raise
        floor, residue = _slide(table, midpoints(theta), max(bits, UNPINNED_BITS), _all_at_once)
    return (floor._replace(flat=True), arb(0)) if is_poncelet(table, theta) else (floor, residue)


def _along_valley(
    table: Table, theta: Balls, bits: int, close: bool
) -> tuple[PrecisePolygon, Balls]:
    """The floor below a polygon, and Newton's step from there. A long slide is cut short."""
    floor = relax(table, theta, bits, FULLY if close else ROUGHLY)
    valley = floor.valley
    with precision(floor.bits):
        limit = LONGEST_SLIDE / len(theta) / largest_modulus([1, *valley.lag])
        newton = -valley.slope.mid() / valley.curvature.mid()
        slide = newton if abs(newton) < limit else limit if newton > 0 else -limit
        return floor, midpoints([*(-valley.excess - valley.lag * slide), slide])


def _all_at_once(
    table: Table, theta: Balls, bits: int, _close: bool
) -> tuple[PrecisePolygon, Balls]:
    """The polygon itself, and Newton's step for all its vertices, which has no cause to be long."""
    floor = precise_polygon(table, theta, bits)
    with precision(bits):
        move = midpoints(newton_step(floor.valley, False))
        if not largest_modulus(move) < DIVERGING_STEP:
            raise Diverged("Newton's method did not converge in extended precision")
    return floor, move


def _slide(table: Table, theta: Balls, bits: int, step: Step) -> tuple[PrecisePolygon, arb]:
    """Step to a critical point, until the residue there has all its digits.

    A residue that never settles, although the orbit has, is converging to exactly 0 or 1.
    """
    previous, size, stalls = arb("nan"), arb(1), 0
    for _ in range(MAX_SLIDES):
        close = size < CLOSE
        floor, move = step(table, theta, bits, close)
        if floor.flat:
            return floor, arb(0)
        bits = floor.bits
        with precision(bits):
            residue, size = hill_residue(floor), largest_modulus(move)
            margin = min(abs(residue), abs(residue - 1).mid())
            settled = close and size < PLACED and abs(residue - previous) < STEADY * margin
            # A replaced pivot blurs the residue by half the digits. Near 0 only that does.
            blurred = residue > 0.5 or tiny_pivot(table, bits) in floor.valley.pivots
            if settled and (margin > arb(2) ** (CLEAR_BITS - bits // 2) or not blurred):
                return floor, residue
            stalls += size < STALLED
            if stalls > MOST_STALLS:
                if bits > FIRST_BITS:
                    return floor, arb(round(float(residue)))
                bits, stalls = 2 * bits, 0
            theta, previous = midpoints(floor.theta + move), residue
    raise Diverged("Newton's method found no orbit along the valley of the length")


def _describe(table: Table, floor: PrecisePolygon, residue: arb, isolated: bool) -> Orbit:
    dx, dy = floor.jets[2:4]
    r = (-floor.chords.d1 / np.sqrt(dx * dx + dy * dy)).astype(float)
    theta = np.array([float(angle - angle.floor()) for angle in floor.theta])
    theta, r = (np.where(np.abs(values) < ZERO, 0.0, values) for values in (wrap(theta), r))
    excess = max(-residue, (residue - 1).mid())
    stability = stability_of(residue)
    lyapunov = float(2 * excess.sqrt().asinh() / len(theta)) if excess > 0 else 0.0
    length = float(floor.chords.length.sum())
    winding = polygons.winding_of(theta)
    return Orbit(table, theta, r, winding, length, stability, float(residue), lyapunov, isolated)


def _check_chords(orbit: Orbit) -> None:
    """On a table that is not convex, a critical polygon may cross the wall or run outside it."""
    if np.abs(orbit.r).max() < 1:
        theta, r = orbit.table.step(orbit.theta, orbit.r)
        errors = [centred(theta - np.roll(orbit.theta, -1)), r - np.roll(orbit.r, -1)]
        if np.abs(errors).max() < ON_TARGET:
            return
    raise ComputationError("the polygon that was found is no orbit: a chord leaves the table")
