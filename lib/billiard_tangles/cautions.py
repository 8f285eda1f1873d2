"""The library's warnings. Python's filters are the whole process's, so they are never touched."""

import inspect
import logging
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from itertools import takewhile

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)


def warn(message: str) -> None:
    """A RuntimeWarning at the line that called the library, unless a block below takes it."""
    if listener := _listener.get():
        listener(message)
        return
    stack = traceback.walk_stack(inspect.currentframe())
    modules = (frame.f_globals.get("__name__", "") for frame, _ in stack)
    ours = takewhile(lambda name: name.partition(".")[0] == __package__, modules)
    warnings.warn(message, RuntimeWarning, stacklevel=len([*ours]) + 1)


def warnings_about(subject: object) -> AbstractContextManager[None]:
    """Log each warning of the block at once, even if an earlier subject had the same one."""
    return _heard_by(lambda text: logging.getLogger(__name__).warning("%s: %s", subject, text))


def silenced() -> AbstractContextManager[None]:
    """Drop the warnings of a block whose results are only trials. Other threads keep theirs."""
    return _heard_by(lambda _: None)


@contextmanager
def _heard_by(listener: Callable[[str], None]) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
