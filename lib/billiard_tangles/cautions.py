"""The library's warnings, logged with the result that they are about."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def warnings_about(subject: object) -> Iterator[None]:
    """Log each warning of the block at once, even if an earlier subject had the same one."""

    def show(message: object, *details: object, **more: object) -> None:
        logging.getLogger(__name__).warning("%s: %s", subject, message)

    # Entering makes Python forget which warnings it has shown.
    with warnings.catch_warnings():
        warnings.showwarning = show
        yield
