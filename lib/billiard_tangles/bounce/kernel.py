"""The billiard map on WIDTH orbits at once, with no sine, cosine or arctangent from a library.

A state is two unit complex numbers: z = exp(2πiθ), and the direction v of the outgoing ray. With B
= Re Σ (X_k, Y_k) z^k, the next bounce is at z·w², where w = exp(iδ) and 0 < δ < π. The part of the
chord that lies across the ray has the factor sin δ, which is the bounce that we start from.
Dividing it out leaves

    F(δ) = Im Σ_m S_m w^(2m+1) = 0,    S_m = Σ_(k>m) (v_x Y_k − v_y X_k) z^k,    m = 0, …, n − 1.

On a convex table F has one root mod π, so whatever root an iteration converges to is the right one.
"""

import cmath
import math

from billiard_tangles.arrays import Complexes, Floats
from billiard_tangles.bounce.first_hit import first_hit
from billiard_tangles.bounce.lanes import (
    WIDTH,
    ComplexLanes,
    Lanes,
    absolute,
    compose,
    copysign,
    failures,
    fma,
    load,
    negative,
    spread,
    sqrt,
    squared_modulus,
    store,
    where,
)
from billiard_tangles.bounce.wavefront import FRONT_ROWS, carry_front
from billiard_tangles.compiled import inlined, jit

# The rows of one block of orbits, and of one entry of the history.
POSITION, RAY, SUMS = 0, 1, 2
ROWS = 3

HALLEY_STEPS = 6
HALVINGS = tuple(cmath.exp(1j * math.pi / 2**n) for n in range(2, 10))

# A last step shorter than this leaves an error of about its cube. Where F′ is small beside the
# higher derivatives of F, the step must be shorter in proportion.
SETTLED = 8e-6

# (2/π)·atan(x)/x in powers of x², highest first: a Chebyshev fit on |x| ≤ tan(π/8), good to 1e-17.
ARCTANGENT = (
    0.013455196448554562,
    -0.02768056011811772,
    0.0362131558991846,
    -0.0422730421325746,
    0.04895576444336158,
    -0.0578736588552987,
    0.0707354988735389,
    -0.09094568110001568,
    0.12732395446622768,
    -0.21220659078916262,
    0.6366197723675813,
)


@jit
def fly(
    amplitudes: Complexes,
    convex: bool,
    blocks: Floats,
    bounces: int,
    weights: Complexes,
    history: Floats,
    fronts: Floats | None,
    powers: Floats,
    terms: Floats,
) -> None:
    """Bounce each block of orbits, in place. `blocks` has the shape (blocks · ROWS, 2, WIDTH).

    If `weights` is not empty, weights[t] times the step in θ of bounce t is added to the row SUMS.
    If `history` is not empty, it gets each block's rows after each bounce, with that step as SUMS.
    `fronts` holds each block's beams, in FRONT_ROWS rows. With None, a kernel is compiled without.
    `powers` and `terms` are scratch arrays of shape (harmonics, 2, WIDTH).
    """
    roughness = 0.0
    for k in range(len(amplitudes)):
        roughness += (k + 1) ** 3 * max(abs(amplitudes[k, 0]), abs(amplitudes[k, 1]))
    for block in range(len(blocks) // ROWS):
        first = block * ROWS
        z, ray, sums = load(blocks, first), load(blocks, first + RAY), load(blocks, first + SUMS)
        _tangent(amplitudes, z, powers)
        for bounce in range(bounces):
            _expand(amplitudes, ray, powers, terms)
            w, doubtful = _solve(terms, SETTLED / roughness, convex)
            if not convex:
                doubtful |= _may_have_other_roots(terms, w, powers)
            if doubtful:
                w = _solve_slowly(amplitudes, terms, doubtful, z, ray, w, blocks, first)
            z = _renormalised(z * (w * w))
            tangent = _tangent(amplitudes, z, powers)
            if fronts is not None:
                carry_front(amplitudes, powers, ray, tangent, fronts, block * FRONT_ROWS)
            ray = _reflected(ray, tangent)
            step = _step_in_theta(w)
            if len(weights):
                sums = fma(step, weights[bounce], sums)
            if len(history):
                entry = (block * bounces + bounce) * ROWS
                store(history, entry + POSITION, z)
                store(history, entry + RAY, ray)
                store(history, entry + SUMS, compose(step, step))
        store(blocks, first + POSITION, z)
        store(blocks, first + RAY, ray)
        store(blocks, first + SUMS, sums)


@inlined
def _renormalised(a: ComplexLanes) -> ComplexLanes:
    """a/|a|, for |a| within rounding of 1."""
    return a * fma(squared_modulus(a), -0.5, 1.5)


@inlined
def _tangent(amplitudes: Complexes, z: ComplexLanes, powers: Floats) -> ComplexLanes:
    """−B′/2π. It leaves z, z², … in `powers`."""
    power = z
    x, y = z * amplitudes[0, 0], z * amplitudes[0, 1]
    store(powers, 0, z)
    for k in range(1, len(amplitudes)):
        power = power * z
        store(powers, k, power)
        x = fma(power, (k + 1.0) * amplitudes[k, 0], x)
        y = fma(power, (k + 1.0) * amplitudes[k, 1], y)
    return compose(x.imag, y.imag)


@inlined
def _reflected(ray: ComplexLanes, tangent: ComplexLanes) -> ComplexLanes:
    mirrored = compose(ray.real, negative(ray.imag)) * (tangent * tangent)
    return mirrored * (fma(squared_modulus(ray), -0.5, 1.5) / squared_modulus(tangent))


@inlined
def _expand(amplitudes: Complexes, ray: ComplexLanes, powers: Floats, terms: Floats) -> None:
    """Write the S_m into `terms`."""
    total = spread(0j)
    for m in range(len(amplitudes) - 1, -1, -1):
        across = fma(ray.real, amplitudes[m, 1], negative(ray.imag) * amplitudes[m, 0])
        total = fma(across, load(powers, m), total)
        store(terms, m, total)


@inlined
def _solve(terms: Floats, tolerance: float, convex: bool) -> tuple[ComplexLanes, int]:
    """A root ±w of F, by Halley's method from its first term's root, and the unsettled lanes.

    That start is poor where θ runs very unevenly along the wall, as on a long table in its polar
    angle. If the root is known to be the only one, bisection then gives a second start.
    """
    leading = load(terms, 0)
    w = compose(leading.real, negative(leading.imag)) * (1.0 / sqrt(squared_modulus(leading)))
    value, slope, bend = _equation(terms, w)
    w = _halley_step(w, value, slope, bend)
    for step in range(2 * HALLEY_STEPS if convex else HALLEY_STEPS):
        value, slope, bend = _equation(terms, w)
        settled = absolute(value) < tolerance * (slope * slope)
        if not failures(settled):
            break
        if step == HALLEY_STEPS - 1 and convex:
            w = where(settled, w, _bisected(terms))
        else:
            w = where(settled, w, _halley_step(w, value, slope, bend))
    # The last step is so short that a series of second order turns w by it.
    inverse = -1.0 / slope
    newton = value * inverse
    half_square = -0.5 * newton * newton
    return fma(w, compose(half_square, fma(half_square, bend * inverse, newton)), w), failures(
        settled
    )


@inlined
def _bisected(terms: Floats) -> ComplexLanes:
    """F changes sign between w = 1 and w = −1, so turn towards the root by ever smaller angles."""
    at_start = _equation(terms, spread(1 + 0j))[0]
    w = spread(1j)
    for index in range(len(HALVINGS)):
        is_past = _equation(terms, w)[0] * at_start < spread(0.0)
        w = w * where(is_past, spread(HALVINGS[index].conjugate()), spread(HALVINGS[index]))
    return w


@inlined
def _halley_step(w: ComplexLanes, value: Lanes, slope: Lanes, bend: Lanes) -> ComplexLanes:
    """Turn w by the factor (p + iq)/(p − iq), which needs no square root.

    The term in F² makes the step exact to fourth order on a pure sine, which F nearly is.
    """
    p = fma(value, fma(value, -0.5, bend), slope * (slope + slope))
    q = negative(value) * slope
    scale = (q + q) / fma(p, p, q * q)
    return fma(w, compose(negative(q) * scale, p * scale), w)


@inlined
def _equation(terms: Floats, w: ComplexLanes) -> tuple[Lanes, Lanes, Lanes]:
    """F, F′ and −F″."""
    power, ratio = w, w * w
    term = load(terms, 0) * w
    value, slope, bend = term.imag, term.real, term.imag
    for m in range(1, len(terms)):
        power = power * ratio
        term = load(terms, m) * power
        frequency = 2.0 * m + 1.0
        value = value + term.imag
        slope = fma(term.real, frequency, slope)
        bend = fma(term.imag, frequency * frequency, bend)
    return value, slope, bend


@inlined
def _may_have_other_roots(terms: Floats, w: ComplexLanes, rotated: Floats) -> int:
    """The lanes in which F(δ + x)/sin x may vanish, where δ is the root found.

    With R_m = Σ_(j≥m) S_j w^(2j+1), that quotient has the mean Re R_0, and its other harmonics have
    the amplitudes 2|R_m|.
    """
    power, ratio = w, w * w
    for m in range(len(terms)):
        store(rotated, m, load(terms, m) * power)
        power = power * ratio
    tail, swing = spread(0j), spread(0.0)
    for m in range(len(terms) - 1, 0, -1):
        tail = tail + load(rotated, m)
        swing = swing + sqrt(squared_modulus(tail))
    return failures(2.000001 * swing < absolute((tail + load(rotated, 0)).real))


@inlined
def _solve_slowly(
    amplitudes: Complexes,
    terms: Floats,
    doubtful: int,
    z: ComplexLanes,
    ray: ComplexLanes,
    w: ComplexLanes,
    blocks: Floats,
    first: int,
) -> ComplexLanes:
    """Replace w in the doubtful lanes. The block's own rows carry the lanes out and back."""
    store(blocks, first + POSITION, z)
    store(blocks, first + RAY, ray)
    store(blocks, first + SUMS, w)
    for lane in range(WIDTH):
        if doubtful >> lane & 1:
            position = complex(blocks[first + POSITION, 0, lane], blocks[first + POSITION, 1, lane])
            direction = complex(blocks[first + RAY, 0, lane], blocks[first + RAY, 1, lane])
            delta = first_hit(amplitudes, terms, lane, position, direction)
            blocks[first + SUMS, 0, lane] = math.cos(delta)
            blocks[first + SUMS, 1, lane] = math.sin(delta)
    return load(blocks, first + SUMS)


@inlined
def _step_in_theta(w: ComplexLanes) -> Lanes:
    """δ/π in (0, 1), from ±exp(iδ)."""
    cosine, sine = absolute(w.real), absolute(w.imag)
    x = (cosine - sine) / (cosine + sine + math.sqrt(2.0))
    square, series = x * x, spread(ARCTANGENT[0])
    for index in range(1, len(ARCTANGENT)):
        series = fma(series, square, ARCTANGENT[index])
    return 0.5 - copysign(fma(series, x, 0.25), w.real * w.imag)
