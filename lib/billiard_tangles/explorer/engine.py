"""Where the work of all tabs is done, and in what order."""

import asyncio
import os
import sys
import threading
import time
from collections.abc import AsyncIterator, Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import lru_cache
from itertools import chain, repeat
from typing import Any, TypeVar

from billiard_tangles.explorer.answers.question import Answer, Lane
from billiard_tangles.explorer.limits import MAX_TABS
from billiard_tangles.explorer.reports import Reporter
from billiard_tangles.explorer.walls import TypedTable, WallFields, typed_table
from billiard_tangles.explorer.workers import Workers
from billiard_tangles.support.progress import cancelled_by
from billiard_tangles.table import paper_table

Result = TypeVar("Result")

# How long other work waits for the browser to draw an answer: about five frames at 60 a second.
DRAWING_SECONDS = 0.08


class Engine:
    """A job runs one answer at a time, so the jobs of a lane take turns."""

    def __init__(self, known_points: Mapping[str, Any]) -> None:
        self.workers = Workers()
        self._right_of_way = _RightOfWay()
        # Several threads keep one slow job from blocking its lane. A nicer lane gives way.
        self._fitting = _lane(threads=2, niceness=0)
        self._first = _lane(threads=4, niceness=0)
        self._later = _lane(threads=3, niceness=3)
        self._background = _lane(threads=1, niceness=9)

        # A fit may take seconds, which a reload should not repeat.
        @lru_cache(MAX_TABS)
        def table_of(fields: str) -> TypedTable:
            return typed_table(WallFields.model_validate_json(fields), known_points)

        self.table_of = table_of

    def warm_up(self) -> None:
        """Load what a first click and a first search need, while the user looks at the portrait."""
        with suppress(RuntimeError):  # the server has stopped
            self._background.submit(paper_table("A").trajectory, 0.0, 0.0)
            self.workers.start_first()

    async def fit(self, work: Callable[[], Result], reporter: Reporter) -> Result:
        return await _run(self._fitting, work, reporter)

    async def in_turns(
        self, answers: Iterator[Answer], lane: Lane, reporter: Reporter
    ) -> AsyncIterator[Answer]:
        def first() -> Answer | None:
            with self._right_of_way.taken():
                return next(answers, None)

        def later() -> Answer | None:
            with cancelled_by(self._right_of_way):
                return next(answers, None)

        turns: Iterator[tuple[ThreadPoolExecutor, Callable[[], Answer | None]]]
        turns = repeat((self._background, later))
        if lane == "prompt":
            turns = chain([(self._first, first)], repeat((self._later, later)))
        while answer := await _run(*next(turns), reporter):
            yield answer

    def close(self) -> None:
        self.workers.close()
        for lane in (self._fitting, self._first, self._later, self._background):
            lane.shutdown(wait=False, cancel_futures=True)


class _RightOfWay(threading.Event):
    """A signal to cancel that is never set, but that keeps whoever looks at it waiting a moment.

    The browser needs a core to draw a prompt answer. A low priority does not give it one, since
    Linux first shares the cores evenly between sessions.
    """

    _until = 0.0

    @contextmanager
    def taken(self) -> Iterator[None]:
        self._until = time.monotonic() + DRAWING_SECONDS
        yield
        self._until = time.monotonic() + DRAWING_SECONDS

    def is_set(self) -> bool:
        if (left := self._until - time.monotonic()) > 0:
            time.sleep(left)
        return False


async def _run(lane: ThreadPoolExecutor, work: Callable[[], Result], reporter: Reporter) -> Result:
    def reported() -> Result:
        with reporter.attached():
            return work()

    return await asyncio.get_running_loop().run_in_executor(lane, reported)


def _lane(threads: int, niceness: int) -> ThreadPoolExecutor:
    def give_way() -> None:
        # Only on Linux does a thread have its own priority, which those that it starts inherit.
        if sys.platform == "linux":
            with suppress(OSError):
                thread = threading.get_native_id()
                usual = os.getpriority(os.PRIO_PROCESS, thread)
                os.setpriority(os.PRIO_PROCESS, thread, usual + niceness)

    return ThreadPoolExecutor(threads, initializer=give_way)
