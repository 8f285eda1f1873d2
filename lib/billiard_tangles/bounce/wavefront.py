"""The derivative of the map, as a narrow beam that travels with each ray of the kernel.

A neighbouring ray lies y to the left of the ray, and is turned from it by the angle y′. Up to a
common sign,

    a flight of length L gives y ← y + L y′,    and a bounce gives y′ ← y′ − 2κ y / sin γ,

where κ is the wall's curvature, of either sign, and γ is the angle from its tangent to the ray.
"""

import math

import numpy as np

from billiard_tangles.arrays import Complexes, Floats
from billiard_tangles.bounce.blocks import load, store
from billiard_tangles.bounce.lanes import (
    ComplexLanes,
    compose,
    cross,
    dot,
    failures,
    fma,
    sqrt,
    where,
)
from billiard_tangles.support.compiled import inlined

# The rows of one block of beams: y + iy′, how often it was shrunk, and δs + iδγ after a flight.
FRONT, SHRINKINGS, READING = 0, 1, 2
FRONT_ROWS = 3

# A power of two, so that shrinking by it rounds nothing. Its square is far from overflow.
WIDEST = 2.0**256

# A point source: the same place on the wall, and an angle γ that is larger by 1.
FIRST_FRONT = 1j


@inlined
def carry_front(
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
def read_front(
    tangent: ComplexLanes, bend: ComplexLanes, ray: ComplexLanes, fronts: Floats, first: int
) -> None:
    """For a beam that leaves along `ray`, δs = −y/sin γ and δγ = y′ − κ δs."""
    front, square = load(fronts, first + FRONT), dot(tangent, tangent)
    shift = front.real / cross(ray, tangent)  # in t
    angle = front.imag - shift * cross(tangent, bend) / square
    store(fronts, first + READING, compose(shift * sqrt(square), angle))


def log_stretch(reading: Complexes, shrinkings: Floats, perimeter: float) -> Floats:
    """ln √((2π δs/perimeter)² + δγ²).

    In r = cos γ, the norm would make grazing rays seem to stretch by a further 1/sin γ.
    """
    length = np.hypot(2 * np.pi * reading.real / perimeter, reading.imag)
    return np.log(length) + math.log(WIDEST) * shrinkings
