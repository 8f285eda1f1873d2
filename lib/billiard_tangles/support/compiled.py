"""Numba compilation, with a disk cache that never serves old or damaged code.

Numba's own cache misses an edit to a callee in another file. Ours lives in a folder named after all
the source that a kernel imports, and after the processor, since a cluster's nodes share one home.
"""

import hashlib
import io
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba.core.caching import (
    CompileResultCacheImpl,
    FunctionCache,
    IndexDataCacheFile,
    InTreeCacheLocator,
)
from numba.core.codegen import get_host_cpu_features
from numba.core.runtime import rtsys
from numba.extending import overload

from billiard_tangles.support.cache import cache_folder, intact_content, source_hash, with_checksum

Function = TypeVar("Function", bound=Callable[..., Any])

# Division by zero gives inf or NaN, as in NumPy. Skipping the C wrapper shortens compilation.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def jit(function: Function) -> Function:
    """Compile `function` on its first call. It releases the GIL, and keeps IEEE arithmetic."""
    return _cached(function, _OPTIONS)


def bare_jit(function: Function) -> Function:
    """`jit`, for a kernel that makes no array, and so need not count references in its loops."""
    return _cached(function, _OPTIONS | {"_nrt": False})


def _cached(function: Function, options: dict[str, Any]) -> Function:
    kernel = numba.njit(**options)(function)
    folder = _cache_folder(function.__module__)
    if folder and not numba.config.DISABLE_JIT:
        kernel._cache = _SharedCache(function, folder)
    return cast(Function, kernel)


def inlined(function: Function) -> Function:
    """Compile `function` as a part of the kernels that call it. Python cannot call it."""
    return cast(
        Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function)
    )


def subroutine(function: Function) -> Function:
    """Like `inlined`, for code that is too large or too rarely run to copy into its callers."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def method(name: str) -> Callable[..., Any]:
    """A function by which kernels call that method of a NamedTuple, given as its first argument."""

    def call(instance: Any, *arguments: Any) -> Any:
        return getattr(instance, name)(*arguments)

    register = overload(call, jit_options=_OPTIONS | {"forceinline": True}, strict=False)
    register(lambda instance, *_: getattr(instance.instance_class, name))
    return call


def thread_count() -> int:
    """As many threads as NUMBA_NUM_THREADS or `numba.set_num_threads` allows."""
    try:
        numba.threading_layer()
    except ValueError:
        # Nobody has set a number. Asking would start Numba's own threads, which we never use, and
        # fix the start method of multiprocessing.
        return numba.config.NUMBA_NUM_THREADS
    return numba.get_num_threads()


class _CheckedFiles(IndexDataCacheFile):
    """Cache files that end in a checksum. One that fails it, or cannot be read, counts as absent.

    Damaged machine code may well unpickle, so catching errors would not be enough.
    """

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        content = io.BytesIO()
        yield content
        with super()._open_for_write(path) as file:
            file.write(with_checksum(content.getvalue()))

    def _load_index(self) -> dict[Any, str]:
        if content := intact_content(self._index_path):
            file = io.BytesIO(content)
            pickle.load(file)  # Numba's version, which the folder's name covers
            stamp, overloads = pickle.load(file)
            if stamp == self._source_stamp:
                return overloads
        return {}

    def _load_data(self, name: str) -> Any:
        content = intact_content(self._data_path(name))
        return pickle.loads(content) if content else None


class _Locator(InTreeCacheLocator):
    """Keeps Numba from making folders of its own."""

    def ensure_cache_path(self) -> None:
        pass


class _CacheImpl(CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class _SharedCache(FunctionCache):
    """A cache that several jobs may write at once, and whose failure costs only time."""

    _impl_class = _CacheImpl

    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        name = f"{function.__module__}.{self._impl.filename_base}"
        self._cache_file = _CheckedFiles(str(folder), name, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Numba's own method first imports all that compiling needs, which takes a quarter of a
        # short job. Machine code needs only the runtime.
        rtsys.initialize(context)
        found = self._load_overload(signature, context)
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
    name = hashlib.sha256(repr(identity).encode()).hexdigest()[:16]
    folder = cache_folder(name, numba.config.CACHE_DIR)
    return folder if folder and os.access(folder, os.W_OK) else None
