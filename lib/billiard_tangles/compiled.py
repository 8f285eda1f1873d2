"""Numba compilation, with a disk cache that never serves old code.

Numba's own cache misses an edit to a callee in another file. Ours lives in a folder named after all
the source that a kernel imports, and after the processor, since a cluster's nodes share one home.
"""

import hashlib
import os
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core.caching import FunctionCache
from numba.core.codegen import get_host_cpu_features

from billiard_tangles.source_hash import source_hash

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives inf or NaN, as in NumPy. Skipping the C wrapper shortens compilation.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def jit(function: Function) -> Function:
    """Compile `function` on its first call. It releases the GIL, and keeps IEEE arithmetic."""
    kernel = numba.njit(**_OPTIONS)(function)
    folder = _cache_folder(function.__module__)
    if folder and not numba.config.DISABLE_JIT:
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            kernel._cache = _SharedCache(function)
        finally:
            numba.config.CACHE_DIR = users_folder
    return cast(Function, kernel)


def inlined(function: Function) -> Function:
    """Compile `function` as a part of the kernels that call it. Python cannot call it."""
    return cast(
        Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    )


def subroutine(function: Function) -> Function:
    """Like `inlined`, for code that is too large or too rarely run to copy into its callers."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


class _SharedCache(FunctionCache):
    """A cache that several jobs may write at once, and whose failure costs only time."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        found = super().load_overload(signature, context)
        # Two jobs that compile two signatures at the same moment can pick one file name.
        return found if found and tuple(found.signature.args) == tuple(signature) else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except OSError:
            self.disable()


@cache
def _cache_folder(module: str) -> Path | None:
    """A writable folder for this version of the module's kernels, or None if there is none."""
    processor = (
        numba.config.CPU_NAME or binding.get_host_cpu_name(),
        numba.config.CPU_FEATURES or get_host_cpu_features(),
    )
    identity = (source_hash(module), processor, numba.__version__, sys.version)
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    root = Path(numba.config.CACHE_DIR or user_cache) / "billiard-tangles"
    folder = root / hashlib.sha256(repr(identity).encode()).hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder if os.access(folder, os.W_OK) else None
