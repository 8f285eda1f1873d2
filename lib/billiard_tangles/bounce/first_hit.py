"""The slow, certain search for a ray's first hit, and the chart of the rays that need it.

The patch solver sends here a ray that lands in or beside the patch that it left, and one whose line
may cross a dented wall more than twice. On any other line, the hit that bisection finds is the only
one, and so the first.

The search takes about ten times as long. It sifts the patches WIDTH at a time, seeks the roots of
those that remain, and takes the nearest. A point is seen in the ray's frame: its real part lies
ahead, and its imaginary part to the left.

In the chart, a line is given by its direction v, and by its level v × B as a share of a radius that
holds the wall.
"""

import math

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from billiard_tangles.bounce.blocks import WIDTH, empty_rows, load
from billiard_tangles.bounce.lanes import (
    ComplexLanes,
    Lanes,
    absolute,
    copysign,
    cross,
    failures,
    fma,
    nearest_whole,
)
from billiard_tangles.bounce.patches import CENTRE, DEGREE, REACH, Patches
from billiard_tangles.support.arrays import Booleans, Complexes, Floats
from billiard_tangles.support.compiled import inlined, subroutine
from billiard_tangles.walls.plane import norm
from billiard_tangles.walls.wall import Wall

# A patch is searched a little beyond 1/2, so that rounding loses no root between two.
EDGE = 0.51

# The rows of an outline, which describes WIDTH patches, or as many groups of them.
MIDDLE, SIZES, TANGENT = 0, 1, 2
OUTLINE_ROWS = 3
ALL_LANES = (1 << WIDTH) - 1

# A ray that touches the wall over less than this much of a patch passes it by.
NARROWEST_INTERVAL = 1e-8

# Newton's method squares an error, so a last step this short leaves none.
LAST_STEP = 1e-10
# Enough for bisection alone to reach rounding.
MOST_STEPS = 60

# The chart of a short series takes milliseconds. A finer one spares the slow search few more rays.
DIRECTIONS, LEVELS, ARCS = 256, 512, 1_024


@subroutine
def first_hit(
    table: Complexes,
    outlines: Floats,
    start: complex,
    offset: complex,
    ray: complex,
    known: complex,
    known_offset: complex,
) -> complex:
    """The place of the hit, from a place that lies `offset` from its patch's centre.

    `known` is some place on the ray's line, with its own offset. Its parameter is NaN if none is
    known, and so is the result's if there is no hit.
    """
    count, origin, back = len(table), table[int(start.real), CENTRE], ray.conjugate()
    groups, point = count // WIDTH, origin + offset
    hit, nearest, solved = complex(0, math.nan), math.inf, -1
    if not math.isnan(known.imag):
        solved = int(known.real)
        distance = (back * ((table[solved, CENTRE] - origin) + (known_offset - offset))).real
        if distance > 0:
            hit, nearest = known, distance

    for outline in range((groups + WIDTH - 1) // WIDTH):
        first = (groups + outline) * OUTLINE_ROWS
        across = absolute(cross(ray, load(outlines, first + MIDDLE) - point))
        met = ALL_LANES - failures(across < load(outlines, first + SIZES).real)
        while met:
            group = outline * WIDTH + trailing_zeros(met)
            met &= met - 1
            suspects, monotone = _sifted(outlines, group, point, back, nearest)
            if solved // WIDTH == group:
                suspects &= ~(monotone & 1 << solved % WIDTH)
            while suspects:
                patch = group * WIDTH + trailing_zeros(suspects)
                suspects &= suspects - 1
                gap = back * ((table[patch, CENTRE] - origin) + (table[patch, 0] - offset))
                apart = (int(start.real) - patch + count // 2) % count - count // 2
                s, distance = _nearest_root(table, patch, back, gap, apart + start.imag)
                if distance < nearest:
                    nearest, hit = distance, complex(patch, s)
    return hit


def outlines_of(patches: Patches) -> Floats:
    """An outline for each group of WIDTH patches, and after those one for each WIDTH groups.

    SIZES is a radius about MIDDLE, plus i times the most by which the derivative leaves TANGENT.
    """
    centres, radii = patches.centres.reshape(-1, WIDTH), patches.radii(EDGE).reshape(-1, WIDTH)
    middles = centres.mean(axis=1)
    extents = (np.abs(centres - middles[:, None]) + radii).max(axis=1)
    members = [
        patches.centres,
        radii.ravel() + 1j * EDGE * patches.bends(),
        patches.coefficients[:, 1],
    ]
    # No line meets the empty discs of spare lanes.
    groups = np.pad([middles, extents, 0 * middles], [(0, 0), (0, -len(middles) % WIDTH)])
    values = np.hstack([members, groups]).reshape(OUTLINE_ROWS, -1, WIDTH).swapaxes(0, 1)
    outlines = empty_rows(len(values) * OUTLINE_ROWS)
    outlines[:, 0], outlines[:, 1] = values.real.reshape(-1, WIDTH), values.imag.reshape(-1, WIDTH)
    return outlines


@inlined
def _sifted(
    outlines: Floats, group: int, point: complex, back: complex, nearest: float
) -> tuple[int, int]:
    """Bits for the patches that may hold a nearer hit, and for those that hold one at most.

    The first hit leaves the table, so there the wall crosses the ray from right to left.
    """
    first = group * OUTLINE_ROWS
    gap, sizes = (load(outlines, first + MIDDLE) - point) * back, load(outlines, first + SIZES)
    slope, radius, sway = (load(outlines, first + TANGENT) * back).imag, sizes.real, sizes.imag
    is_between = (gap.real + radius > 0.0) & (gap.real - radius < nearest)
    may_cross = (absolute(gap.imag) < EDGE * fma(sway, 0.5, absolute(slope))) & (slope > -sway)
    return ALL_LANES - failures(is_between & may_cross), ALL_LANES - failures(slope > sway)


@inlined
def _nearest_root(
    table: Complexes, patch: int, back: complex, gap: complex, start: float
) -> tuple[float, float]:
    """The s at which the ray first meets one patch, and how far ahead that is, or else infinity.

    It walks over intervals on which a bound on the second derivative shows that there is no root,
    or that the function is monotone. So it misses none.
    """
    nearest, found, bound = math.inf, math.nan, 0.0
    for k in range(2, DEGREE + 1):
        bound += k * (k - 1) * abs((back * table[patch, k]).imag)
    low, width = -EDGE, 2 * EDGE
    at_low = _equation(table, patch, back, gap, start, low)[0]
    while low < EDGE:
        high = min(low + width, EDGE)
        at_high = _equation(table, patch, back, gap, start, high)[0]
        crosses = (at_low > 0) != (at_high > 0)
        sag = bound * (high - low) * (high - low) / 8
        empty = not crosses and min(abs(at_low), abs(at_high)) > sag
        monotone = abs(at_high - at_low) > 4 * sag
        if not (empty or monotone) and width > NARROWEST_INTERVAL:
            width /= 2
            continue
        if crosses:
            # Newton's method from the secant, with a bisection whenever it would leave the bracket.
            left, right, distance = low, high, 0.0
            s = low + (high - low) * at_low / (at_low - at_high)
            for _ in range(MOST_STEPS):
                value, slope, distance = _equation(table, patch, back, gap, start, s)
                left, right = (s, right) if (value > 0) == (at_low > 0) else (left, s)
                step = value / slope
                s -= step
                if abs(step) < LAST_STEP:
                    break
                s = s if left < s < right else (left + right) / 2
            if 0 < distance < nearest:
                found, nearest = s, distance
        low, at_low, width = high, at_high, 1.5 * width
    return found, nearest


@inlined
def _equation(
    table: Complexes, patch: int, back: complex, gap: complex, start: float, s: float
) -> tuple[float, float, float]:
    """The chord's part across the ray, the derivative of that, and its part along the ray.

    If the start lies within reach, the first is divided by s − start, exactly. So the start is no
    root, and a grazing ray keeps its precision.
    """
    is_near = abs(start) <= REACH
    node = start if is_near else 0.0
    carried_x = carried_y = x = y = slope = 0.0
    for k in range(DEGREE, 0, -1):
        coefficient = back * table[patch, k]
        carried_x = carried_x * node + coefficient.real
        carried_y = carried_y * node + coefficient.imag
        x, y, slope = x * s + carried_x, y * s + carried_y, slope * s + y
    if is_near:
        return y, slope, x * (s - start)
    return gap.imag + s * y, y + s * slope, gap.real + s * x


def crowded_lines(wall: Wall, radius: float) -> Booleans:
    """A flag for each `bin_of`.

    From its lowest point to its highest, v × B rises along the wall, and then it falls. Mark the
    levels of every arc that may go the wrong way. Any other level is crossed once in each half.
    """
    arcs = max(ARCS, 4 * wall.detail)
    points, tangents = (wall.derivative_on_grid(arcs, order) / radius for order in (0, 1))
    directions = np.linspace(-2, 2, DIRECTIONS + 1)
    tilts = np.copysign(np.pi / 4 + np.arcsin((np.abs(directions) - 1) / np.sqrt(2)), directions)
    left = np.column_stack([-np.cos(tilts), np.sin(tilts)])
    levels, slopes = left @ points.T, left @ tangents.T

    # How far each may stray, along half an arc and across half a bin of directions, in radians.
    half_arc, half_bin = 0.5 / arcs, 2 / DIRECTIONS
    bends = norm(wall.derivative_on_grid(arcs, 2)) + half_arc * wall.derivative_bound(3)
    slope_margins = half_arc * bends / radius + half_bin * norm(tangents)

    lowest, highest = levels.argmin(axis=1)[:, None], levels.argmax(axis=1)[:, None]
    arc = np.arange(arcs)
    is_falling = (arc >= lowest) ^ (arc >= highest) ^ (lowest < highest)
    np.negative(slopes, out=slopes, where=is_falling)
    row, arc = np.nonzero(slopes <= slope_margins)
    margins = half_arc * (np.abs(slopes[row, arc]) + slope_margins[arc])
    margins += half_bin * norm(points)[arc]

    def count_at(level: np.ndarray, shift: int) -> np.ndarray:
        column = ((level + 1) * (LEVELS / 2)).clip(0, LEVELS - 1).astype(int)
        return np.bincount(row * LEVELS + column + shift, minlength=len(left) * LEVELS + 1)

    changes = count_at(levels[row, arc] - margins, 0) - count_at(levels[row, arc] + margins, 1)
    return changes.cumsum()[:-1] > 0


@inlined
def bin_of(ray: ComplexLanes, level: Lanes) -> Lanes:
    """Where the chart has a line. It is first turned, if need be, to point upwards.

    Its direction is then measured by ±(1 + |v_x| − |v_y|), which needs no arctangent.
    """
    direction = copysign(absolute(ray.real) - absolute(ray.imag) + 1.0, ray.real * ray.imag)
    row = nearest_whole(fma(direction, DIRECTIONS / 4, DIRECTIONS / 2))
    return fma(row + 0.5, float(LEVELS), level * copysign(LEVELS / 2, ray.imag))
