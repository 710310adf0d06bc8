"""Files that only save time. One that is missing, stale, damaged or cannot be written is simply made again."""

from __future__ import annotations

import hashlib
import json
import os
import secrets
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import wraps
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar, cast

from pipeline.base.fingerprint import fingerprint

Kept = TypeVar("Kept", bound=Callable[..., Any])

_SEAL_BYTES = hashlib.sha256().digest_size
_MOST_KEPT = 64


@dataclass(frozen=True)
class CacheFile:
    """Kept beside a source file or, if that is read-only, among the user's caches. NUMBA_CACHE_DIR overrides both."""

    source: Path
    name: str
    made_from: bytes
    """A digest of all that the content depends on. The file is sealed with a hash of this and of the content."""

    def read(self) -> bytes | None:
        """The content, if it is intact and up to date."""
        for folder in self._folders():
            with suppress(OSError):
                sealed = (folder / self.name).read_bytes()
                if sealed == self._sealed(sealed[_SEAL_BYTES:]):
                    return sealed[_SEAL_BYTES:]
        return None

    def write(self, content: bytes) -> None:
        """Into the first folder that takes it, in one step, as other processes may be reading or writing it."""
        for folder in self._folders():
            draft = folder / f"{secrets.token_hex(8)}.part"
            try:
                folder.mkdir(parents=True, exist_ok=True)
                draft.write_bytes(self._sealed(content))
                draft.replace(folder / self.name)
                return
            except OSError:
                with suppress(OSError):
                    draft.unlink()

    def _sealed(self, content: bytes) -> bytes:
        return hashlib.sha256(self.made_from + content).digest() + content

    def _folders(self) -> Iterator[Path]:
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            yield Path(chosen)
            return
        yield self.source.parent / "__pycache__"
        import platformdirs

        yield platformdirs.user_cache_path("fabricate", appauthor=False)


def kept_between_runs(library: str) -> Callable[[Kept], Kept]:
    """Keep a function's results on disk, to spare loading the library that it uses. They come back as JSON gives them.

    The result must follow from the arguments, the function's own code and the library's version alone.
    """

    def mark(function: Kept) -> Kept:
        @wraps(function)
        def looked_up(*arguments: Any) -> Any:
            asked = json.dumps(arguments)
            name = f"{function.__name__}-{fingerprint(asked)[0] % _MOST_KEPT}.json"
            file = CacheFile(
                Path(function.__code__.co_filename), name, fingerprint(function, asked, version(library), sys.version)
            )
            if (content := file.read()) is None:
                file.write(content := json.dumps(function(*arguments)).encode())
            return json.loads(content)

        return cast(Kept, looked_up)

    return mark
