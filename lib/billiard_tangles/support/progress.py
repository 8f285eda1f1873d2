"""What a computation owes its user: a forecast, a bar, a way to stop it, and its warnings.

Who listens, and what stops the work, is set for one block of one thread. Python's filters of
warnings are the whole process's, so they are never touched.
"""

import inspect
import logging
import sys
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache
from itertools import takewhile
from threading import Event
from typing import Any, TypeVar

Item = TypeVar("Item")
# Told a loop's description, how many of its items are done, and how many there are, if known.
Watcher = Callable[[str, int, int | None], None]

# A loop gets its bar after this long, and work gets a forecast beyond these.
QUIET_SECONDS = 2.0
NOTABLE_SECONDS = 60
NOTABLE_MEGABYTES = 1000
# Compiled code cannot be interrupted, so it returns to Python this often by its forecast. That
# leaves room for walls that cost fifty times as much.
SPURT_SECONDS = 0.02

logger = logging.getLogger(__name__)
_stop_signals: ContextVar[tuple[Event, ...]] = ContextVar("stop_signals", default=())
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)
_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def forewarn(work: str, *, seconds: float = 0, megabytes: float = 0) -> None:
    """Say beforehand if some work will take minutes on one core, or gigabytes."""
    costs = [f"{in_words(seconds)} of one core"] if seconds > NOTABLE_SECONDS else []
    costs += [f"{megabytes / 1000:,.1f} GB"] if megabytes > NOTABLE_MEGABYTES else []
    if costs:
        logger.warning("%s will take about %s.", work, " and ".join(costs))


def in_words(seconds: float) -> str:
    """Such as "40 seconds" or "3 weeks", in the largest unit of which there are at least two."""
    units = {"years": 31_557_600, "weeks": 604_800, "days": 86_400, "hours": 3600, "minutes": 60}
    for unit, length in units.items():
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 2):.0f} seconds"


def progress(items: Iterable[Item], description: str, total: int | None = None) -> Iterable[Item]:
    """Iterate over `items` unless cancelled, with a bar once the loop has run for long enough."""
    if watcher := _watcher.get():
        total = len(items) if total is None and isinstance(items, Sized) else total
    elif hasattr(sys.stderr, "isatty") and sys.stderr.isatty():
        bar = _bar_type()
        items = bar(items, description, total=total, delay=QUIET_SECONDS, miniters=1, leave=False)
    for done, item in enumerate(items):
        stop_if_cancelled()
        if watcher:
            watcher(description, done, total)
        yield item


def watched_by(watcher: Watcher) -> AbstractContextManager[None]:
    """Tell `watcher` of the progress in this block, in place of a bar on the terminal."""
    return holding(_watcher, watcher)


@cache
def _bar_type() -> Any:
    """tqdm without its thread, or its lock between processes, which would fix the start method."""
    from tqdm.std import TqdmDefaultWriteLock, tqdm

    class Bar(tqdm):
        monitor_interval = 0

    Bar.set_lock(TqdmDefaultWriteLock.th_lock)
    return Bar


class Cancelled(BaseException):
    """The result is no longer wanted. Like KeyboardInterrupt, it passes handlers of Exception."""


def cancelled_by(signal: Event) -> AbstractContextManager[None]:
    """Let another thread stop the work in this block. Ctrl-C reaches the main thread alone."""
    return holding(_stop_signals, (*_stop_signals.get(), signal))


def stop_if_cancelled() -> None:
    for signal in _stop_signals.get():
        if signal.is_set():
            raise Cancelled


def chunks(count: int, longest: int) -> Iterator[slice]:
    """Slices that cover range(count), unless the work is cancelled between two of them.

    Compiled code does not hear Ctrl-C, so it gets long work this way. No slice is empty.
    """
    longest = max(1, longest)
    for start in range(0, count, longest):
        stop_if_cancelled()
        yield slice(start, min(start + longest, count))


def per_spurt(seconds: float) -> int:
    """How many tasks of that length to give to compiled code at once."""
    return max(1, int(SPURT_SECONDS / seconds))


def warn(message: str) -> None:
    """A RuntimeWarning at the line that called the library, unless a block below takes it."""
    if listener := _listener.get():
        listener(message)
        return
    stack = traceback.walk_stack(inspect.currentframe())
    modules = (frame.f_globals.get("__name__", "") for frame, _ in stack)
    ours = takewhile(lambda name: name.partition(".")[0] == "billiard_tangles", modules)
    warnings.warn(message, RuntimeWarning, stacklevel=len([*ours]) + 1)


def warnings_about(subject: object) -> AbstractContextManager[None]:
    """Log each warning of the block at once, even if an earlier subject had the same one."""
    return holding(_listener, lambda text: logger.warning("%s: %s", subject, text))


def silenced() -> AbstractContextManager[None]:
    """Drop the warnings of a block whose results are only trials. Other threads keep theirs."""
    return holding(_listener, lambda _: None)


@contextmanager
def holding(variable: ContextVar[Item], value: Item) -> Iterator[None]:
    """Give the variable that value for one block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
