"""The last step of every search: place a polygon on its orbit, and classify it, in Arb.

Where the residue is tiny, the whole polygon can slide round the wall with almost no change of
length, and a plain Newton step is noise. So the method runs on two levels. One vertex is held while
the others relax, until the reduced action's W″ can be trusted, and only then does it slide. W can
be constant to hundreds of digits, so the precision doubles for as long as W′ and W″ are noise.

Where the Jacobian of a period is ±1, a held vertex holds nothing. Then all the vertices move at
once. The residue comes from Hill's formula, with no cancellation against 2.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from flint import arb

from billiard_tangles.errors import ComputationError
from billiard_tangles.orbits import newton, polygons
from billiard_tangles.orbits.action import (
    Chords,
    diagonal_of,
    gradient_of,
    orbit_seconds,
    precise_chords_between,
    step_megabytes,
    step_seconds,
)
from billiard_tangles.orbits.newton import Reduction, newton_step, reduction_of
from billiard_tangles.orbits.orbit import Orbit, stability_of
from billiard_tangles.support.arrays import Balls, Floats
from billiard_tangles.support.precision import precision
from billiard_tangles.support.progress import forewarn
from billiard_tangles.table import Table
from billiard_tangles.walls.balls import midpoints
from billiard_tangles.walls.plane import centred, wrap

# The last bits count as noise. That covers what the elimination loses on a long orbit, and leaves a
# signal above it with more digits than a double holds.
SPARE_BITS = 128
# Beyond SPARE_BITS, the first resolves a W as flat as 1e-38, and the second one of 1e-1194. That
# bounds the time of a search that finds no slope at all.
FIRST_BITS, LAST_BITS = 256, 4096
# With no W to show that more are needed: enough to follow a triple zero down to 1e-40.
ALL_AT_ONCE_BITS = 1024

# Newton's method doubles the digits at each step, so this is ample for all the doublings of the
# precision too.
MAX_RELAXING_STEPS = 40
# At a triple zero Newton's step shrinks only by 2/3, so it takes some 230 to reach STALLED.
MAX_SLIDES = 400
# In θ. A Newton step this long has left the polygon that it was meant to correct.
DIVERGING_STEP = 0.1
# Of the mean gap between vertices: the most that a vertex slides in one step, so that it stays in
# its own well.
LONGEST_SLIDE = 0.1
# Relative accuracies of W″, and so of the residue. The first gives its sign, and a slide that gains
# three digits. The second is three digits beyond a double.
ROUGHLY, FULLY = 1e-3, 1e-19
# Sizes of Newton's step in θ. Below the first, W″ is wanted to FULLY. Below the second, θ is right
# to well under ZERO. Below the third, a residue that still changes is converging to 0 or 1.
CLOSE, PLACED, STALLED = 1e-12, 1e-26, 1e-40
# A residue has settled if a step changes it by less than this share of its distance from 0 and 1.
# Beside a degenerate orbit, each step changes it by a half or more.
STEADY = 1e-3
# A residue must stand this many bits above the blur from a replaced pivot.
CLEAR_BITS = 20
# The steps below STALLED that are taken before the precision doubles, or the orbit is called
# parabolic.
MOST_STALLS = 3
# `is_family` slides by one such part of the mean gap between vertices: far for a degenerate orbit,
# and near for Newton's method. Any number near a hundred would do.
PARTS_OF_A_GAP = 99

# Below this, a coordinate is what Newton's method leaves of an exact zero.
ZERO = 1e-24
# In θ: a polygon that repeats itself this closely is a shorter one, run several times. It is
# `index.RADIUS`, within which satellites count with their parent.
REPEATED = 1e-11
# In θ and r. A bounce lands this near the next point even if it magnifies rounding greatly, while a
# ray that meets the wall on the way lands elsewhere.
ON_TARGET = 1e-8

# For more digits of a known orbit. Six steps double the bits of a double up to any limit, and the
# rest are for a vertex that is held meanwhile, as one is below that residue.
REFINING_STEPS, SMALL_RESIDUE = 60, 1e-6
# In θ: how far those digits may lie from the orbit's own.
SAME_PLACE = 1e-10
# For the forecast: the Newton steps that following W and polishing its orbits were seen to take.
STEPS_ALONG_W = 200


class Diverged(ComputationError):
    """Newton's method did not converge."""


class Polished(NamedTuple):
    """An orbit, with enough digits of its length to rank it among its neighbours."""

    orbit: Orbit
    length: arb
    morse_index: int


class PrecisePolygon(NamedTuple):
    """A closed polygon in Arb. `flat` says that W′ and W″ are both rounding noise there."""

    theta: Balls
    jets: Balls
    chords: Chords
    reduction: Reduction
    bits: int
    flat: bool


_Step = Callable[[Table, Balls, int, bool], tuple[PrecisePolygon, Balls]]


def polish(
    table: Table, theta: Floats, *, bits: int = FIRST_BITS, held: int | None = None
) -> Polished:
    """The orbit next to a polygon that is critical in doubles, over its least period.

    `held` is the vertex that moves most when the polygon slides, if doubles cannot tell which.
    """
    theta = theta[: polygons.least_period(theta, REPEATED)]
    held = newton.softest_vertex(table, theta) if held is None else held % len(theta)
    theta = polygons.ending_at(theta, held)
    try:
        polygon, residue = _converge(table, midpoints(theta), bits, _slide)
    except Diverged:
        if not newton.is_refocused(table, theta):
            raise
        bits = max(bits, ALL_AT_ONCE_BITS)
        polygon, residue = _converge(table, midpoints(theta), bits, _all_at_once)
    if _is_poncelet(table, theta):
        polygon, residue = polygon._replace(flat=True), arb(0)
    isolated = not is_family(table, polygon)
    with precision(polygon.bits):
        orbit = _describe(table, polygon, residue, isolated)._starting_at(-1 - held)
        length = polygon.chords.length.sum().mid()
    if polygons.least_period(orbit.theta, REPEATED) < orbit.period:
        return polish(table, orbit.theta)
    if not table.wall.single_hit:
        _check_chords(orbit)
    signs = [*polygon.reduction.pivots, polygon.reduction.curvature]
    return Polished(orbit, length, sum(value.mid() > 0 for value in signs))


def _converge(table: Table, theta: Balls, bits: int, step: _Step) -> tuple[PrecisePolygon, arb]:
    """Step to a critical point, until the residue there has all its digits.

    A residue that never settles, although the orbit has, is converging to exactly 0 or 1.
    """
    previous, size, stalls = arb("nan"), arb(1), 0
    for _ in range(MAX_SLIDES):
        close = size < CLOSE
        polygon, move = step(table, theta, bits, close)
        if polygon.flat:
            return polygon, arb(0)
        bits = polygon.bits
        with precision(bits):
            residue, size = hill_residue(polygon), largest_modulus(move)
            margin = min(abs(residue), abs(residue - 1).mid())
            if close and size < PLACED and abs(residue - previous) < STEADY * margin:
                # A replaced pivot blurs the residue by half the digits. Near 0 only that does.
                blurred = residue > 0.5 or tiny_pivot(table, bits) in polygon.reduction.pivots
                if margin > arb(2) ** (CLEAR_BITS - bits // 2) or not blurred:
                    return polygon, residue
            stalls += size < STALLED
            if stalls > MOST_STALLS:
                if bits > FIRST_BITS:
                    return polygon, arb(round(float(residue)))
                bits, stalls = 2 * bits, 0
            theta, previous = midpoints(polygon.theta + move), residue
    raise Diverged("Newton's method found no critical point of the reduced action")


def _slide(table: Table, theta: Balls, bits: int, close: bool) -> tuple[PrecisePolygon, Balls]:
    """The relaxed polygon, and Newton's step from there. A long slide is cut short."""
    polygon = relax(table, theta, bits, FULLY if close else ROUGHLY)
    reduction = polygon.reduction
    with precision(polygon.bits):
        limit = arb(LONGEST_SLIDE / len(theta) / np.abs(reduction.tangent).max())
        slide = -reduction.slope.mid() / reduction.curvature.mid()
        if not abs(slide) < limit:
            slide = limit if slide > 0 else -limit
        return polygon, np.append(reduction.lag * -slide - reduction.excess, slide)


def _all_at_once(
    table: Table, theta: Balls, bits: int, _close: bool
) -> tuple[PrecisePolygon, Balls]:
    """The polygon itself, and Newton's step for all its vertices, which has no cause to be long."""
    polygon = precise_polygon(table, theta, bits)
    with precision(bits):
        move = midpoints(newton_step(polygon.reduction, False))
        if not largest_modulus(move) < DIVERGING_STEP:
            raise Diverged("Newton's method did not converge in extended precision")
    return polygon, move


def relax(table: Table, theta: Balls, bits: int, accuracy: float) -> PrecisePolygon:
    """Hold the last vertex and relax the others, until W″ has that relative accuracy."""
    for _ in range(MAX_RELAXING_STEPS):
        polygon = precise_polygon(table, theta, bits)
        with precision(bits):
            reduction = polygon.reduction
            excess = largest_modulus(reduction.excess)
            if not excess < DIVERGING_STEP:
                break
            signal = largest_modulus([reduction.slope, reduction.curvature])
            signal /= reduction.inertia.mid()
            noise = arb(2) ** (SPARE_BITS - bits)
            if signal > noise and excess * len(theta) < accuracy * signal:
                return polygon
            if excess < noise and not signal > noise:
                if bits >= LAST_BITS or _is_poncelet(table, theta):
                    return polygon._replace(flat=True)
                bits *= 2
                forewarn_of_flatness(table, len(theta), bits)
            theta = midpoints([*(theta[:-1] - reduction.excess), theta[-1]])
    raise Diverged("Newton's method did not converge in extended precision")


def precise_polygon(table: Table, theta: Balls, bits: int) -> PrecisePolygon:
    """The polygon with these vertices, which need not be relaxed."""
    with precision(bits):
        jets = table.wall.precise_jets(theta)
        chords = precise_chords_between(jets, polygons.ahead(jets))
        gradient, tiny = midpoints(gradient_of(chords)), tiny_pivot(table, bits)
        reduction = reduction_of(gradient, diagonal_of(chords), chords.d12, tiny)
    return PrecisePolygon(theta, jets, chords, reduction, bits, flat=False)


def tiny_pivot(table: Table, bits: int) -> arb:
    """What replaces a pivot that vanishes: the root of the rounding unit, times a typical entry.

    That changes the matrix by as much as the row after it then loses to rounding.
    """
    return arb(2) ** (-bits // 2) * table.wall.size


def largest_modulus(values: Iterable[arb]) -> arb:
    return max([abs(value.mid()) for value in values])


def hill_residue(polygon: PrecisePolygon) -> arb:
    """Hill's formula: trace − 2 = det(−H) / Π L₁₂, where H is the Hessian of the length.

    MacKay and Meiss (1983) give it for twist maps.
    """
    determinant = polygon.reduction.pivots.prod() * polygon.reduction.curvature
    sign = (-1) ** len(polygon.theta)
    return (-sign * determinant / polygon.chords.d12.prod() / 4).mid()


def is_family(table: Table, polygon: PrecisePolygon) -> bool:
    """Tell a family from one degenerate orbit, by whether W is as flat further along.

    Families are known on ellipses and at period 2. Elsewhere tiny residues are the rule, so a W
    that is flat all along is a ComputationError.
    """
    period = len(polygon.theta)
    if not polygon.flat or _is_poncelet(table, polygon.theta):
        return polygon.flat
    moved = polygon.theta.astype(float) + polygon.reduction.tangent / period / PARTS_OF_A_GAP
    flat = relax(table, midpoints(moved), polygon.bits, ROUGHLY).flat
    if flat and period > 2:
        digits = int((LAST_BITS - SPARE_BITS) * math.log10(2))
        raise ComputationError(
            f"the orbits of period {period} cannot be placed: their residue is below 1e-{digits}"
        )
    return flat


def _is_poncelet(table: Table, theta: Balls | Floats) -> bool:
    """On an ellipse, every orbit but the two axes is one of a family."""
    return table.wall.is_ellipse and len(theta) > 2


def _describe(table: Table, polygon: PrecisePolygon, residue: arb, isolated: bool) -> Orbit:
    dx, dy = polygon.jets[2:4]
    r = (-polygon.chords.d1 / np.sqrt(dx * dx + dy * dy)).astype(float)
    theta = np.array([float(angle - angle.floor()) for angle in polygon.theta])
    theta, r = (np.where(np.abs(values) < ZERO, 0.0, values) for values in (wrap(theta), r))
    excess = max(-residue, (residue - 1).mid())
    stability = stability_of(residue)
    lyapunov = float(2 * excess.sqrt().asinh() / len(theta)) if excess > 0 else 0.0
    length = float(polygon.chords.length.sum())
    winding = polygons.winding_of(theta)
    return Orbit(table, theta, r, winding, length, stability, float(residue), lyapunov, isolated)


def _check_chords(orbit: Orbit) -> None:
    """On a table that is not convex, a critical polygon may cross the wall or run outside it."""
    if np.abs(orbit.r).max() < 1:
        theta, r = orbit.table.step(orbit.theta, orbit.r)
        errors = [centred(theta - polygons.ahead(orbit.theta)), r - polygons.ahead(orbit.r)]
        if np.abs(errors).max() < ON_TARGET:
            return
    raise ComputationError("the polygon that was found is no orbit: a chord leaves the table")


def precise_vertices(orbit: Orbit, bits: int, accuracy: arb | float) -> Balls:
    """More digits of a simple orbit's θ: Newton's method, until its step is below `accuracy`."""
    theta, first, is_flat = midpoints(orbit.theta), 0, abs(orbit.residue) < SMALL_RESIDUE
    with precision(bits):
        if is_flat:
            tangent = precise_polygon(orbit.table, theta, bits).reduction.tangent
            first = 1 + int(np.abs(tangent).argmax())
            theta = polygons.starting_at(theta, first)
        for _ in range(REFINING_STEPS):
            reduction = precise_polygon(orbit.table, theta, bits).reduction
            bearable = SMALL_RESIDUE * abs(orbit.residue)
            held = is_flat and largest_modulus(reduction.excess) > bearable
            step = midpoints(newton_step(reduction, held))
            theta = midpoints(theta + step)
            placed = polygons.starting_at(theta, -first)
            if not np.abs(placed.astype(float) - orbit.theta).max() < SAME_PLACE:
                break
            if not held and largest_modulus(step) < accuracy:
                return placed
    raise Diverged("Newton's method found no simple orbit at its points")


def forewarn_of_orbit(table: Table, period: int) -> None:
    """Say so if an orbit is long enough to take minutes, even if doubles can place it."""
    seconds = orbit_seconds(table.wall, period)
    forewarn(f"The search for an orbit of period {period:,}", seconds=seconds)


def forewarn_of_flatness(table: Table, period: int, bits: int) -> None:
    """Likewise once its W has turned out to need that many bits, which shows only on the way."""
    forewarn(
        f"At the most, following the flat action of period {period:,} in {bits:,} bits",
        seconds=STEPS_ALONG_W * step_seconds(table.wall, period, bits),
        # The last polygon is kept while the next is computed.
        megabytes=2 * step_megabytes(period, bits),
    )
