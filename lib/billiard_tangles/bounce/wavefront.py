"""The derivative of the map, as a narrow beam that travels with each ray of the kernel.

A neighbouring ray lies y to the left of the ray, and is turned from it by the angle y′. Up to a
common sign,

    a flight of length L gives y ← y + L y′,    and a bounce gives y′ ← y′ − 2κ y / sin γ,

where κ is the wall's curvature, of either sign, and γ is the angle from its tangent to the ray.
"""

import math

import numpy as np

from billiard_tangles.arrays import Complexes, Floats
from billiard_tangles.bounce.lanes import (
    ComplexLanes,
    Lanes,
    compose,
    failures,
    fma,
    load,
    negative,
    spread,
    squared_modulus,
    store,
    where,
)
from billiard_tangles.compiled import inlined
from billiard_tangles.geometry.boundary import Boundary

# The rows of one block of beams: y + iy′, the last point of impact, and how often it was shrunk.
FRONT, IMPACT, SHRINKINGS = 0, 1, 2
FRONT_ROWS = 3

# A power of two, so that shrinking by it rounds nothing. Its square is far from overflow.
WIDEST = 2.0**256

# A point source: the same place on the wall, and an angle γ that is larger by 1.
FIRST_FRONT = 1j


@inlined
def carry_front(
    amplitudes: Complexes,
    powers: Floats,
    ray: ComplexLanes,
    tangent: ComplexLanes,
    fronts: Floats,
    first: int,
) -> None:
    """One flight along `ray`, and the bounce at z, given z, z², … and −B′/2π there."""
    impact, bend = _place_and_bend(amplitudes, powers)
    front, chord = load(fronts, first + FRONT), impact - load(fronts, first + IMPACT)
    width = fma(fma(chord.real, ray.real, chord.imag * ray.imag), front.imag, front.real)
    focusing = _cross(tangent, bend) / (squared_modulus(tangent) * _cross(tangent, ray))  # κ/sin γ
    front = compose(width, fma(focusing, -2.0 * width, front.imag))
    narrow = squared_modulus(front) < WIDEST * WIDEST
    if failures(narrow):
        front = where(narrow, front, front * (1 / WIDEST))
        count = load(fronts, first + SHRINKINGS)
        store(fronts, first + SHRINKINGS, where(narrow, count, count + 1.0))
    store(fronts, first + FRONT, front)
    store(fronts, first + IMPACT, impact)


def log_stretch(
    wall: Boundary, theta: Floats, sine: Floats, front: Complexes, shrinkings: Floats
) -> Floats:
    """ln √((2π δs/perimeter)² + δγ²), for beams that leave θ at an angle with that sine.

    Here δs = −y/sin γ and δγ = y′ − κ δs. In r = cos γ, the norm would make grazing rays seem to
    stretch by a further 1/sin γ.
    """
    along = -front.real / sine
    angle = front.imag - wall.curvature(theta) * along
    length = np.hypot(2 * np.pi * along / wall.perimeter, angle)
    return np.log(length) + math.log(WIDEST) * shrinkings


@inlined
def _place_and_bend(amplitudes: Complexes, powers: Floats) -> tuple[ComplexLanes, ComplexLanes]:
    """B and −B″/4π²."""
    place, bend = spread(0j), spread(0j)
    for k in range(len(amplitudes)):
        power = load(powers, k)
        term = compose((power * amplitudes[k, 0]).real, (power * amplitudes[k, 1]).real)
        place, bend = place + term, fma(term, (k + 1.0) ** 2, bend)
    return place, bend


@inlined
def _cross(a: ComplexLanes, b: ComplexLanes) -> Lanes:
    return fma(a.real, b.imag, negative(a.imag) * b.real)
