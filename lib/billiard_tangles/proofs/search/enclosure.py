"""A forecast, to first order, of how wide the checker's balls will be on a box.

A rectangle of half-sides x and y around a point of the plane has the radius x + iy.
"""

import numpy as np

from billiard_tangles.arrays import Complexes, Floats
from billiard_tangles.proofs.hypotheses.edges import NEXT_BOUNCE_MARGIN
from billiard_tangles.table import Table
from billiard_tangles.walls.plane import unit_vector

# The forecast holds while no bounce ranges further than this in θ, nor any vector turns further.
WIDEST, TURN = 0.02, 0.1
# The radii of B, B′ and B″ for each unit of δ, by which `NearbyCurves` widens them.
_BY_WALL = (1 + 1j) * (2 * np.pi) ** np.arange(3)[:, None, None]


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
    for k, (x_cos, x_sin, y_cos, y_sin) in enumerate(np.abs(table.wall.harmonics), start=1):
        rate, wave = 2 * np.pi * k, _largest_sides(unit_vector(k * theta))
        cos_sides, sin_sides = complex(x_cos, y_cos), complex(x_sin, y_sin)
        even = cos_sides * wave.imag + sin_sides * wave.real
        odd = cos_sides * wave.real + sin_sides * wave.imag
        radii += [rate * even, rate**2 * odd, rate**3 * even]
    return radii


def _largest_sides(z: Complexes) -> Complexes:
    """|x| + i|y| for z as it turns across a box. Where one vanishes, the second order is all."""
    floor = TURN**2 * (z.real**2 + z.imag**2)
    return np.sqrt(z.real**2 + floor) + 1j * np.sqrt(z.imag**2 + floor)


def _product(factor: Complexes, radius: Complexes) -> Complexes:
    """The radius of an exact factor times a rectangle."""
    sides = _largest_sides(factor)
    return sides.real * radius + sides.imag * 1j * radius.conj()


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
