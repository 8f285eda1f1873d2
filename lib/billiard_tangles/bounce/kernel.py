"""The billiard map on blocks of orbits, compiled for each solver and each number of lanes.

Between bounces a state is a place on the wall and the unit vector of the outgoing ray, so that a
bounce needs no trigonometry. A ray whose next hit cannot be found is NaN from there on, and no
other lane notices.

The map's derivative travels with each ray as a narrow beam. A neighbouring ray lies y to the left
of the ray, and is turned from it by the angle y′. Up to a common sign,

    a flight of length L gives y ← y + L y′,    and a bounce gives y′ ← y′ − 2κ y / sin γ,

where κ is the wall's curvature, of either sign, and γ is the angle from its tangent to the ray.
"""

from billiard_tangles.bounce.blocks import load, store
from billiard_tangles.bounce.lanes import (
    ComplexLanes,
    Lanes,
    absolute,
    compose,
    conjugate,
    copysign,
    cross,
    dot,
    failures,
    fma,
    sqrt,
    where,
)
from billiard_tangles.bounce.solvers import (
    Solver,
    arrive,
    next_hit,
    place_at,
    point_and_bend,
    theta_at,
)
from billiard_tangles.support.arrays import Complexes, Floats
from billiard_tangles.support.compiled import bare_jit, inlined

# The rows of one block of orbits.
PLACE, RAY, SUMS = 0, 1, 2
ROWS = 3

LARGEST_R = 1 - 2.0**-53

# The rows of one block of beams: y + iy′, how often it was shrunk, and δs + iδγ after a flight.
FRONT, SHRINKINGS, READING = 0, 1, 2
FRONT_ROWS = 3

# A power of two, so that shrinking by it rounds nothing. Its square is far from overflow.
WIDEST = 2.0**256


@bare_jit
def fly(
    solver: Solver,
    blocks: Floats,
    bounces: int,
    weights: Complexes,
    history: Floats,
    fronts: Floats | None,
    scratch: Floats,
) -> None:
    """Bounce each block of orbits, in place. `blocks` has ROWS rows for each.

    A block that has not yet been launched has θ + ir as its PLACE, and 0 as its RAY.
    If `weights` is not empty, weights[t] times the step in θ of bounce t is added to the row SUMS.
    `history` gets θ + ir after each block's last bounces, as many as it has rows for.
    `fronts` holds each block's beams, in FRONT_ROWS rows. With None, a kernel is compiled without.
    """
    count = len(blocks) // ROWS
    recorded = len(history) // count
    for block in range(count):
        first = block * ROWS
        state, ray = load(blocks, first + PLACE), load(blocks, first + RAY)
        sums = load(blocks, first + SUMS)
        launching = not failures(dot(ray, ray) < 0.5)
        place = place_at(solver, state.real) if launching else state
        tangent = arrive(solver, place, scratch)
        if launching:
            ray = launched(tangent, state.imag)
        theta = theta_at(solver, place) if len(weights) else state.real
        if fronts is not None:
            point, bend = point_and_bend(solver, place, scratch)
        for bounce in range(bounces):
            place, tangent = next_hit(solver, place, ray, scratch)
            if fronts is not None:
                last_point = point
                point, bend = point_and_bend(solver, place, scratch)
                _carry_front(point - last_point, tangent, bend, ray, fronts, block * FRONT_ROWS)
            ray = reflected(ray, tangent)
            entry = bounce - (bounces - recorded)
            if len(weights) or entry >= 0:
                last_theta, theta = theta, theta_at(solver, place)
                if len(weights):
                    step = theta - last_theta
                    sums = fma(step + where(step < 0.0, 1.0, 0.0), weights[bounce], sums)
                if entry >= 0:
                    store(history, block * recorded + entry, _state(theta, tangent, ray))
        if fronts is not None:
            _read_front(tangent, bend, ray, fronts, block * FRONT_ROWS)
        store(blocks, first + PLACE, place)
        store(blocks, first + RAY, ray)
        store(blocks, first + SUMS, sums)


@inlined
def launched(tangent: ComplexLanes, r: Lanes) -> ComplexLanes:
    """The ray that makes the angle arccos r with the tangent."""
    ray = tangent * compose(r, sqrt((1.0 - r) * (1.0 + r)))
    return ray * (1.0 / sqrt(dot(tangent, tangent)))


@inlined
def reflected(ray: ComplexLanes, tangent: ComplexLanes) -> ComplexLanes:
    """The ray's mirror image in the tangent. Rounding makes its length wander, to no effect."""
    return fma(tangent, dot(ray + ray, tangent) / dot(tangent, tangent), -ray)


@inlined
def _state(theta: Lanes, tangent: ComplexLanes, ray: ComplexLanes) -> ComplexLanes:
    """θ + ir, with θ in [0, 1) and r in (−1, 1)."""
    local = conjugate(tangent) * ray
    r = local.real / sqrt(dot(local, local))
    r = where(absolute(r) > LARGEST_R, copysign(LARGEST_R, r), r)
    return compose(where(theta < 1.0, theta, 0.0), r + 0.0)


@inlined
def _carry_front(
    chord: ComplexLanes,
    tangent: ComplexLanes,
    bend: ComplexLanes,
    ray: ComplexLanes,
    fronts: Floats,
    first: int,
) -> None:
    """One flight along `ray`, and the bounce at the chord's end, given B′ and B″ there."""
    front = load(fronts, first + FRONT)
    width = fma(dot(chord, ray), front.imag, front.real)
    focusing = cross(tangent, bend) / (dot(tangent, tangent) * cross(ray, tangent))  # κ/sin γ
    front = compose(width, fma(focusing, -2.0 * width, front.imag))
    narrow = dot(front, front) < WIDEST * WIDEST
    if failures(narrow):
        front = where(narrow, front, front * (1 / WIDEST))
        count = load(fronts, first + SHRINKINGS)
        store(fronts, first + SHRINKINGS, where(narrow, count, count + 1.0))
    store(fronts, first + FRONT, front)


@inlined
def _read_front(
    tangent: ComplexLanes, bend: ComplexLanes, ray: ComplexLanes, fronts: Floats, first: int
) -> None:
    """For a beam that leaves along `ray`, δs = −y/sin γ and δγ = y′ − κ δs."""
    front, square = load(fronts, first + FRONT), dot(tangent, tangent)
    shift = front.real / cross(ray, tangent)  # in t
    angle = front.imag - shift * cross(tangent, bend) / square
    store(fronts, first + READING, compose(shift * sqrt(square), angle))
