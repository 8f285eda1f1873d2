"""A forecast of the checker's enclosures, and the least boxes that satisfy H2 in spite of them.

The forecast is to first order, and follows the checker's own operations on rectangles. One of
half-sides x and y around a point of the plane has the radius x + iy.

H2 asks each box to be long enough to cover its successors, and wide enough to hold the images of
its predecessors. Both demands grow with the other boxes, so iterating them from nothing rises to
the least solution, which is also the best for H3.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from billiard_tangles.errors import NotProved
from billiard_tangles.manifolds.budget import budget
from billiard_tangles.proofs.check.horseshoe import NEXT_BOUNCE_MARGIN
from billiard_tangles.support.arrays import Booleans, Complexes, Floats, Integers
from billiard_tangles.support.progress import stop_if_cancelled
from billiard_tangles.table import Table
from billiard_tangles.walls.fourier import as_series
from billiard_tangles.walls.plane import unit_vector

# The forecast holds while no bounce ranges further than this in θ, nor any vector turns further.
WIDEST, TURN = 0.02, 0.1
# The radii of B, B′ and B″ for each unit of δ, by which `NearbyCurves` widens them.
_BY_WALL = (1 + 1j) * (2 * np.pi) ** np.arange(3)[:, None, None]

# As measured: one sweep, and what each edge adds to it.
SECONDS_A_SWEEP, SECONDS_AN_EDGE = 4e-5, 6e-8
# A sweep carries a demand across only one edge. Sizes that have not settled after this many are on
# long loops, and Newton's method is tried then, and again each time that the sweeps have doubled.
PATIENCE, NEWTON_STEPS = 256, 12
# A step of Newton's method costs as much as this many sweeps.
SWEEPS_A_STEP = 30


def enclosure_widths(
    table: Table, theta: Floats, frame: Floats, image: Floats
) -> tuple[Floats, Floats]:
    """The 3×4 matrices K and the drifts k of the chords (θ_j, θ_{j+1}), for all but the last.

    Let a box have half-widths a and b along the columns of `frame`. Over all walls within δ, the
    bounce after its centre drifts by kδ, and so lands up to e in θ from the next box's centre.
    Then the checker is unsure of the next bounce by a further (a, b, e)·K·(a, b, e, δ).
    `image` holds what DΦ adds to that bounce for each column.
    """
    points = np.array([table.wall.derivative(theta, order) for order in range(3)])
    jets, radii = points[..., 0] + 1j * points[..., 1], _radii(table, theta)
    start, end, none = jets[:, :-1], jets[:, 1:], np.zeros((3, 1, 1), complex)
    (l11, l12, l22), by_start, _ = _chord(start, end, radii[:, :-1], none)
    _, by_end, _ = _chord(start, end, none, radii[:, 1:])
    _, by_wall, (l1_radius, l2_radius) = _chord(start, end, _BY_WALL, _BY_WALL)

    # The half-widths σ, τ and R of the three bounces, for each unit of a, b and e.
    sigma, tau = np.abs(np.pad(frame, [(0, 0), (0, 1), (0, 0), (0, 0)]))
    alpha, beta, gamma = l12[:-1], l22[:-1] + l11[1:], l12[1:]
    reach = NEXT_BOUNCE_MARGIN * (alpha * sigma + np.abs(beta) * tau) / gamma
    reach[2] = NEXT_BOUNCE_MARGIN

    def chord_radii(chords: slice, of_start: Floats, of_end: Floats) -> Floats:
        by_box = by_start[:, None, chords] * of_start + by_end[:, None, chords] * of_end
        return np.concatenate([by_box, by_wall[:, None, chords]], axis=1)

    _, alpha_radius, l22_radius = chord_radii(slice(None, -1), sigma, tau)
    l11_radius, gamma_radius, _ = chord_radii(slice(1, None), tau, reach)
    shift = np.abs([*image, np.ones_like(gamma)])
    products = [(sigma, alpha_radius), (tau, l22_radius + l11_radius), (shift, gamma_radius)]
    matrices = sum(size[:, None] * radius for size, radius in products) / gamma
    return matrices, (l2_radius[:-1] + l1_radius[1:]) / gamma


def _radii(table: Table, theta: Floats) -> Complexes:
    """Those of B, B′ and B″ for each unit of radius in θ. In balls no two harmonics cancel."""
    radii = np.zeros((3, *theta.shape), complex)
    harmonics = np.abs(as_series(table.wall).harmonics)
    for k, (x_cos, x_sin, y_cos, y_sin) in enumerate(harmonics, start=1):
        rate, wave = 2 * np.pi * k, _largest_sides(unit_vector(k * theta))
        cos_sides, sin_sides = complex(x_cos, y_cos), complex(x_sin, y_sin)
        even = cos_sides * wave.imag + sin_sides * wave.real
        odd = cos_sides * wave.real + sin_sides * wave.imag
        radii += [rate * even, rate**2 * odd, rate**3 * even]
    return radii


def _chord(
    start: Complexes, end: Complexes, start_radii: Complexes, end_radii: Complexes
) -> tuple[Floats, Floats, Floats]:
    """L₁₁, L₁₂ and L₂₂, their radii, and the radii of L₁ and L₂."""
    length = np.abs(end[0] - start[0])
    turn = (end[0] - start[0]).conj() / length
    sides = _largest_sides(turn)
    relative = (start_radii[0] + end_radii[0]) / length
    length_error = (sides.conj() * relative).real
    turn_radius = relative + sides * length_error

    def turned(vector: Complexes, radius: Complexes) -> Complexes:
        return np.array([turn * vector, _product(turn, radius) + _product(vector, turn_radius)])

    tangents = np.array([turned(start[1], start_radii[1]), turned(end[1], end_radii[1])])
    leaving, arriving = tangents.imag
    at_start, at_end = (
        turned(*two).real for two in [(start[2], start_radii[2]), (end[2], end_radii[2])]
    )

    def over_length(x: Floats, y: Floats) -> Floats:
        radius = np.abs(x[0]) * y[1] + np.abs(y[0]) * x[1] + np.abs(x[0] * y[0]) * length_error
        return np.array([x[0] * y[0], radius]) / length

    l11, l12, l22 = (
        over_length(leaving, leaving),
        over_length(leaving, arriving),
        over_length(arriving, arriving),
    )
    values = [l11[0] - at_start[0], -l12[0], l22[0] + at_end[0]]
    radii = [l11[1] + at_start[1], l12[1], l22[1] + at_end[1]]
    return np.array(values), np.array(radii), tangents[:, 1].real


def _product(factor: Complexes, radius: Complexes) -> Complexes:
    """The radius of an exact factor times a rectangle."""
    sides = _largest_sides(factor)
    return sides.real * radius + sides.imag * 1j * radius.conj()


def _largest_sides(z: Complexes) -> Complexes:
    """|x| + i|y| for z as it turns across a box. Where one vanishes, the second order is all."""
    floor = TURN**2 * (z.real**2 + z.imag**2)
    return np.sqrt(z.real**2 + floor) + 1j * np.sqrt(z.imag**2 + floor)


class Demands(NamedTuple):
    """What each edge v→w demands of a_v and of b_w, the half-widths along the frames' columns.

    The last axis of each array runs over the edges.

    Attributes:
        source, target: v and w.
        matrix, shift: The moduli of H2's M and d, for boxes of half-width 1.
        leverage: The two coordinates, in w's frame, of an error of 1 in the next bounce.
        widths, miss, radius: The K, e and δ of `enclosure_widths`, which forecasts that error.
        cap: The most that the edge may demand.
        group: The edges that share this number are given up together.
    """

    source: Integers
    target: Integers
    matrix: Floats
    shift: Floats
    leverage: Floats
    widths: Floats
    miss: Floats
    radius: Floats
    cap: Floats
    group: Integers

    def given(self, sizes: Floats) -> Floats:
        """The two demands of each edge, when the boxes have these half-widths."""
        a, b = sizes[:, self.source]
        z = np.array([a, b, self.miss, self.radius])
        doubt = self.shift + self.leverage * np.einsum("ie,ije,je->e", z[:3], self.widths, z)
        (m11, m12), (m21, m22) = self.matrix
        length = (sizes[0, self.target] + m12 * b + doubt[0]) / m11
        return np.array([length, m21 * a + m22 * b + doubt[1]])

    def slopes(self, sizes: Floats) -> Floats:
        """The derivatives of each edge's two demands by a_v, b_v and a_w."""
        z = np.array([*sizes[:, self.source], self.miss, self.radius])
        doubt = np.einsum("ije,je->ie", self.widths[:2], z)
        doubt += np.einsum("ie,ije->je", z[:3], self.widths[:, :2])
        (m11, m12), (m21, m22) = self.matrix
        (long_a, long_b), (wide_a, wide_b) = self.leverage[:, None] * doubt
        length = [long_a / m11, (m12 + long_b) / m11, 1 / m11]
        return np.array([length, [m21 + wide_a, m22 + wide_b, np.zeros_like(m11)]])


def least_sizes(
    demands: Demands, slack: float, most_sweeps: int, *, start: float = 0
) -> tuple[Floats, Booleans]:
    """The half-widths (a, b) of each box, from `start` up, and the edges that they serve.

    H2 is strict, so each box is larger than demanded, by a share between slack/2 and `slack`.
    """
    ends = np.stack([demands.source, demands.target])
    boxes, edges = ends.max() + 1, len(demands.source)
    sizes, given_up = np.full((2, boxes), float(start)), np.zeros(edges, bool)
    patience = PATIENCE
    for sweep in range(most_sweeps):
        _spend(1, boxes, edges)
        wanted = demands.given(sizes)
        given_up[demands.group[~(wanted <= demands.cap).all(axis=0)]] = True
        alive = ~given_up[demands.group]
        wanted[:, ~alive] = 0
        if (wanted * (1 + slack / 2) <= np.take_along_axis(sizes, ends, axis=1)).all():
            return sizes, alive
        for size, end, want in zip(sizes, ends, wanted, strict=True):
            np.maximum.at(size, end, want * (1 + slack))
        if sweep == patience:
            sizes = _by_newton(Demands._make(each[..., alive] for each in demands), sizes, slack)
            patience *= 2
    raise NotProved("the sizes of the boxes did not settle")


def _by_newton(demands: Demands, start: Floats, slack: float) -> Floats:
    """The sizes that the sweeps tend to, or `start` if they might give up an edge on the way.

    The demands are convex, so the steps rise to the least solution without passing it.
    """
    sizes, count, edges = start, start.size, len(demands.source)
    # The index in `sizes.flat` of what each demand is made on, and of what it depends on.
    rows = np.concatenate([demands.source, count // 2 + demands.target])
    columns = np.tile([demands.source, count // 2 + demands.source, demands.target], 2)
    for _ in range(NEWTON_STEPS):
        _spend(SWEEPS_A_STEP, count // 2, edges)
        wanted = demands.given(sizes)
        if not (wanted <= demands.cap).all():
            break
        # As a share of each size, since they span many orders of magnitude.
        shortfall = (1 + slack) * wanted.ravel() / sizes.flat[rows] - 1
        if shortfall.max() < slack / 4:
            return sizes
        # Each size follows the greatest demand on it, unless it has room to spare.
        ranked = np.argsort(-shortfall)
        binding = ranked[np.unique(rows[ranked], return_index=True)[1]]
        binding = binding[shortfall[binding] > -slack]
        i, j = np.broadcast_arrays(rows[binding], columns[:, binding])
        slopes = np.concatenate(demands.slopes(sizes), axis=1)[:, binding]
        entries = (1 + slack) * slopes * sizes.flat[j] / sizes.flat[i]
        jacobian = sparse.csc_array((entries.ravel(), (i.ravel(), j.ravel())), (count, count))
        try:
            factors = splu(sparse.eye_array(count, format="csc") - jacobian)
        except RuntimeError:  # It is singular.
            break
        growth = factors.solve(np.bincount(i[0], shortfall[binding].clip(0), count))
        if not growth.min() > -slack:
            break
        sizes = sizes * (1 + growth.reshape(sizes.shape))
    return start


def _spend(sweeps: int, boxes: int, edges: int) -> None:
    stop_if_cancelled()
    budget().spend(sweeps * (SECONDS_A_SWEEP + SECONDS_AN_EDGE * edges), f"sizing {boxes:,} boxes")
