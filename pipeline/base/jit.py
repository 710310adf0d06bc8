"""Numba kernels that cost nothing until they are called."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_lock = threading.RLock()


def kernel(function: Function) -> Function:
    """Compile on first call, cached on disk and free of the GIL. Kernels may call each other by name.

    Importing numba takes longer than `fabricate check` does, so modules use this and never import it.
    """
    return cast(Function, _Kernel(function))


class _Kernel:
    def __init__(self, function: Any) -> None:
        self.function = function
        self.dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        return self.compiled()(*arguments)

    def compiled(self) -> Any:
        with _lock:
            if self.dispatcher is None:
                import numba

                try:
                    self.dispatcher = numba.njit(cache=True, nogil=True)(self.function)
                except RuntimeError:  # No folder is writable for the cache: same results, slower start.
                    self.dispatcher = numba.njit(nogil=True)(self.function)
                # Numba looks callees up in the module, and must find its own objects there.
                scope = self.function.__globals__
                for name in self.function.__code__.co_names:
                    if isinstance(scope.get(name), _Kernel):
                        scope[name] = scope[name].compiled()
            return self.dispatcher
