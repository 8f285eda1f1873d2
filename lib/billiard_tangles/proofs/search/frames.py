"""The chords of a saddle and of its homoclinic orbits, each with a frame and a largest box.

A frame holds the tangents to the two manifolds, which the pivots of the action's Hessian give. The
forecast of the checker's enclosures then caps the box that each chord can bear.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from billiard_tangles.manifolds.action import Excursions, Hessian, saddle_angles
from billiard_tangles.proofs.search.enclosure import WIDEST, enclosure_widths
from billiard_tangles.support.arrays import Floats, Integers
from billiard_tangles.walls.plane import centred, wrap

# Near a fixed end the frames are wrong by exp(−2 × this), so those rows are left out.
SETTLING = 3.0
# The share of the size at which H2 would lose all its margin that a box may take.
LARGEST_SHARE = 0.55
# The share of one bounce's margin that a box's long side may cost its thin side.
CROSS_SHARE = 0.25
# Loops are measured this many at a time, to bound the memory.
BATCH = 256
# The last bits of a bounce count as noise, however well its equation seems to hold.
ROUNDED_BITS = 4


@dataclass(frozen=True)
class Framed:
    """What is known of each chord. The arrays' last axes run over the chords.

    Attributes:
        exact: s, t and the rows of the frame, with all their digits.
        frame: 2×2, with the unit unstable and stable vectors as its columns.
        area: The frame's determinant, with all its digits even if the columns are nearly parallel.
        stretch: The bounce takes each column to this multiple of the next chord's column.
        widths, drift: See `enclosure_widths`.
        cap: The largest half-widths of a box, along the two columns, that its orbit can bear.
        noise: How far the chords are from being an orbit.
    """

    exact: Any
    frame: Floats
    area: Floats
    stretch: Floats
    widths: Floats
    drift: Floats
    cap: Floats
    noise: Floats


@dataclass(frozen=True)
class Points(Framed):
    """The saddle's `period` chords, and then the `loop_length` chords of each loop in turn.

    Attributes:
        position: (s, t) in doubles, in [0, 1).
        near: The nearest chord of the saddle.
        offset: (s, t) less that chord, with all its digits however small it is.
        following: The chord after this one. The last chord of a loop has none.
    """

    position: Floats
    near: Integers
    offset: Floats
    following: Integers
    period: int
    loop_length: int

    @property
    def precise(self) -> bool:
        """Whether these are a few primary orbits in Arb, whose boxes doubles cannot tell apart."""
        return self.exact.dtype == object

    def difference(self, point: Any, origin: Any) -> Floats:
        """The (s, t) of `point` less that of `origin`, mod 1."""
        between = self.position[:, self.near[point]] - self.position[:, self.near[origin]]
        return centred(between + (self.offset[:, point] - self.offset[:, origin]))

    def in_frame(self, vector: Floats, point: Any) -> Floats:
        """The coordinates of vectors in the frames of `point`."""
        (a, b), (c, d) = self.frame[..., point]
        x, y = vector
        return np.stack([d * x - b * y, a * y - c * x]) / self.area[point]


def points_of(loops: Excursions) -> Points:
    saddle, level, q = loops.saddle, loops.level, loops.saddle.period
    margin = math.ceil(SETTLING / saddle.lyapunov)
    # An orbit that never leaves the saddle gives its frames by the same recurrences.
    rest = q * math.ceil(level.tail(saddle) / q)
    rows = np.arange(2 * rest + q + 2)
    theta = saddle_angles(saddle, level)[rows % q, None]
    still = Excursions(saddle, level, theta, rows[:1], rows[-1:], rows[:1])
    parts = [[array[..., rest : rest + q, 0] for array in vars(_framed(still)).values()]]
    for columns in np.array_split(np.arange(len(loops)), math.ceil(len(loops) / BATCH)):
        arrays = vars(_framed(loops.take(columns))).values()
        parts.append([_by_loop(array[..., margin:-margin, :]) for array in arrays])
    chords = Framed(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))
    position = wrap(chords.exact[:2].astype(float))
    near = KDTree(position[:, :q].T, boxsize=1).query(position.T)[1]
    with level.in_force():
        offset = chords.exact[:2] - chords.exact[:2, near]
        offset = (offset - np.rint(offset.astype(float))).astype(float)
    following = np.arange(1, len(near) + 1)
    following[q - 1] = 0
    return Points(
        **vars(chords),
        position=position,
        near=near,
        offset=offset,
        following=following,
        period=q,
        loop_length=(len(near) - q) // len(loops),
    )


def _by_loop(array: Any) -> Any:
    return array.swapaxes(-1, -2).reshape(*array.shape[:-2], -1)


def _framed(loops: Excursions) -> Framed:
    """Chord j joins rows j and j + 1. The last is dropped, as the bounce after it is unknown."""
    with loops.level.in_force():
        hessian = Hessian(loops)
        off, forward, backward = hessian.off, hessian.forward.pivot, hessian.backward.pivot[::-1]
        frame = np.array([[off, backward[1:]], [-forward[:-1], -off]])
        frame = loops.level.exact(frame / np.sqrt(frame[0] * frame[0] + frame[1] * frame[1]))
        area = (frame[0, 0] * frame[1, 1] - frame[0, 1] * frame[1, 0]).astype(float)
        residual = np.abs((hessian.gradient[1:-1] / off[1:]).astype(float))
    exact = np.array([loops.theta[:-1], loops.theta[1:], *frame[0], *frame[1]])[:, :-1]

    frame = frame.astype(float)
    stretch = frame[1, :, :-1] / frame[0, :, 1:]
    image = stretch * frame[1, :, 1:]
    theta = loops.theta.astype(float)
    widths, drift = enclosure_widths(loops.saddle.table, theta, frame[..., :-1, :], image)
    noise = residual + 2.0 ** (ROUNDED_BITS - loops.level.bits)
    leverage = np.abs(frame[0, ::-1, 1:] / area[1:])
    cap = _caps(np.abs(stretch), widths[:2, :2], leverage, -math.expm1(-loops.saddle.lyapunov))
    return Framed(exact, frame[..., :-1, :], area[:-1], stretch, widths, drift, cap, noise)


def _caps(stretch: Floats, widths: Floats, leverage: Floats, margin: float) -> Floats:
    """The largest half-widths a and b along one orbit.

    A box shaped so that a and b add alike to the checker's doubt loses loss_a·a² of its image's
    length, and gains loss_b·b² in width. It can be no longer than the image of the box before it,
    and no wider than the preimage of the box after it.
    """
    expansion, contraction = stretch
    shape = np.array([np.sqrt(widths[1, 1] / widths[0, 0]), np.ones_like(expansion)])
    doubt = np.einsum("i...,ij...,j...->...", shape, widths, shape)
    loss_a, loss_b = leverage * doubt / shape**2
    size = np.minimum(expansion / 2 / loss_a / shape[0], 1 / loss_b)
    widest = WIDEST / np.array([np.maximum(1, expansion), np.full_like(expansion, 2)])
    a, b = cap = np.minimum(LARGEST_SHARE * size * shape, widest)
    for _ in range(2):
        for j in range(len(a) - 1):
            a[j + 1] = np.minimum(a[j + 1], (expansion[j] - loss_a[j] * a[j]) * a[j])
        for j in range(len(b) - 2, -1, -1):
            root = np.sqrt(contraction[j] ** 2 + 4 * loss_b[j] * b[j + 1])
            b[j] = np.minimum(b[j], 2 * b[j + 1] / (contraction[j] + root))
        # The doubt that one side causes must stay a small part of the other, however thin that is.
        room = CROSS_SHARE * margin * stretch * cap / leverage
        cap[:] = np.minimum(cap, np.sqrt(room[::-1] / np.array([widths[0, 0], widths[1, 1]])))
    return cap
