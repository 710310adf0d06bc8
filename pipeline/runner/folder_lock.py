"""Letting one run at a time write into a folder."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pipeline.base.errors import FabricateError
from pipeline.base.files import cannot_write, long_path

PATIENCE_S = 30.0
_LOCK_FILE = ".fabricate.lock"


@contextmanager
def locked(folder: Path, progress: Callable[[str], None]) -> Iterator[None]:
    """Make the folder and hold it, after waiting for any other run. The system frees the lock of a killed run."""
    from filelock import FileLock, Timeout

    path = long_path(folder) / _LOCK_FILE
    lock, deadline = FileLock(path), time.monotonic() + PATIENCE_S
    while not lock.is_locked:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0.2)
        except Timeout:
            if time.monotonic() > deadline:
                remedy = "Wait until it ends, or choose another folder with --out."
                raise FabricateError(f"'{folder}' is in use by another run of fabricate.", remedy) from None
            progress(f"Waiting for another run that is writing to {folder}")
        except OSError as error:
            raise cannot_write(folder, error, is_folder=True) from error
    try:
        yield
    finally:
        # Removed while it is held, so that a waiting run starts over on a new file. On Windows, releasing removes it.
        with suppress(OSError):
            path.unlink()
        lock.release()
