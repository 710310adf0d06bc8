"""How numba is asked to compile a kernel, so that it does no more work than is needed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numba

from pipeline.base.kernel_cache import KernelCache


def for_python(function: Any, listeners: list[Callable[[], None]]) -> Any:
    """A dispatcher that Python can call. It is cached on disk, with all the kernels that it calls."""
    dispatcher = _dispatcher(function, nogil=True)
    dispatcher._cache = KernelCache(function, listeners)
    return dispatcher


def for_kernels(function: Any, makes_arrays: bool = True) -> Any:
    """A dispatcher for other kernels only. A wrapper for Python would take as long to compile as the rest."""
    dispatcher = _dispatcher(function, no_cpython_wrapper=True, _nrt=makes_arrays)
    template_for = dispatcher.get_call_template
    # Numba would compile the function again for each constant that it is given, and for each counter's first value.
    dispatcher.get_call_template = lambda types, named: template_for(tuple(map(_any_value_of, types)), named)
    return dispatcher


def _dispatcher(function: Any, **options: Any) -> Any:
    options["no_cfunc_wrapper"] = True
    return numba.njit(**options)(function)


def _any_value_of(kind: Any) -> Any:
    is_constant = isinstance(kind, numba.types.IntegerLiteral | numba.types.BooleanLiteral)
    return kind.literal_type if is_constant else kind
