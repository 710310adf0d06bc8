"""Compiled kernels on disk, in place of numba's own cache.

Numba's cache watches only the kernel's own file, so it runs old code after an upgrade changes a constant elsewhere. It
also fails for good on a damaged file, and loads the whole compiler in order to read one.
"""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from pipeline.base.cache import CacheFile
from pipeline.base.fingerprint import fingerprint

_VERSIONS = (numba.__version__, llvmlite.__version__, np.__version__)


class KernelCache(NullCache):
    """One file for each set of argument types and each kind of processor."""

    def __init__(self, function: Any, listeners: list[Callable[[], None]]) -> None:
        self.function = function
        self.listeners = listeners

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The compiled kernel for these argument types, or None, on which numba compiles it."""
        if code := self._file(sig, target_context).read():
            rtsys.initialize(target_context)
            with suppress(ImportError, AttributeError):  # It names a class that has moved since.
                return CompileResult._rebuild(target_context, *pickle.loads(code))
        for listener in self.listeners:
            listener()
        target_context.refresh()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Keep a kernel that has just been compiled, unless it holds addresses that are good for this process only."""
        if not data.library.has_dynamic_globals:
            *parts, environments = data._reduce()
            # Restoring an environment imports its module, and numba's own are slow to load. Most hold nothing.
            needed = tuple(each for each in environments if each.consts)
            self._file(sig, data.target_context).write(serialize.dumps((*parts, needed)))

    def _file(self, sig: Any, target_context: Any) -> CacheFile:
        variant = self.function.__module__, str(sig), target_context.codegen().magic_tuple(), sys.version_info[:2]
        name = f"{self.function.__name__}-{fingerprint(variant).hex()[:16]}.nbc"
        made_from = fingerprint(self.function, list(_classes_in(sig)), _VERSIONS, sys.version)
        return CacheFile(Path(self.function.__code__.co_filename), name, made_from)


def _classes_in(types: Any) -> Iterator[type]:
    """The named tuples and enumerations among the arguments, whose layout is compiled in."""
    for each in types:
        if hasattr(each, "instance_class"):
            yield each.instance_class
        yield from _classes_in(getattr(each, "types", ()))
