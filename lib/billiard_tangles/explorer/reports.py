"""Sends a job's progress and warnings to the page that asked for it, and says why it failed."""

import logging
import re
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event
from typing import Any

from numba.core import event

from billiard_tangles.errors import ComputationError
from billiard_tangles.support.progress import cancelled_by, watched_by

Reply = dict[str, Any]

SECONDS_BETWEEN_REPORTS = 0.1  # the eye reads no faster

_PLAIN_WORDS = {
    r"\bfit_error\b": "fit error",
    r"^constants: (\S+): (at character .*?\): )?": r"the value of \1: ",
    r"^(points|noise|tolerance): (they|it)\b": r"\1: the \1",
    r"^give the wall in exactly one form:.*": "write the wall in the fields above",
    r"\bmax_period\b": "“to period”",
}

_current: ContextVar["Reporter | None"] = ContextVar("reporter", default=None)


class Reporter:
    """One job's line to its page. `send` is called on whichever thread is working."""

    def __init__(self, send: Callable[[Reply], None]) -> None:
        self.send, self.cancelled = send, Event()
        self._notes: set[str] = set()
        self._reported = time.monotonic()

    @contextmanager
    def attached(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            with cancelled_by(self.cancelled), watched_by(self._progress):
                yield
        finally:
            _current.reset(token)

    def note(self, text: str) -> None:
        if text not in self._notes:
            self._notes.add(text)
            self.send({"note": in_plain_words(text)})

    def _progress(self, description: str, done: int, total: int | None) -> None:
        if (now := time.monotonic()) > self._reported + SECONDS_BETWEEN_REPORTS:
            self._reported = now
            self.send({"progress": {"text": description, "done": done, "total": total}})


def route_reports() -> None:
    """Set this process to tell the job at work of its warnings, and of any compiling."""
    show_otherwise = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if (reporter := _current.get()) and issubclass(category, RuntimeWarning):
            reporter.note(str(message))
        else:
            show_otherwise(message, category, *place, **more)

    warnings.showwarning = show
    warnings.simplefilter("always", RuntimeWarning)
    logging.getLogger("billiard_tangles").addHandler(_Notes(logging.WARNING))
    event.register("numba:compile", _Compiling())


def reason_of(error: Exception) -> str:
    """What the page shows. Anything but bad input or a failed computation is a bug."""
    if isinstance(error, ValueError | ComputationError):
        return in_plain_words(str(error))
    logging.getLogger(__name__).error("A request failed.", exc_info=error)
    return f"this is a fault of the explorer, and its terminal has the details: {error!r:.200}"


def in_plain_words(message: str) -> str:
    """The library writes for a program, whose names the page does not have."""
    for code, words in _PLAIN_WORDS.items():
        message = re.sub(code, words, message)
    return message


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if (reporter := _current.get()) and not record.exc_info:
            reporter.note(record.getMessage())
        elif logging.lastResort:
            logging.lastResort.handle(record)


class _Compiling(event.Listener):
    """Numba compiles under one lock, and a kernel's callees within the kernel."""

    depth = 0

    def on_start(self, _: object) -> None:
        self.depth += 1
        if self.depth == 1 and (reporter := _current.get()):
            reporter.send({"compiling": True})

    def on_end(self, _: object) -> None:
        self.depth -= 1
        if self.depth == 0 and (reporter := _current.get()):
            reporter.send({"compiling": False})
