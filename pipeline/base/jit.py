"""Numba kernels that cost nothing until they are called."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

COMPILING = "Compiling code for this computer. That is done once: the next job of this kind starts sooner."

compile_listeners: list[Callable[[], None]] = []
"""Each is called whenever a kernel is about to be compiled, so that the wait can be explained."""

_lock = threading.RLock()
_is_interpreting = ContextVar("is_interpreting", default=False)


def kernel(function: Function) -> Function:
    """Compile on first call, cached on disk and free of the GIL. Kernels may call each other.

    Importing numba takes longer than `fabricate check` does, so modules use this and never import it.
    """
    return cast(Function, _Kernel(function))


def inner_kernel(function: Function) -> Function:
    """A kernel that only others call, and that makes no array. It is spared counting references to its arguments."""
    return cast(Function, _Kernel(function, makes_arrays=False))


def kernel_beyond(items: int) -> Callable[[Function], Function]:
    """A kernel that runs as plain Python until the arrays given to it add up to this many items.

    That spares a small job the seconds of compiling it. Choose as many as take some 30 ms. Both ways must give the very
    same result, so no arithmetic may overflow or be done in a type of under 64 bits.
    """

    def mark(function: Function) -> Function:
        return cast(Function, _Kernel(function, items))

    return mark


def formula(function: Function) -> Function:
    """Arithmetic that kernels do on single numbers, and that Python does on whole arrays with nothing compiled."""
    return cast(Function, _Kernel(function, sys.maxsize))


class _Kernel:
    def __init__(self, function: Any, items_to_interpret: int = 0, makes_arrays: bool = True) -> None:
        self.py_func = function
        self.items_to_interpret, self.makes_arrays = items_to_interpret, makes_arrays
        self._for_python: Any = None
        self._for_kernels: Any = None

    def __call__(self, *arguments: Any) -> Any:
        if _is_interpreting.get():
            return self.py_func(*arguments)
        if self.items_to_interpret > 0:
            self.items_to_interpret -= sum(getattr(argument, "size", 1) for argument in arguments)
            if self.items_to_interpret > 0:
                return self.interpreted(*arguments)
        return (self._for_python or self.compiled())(*arguments)

    def interpreted(self, *arguments: Any) -> Any:
        """The result from plain Python, for the kernels that this one calls too."""
        import numpy as np

        token = _is_interpreting.set(True)
        try:
            with np.errstate(all="ignore"):  # Compiled code is silent about infinities.
                return self.py_func(*arguments)
        finally:
            _is_interpreting.reset(token)

    def compiled(self) -> Any:
        """Numba's dispatcher for calls from Python."""
        with _lock:
            if self._for_python is None:
                from pipeline.base import compiling

                self._for_python = compiling.for_python(self.py_func, compile_listeners)
            return self._for_python

    @property
    def _numba_type_(self) -> Any:
        """What numba sees when another kernel calls this one. It asks under a lock of its own."""
        from pipeline.base import compiling

        if self._for_kernels is None:
            self._for_kernels = compiling.for_kernels(self.py_func, self.makes_arrays)
        return self._for_kernels._numba_type_
