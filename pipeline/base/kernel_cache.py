"""Compiled kernels on disk, in place of numba's own cache.

Numba's cache watches only the kernel's own file, so it runs old code after an upgrade changes a constant elsewhere. It
also fails for good on a damaged file, and loads the whole compiler in order to read one.
"""

from __future__ import annotations

import hashlib
import os
import pickle
import secrets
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
from numba.misc.appdirs import user_cache_dir

from pipeline.base.fingerprint import fingerprint

_VERSIONS = (numba.__version__, llvmlite.__version__, np.__version__)
_SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """One file for each set of argument types, sealed with a hash of its content and of what it was compiled from.

    A file that is stale or damaged fails its seal, and is compiled and written again.
    """

    def __init__(self, function: Any, listeners: list[Callable[[], None]]) -> None:
        self.function = function
        self.listeners = listeners

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """The compiled kernel for these argument types, or None, on which numba compiles it."""
        for path in self._paths(sig, target_context):
            try:
                content = path.read_bytes()
            except OSError:
                continue
            seal, code = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
            if seal == self._seal(sig, code):
                rtsys.initialize(target_context)
                with suppress(ImportError, AttributeError):  # It names a class that has moved since.
                    return CompileResult._rebuild(target_context, *pickle.loads(code))
        for listener in self.listeners:
            listener()
        target_context.refresh()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Keep the kernel in the first folder that takes it. With none, results are the same and starts slower."""
        if data.library.has_dynamic_globals:  # It holds addresses, which are good for this process only.
            return
        code = serialize.dumps(data._reduce())
        for path in self._paths(sig, data.target_context):
            draft = path.with_name(f"{secrets.token_hex(8)}.part")
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._seal(sig, code) + code)
                draft.replace(path)
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()

    def _seal(self, sig: Any, code: bytes) -> bytes:
        source = fingerprint(self.function, list(_classes_in(sig)), _VERSIONS, sys.version)
        return hashlib.sha256(source + code).digest()

    def _paths(self, sig: Any, target_context: Any) -> list[Path]:
        """Beside the source or, where that is read-only, among the user's caches. NUMBA_CACHE_DIR overrides both."""
        variant = self.function.__module__, str(sig), target_context.codegen().magic_tuple(), sys.version_info[:2]
        name = f"{self.function.__name__}-{fingerprint(variant).hex()[:16]}.nbc"
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            return [Path(chosen, name)]
        beside = Path(self.function.__code__.co_filename).parent / "__pycache__"
        return [beside / name, Path(user_cache_dir("fabricate", appauthor=False), name)]


def _classes_in(types: Any) -> Iterator[type]:
    """The named tuples and enumerations among the arguments, whose layout is compiled in."""
    for each in types:
        if hasattr(each, "instance_class"):
            yield each.instance_class
        yield from _classes_in(getattr(each, "types", ()))
