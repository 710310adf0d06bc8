"""The largest artwork that is made. Each limit is tested before anything is allocated."""

from __future__ import annotations

from pipeline.base.errors import JobError, Key

MAX_SEGMENTS = 5_000_000
MAX_CELLS = 250_000_000
MAX_JOB_SEGMENTS, MAX_JOB_CELLS = 2 * MAX_SEGMENTS, 2 * MAX_CELLS
"""Of all the layers of a job together."""


def require_cells(count: int, remedy: str, key: str | Key = ()) -> None:
    """Refuse a grid past the limit, before it is allocated."""
    if count > MAX_CELLS:
        raise JobError(f"This makes {count:,} cells, past the limit of {MAX_CELLS:,}.", remedy, key=key)


def require_segments(count: float, remedy: str, key: str | Key = ()) -> None:
    """Refuse a drawing past the limit, from a count worked out before anything is built."""
    if count > MAX_SEGMENTS:
        shown = f"{int(count):,}" if count < 1e18 else "more than a billion billion"
        raise JobError(f"This makes {shown} segments, past the limit of {MAX_SEGMENTS:,}.", remedy, key=key)
