"""The real map on flat arrays of states, packed for the kernel and shared between threads."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from copy import copy
from itertools import chain
from threading import Event

import numpy as np

from billiard_tangles.arrays import Booleans, Complexes, Floats
from billiard_tangles.bounce.costs import bounce_seconds, per_spurt
from billiard_tangles.bounce.kernel import POSITION, RAY, ROWS, SUMS, fly
from billiard_tangles.bounce.lanes import WIDTH
from billiard_tangles.bounce.wavefront import (
    FIRST_FRONT,
    FRONT,
    FRONT_ROWS,
    IMPACT,
    SHRINKINGS,
    log_stretch,
)
from billiard_tangles.compiled import thread_count
from billiard_tangles.errors import ComputationError
from billiard_tangles.geometry.angles import unit_vector, wrap
from billiard_tangles.geometry.wall import Wall
from billiard_tangles.progress import cancelled_by, pieces, progress

# A batch takes a few milliseconds: long enough to hide Python, short enough to balance threads.
BATCH_BOUNCES = 500_000
BATCH_ORBITS = 8_192

# A waiting batch takes kilobytes, and a large portrait has millions.
QUEUED_BATCHES = 1_024

# Weights are made and summed a leg at a time, so this sets their memory and the order of the sums.
LEG_BOUNCES = 65_536

_LARGEST_R = np.nextafter(1.0, 0.0)


class Flight:
    """A batch of orbits on their way round a table. With `beams`, it measures their stretching."""

    def __init__(self, wall: Wall, theta: Floats, r: Floats, *, beams: bool = False) -> None:
        self.wall, self.count = wall, len(theta)
        z = unit_vector(theta)
        ray = self._unit_tangent(z) * (r + 1j * np.sqrt((1 - r) * (1 + r)))
        self.blocks = _packed(ROWS, {POSITION: z, RAY: ray})
        self.fronts: Floats | None = None
        if beams:
            impact = wall.derivative_at(z, 0).view(complex)[..., 0]
            front = np.full(self.count, FIRST_FRONT)
            self.fronts = _packed(FRONT_ROWS, {FRONT: front, IMPACT: impact})

    def advance(self, bounces: int) -> None:
        for leg in legs(bounces):
            self._fly(len(leg))

    def weighted_steps(self, weights: Complexes) -> Complexes:
        """Make one bounce for each weight, and return Σ weight · (step in θ) for each orbit."""
        self.blocks[:, SUMS] = 0
        self._fly(len(weights), weights=weights)
        return self._unpacked(self.blocks, SUMS)

    def record(self, bounces: int) -> tuple[Floats, Floats, Floats]:
        """θ, r and the step in θ of each of the next bounces, as arrays (orbit, bounce)."""
        history = np.empty((len(self.blocks), bounces, ROWS, 2, WIDTH))
        self._fly(bounces, history=history)
        return *self._coordinates(history), self._unpacked(history, SUMS).real

    def state(self) -> tuple[Floats, Floats]:
        return self._coordinates(self.blocks)

    def stretch(self) -> Floats:
        """The logarithm of each beam's growth so far, in the norm of `log_stretch`."""
        assert self.fronts is not None, "this flight has no beams"
        z, ray = self._unpacked(self.blocks, POSITION), self._unpacked(self.blocks, RAY)
        sine = (ray * self._unit_tangent(z).conj()).imag
        front, count = (self._unpacked(self.fronts, row) for row in (FRONT, SHRINKINGS))
        return log_stretch(self.wall, np.angle(z) / (2 * np.pi), sine, front, count.real)

    def part(self, batch: slice) -> "Flight":
        """A view of the orbits of one batch of `in_batches`: moving them moves ours."""
        blocks = slice(batch.start // WIDTH, batch.stop // WIDTH)
        return self._with(len(range(self.count)[batch]), lambda array: array[blocks])

    def only(self, chosen: Booleans) -> "Flight":
        """A copy of the orbits that a mask chooses, packed into as few blocks as they fill."""

        def repacked(array: Floats) -> Floats:
            rows = range(array.shape[1])
            return _packed(len(rows), {row: self._unpacked(array, row)[chosen] for row in rows})

        return self._with(int(chosen.sum()), repacked)

    def _with(self, count: int, convert: Callable[[Floats], Floats]) -> "Flight":
        flight = copy(self)
        flight.count, flight.blocks = count, convert(self.blocks)
        flight.fronts = None if self.fronts is None else convert(self.fronts)
        return flight

    def _fly(
        self, bounces: int, weights: Complexes | None = None, history: Floats | None = None
    ) -> None:
        """Call the kernel in spurts. It carries its sums over, so the cuts change no result."""
        amplitudes = self.wall.amplitudes
        scratch = _aligned((2, len(amplitudes), 2, WIDTH))
        longest = per_spurt(WIDTH * bounce_seconds(len(amplitudes), self.wall.single_hit))
        # A spurt is some whole blocks or a part of one, so its history is contiguous.
        for blocks in pieces(len(self.blocks), longest // bounces):
            for spurt in pieces(bounces, longest):
                fly(
                    amplitudes,
                    self.wall.single_hit,
                    self.blocks[blocks].reshape(-1, 2, WIDTH),
                    spurt.stop - spurt.start,
                    np.empty(0, complex) if weights is None else weights[spurt],
                    (np.empty(0) if history is None else history[blocks, spurt]).reshape(
                        -1, 2, WIDTH
                    ),
                    None if self.fronts is None else self.fronts[blocks].reshape(-1, 2, WIDTH),
                    *scratch,
                )
        if not np.isfinite(self.blocks).all():
            raise ComputationError(
                "a ray grazes the wall too closely for its next bounce to be found"
            )

    def _unpacked(self, blocks: Floats, row: int) -> Complexes:
        lanes = np.moveaxis(blocks[..., row, 0, :] + 1j * blocks[..., row, 1, :], -1, 1)
        return lanes.reshape(-1, *lanes.shape[2:])[: self.count]

    def _coordinates(self, blocks: Floats) -> tuple[Floats, Floats]:
        z = self._unpacked(blocks, POSITION)
        local = self._unpacked(blocks, RAY) * self._unit_tangent(z).conj()
        r = np.clip(local.real / np.abs(local), -_LARGEST_R, _LARGEST_R)
        return wrap(np.angle(z) / (2 * np.pi)), r

    def _unit_tangent(self, z: Complexes) -> Complexes:
        tangent = self.wall.derivative_at(z, 1).view(complex)[..., 0]
        return tangent / np.abs(tangent)


def legs(bounces: int, longest: int = LEG_BOUNCES) -> Iterator[range]:
    """range(bounces), in pieces."""
    return (range(start, min(start + longest, bounces)) for start in range(0, bounces, longest))


def in_batches(work: Callable[[slice], None], orbits: int, bounces: int, description: str) -> None:
    """Call `work` on slices that cover range(orbits), on as many threads as Numba is set to use.

    Ctrl-C or an error cancels the batches that are running, and no thread outlives the call.
    """
    size = WIDTH * max(1, min(BATCH_ORBITS, BATCH_BOUNCES // max(bounces, 1)) // WIDTH)
    count = -(-orbits // size)
    if count == 1:
        work(slice(0, size))
        return
    abandoned, callers_context = Event(), copy_context()

    def work_unless_abandoned(batch: slice) -> None:
        with cancelled_by(abandoned):
            work(batch)

    def work_in_context(batch: slice) -> None:
        callers_context.copy().run(work_unless_abandoned, batch)

    pool = ThreadPoolExecutor(thread_count())
    queues = ([slice(k * size, (k + 1) * size) for k in leg] for leg in legs(count, QUEUED_BATCHES))
    finished = chain.from_iterable(pool.map(work_in_context, queue) for queue in queues)
    try:
        for _ in progress(finished, description, count):
            pass
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)


def step(wall: Wall, theta: Floats, r: Floats, bounces: int) -> tuple[Floats, Floats]:
    """The states after that many bounces. The inverse map is the map between two flips of r."""
    if bounces == 0:
        return wrap(theta), r.copy()
    direction = np.sign(bounces)
    next_theta, next_r = np.empty_like(theta), np.empty_like(r)

    def work(batch: slice) -> None:
        flight = Flight(wall, theta[batch], direction * r[batch])
        flight.advance(abs(bounces))
        next_theta[batch], next_r[batch] = flight.state()

    in_batches(work, len(theta), abs(bounces), "bouncing")
    return next_theta, direction * next_r


def trajectory(wall: Wall, theta: Floats, r: Floats, bounces: int) -> tuple[Floats, Floats]:
    """Every state from the first on, as arrays (orbit, bounce), with θ lifted to the real line."""
    direction = -1 if bounces < 0 else 1
    thetas, rs = np.empty((2, len(theta), abs(bounces) + 1))

    def work(batch: slice) -> None:
        thetas[batch, 0], rs[batch, 0] = theta[batch], r[batch]
        flight = Flight(wall, theta[batch], direction * r[batch])
        for leg in legs(abs(bounces), 4096):
            wrapped, next_r, steps = flight.record(len(leg))
            # The summed steps only choose the turn: their rounding errors would add up.
            lifted = thetas[batch, leg.start, None] + np.cumsum(steps - (direction < 0), axis=1)
            thetas[batch, leg.start + 1 : leg.stop + 1] = wrapped + np.rint(lifted - wrapped)
            rs[batch, leg.start + 1 : leg.stop + 1] = direction * next_r

    in_batches(work, len(theta), abs(bounces), "bouncing")
    return thetas, rs


def _packed(rows: int, values: dict[int, Complexes]) -> Floats:
    """Blocks of that many rows, of which those not given are 0. Spare lanes repeat orbits."""
    count = len(next(iter(values.values())))
    blocks = _aligned((-(-count // WIDTH), rows, 2, WIDTH))
    orbit = (np.arange(len(blocks) * WIDTH) % count).reshape(-1, WIDTH)
    for row, numbers in values.items():
        blocks[:, row, 0], blocks[:, row, 1] = numbers.real[orbit], numbers.imag[orbit]
    return blocks


def _aligned(shape: tuple[int, ...]) -> Floats:
    """Zeros that start on a cache line, so that no vector load straddles two."""
    size = math.prod(shape)
    buffer = np.zeros(size + 8)
    start = -buffer.ctypes.data % 64 // 8
    return buffer[start : start + size].reshape(shape)
