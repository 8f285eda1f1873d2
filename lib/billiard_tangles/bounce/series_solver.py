"""The next hit on a convex wall of few harmonics, from its Fourier series.

A place is z = exp(2πiθ). With B = Re Σ (X_k, Y_k) z^k and the ray v, the next hit is at z·w², where
w = exp(iδ) and 0 < δ < π. The part of the chord that lies across the ray has the factor sin δ,
which is the hit that we start from. Dividing it out leaves

    F(δ) = Im Σ_m S_m w^(2m+1) = 0,    S_m = Σ_(k>m) (v_x Y_k − v_y X_k) z^k,    m = 0, …, n − 1.

F(0) > 0, and F has one root mod π, so whatever root an iteration converges to is the right one. Two
steps of Householder's method usually find it, from the root of the first term. Only the direction
of w matters to that root, so w is never normalised, and no square root is taken.
"""

from typing import NamedTuple

import numpy as np

from billiard_tangles.bounce.blocks import load, store
from billiard_tangles.bounce.lanes import (
    SETTLED,
    ComplexLanes,
    Lanes,
    compose,
    conjugate,
    copysign,
    dot,
    failures,
    fma,
    householder_step,
    on_circle,
    spread,
    turns,
    where,
)
from billiard_tangles.support.arrays import Complexes, Floats
from billiard_tangles.support.compiled import inlined
from billiard_tangles.walls.fourier import FourierWall

# The first guess is poor where θ runs very unevenly along the wall. A ray that has not settled
# after this many steps starts again from a rough bisection, and then from one to the last bit.
STEPS = 5
ROUGH_HALVINGS, ALL_HALVINGS = 8, 56


class SeriesSolver(NamedTuple):
    """Its scratch rows hold z, z², …, and after those the S_m.

    It has two harmonics at least, and each sum takes those outside its loop. That keeps them in
    registers, and saves a sixth of a bounce on a table that has no more.
    """

    amplitudes: Complexes
    tolerance: float

    @property
    def scratch_rows(self) -> int:
        return 2 * len(self.amplitudes)

    def place_at(self, theta: Lanes) -> ComplexLanes:
        return on_circle(theta)

    def theta_at(self, z: ComplexLanes) -> Lanes:
        return turns(z)

    def arrive(self, z: ComplexLanes, scratch: Floats) -> ComplexLanes:
        return _arrive(self.amplitudes, z, scratch)

    def point_and_bend(self, z: ComplexLanes, scratch: Floats) -> tuple[ComplexLanes, ComplexLanes]:
        point = bend = spread(0j, z)
        for k in range(len(self.amplitudes)):
            power = load(scratch, k)
            x, y = power * self.amplitudes[k, 0], power * self.amplitudes[k, 1]
            term = compose(x.real, y.real)
            point, bend = point + term, fma(term, -(k + 1.0) * (k + 1.0), bend)
        return point, bend

    def next_hit(
        self, z: ComplexLanes, ray: ComplexLanes, scratch: Floats
    ) -> tuple[ComplexLanes, ComplexLanes]:
        harmonics = len(self.amplitudes)
        total = spread(0j, z)
        for m in range(harmonics - 1, 1, -1):
            total = _expanded(self.amplitudes, m, ray, total, scratch)
        total = _expanded(self.amplitudes, 1, ray, total, scratch)
        total = _expanded(self.amplitudes, 0, ray, total, scratch)

        w = conjugate(total)  # the root of the first term
        _, g0, g1, g2, g3 = _equation(scratch, harmonics, w)
        rise, run = householder_step(g0, g1, g2, g3)
        w = w * compose(run, rise)
        for step in range(2 * STEPS + 1):
            turn, g0, g1, g2, g3 = _equation(scratch, harmonics, w)
            rise, run = householder_step(g0, g1, g2, g3)
            t, square = rise / run, g1 * g1
            settled = (g0 * g0) * dot(w, w) < (square * square) * self.tolerance
            if not failures(settled):
                break
            if step == 2 * STEPS:
                t = where(settled, t, 0.0)
            elif step % STEPS < STEPS - 1:
                w = where(settled, w, fma(compose(-w.imag, w.real), t, w))
            else:
                halvings = ROUGH_HALVINGS if step < STEPS else ALL_HALVINGS
                w = where(settled, w, _bisected(scratch, harmonics, w, halvings))

        # The last step turns z by (1 + it)/(1 − it), as a series, and restores |z| = 1.
        z, square = z * turn, t * t
        shortfall = fma(dot(z, z), -0.5, 0.5)
        z = fma(z, compose(fma(square, -2.0, shortfall), t * fma(square, -2.0, 2.0)), z)
        return z, _arrive(self.amplitudes, z, scratch)


def series_solver(wall: FourierWall, unit: float) -> SeriesSolver:
    amplitudes = wall.amplitudes / unit
    # It bounds the higher coefficients of `_equation`, up to a small factor.
    roughness = np.arange(1, wall.degree + 1) ** 3 @ np.abs(amplitudes).max(axis=1)
    amplitudes = np.pad(amplitudes, [(0, int(wall.degree == 1)), (0, 0)])
    return SeriesSolver(amplitudes, float(SETTLED / roughness) ** 2)


@inlined
def _arrive(amplitudes: Complexes, z: ComplexLanes, scratch: Floats) -> ComplexLanes:
    power = z * z
    x = fma(power, -2.0 * amplitudes[1, 0], z * -amplitudes[0, 0])
    y = fma(power, -2.0 * amplitudes[1, 1], z * -amplitudes[0, 1])
    store(scratch, 0, z)
    store(scratch, 1, power)
    for k in range(2, len(amplitudes)):
        power = power * z
        store(scratch, k, power)
        x = fma(power, (-1.0 - k) * amplitudes[k, 0], x)
        y = fma(power, (-1.0 - k) * amplitudes[k, 1], y)
    return compose(x.imag, y.imag)


@inlined
def _expanded(
    amplitudes: Complexes, m: int, ray: ComplexLanes, later: ComplexLanes, scratch: Floats
) -> ComplexLanes:
    """S_m from S_(m+1). It also goes into its row."""
    across = fma(ray.real, amplitudes[m, 1], -ray.imag * amplitudes[m, 0])
    total = fma(across, load(scratch, m), later)
    store(scratch, len(amplitudes) + m, total)
    return total


@inlined
def _equation(
    scratch: Floats, harmonics: int, w: ComplexLanes
) -> tuple[ComplexLanes, Lanes, Lanes, Lanes, Lanes]:
    """exp(2iδ), and the first coefficients of |w| F(δ + x)/cos x in powers of t = tan x.

    In that variable the first term of F is linear, so on an ellipse one step is exact.
    """
    turn = (w * w) * (1.0 / dot(w, w))
    power = w * turn
    first, term = load(scratch, harmonics) * w, load(scratch, harmonics + 1) * power
    g0, g1 = first.imag + term.imag, fma(term.real, 3.0, first.real)
    g2, g3 = -4.0 * term.imag, -4.0 * term.real
    for m in range(2, harmonics):
        power = power * turn
        term = load(scratch, harmonics + m) * power
        frequency, excess = 2.0 * m + 1.0, -2.0 * m * (m + 1.0)
        g0, g1 = g0 + term.imag, fma(term.real, frequency, g1)
        g2, g3 = fma(term.imag, excess, g2), fma(term.real, excess * frequency * (1 / 3), g3)
    return turn, g0, g1, g2, g3


@inlined
def _bisected(scratch: Floats, harmonics: int, like: ComplexLanes, halvings: int) -> ComplexLanes:
    """From δ = π/2, turn towards the root by the angles whose tangents are 1, 1/2, 1/4, …."""
    w, tangent = spread(1j, like), 1.0
    for _ in range(halvings):
        t = copysign(tangent, _equation(scratch, harmonics, w)[1])
        w, tangent = fma(compose(-w.imag, w.real), t, w), 0.5 * tangent
    return w
