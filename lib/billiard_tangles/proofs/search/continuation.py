"""A saddle and its loop as power series in x, where ε = middle + half_width · x, and their boxes.

A function of x is held as its values at the roots of unity, along the last axis, and Newton's
method follows both cycles there. The FFT of those values is its Taylor series, with no loss of
digits, and the neglected terms show how wide a piece can be.

The loop's first chord gives way to the saddle's, so the graph is two cycles that share vertex 0.
Its boxes are the least that satisfy H2 with room to spare for the remainders of Taylor models.
"""

import math
import sys
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import fmpz_poly
from scipy import sparse
from scipy.sparse.linalg import splu

from billiard_tangles.errors import NotProved
from billiard_tangles.orbits.action import Chords, chords_between
from billiard_tangles.orbits.polish import DIVERGING_STEP
from billiard_tangles.proofs.check.form import LIMB_BITS
from billiard_tangles.proofs.check.horseshoe import Box, Horseshoe
from billiard_tangles.proofs.search.enclosure import WIDEST, Demands, enclosure_widths, least_sizes
from billiard_tangles.proofs.search.graph import Graph, weighted
from billiard_tangles.support.arrays import Complexes, Floats, Integers
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.table import Table
from billiard_tangles.walls.fourier_series import jet_at

# Of the boxes' polynomials. A higher one gives wider pieces, but the check grows as its square.
DEGREE = 12
# Over twice the degree, so that the terms which a piece neglects show, and products alias little.
TERMS = 32
# The series are real, so the lower half of the circle is enough.
X = np.exp(-2j * np.pi * np.arange(TERMS // 2 + 1) / TERMS)
POWERS = np.arange(TERMS)

# A step below SETTLED leaves its square, which is rounding. A guess that needs more steps is better
# mended by a smaller circle.
NEWTON_STEPS, SETTLED = 8, 1e-9
# The circle starts at this share of the wanted radius, and grows until the tails are this large.
FIRST_SHARE, BOUNCE_TAIL, FRAME_TAIL = 1 / 64, 1e-6, 1e-2
# Of the radius, in one round: less is not worth a solve, and more would outrun the guess.
LEAST_GROWTH, FASTEST_GROWTH = 1.15, 4
# The recurrence converges as fast as the cycle stretches. This bounds it where that is very slowly.
MOST_RICCATI_STEPS = 1500
# Any slope but the repelling one will do as its start. It stops at rounding.
FIRST_SLOPE, SAME_SLOPE = 1e3, 1e-14
# A term tells something if it is this many times the last terms, which are noise. The others would
# only be magnified.
ABOVE_NOISE = 10
# Of the wanted radius. If no larger circle can be solved, no useful piece lies here.
LEAST_SHARE = 1e-9

# Taylor models are looser than the balls that `enclosure_widths` forecasts.
SAFETY = 2.0
# Coarser than for one table, since a loop is short here, and every trial of a piece is sized.
SLACK, MAX_SWEEPS = 2e-3, 4000
# The multiples of the forecast remainder that the boxes try to leave room for.
ROOM = (1, 4, 16, 64, 1024)
# An allowance for the several products in E₀, each of which drops a tail like its factors'.
TAILS = 4
# Where no tail shows, as at a width of 0, the boxes still start from about the rounding of θ.
LEAST_REMAINDER = 1e-17
# The thinnest box is this many bits thick, so that rounding its coefficients costs less than SLACK.
THICKNESS_BITS = 16
# Of each limb of the precision, this many bits are left for the rounding of Taylor models.
GUARD_BITS = 8


@dataclass(frozen=True)
class Cycles:
    """The saddle's `period` bounces and then the loop's, as series in x.

    The wall has the harmonics `middle` + half_width · x · `slope`.
    """

    middle: Floats
    slope: Floats
    period: int
    theta: Floats
    half_width: float = 0.0

    @cached_property
    def following(self) -> Integers:
        """The next bounce of the same cycle."""
        return np.concatenate([np.roll(cycle, -1) for cycle in self.cycles])

    @property
    def cycles(self) -> list[Integers]:
        return np.split(np.arange(len(self.theta)), [self.period])

    def narrowed(self, half_width: float) -> "Cycles":
        ratio = half_width / self.half_width if self.half_width else 0.0
        return replace(self, theta=self.theta * ratio**POWERS, half_width=half_width)

    def jet(self, theta: Complexes) -> tuple[Complexes, ...]:
        """x, y and their first two derivatives, for `chords_between`."""
        return jet_at(self.middle[..., None] + self.half_width * self.slope[..., None] * X, theta)

    def chords(self, theta: Complexes) -> Chords:
        """From each bounce to the next."""
        jet = self.jet(theta)
        return chords_between(jet, [part[self.following] for part in jet])


def continued(cycles: Cycles, wanted: float, limit: float) -> Cycles:
    """As far as series of `DEGREE` can serve, up to the half-width `limit`."""
    radius = FIRST_SHARE * wanted
    while radius > cycles.half_width:
        stop_if_cancelled()
        noise = ABOVE_NOISE * np.abs(cycles.theta[:, -TERMS // 4 :]).max()
        telling = (np.abs(cycles.theta).max(axis=0) > noise) & (POWERS <= DEGREE)
        wider = _solved(replace(cycles, theta=cycles.theta * telling).narrowed(radius))
        growth = 0.0 if wider is None else _room_to_grow(wider)
        if wider is not None and growth > 1 / LEAST_GROWTH**2:
            cycles = wider
            radius = min(limit, radius * growth) if growth > LEAST_GROWTH else radius
        elif cycles.half_width:
            if radius < LEAST_GROWTH**2 * cycles.half_width:
                break
            radius = math.sqrt(radius * cycles.half_width)
        elif (radius := radius * FIRST_SHARE) < LEAST_SHARE * wanted:
            raise NotProved("the loop cannot be followed along the family")
    return cycles


def _solved(cycles: Cycles) -> Cycles | None:
    """Newton's method at all the roots of unity at once."""
    theta, following = _values_of(cycles.theta), cycles.following
    here = np.arange(theta.size).reshape(theta.shape)
    rows = np.ravel([here, here, here[following], here[following]])
    columns = np.ravel([here, here[following], here, here[following]])
    for _ in range(NEWTON_STEPS):
        chords = cycles.chords(theta)
        gradient = chords.d1 + chords.d2[np.argsort(following)]
        entries = np.ravel([chords.d11, chords.d12, chords.d12, chords.d22])
        try:
            hessian = splu(sparse.csc_array((entries, (rows, columns))))
        except RuntimeError:  # It is singular.
            return None
        step = hessian.solve(gradient.ravel()).reshape(theta.shape)
        theta = theta - step
        if np.abs(step).max() < SETTLED:
            return replace(cycles, theta=_series_of(theta))
        if not np.abs(step).max() < DIVERGING_STEP:
            break
    return None


def _room_to_grow(cycles: Cycles) -> float:
    """Near an ellipse the bounces vary smoothly, and it is the frames that set the limit."""
    frame = _values_of(_frames(cycles))
    of_bounces, of_frames = _tail(_values_of(cycles.theta)), _tail(frame) / _bound(frame)
    excess = np.max(
        [of_bounces.max() / BOUNCE_TAIL, of_frames.max() / FRAME_TAIL, sys.float_info.min]
    )
    return float(np.minimum(FASTEST_GROWTH, excess ** (-1 / (DEGREE + 1))))


def _frames(cycles: Cycles) -> Floats:
    """The series of each chord's frame, by row, column and chord.

    Its columns are the unstable and the stable direction. Their lengths vary with x so that every
    bounce of a cycle shares equally in the variation of its multiplier.
    """
    chords = cycles.chords(_values_of(cycles.theta))
    frame = np.empty((2, 2, *chords.d12.shape), complex)
    for cycle in cycles.cycles:
        twist, arriving, leaving = chords.d12[cycle], chords.d22[cycle], chords.d11[cycle]
        unstable = _slopes(twist, arriving, leaving)
        stable = 1 / _slopes(twist[::-1], leaving[::-1], arriving[::-1])[::-1]
        for column, slope in enumerate((unstable, stable)):
            variation = np.log(slope / _series_of(slope)[:, :1])
            variation -= variation.mean(axis=0)
            length = np.exp(np.cumsum(variation, axis=0) - variation)
            frame[:, column, cycle] = length, length * slope
    return _series_of(frame)


def _slopes(twist: Complexes, arriving: Complexes, leaving: Complexes) -> Complexes:
    """δθ_{j+1}/δθ_j along the direction that attracts the others, by Riccati's recurrence."""
    slope, count = np.full_like(twist, FIRST_SLOPE), len(twist)
    for _ in range(max(2, MOST_RICCATI_STEPS // count)):
        before = slope[0].copy()
        for j in range(count):
            slope[j] = -(twist[j - 1] / slope[j - 1] + arriving[j - 1] + leaving[j]) / twist[j]
        if np.abs(slope[0] / before - 1).max() < SAME_SLOPE:
            break
    return slope


def horseshoe_along(table: Table, cycles: Cycles) -> Horseshoe:
    """`table` is the member at x = 0. Raises NotProved if the forecast is that no boxes will do."""
    q, count = cycles.period, len(cycles.theta)
    v = np.r_[:q, 0, q : count - 1]
    w = v[cycles.following]
    kept = np.arange(count) != q
    centre = np.array([cycles.theta, cycles.theta[cycles.following]])[:, kept, : DEGREE + 1]
    frame = _frames(cycles)[:, :, kept, : DEGREE + 1]
    sizes = _least_sizes(*_demands(table, cycles, centre, frame, v, w))

    area = np.abs(np.linalg.det(frame[..., 0].transpose(2, 0, 1)))
    thinnest = (sizes * area / np.abs(frame[..., 0]).max()).min()
    unit_bits = THICKNESS_BITS - math.floor(math.log2(thinnest))
    precision = LIMB_BITS * (unit_bits // (LIMB_BITS - GUARD_BITS) + 1)
    entries = np.concatenate([centre, *(frame * sizes[..., None])]) * 2.0**unit_bits
    boxes = [
        Box(*(fmpz_poly([*map(int, row)]) for row in rows))
        for rows in entries.round().transpose(1, 0, 2)
    ]
    return weighted(Graph(q, np.arange(count - 1), sizes, v, w, v), boxes, unit_bits, precision)


def _least_sizes(demands: Demands, remainder: Floats) -> Floats:
    """With the most ROOM that any boxes can leave. Each multiple gets its own copy of the graph."""
    if not (demands.matrix[0, 0] > 0).all():
        raise NotProved("the frames vary too much along the family")
    count, copy = demands.source.max() + 1, np.repeat(np.arange(len(ROOM)), len(remainder))
    copies = Demands._make(np.tile(each, len(ROOM)) for each in demands)
    copies = copies._replace(
        source=copies.source + count * copy,
        target=copies.target + count * copy,
        shift=copies.shift + copies.leverage * np.outer(ROOM, remainder).ravel(),
        group=copy,
    )
    sizes, alive = least_sizes(copies, SLACK, MAX_SWEEPS)
    if not alive[0]:
        raise NotProved("the manifolds cross at too small an angle for boxes found in doubles")
    return sizes.reshape(2, len(ROOM), count)[:, copy[alive].max()]


def _demands(
    table: Table, cycles: Cycles, centres: Floats, frames: Floats, v: Integers, w: Integers
) -> tuple[Demands, Floats]:
    """Of the edges v→w if the polynomials left nothing over, and the remainder of each E₀/γ."""
    (s, t), frame = _values_of(centres), _values_of(frames)
    start, middle, end = map(cycles.jet, (s[v], t[v], t[w]))
    first, second = chords_between(start, middle), chords_between(middle, end)
    alpha, beta, gamma = first.d12, first.d22 + second.d11, second.d12
    gap = t[v] - s[w]
    miss = np.array([gap - _series_of(gap)[:, :1].round(), -(first.d2 + second.d1) / gamma])
    image = np.array([frame[1][:, v], -(alpha * frame[0][:, v] + beta * frame[1][:, v]) / gamma])
    (a, b), (c, d) = frame[:, :, w]
    inverse = np.array([[d, -b], [-c, a]]) / (a * d - b * c)
    matrix = np.einsum("ij...,jk...->ik...", inverse, image)
    moduli = _bound(matrix)
    # H2 needs the stretch from below, and the other entries from above.
    moduli[0, 0] = 2 * np.abs(_series_of(matrix[0, 0])[:, 0]) - moduli[0, 0]

    # The series for a chord's length, and the products, leave these behind in E₀/γ.
    squares = np.array([first.length, second.length]) ** 2
    ratio = (_bound(squares) / _series_of(squares)[..., 0] - 1).max(axis=0)
    speed = _bound(middle[2]) + _bound(middle[3])
    left_over = speed * ratio ** (DEGREE + 1) + TAILS * (_tail(middle[2]) + _tail(middle[3]))
    remainder = (left_over + TAILS * _tail(first.d2)) * _bound(1 / gamma) + LEAST_REMAINDER

    theta = np.array([*centres[:, v, 0], centres[1, w, 0]])
    sides, moved = _bound(frame)[:, :, None, v], _bound(image[1])[:, None]
    reach = _bound(frame).max(axis=0)
    demands = Demands(
        v,
        w,
        matrix=moduli,
        shift=_bound(np.einsum("ij...,j...->i...", inverse, miss)),
        leverage=_bound(inverse[:, 1]),
        widths=SAFETY * enclosure_widths(table, theta, sides, moved)[0][:, :, 0],
        miss=_bound(miss[1]),
        radius=np.zeros(len(v)),
        cap=WIDEST / np.stack([reach[0, v], reach[1, w]]),
        group=np.zeros_like(v),
    )
    return demands, remainder


def _series_of(values: Complexes) -> Floats:
    return np.fft.irfft(values, TERMS)


def _values_of(series: Floats) -> Complexes:
    return np.fft.rfft(series, TERMS)


def _bound(values: Complexes) -> Floats:
    """The sum of the moduli of the Taylor coefficients, which is how the checker sees a modulus."""
    return np.abs(_series_of(values)).sum(axis=-1)


def _tail(values: Complexes) -> Floats:
    return np.abs(_series_of(values)[..., DEGREE + 1 :]).sum(axis=-1)
