"""A decorator for public functions, whose results must not depend on `numpy.seterr`."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def ignoring_underflow(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """The tail of a series is meant to round to 0, and no other event does more than warn."""

    @wraps(function)
    def call(*args: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        modes: dict[str, Any] = {
            event: "ignore" if event == "under" or mode == "ignore" else "warn"
            for event, mode in np.geterr().items()
        }
        with np.errstate(**modes):
            return function(*args, **keywords)

    return call
