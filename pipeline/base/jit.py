"""Numba kernels that cost nothing until they are called."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

compile_listeners: list[Callable[[], None]] = []
"""Each is called whenever a kernel is about to be compiled, so that the wait can be explained."""

_lock = threading.RLock()


def kernel(function: Function) -> Function:
    """Compile on first call, cached on disk and free of the GIL. Kernels may call each other.

    Importing numba takes longer than `fabricate check` does, so modules use this and never import it.
    """
    return cast(Function, _Kernel(function))


class _Kernel:
    def __init__(self, function: Any) -> None:
        self.py_func = function
        self._for_python: Any = None
        self._for_kernels: Any = None

    def __call__(self, *arguments: Any) -> Any:
        return (self._for_python or self.compiled())(*arguments)

    def compiled(self) -> Any:
        """Numba's dispatcher for calls from Python."""
        with _lock:
            if self._for_python is None:
                from pipeline.base.kernel_cache import KernelCache

                dispatcher = _dispatcher(self.py_func, nogil=True)
                dispatcher._cache = KernelCache(self.py_func, compile_listeners)
                self._for_python = dispatcher
            return self._for_python

    @property
    def _numba_type_(self) -> Any:
        """What numba sees when another kernel calls this one. The code is cached as a part of the caller's."""
        # No lock: numba asks while it holds its own. Wrappers for Python would take as long to compile as the rest.
        if self._for_kernels is None:
            self._for_kernels = _dispatcher(self.py_func, no_cpython_wrapper=True)
        return self._for_kernels._numba_type_


def _dispatcher(function: Any, **options: Any) -> Any:
    import numba

    options["no_cfunc_wrapper"] = True
    return numba.njit(**options)(function)
