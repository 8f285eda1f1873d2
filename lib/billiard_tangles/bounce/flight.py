"""The real map on flat arrays of states: packed for the kernel, and shared between threads.

A `Flight` holds some orbits between calls of the kernel, which are short enough for Ctrl-C to be
heard. `in_batches` gives each thread its own. Neither kind of cut changes a bit of any result.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from copy import copy
from itertools import chain
from threading import Event

import numpy as np

from billiard_tangles.bounce.blocks import WIDTH, empty_rows, fill
from billiard_tangles.bounce.kernel import (
    FRONT,
    FRONT_ROWS,
    PLACE,
    RAY,
    READING,
    ROWS,
    SHRINKINGS,
    SUMS,
    WIDEST,
    fly,
)
from billiard_tangles.bounce.solvers import solver_for, unit_length
from billiard_tangles.errors import ComputationError
from billiard_tangles.support.arrays import Booleans, Complexes, Floats
from billiard_tangles.support.compiled import thread_count
from billiard_tangles.support.progress import cancelled_by, chunks, per_spurt, progress
from billiard_tangles.walls.plane import wrap
from billiard_tangles.walls.wall import Wall

# A batch takes a few milliseconds: long enough to hide Python, short enough to balance threads.
BATCH_BOUNCES = 500_000
# The arrays of so many orbits stay in a core's own cache.
BATCH_ORBITS = 8_192

# A waiting batch takes kilobytes, and a large portrait has millions.
QUEUED_BATCHES = 1_024

# A trajectory is recorded this many bounces at a time, so that they are copied within the cache.
RECORDED_AT_ONCE = 8_192

# One state alone takes about as long as this many in lanes, and a few take a little longer.
LEAST_COMPANY = 12
# Turning one state into the kernel's form, or back into θ and r, with its copies.
READOUT_SECONDS = 15e-9

LOST = "a ray grazes the wall too closely for its next bounce to be found"

_NO_WEIGHTS = np.empty(0, complex)


def step(wall: Wall, theta: Floats, r: Floats, bounces: int) -> tuple[Floats, Floats]:
    """The states after that many bounces. The inverse map is the map between two flips of r."""
    if bounces == 0:
        return wrap(theta), r.copy()
    direction = np.sign(bounces)
    next_theta, next_r = np.empty_like(theta), np.empty_like(r)

    def work(batch: slice) -> None:
        flight = Flight(wall, theta[batch], direction * r[batch], alone=len(theta) == 1)
        flight.advance(abs(bounces) - 1)
        last_theta, last_r = flight.record(1)
        next_theta[batch], next_r[batch] = last_theta[:, 0], direction * last_r[:, 0]

    in_batches(work, len(theta), abs(bounces), "bouncing")
    return next_theta, next_r


def step_alone(wall: Wall, theta: float, r: float, bounces: int) -> tuple[Floats, Floats]:
    """`step` on one state, for a few bounces but not none, with the least of Python around it."""
    solver, direction = solver_for(wall), 1.0 if bounces > 0 else -1.0
    rows = np.zeros((ROWS + 1 + solver.scratch_rows, 2))
    rows[PLACE, 0], rows[PLACE, 1] = theta, direction * r
    history, scratch = rows[ROWS : ROWS + 1], rows[ROWS + 1 :]
    fly(solver, rows[:ROWS], abs(bounces), _NO_WEIGHTS, history, None, scratch)
    next_r = history[0, 1]
    if math.isnan(next_r):
        raise ComputationError(LOST)
    return history[0, 0], direction * next_r


def trajectory(wall: Wall, theta: Floats, r: Floats, bounces: int) -> tuple[Floats, Floats]:
    """Every state from the first on, as arrays (orbit, bounce), with θ lifted to the real line."""
    direction = -1 if bounces < 0 else 1
    has_wrapped = np.greater if bounces < 0 else np.less
    thetas, rs = np.empty((2, len(theta), abs(bounces) + 1))
    thetas[:, 0], rs[:, 0] = theta, r

    def work(batch: slice) -> None:
        flight = Flight(wall, theta[batch], direction * r[batch], alone=len(theta) == 1)
        last = wrap(theta[batch, None])
        turns = np.rint(theta[batch, None] - last)
        for chunk in chunks(abs(bounces), RECORDED_AT_ONCE):
            wrapped, next_r = flight.record(chunk.stop - chunk.start)
            passes = has_wrapped(wrapped, np.hstack([last, wrapped[:, :-1]]))
            turns, last = turns[:, -1:] + direction * passes.cumsum(axis=1), wrapped[:, -1:]
            thetas[batch, chunk.start + 1 : chunk.stop + 1] = wrapped + turns
            rs[batch, chunk.start + 1 : chunk.stop + 1] = direction * next_r

    in_batches(work, len(theta), abs(bounces), "bouncing")
    return thetas, rs


def flight_seconds(wall: Wall, states: int, bounces: int, *, recorded: bool = False) -> float:
    """Of one core, for that many bounces of each state, of which all or the last are read out."""
    readouts = states * (1 + (bounces if recorded else 1))
    return max(states, LEAST_COMPANY) * bounces * wall.bounce_seconds + readouts * READOUT_SECONDS


class Flight:
    """A batch of orbits on their way round a table. With `beams`, it measures their stretching.

    `blocks` and `fronts` have the shape (blocks, rows, 2, lanes). An orbit that flies `alone` has
    one lane, which takes half the time of WIDTH, and gives the same bits.
    """

    def __init__(
        self, wall: Wall, theta: Floats, r: Floats, *, beams: bool = False, alone: bool = False
    ) -> None:
        self.wall, self.count, self.width = wall, len(theta), 1 if alone else WIDTH
        self.blocks = self._zeros(self.count, ROWS)
        fill(self.blocks[:, PLACE, 0], theta)
        fill(self.blocks[:, PLACE, 1], r)
        self.fronts: Floats | None = None
        if beams:
            self.fronts = self._zeros(self.count, FRONT_ROWS)
            # A point source: the same place on the wall, and an angle γ that is larger by 1.
            self.fronts[:, FRONT, 1] = 1

    def advance(self, bounces: int) -> None:
        if bounces:
            self._fly(bounces)

    def weighted_steps(self, weights: Complexes) -> Complexes:
        """Make one bounce for each weight, and return Σ weight · (step in θ) for each orbit."""
        self.blocks[:, SUMS] = 0
        self._fly(len(weights), weights=weights)
        return self._row(self.blocks, SUMS)

    def record(self, bounces: int) -> tuple[Floats, Floats]:
        """θ and r after each of the next bounces, as arrays (orbit, bounce). None may be lost."""
        history = np.empty((len(self.blocks), bounces, 2, self.width))
        self._fly(bounces, history=history)
        self.check_none_lost()
        theta, r = history.transpose(2, 0, 3, 1).reshape(2, -1, bounces)[:, : self.count]
        return theta, r

    def stretch(self) -> Floats:
        """Each beam's growth so far, as ln √((2π δs/perimeter)² + δγ²).

        In r = cos γ, the norm would make grazing rays seem to stretch by a further 1/sin γ.
        """
        assert self.fronts is not None, "this flight has no beams"
        reading, shrinkings = (self._row(self.fronts, row) for row in (READING, SHRINKINGS))
        perimeter = self.wall.perimeter / unit_length(self.wall)
        length = np.hypot(2 * np.pi * reading.real / perimeter, reading.imag)
        return np.log(length) + math.log(WIDEST) * shrinkings.real

    @property
    def lost(self) -> Booleans:
        """Which rays have found no next hit. Their sums and stretches are NaN, and no others."""
        return ~np.isfinite(self.blocks[:, RAY, 0]).ravel()[: self.count]

    def check_none_lost(self) -> None:
        if self.lost.any():
            raise ComputationError(LOST)

    def part(self, batch: slice) -> "Flight":
        """A view of the orbits of one batch of `in_batches`: moving them moves ours."""
        blocks = slice(batch.start // self.width, batch.stop // self.width)
        return self._with(len(range(self.count)[batch]), lambda array: array[blocks])

    def only(self, chosen: Booleans) -> "Flight":
        """A copy of the orbits that a mask chooses, packed into as few blocks as they fill."""
        count = int(chosen.sum())

        def repacked(array: Floats) -> Floats:
            packed = self._zeros(count, array.shape[1])
            for row, part in np.ndindex(array.shape[1:3]):
                fill(packed[:, row, part], array[:, row, part].ravel()[: self.count][chosen])
            return packed

        return self._with(count, repacked)

    def _with(self, count: int, convert: Callable[[Floats], Floats]) -> "Flight":
        flight = copy(self)
        flight.count, flight.blocks = count, convert(self.blocks)
        flight.fronts = None if self.fronts is None else convert(self.fronts)
        return flight

    def _fly(
        self, bounces: int, weights: Complexes = _NO_WEIGHTS, history: Floats | None = None
    ) -> None:
        """Call the kernel in spurts. It carries its sums over, so the cuts change no result."""
        solver = solver_for(self.wall)
        scratch = empty_rows(solver.scratch_rows, width=self.width)
        shape = (-1, *scratch.shape[1:])
        history = np.empty((len(self.blocks), 0)) if history is None else history
        longest = per_spurt(WIDTH * self.wall.bounce_seconds)
        # A spurt is some whole blocks or a part of one, so its history is contiguous.
        for blocks in chunks(len(self.blocks), longest // bounces):
            for spurt in chunks(bounces, longest):
                fly(
                    solver,
                    self.blocks[blocks].reshape(shape),
                    spurt.stop - spurt.start,
                    weights[spurt],
                    history[blocks, spurt].reshape(shape),
                    None if self.fronts is None else self.fronts[blocks].reshape(shape),
                    scratch,
                )

    def _zeros(self, count: int, rows: int) -> Floats:
        blocks = empty_rows(-(-count // self.width), rows, width=self.width)
        blocks.fill(0)
        return blocks.reshape(-1, rows, 2, self.width)

    def _row(self, blocks: Floats, row: int) -> Complexes:
        return (blocks[:, row, 0] + 1j * blocks[:, row, 1]).ravel()[: self.count]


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

    def work_on(number: int) -> None:
        with cancelled_by(abandoned):
            work(slice(number * size, (number + 1) * size))

    def in_callers_context(number: int) -> None:
        callers_context.copy().run(work_on, number)

    pool = ThreadPoolExecutor(thread_count())
    queues = (range(count)[queue] for queue in chunks(count, QUEUED_BATCHES))
    finished = chain.from_iterable(pool.map(in_callers_context, queue) for queue in queues)
    try:
        for _ in progress(finished, description, count):
            pass
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)
