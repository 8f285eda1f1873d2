"""NumPy's arrays: short names for their types, checks on those that users give, and underflow."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]
Booleans = NDArray[np.bool_]
Balls = NDArray[np.object_]  # of Arb's numbers

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_PLAIN = frozenset({float, np.float64, int})


def finite_array(name: str, values: ArrayLike, *, allow_complex: bool = False) -> np.ndarray:
    """`values` as finite doubles, or ValueError with the cause."""
    is_nested = isinstance(values, list | tuple) and bool(values) and np.ndim(values[0]) > 0
    if any(map(np.ma.is_masked, values if is_nested else [values])):  # type: ignore[arg-type]
        raise ValueError(f"{name} has masked values: leave those out, or fill them in")
    array = np.asarray(values)
    if array.dtype.kind not in ("iufc" if allow_complex else "iuf"):
        wanted = "numbers" if allow_complex else "real numbers"
        raise ValueError(f"{name} must hold {wanted}, not values of type {array.dtype}")
    finite = np.isfinite(array)
    if not finite.all():
        raise ValueError(f"{name} must be finite, not {array[~finite].flat[0]}")
    return array.astype(complex if array.dtype.kind == "c" else float, copy=False)


def checked_states(
    theta: ArrayLike, r: ArrayLike, *, allow_complex: bool = False
) -> tuple[Floats, Floats]:
    """θ and r broadcast to one shape, with −1 < r < 1."""
    theta = finite_array("theta", theta, allow_complex=allow_complex)
    r = finite_array("r", r, allow_complex=allow_complex)
    outside = np.abs(r.real) >= 1
    if outside.any():
        raise ValueError(
            f"r must lie strictly between -1 and 1, not {r[outside].flat[0]}: "
            "it is the cosine of the ray's angle, and at ±1 the ray runs along the wall"
        )
    try:
        theta, r = np.broadcast_arrays(theta, r)
    except ValueError:
        raise ValueError(
            f"theta and r have shapes {theta.shape} and {r.shape}, which do not broadcast"
        ) from None
    return theta, r


def is_plain_state(theta: Any, r: Any) -> bool:
    """Whether these are two plain numbers that `checked_states` would accept. It is far quicker."""
    return type(theta) in _PLAIN and type(r) in _PLAIN and -1 < r < 1 and abs(theta) < 2**53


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
