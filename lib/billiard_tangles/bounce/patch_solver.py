"""The next hit on any wall, from its patches, whose cost hardly grows with the harmonics.

A place is j + is: the patch j, and the parameter s in it. After the start, the wall lies to the
right of the ray until the hit, and then to its left. So bisection over the joints between patches
finds the one that is hit, and a step or two of Householder's on its polynomial find s. That leaves
`first_hit` the rays that graze, and on a dented wall those that may cross it again.
"""

import math
from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from billiard_tangles.bounce.blocks import gather, load, load_lane, marks, store, store_lane
from billiard_tangles.bounce.first_hit import EDGE, bin_of, crowded_lines, first_hit, outlines_of
from billiard_tangles.bounce.lanes import (
    SETTLED,
    ComplexLanes,
    Lanes,
    Mask,
    absolute,
    compose,
    cross,
    failures,
    fma,
    householder_step,
    where,
)
from billiard_tangles.bounce.patches import (
    CENTRE,
    COLUMNS,
    DEGREE,
    OFFSET,
    PATCH_ROWS,
    REACH,
    fetch_patch,
    patches_of,
    place_on,
    point_and_bend_on,
    tangent_on,
)
from billiard_tangles.support.arrays import Booleans, Complexes, Floats
from billiard_tangles.support.compiled import inlined, subroutine
from billiard_tangles.walls.wall import Wall

# The scratch rows that follow those of the patch. They hand a ray over to `first_hit`.
START, START_OFFSET, RAY, HIT = range(PATCH_ROWS, PATCH_ROWS + 4)

# After the step from the patch's centre, one settles nearly every ray.
STEPS = 3


class PatchSolver(NamedTuple):
    """A wall's patches, as the kernel reads them.

    Attributes:
        table: For each patch, its coefficients and its centre.
        joints: Where each patch begins, twice round the wall.
        outlines: What `first_hit` sifts.
        crowded: The chart of `crowded_lines` within `radius`, or nothing if the wall is convex.
        roughness: A bound on half the second derivative of any patch.
    """

    table: Complexes
    joints: Complexes
    outlines: Floats
    crowded: Booleans
    radius: float
    roughness: float

    @property
    def scratch_rows(self) -> int:
        return HIT + 1

    def place_at(self, theta: Lanes) -> ComplexLanes:
        return place_on(self.table, theta)

    def theta_at(self, place: ComplexLanes) -> Lanes:
        theta = (place.real + place.imag) * (1 / len(self.table))
        return where(theta < 0.0, theta + 1.0, theta)

    def arrive(self, place: ComplexLanes, scratch: Floats) -> ComplexLanes:
        fetch_patch(self.table, place.real, scratch)
        return tangent_on(self.table, place.imag, scratch)

    def point_and_bend(
        self, place: ComplexLanes, scratch: Floats
    ) -> tuple[ComplexLanes, ComplexLanes]:
        return point_and_bend_on(self.table, place.imag, scratch)

    def next_hit(
        self, start: ComplexLanes, ray: ComplexLanes, scratch: Floats
    ) -> tuple[ComplexLanes, ComplexLanes]:
        count = float(len(self.table))
        centre, offset = load(scratch, CENTRE), load(scratch, OFFSET)
        level = cross(ray, centre + offset)

        doubtful = 0
        if len(self.crowded):
            # A lost ray has no bin.
            has_bin = absolute(level) < self.radius
            line = where(has_bin, bin_of(ray, level * (1 / self.radius)), 0.0)
            doubtful = marks(self.crowded, line)

        patch = _crossed_patch(self.joints, start.real, ray, level)
        apart = absolute((patch - start.real) - start.imag)
        is_apart = (apart > REACH) & (apart < count - REACH)
        fetch_patch(self.table, patch, scratch)

        gap = (load(scratch, CENTRE) - centre) + (load(scratch, 0) - offset)
        s, settled = _root(cross(ray, gap), ray, self.roughness, scratch)
        is_found = settled & is_apart & (absolute(s) < EDGE)
        hit = compose(patch, where(is_found, s, math.nan))

        doubtful |= failures(is_found)
        store(scratch, START, start)
        store(scratch, START_OFFSET, offset)
        store(scratch, RAY, ray)
        store(scratch, HIT, hit)
        tangent = tangent_on(self.table, hit.imag, scratch)
        if doubtful and _search(self.table, self.outlines, doubtful, scratch):
            hit = load(scratch, HIT)
            tangent = tangent_on(self.table, hit.imag, scratch)
        return hit, tangent


def patch_solver(wall: Wall, unit: float) -> PatchSolver:
    patches = patches_of(wall, unit)
    radius = float((np.abs(patches.centres) + patches.radii(EDGE)).max())
    return PatchSolver(
        patches.table,
        np.tile(patches.centres + patches.at(-0.5), 2),
        outlines_of(patches),
        np.zeros(0, bool) if wall.single_hit else crowded_lines(wall, radius * unit),
        radius,
        float(patches.bends().max() / 2),
    )


@inlined
def _crossed_patch(joints: Complexes, start: Lanes, ray: ComplexLanes, level: Lanes) -> Lanes:
    """A patch in which the wall passes from the right of the ray to its left.

    Each round is two bisections. It reads all three joints at once, since it would wait for each.
    """
    patch = start
    count = stride = len(joints) // 2
    while stride >= 4:
        stride //= 4
        low = cross(ray, gather(joints, patch, stride)) < level
        middle = cross(ray, gather(joints, patch, 2 * stride)) < level
        high = cross(ray, gather(joints, patch, 3 * stride)) < level
        quarters = where(middle, where(high, 3.0, 2.0), where(low, 1.0, 0.0))
        patch = fma(quarters, float(stride), patch)
    if stride == 2:
        patch = where(cross(ray, gather(joints, patch, 1)) < level, patch + 1.0, patch)
    return where(patch < float(count), patch, patch - float(count))


@inlined
def _root(gap: Lanes, ray: ComplexLanes, roughness: float, scratch: Floats) -> tuple[Lanes, Mask]:
    """Where the patch crosses the ray, from `gap` to its left at s = 0, and if that has settled."""
    twist = cross(ray, load(scratch, 3))
    slope, bend = cross(ray, load(scratch, 1)), cross(ray, load(scratch, 2))
    rise, run = householder_step(gap, slope, bend, twist)
    s = rise / run
    for _ in range(STEPS):
        value = slope = bend = cross(ray, load(scratch, DEGREE))
        value = fma(value, s, cross(ray, load(scratch, DEGREE - 1)))
        slope, value = fma(slope, s, value), fma(value, s, cross(ray, load(scratch, DEGREE - 2)))
        for k in range(DEGREE - 3, -1, -1):
            bend, slope = fma(bend, s, slope), fma(slope, s, value)
            value = fma(value, s, cross(ray, load(scratch, k)) if k else gap)
        # Over one patch, the third derivative changes too little to matter to a short step.
        rise, run = householder_step(value, slope, bend, twist)
        better = s + rise / run
        settled = absolute(value) * (absolute(slope) + roughness) < SETTLED * (slope * slope)
        if not failures(settled):
            break
        s = where(settled, s, better)
    return better, settled


@subroutine
def _search(table: Complexes, outlines: Floats, lanes: int, scratch: Floats) -> bool:
    """Put the first hit into the row HIT, and fetch its patch, for each lane whose bit is set.

    It says whether that changed any hit.
    """
    has_moved = False
    while lanes:
        lane = trailing_zeros(lanes)
        lanes &= lanes - 1
        start, offset = load_lane(scratch, START, lane), load_lane(scratch, START_OFFSET, lane)
        known, known_offset = load_lane(scratch, HIT, lane), load_lane(scratch, OFFSET, lane)
        ray = load_lane(scratch, RAY, lane)
        hit = first_hit(table, outlines, start, offset, ray, known, known_offset)
        if hit != known:
            has_moved = True
            store_lane(scratch, HIT, lane, hit)
            for column in range(COLUMNS):
                store_lane(scratch, column, lane, table[int(hit.real), column])
    return has_moved
